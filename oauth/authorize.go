package oauth

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// Owner is the user who authorises a client. The zero value is nobody: the client then acts for itself.
type Owner struct {
	UserID string
	// APIKeyID is the key that they presented, if they are not in a browser.
	APIKeyID   string
	SignedInAt time.Time
}

// Step is what a browser must be shown before a request can be answered.
type Step int

// The steps.
const (
	Ready Step = iota
	AskToSignIn
	AskForConsent
)

// NextStep says what the user in a browser must still do. The owner is zero if nobody is signed in.
func (s *Service) NextStep(ctx context.Context, r Request, owner Owner) (Step, error) {
	step, err := s.nextStep(ctx, r, owner)
	switch {
	case err != nil || !r.Asks("none"):
		return step, err
	case step == AskToSignIn:
		return step, fault.New(fault.LoginRequired, "the user must sign in")
	case step == AskForConsent:
		return step, fault.New(fault.ConsentRequired, "the user must consent")
	}
	return step, nil
}

func (s *Service) nextStep(ctx context.Context, r Request, owner Owner) (Step, error) {
	if r.Response == IDTokenResponse && r.terms.Nonce == "" {
		return Ready, fault.Invalid("nonce is required when a browser is sent an ID token")
	}
	if owner.UserID == "" || r.Asks("login") || r.Asks("select_account") || r.MaxAge != nil && s.deps.DB.Now().Sub(owner.SignedInAt) >= *r.MaxAge {
		return AskToSignIn, nil
	}
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (Step, error) {
		granted, err := s.grantable(tx, r, owner.UserID)
		if err != nil {
			return Ready, err
		}
		given, consented, err := consentOf(tx, owner.UserID, r.Client.ID)
		if r.Asks("consent") || !r.Client.FirstParty && (!consented || !given.Covers(granted)) {
			return AskForConsent, err
		}
		return Ready, err
	})
}

// grantable returns the scope that a user can grant for a request.
func (s *Service) grantable(tx *database.Tx, r Request, userID string) (scope.Set, error) {
	if userID == "" {
		return r.terms.Scope, nil
	}
	user, err := accounts.Get(tx, userID)
	if err = cmp.Or(err, user.CheckEnabled()); err != nil {
		return scope.Set{}, err
	}
	held := s.deps.Tokens.Held(user).Union(scope.Identity())
	if missing := held.Missing(r.terms.Scope); !r.defaulted && !missing.IsEmpty() {
		return scope.Set{}, fault.New(fault.InvalidScope, "the user does not hold the scope %q", missing)
	}
	return r.terms.Scope.Within(held), nil
}

// Authorize grants a request, and returns the parameters of the answer.
func (s *Service) Authorize(ctx context.Context, r Request, owner Owner) (url.Values, error) {
	if r.terms.AuthTime = owner.SignedInAt.Unix(); owner.APIKeyID != "" && len(r.Prompt) > 0 && !r.Asks("none") {
		return nil, fault.Invalid("prompt must be none with an API key")
	}
	if owner.UserID == "" && r.Client.Type != Confidential {
		return nil, fault.New(fault.UnauthorizedClient, "a public client cannot act for itself, so a user must be signed in")
	}
	var recipient *EncryptionKey
	var code string
	var pair tokens.Pair
	err := s.deps.DB.Transact(ctx, func(tx *database.Tx) (err error) {
		if err := hold(tx, r.Client, owner); err != nil {
			return err
		}
		granted := r.terms
		if granted.Scope, err = s.grantable(tx, r, owner.UserID); err != nil {
			return err
		}
		if r.Response == IDTokenResponse {
			if recipient, err = recipientKey(tx, r.Client, granted.Scope); err != nil {
				return err
			}
		}
		if err := s.recordConsent(tx, owner.UserID, r.Client.ID, granted.Scope); err != nil {
			return err
		}
		if r.implicit() {
			pair = s.deps.Tokens.IssueToClient(tx, s.grant(r.Client, owner, granted.Scope))
			return nil
		}
		code, err = s.issueCode(tx, r.Client, owner, granted)
		return err
	})
	if err != nil || !r.implicit() {
		return url.Values{"code": {code}}, err
	}
	return s.implicitAnswer(ctx, r, pair, recipient)
}

func (s *Service) implicitAnswer(ctx context.Context, r Request, pair tokens.Pair, recipient *EncryptionKey) (url.Values, error) {
	answer := url.Values{
		"access_token": {pair.AuthToken}, "token_type": {"Bearer"},
		"expires_in": {strconv.Itoa(int(pair.ExpiresIn.Seconds()))}, "scope": {pair.Scope.String()},
	}
	if recipient == nil {
		return answer, nil
	}
	idToken, err := s.idToken(ctx, r.Client, pair, r.terms)
	if err == nil {
		idToken, err = recipient.encrypt(idToken)
	}
	answer.Set("id_token", idToken)
	return answer, err
}

// hold makes the transaction come wholly before or after a revocation of the client, the user's grants or the key.
func hold(tx *database.Tx, client Client, owner Owner) error {
	if err := holdClient(tx, client); err != nil {
		return err
	}
	lockGrants(tx, owner.UserID)
	if owner.APIKeyID == "" {
		return nil
	}
	active, err := tx.Query(`SELECT 1 FROM api_keys WHERE id = ? AND active`, owner.APIKeyID).Scan(new(int))
	if err == nil && !active {
		return errBadKey
	}
	return err
}

// lockGrants makes changes to one user's keys, consents and codes take turns.
func lockGrants(tx *database.Tx, userID string) { tx.Lock("grants " + userID) }

func (s *Service) grant(client Client, owner Owner, granted scope.Set) tokens.Grant {
	return tokens.Grant{ClientID: client.ID, UserID: owner.UserID, APIKeyID: owner.APIKeyID, Scope: granted, Lifetime: s.settings.TokenLifetime}
}
