// Package signin is the email-code flow: request a code, then trade it for a pair of tokens.
//
// It owns the codes, the budget for guessing them and the budgets for mail.
package signin

import (
	"context"

	"github.com/postern-id/postern/accounts"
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
	Trail   *audit.Trail
}

// Service signs people in.
type Service struct {
	deps     Deps
	key      *secrets.Key
	settings Settings
	codes    CodeSettings

	addressMails                           budget.Rate
	clientCodes, clientGuesses, totalMails *budget.Budget
}

// New returns the service.
func New(deps Deps, settings Settings, codes CodeSettings, limits Limits) *Service {
	return &Service{
		deps: deps, key: deps.Key.Derive("sign-in codes"), settings: settings, codes: codes,
		addressMails:  limits.AddressMails,
		clientCodes:   budget.New(deps.DB, deps.Key, "codes", limits.ClientCodes, "too many codes were requested from this network"),
		clientGuesses: budget.New(deps.DB, deps.Key, "guesses", limits.ClientGuesses, "too many wrong codes were sent from this network"),
		totalMails:    budget.New(deps.DB, deps.Key, "mails", limits.TotalMails, "the service has reached its limit on sign-in mail for now"),
	}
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
