package oauth

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"strconv"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// Owner is the user who authorises a client. The zero value is nobody: the client then acts for itself.
type Owner struct {
	UserID string
	// APIKeyID is the key that they presented, if they did not present a session.
	APIKeyID string

	session tokens.Identity
	proof   tokens.Proof
}

// SessionOwner returns the user of a browser's or a device's session. Any other token is nobody's, since
// a client cannot authorise in its user's name.
func SessionOwner(who tokens.Identity) Owner {
	if who.DeviceID == "" {
		return Owner{}
	}
	return Owner{UserID: who.UserID, session: who, proof: who.Proof}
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
	if owner.UserID == "" || r.Asks("login") || r.Asks("select_account") || r.tooOld(owner.proof) {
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
	if err := r.checkOwner(owner); err != nil {
		return nil, err
	}
	var recipient *EncryptionKey
	var code string
	var pair tokens.Pair
	err := s.deps.DB.Transact(ctx, func(tx *database.Tx) (err error) {
		if err := lockGrants(tx, r.Client, owner.UserID); err != nil {
			return err
		}
		if owner.proof, err = s.recheck(tx, owner); err != nil {
			return err
		}
		granted := r.terms
		granted.Proof, granted.AuthTime = owner.proof, owner.proof.AuthTime/1000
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
			pair, err = s.deps.Tokens.IssueToClient(tx, s.grant(r.Client, owner, granted.Scope))
			return err
		}
		code, err = s.issueCode(tx, r.Client, owner, granted)
		return err
	})
	if err != nil || !r.implicit() {
		return url.Values{"code": {code}}, err
	}
	return s.implicitAnswer(ctx, r, pair, recipient)
}

// AuthorizeByToken is Authorize for a caller that is no browser. A device authorises for no more than it may do itself.
func (s *Service) AuthorizeByToken(ctx context.Context, r Request, who tokens.Identity) (url.Values, error) {
	owner := SessionOwner(who)
	if missing := who.Scope.Union(scope.Identity()).Missing(r.Scope()); owner.UserID != "" && !missing.IsEmpty() {
		return nil, fault.New(fault.InvalidScope, "the caller does not hold the scope %q", missing)
	}
	return s.Authorize(ctx, r, owner)
}

func (r Request) checkOwner(owner Owner) error {
	switch {
	case owner.APIKeyID != "" && len(r.Prompt) > 0 && !r.Asks("none"):
		return fault.Invalid("prompt must be none with an API key")
	case owner.UserID == "" && r.Client.Type != Confidential:
		return fault.New(fault.UnauthorizedClient, "a public client cannot act for itself, so a user must be signed in")
	case owner.UserID != "" && r.tooOld(owner.proof):
		return fault.New(fault.LoginRequired, "the sign-in behind this key or token is older than max_age")
	}
	return nil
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

// recheck refuses an owner whose key or session has ended since it was presented, and returns their whole proof.
func (s *Service) recheck(tx *database.Tx, owner Owner) (tokens.Proof, error) {
	switch {
	case owner.UserID == "":
		return tokens.Proof{}, nil
	case owner.APIKeyID == "":
		return s.deps.Tokens.Recheck(tx, owner.session)
	}
	key, err := findKey(tx, "id = ?", owner.APIKeyID)
	if !key.Active && (err == nil || errors.Is(err, errNoKey)) {
		err = errBadKey
	}
	return owner.proof, err
}

// lockGrants makes the transaction come wholly before or after a change to the client, and the end of any of the user's access.
func lockGrants(tx *database.Tx, client Client, userID string) error {
	if err := lockClient(tx, client); err != nil {
		return err
	}
	if userID == "" {
		tx.Lock("grants ") // Codes that have no user take turns with each other.
		return nil
	}
	_, err := accounts.Lock(tx, userID)
	return err
}

func (s *Service) grant(client Client, owner Owner, granted scope.Set) tokens.Grant {
	return tokens.Grant{
		ClientID: client.ID, UserID: owner.UserID, APIKeyID: owner.APIKeyID, Proof: owner.proof, Scope: granted, Lifetime: s.settings.TokenLifetime,
	}
}
