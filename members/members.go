// Package members decides who has an account, and what they hold: admission,
// joining and leaving, groups and passwords.
//
// It is the one way to make, change, disable or delete an account, so that the
// account, its seat, its tokens and the audit trail always change together.
package members

import (
	"log/slog"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/seats"
	"github.com/postern-id/postern/tokens"
)

// Deps are the parts that the service joins.
type Deps struct {
	DB     *database.DB
	Key    *secrets.Key
	Seats  *seats.Quota
	Tokens *tokens.Service
	Trail  *audit.Trail
	Log    *slog.Logger
	// Revoke ends everything that a user was issued: tokens, and the API keys and codes that would buy more.
	Revoke    func(tx *database.Tx, userID string) error
	Whitelist *authenticators.Whitelist
	// Directory is nil if none is configured. It takes the place of the whitelist.
	Directory *authenticators.Directory
}

// Service admits, changes and removes users.
type Service struct {
	deps    Deps
	guesses *budget.Budget
	hashing hashQueue
}

// New returns the service.
func New(deps Deps) *Service {
	guesses := budget.New(deps.DB, deps.Key, "passwords", budget.Rate{Count: maxGuesses, Per: guessPeriod},
		"too many wrong passwords for this name; try again later")
	return &Service{deps, guesses, newHashQueue()}
}

// disable switches an enabled account off, ends its tokens and frees its seat.
func (s *Service) disable(tx *database.Tx, user accounts.User, by accounts.Disabler) error {
	if changed, err := accounts.SetDisabler(tx, user.ID, accounts.Nobody, by); !changed {
		return err
	}
	s.deps.Seats.Release(tx)
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountDisabled, UserID: user.ID, Subject: user.Email, Detail: "by the " + string(by)})
	return s.deps.Tokens.EndAll(tx, user.ID)
}

// enable switches a disabled account on again, if there is a seat for it.
func (s *Service) enable(tx *database.Tx, user accounts.User) error {
	if changed, err := accounts.SetDisabler(tx, user.ID, user.DisabledBy, accounts.Nobody); !changed {
		return err
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountEnabled, UserID: user.ID, Subject: user.Email})
	return s.deps.Seats.Take(tx, user.ID)
}
