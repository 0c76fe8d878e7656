// Package signin is every way of signing in, and the one step in which they all end.
//
// It owns the emailed codes, the budget for guessing them and the budgets for mail.
package signin

import (
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/tokens"
)

// Deps are the parts that the flow joins.
type Deps struct {
	DB      *database.DB
	Key     *secrets.Key
	Members *members.Service
	Tokens  *tokens.Service
	Mailer  *mailer.Mailer
	Events  *events.Emitter
	Trail   *audit.Trail
	Hashing accounts.HashQueue
	// NetworkGuesses is the budget that NewNetworkGuesses returns.
	NetworkGuesses *budget.Budget
}

// Service signs people in.
type Service struct {
	deps     Deps
	key      *secrets.Key
	settings Settings
	codes    CodeSettings

	addressMails            budget.Rate
	clientCodes, totalMails *budget.Budget
	passwordGuesses         *budget.Guesses
}

// New returns the service.
func New(deps Deps, settings Settings, codes CodeSettings, limits Limits) *Service {
	return &Service{
		deps: deps, key: deps.Key.Derive("sign-in codes"), settings: settings, codes: codes,
		addressMails:    limits.AddressMails,
		clientCodes:     budget.New(deps.DB, deps.Key, "codes", limits.ClientCodes, "too many codes were requested from this network"),
		passwordGuesses: budget.NewPasswordGuesses(deps.DB, deps.Key, deps.NetworkGuesses),
		totalMails:      budget.New(deps.DB, deps.Key, "mails", limits.TotalMails, "the service has reached its limit on sign-in mail for now"),
	}
}

// NewNetworkGuesses returns the one budget that a network has for wrong codes, passwords and client secrets.
func NewNetworkGuesses(db *database.DB, key *secrets.Key, limits Limits) *budget.Budget {
	return budget.New(db, key, "guesses", limits.ClientGuesses, "too many wrong codes, passwords or secrets were sent from this network")
}

// Purge deletes the records that no longer hold anything live.
func (s *Service) Purge(ctx context.Context) error {
	return s.deps.DB.Purge(ctx, "signin_records", "address")
}

// hash is keyed, because a million codes are quickly tried against a plain one.
func (s *Service) hash(addr accounts.Address, code Code) []byte {
	return s.key.Sum([]byte(string(code) + " " + addr.String()))[:16]
}

func (s *Service) isReviewer(addr accounts.Address) bool { return addr == s.settings.Reviewer.Email }
