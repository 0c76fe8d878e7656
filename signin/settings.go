package signin

import (
	"errors"
	"fmt"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens/scope"
)

// Settings govern who gets what by signing in.
type Settings struct {
	Scopes []scope.Set `key:"scopes"`
	// Conceal answers a refused address as if it had been sent a code.
	Conceal  bool     `key:"conceal"`
	Reviewer Reviewer `key:"reviewer"`
}

// Reviewer is one address with a fixed code, for app-store reviewers who cannot read mail.
type Reviewer struct {
	Email accounts.Address `key:"email"`
	Code  secrets.Text     `key:"code"`
}

// Defaults give every account "app.*".
func Defaults() Settings { return Settings{Scopes: []scope.Set{scope.Stored("app.*")}} }

// Everyone returns the scopes that every account holds.
func (s Settings) Everyone() scope.Set {
	var all scope.Set
	for _, set := range s.Scopes {
		all = all.Union(set)
	}
	return all
}

// Check refuses settings that would open too much.
func (s Settings) Check() error {
	if s.Everyone().Names(scope.Admin) {
		return fmt.Errorf("signin.scopes must not hold %s, which would make everyone an administrator", scope.Admin)
	}
	if s.Reviewer == (Reviewer{}) {
		return nil
	}
	if s.Reviewer.Email.IsZero() {
		return errors.New("signin.reviewer.code is set, so signin.reviewer.email is needed too")
	}
	if code, err := ParseCode(string(s.Reviewer.Code)); err != nil || string(code) != string(s.Reviewer.Code) {
		return errors.New("signin.reviewer.code must be 6 or 12 digits")
	}
	return nil
}

// CodeSettings govern the life of a code.
type CodeSettings struct {
	TTL         time.Duration `key:"ttl"`
	ResendAfter time.Duration `key:"resend_after"`
}

// CodeDefaults give a code ten minutes.
func CodeDefaults() CodeSettings {
	return CodeSettings{TTL: 10 * time.Minute, ResendAfter: 30 * time.Second}
}

// Check keeps codes short-lived.
func (s CodeSettings) Check() error {
	if s.TTL < time.Second || s.TTL > 24*time.Hour {
		return fmt.Errorf("codes.ttl is %s; use 1s to 24h", s.TTL)
	}
	if s.ResendAfter > 24*time.Hour {
		return fmt.Errorf("codes.resend_after is %s; use 0s to 24h", s.ResendAfter)
	}
	return nil
}

// Limits are the budgets against abuse.
type Limits struct {
	AddressMails  budget.Rate `key:"address_mails"`
	ClientCodes   budget.Rate `key:"client_codes"`
	ClientGuesses budget.Rate `key:"client_guesses"`
	TotalMails    budget.Rate `key:"total_mails"`
}

// DefaultLimits let an office of 200 behind one IP address sign in at once.
func DefaultLimits() Limits {
	return Limits{
		AddressMails:  budget.Rate{Count: 10, Per: time.Hour},
		ClientCodes:   budget.Rate{Count: 300, Per: 10 * time.Minute},
		ClientGuesses: budget.Rate{Count: 300, Per: 10 * time.Minute},
		TotalMails:    budget.Rate{Count: 10_000, Per: time.Hour},
	}
}
