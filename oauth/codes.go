package oauth

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/tokens"
)

const (
	codePrefix   = "postern_ac_"
	codeLifetime = 5 * time.Minute
	// usedCodeMemory is how long a second use of a code still revokes what the first gave.
	usedCodeMemory = 24 * time.Hour
	// maxCodes is how many of a user's codes are kept.
	maxCodes = 200
)

var (
	errBadCode    = fault.New(fault.InvalidGrant, "the code is unknown, has expired or was issued to another client")
	errCodeReused = fault.New(fault.InvalidGrant, "the code was used before, so the tokens that it gave are revoked")
)

type codeRow struct {
	Hash                       []byte
	ClientID, UserID, APIKeyID string
	Terms                      terms `gorm:"serializer:json"`
	SessionID, ExpiresAt       int64
}

func (codeRow) TableName() string { return "oauth_codes" }

func (s *Service) issueCode(tx *database.Tx, client Client, owner Owner, granted terms) (string, error) {
	code := secrets.Random(codePrefix)
	if owner.UserID != "" {
		surplus := tx.ORM().Model(&codeRow{}).Select("hash").Where("user_id = ?", owner.UserID).
			Order("session_id = 0 DESC, expires_at DESC").Limit(maxCodes).Offset(maxCodes - 1)
		if err := tx.ORM().Where("hash IN (?)", surplus).Delete(&codeRow{}).Error; err != nil {
			return "", err
		}
	}
	return code, tx.ORM().Create(&codeRow{
		Hash: s.hash(code), ClientID: client.ID, UserID: owner.UserID, APIKeyID: owner.APIKeyID, Terms: granted,
		ExpiresAt: tx.Now.Add(codeLifetime).UnixMilli(),
	}).Error
}

// Redemption is what a client presents with a code.
type Redemption struct {
	Code, Redirect, Verifier string
	// RedirectOptional is for an API whose token request has no place for the URI. Its codes always have a challenge.
	RedirectOptional bool
}

func (r Redemption) check(bound terms) error {
	switch {
	case r.Redirect != bound.Redirect && (r.Redirect != "" || bound.RedirectNamed && (!r.RedirectOptional || bound.Challenge == "")):
		return fault.New(fault.InvalidGrant, "redirect_uri is not the one that the code was sent to")
	case pkce.Of(r.Verifier) != bound.Challenge:
		// This also refuses a verifier for a code with no challenge, which is how PKCE is stripped.
		return fault.New(fault.InvalidGrant, "code_verifier does not answer the code_challenge")
	}
	return nil
}

// CodeGrant trades an authorization code. A second use revokes what the first gave.
func (s *Service) CodeGrant(r Redemption) Grant {
	return Grant{Type: AuthorizationCode, Redeem: func(ctx context.Context, client Client) (Issued, error) {
		var code codeRow
		pair, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (_ tokens.Pair, err error) {
			if code, err = s.lockCode(tx, client, r.Code); err != nil {
				return tokens.Pair{}, err
			}
			if err := r.check(code.Terms); err != nil {
				return tokens.Pair{}, err
			}
			return s.redeem(tx, client, code)
		})
		if err != nil {
			return Issued{}, err
		}
		return s.withIDToken(ctx, client, pair, code.Terms)
	}}
}

// lockCode reads a code twice: first to learn whose grants to lock, and then under that lock.
func (s *Service) lockCode(tx *database.Tx, client Client, text string) (code codeRow, err error) {
	read := func() error {
		result := tx.ORM().Where("hash = ? AND client_id = ? AND expires_at > ?", s.hash(text), client.ID, tx.Now.UnixMilli()).Find(&code)
		if result.Error == nil && result.RowsAffected == 0 {
			return errBadCode
		}
		return result.Error
	}
	if err := read(); err != nil {
		return code, err
	}
	if err := lockGrants(tx, client, code.UserID); err != nil {
		return code, asInvalidGrant(err)
	}
	err = read()
	return code, err
}

func (s *Service) redeem(tx *database.Tx, client Client, code codeRow) (tokens.Pair, error) {
	if code.SessionID != 0 {
		s.deps.Trail.Refusal(tx, audit.Event{Kind: audit.OAuthCodeReused, UserID: code.UserID, Subject: client.ID})
		return tokens.Pair{}, cmp.Or(tokens.EndSession(tx, code.SessionID), database.CommitAnyway(errCodeReused))
	}
	granted, err := s.grantable(tx, Request{terms: code.Terms, defaulted: true}, code.UserID)
	if err != nil {
		return tokens.Pair{}, asInvalidGrant(err)
	}
	grant := s.grant(client, Owner{UserID: code.UserID, APIKeyID: code.APIKeyID, proof: code.Terms.Proof}, granted)
	grant.Refresh = code.UserID != "" && client.Allows(RefreshToken)
	pair, err := s.deps.Tokens.IssueToClient(tx, grant)
	if err != nil {
		return tokens.Pair{}, err
	}
	return pair, tx.ORM().Where("hash = ?", code.Hash).Updates(&codeRow{SessionID: pair.Session, ExpiresAt: tx.Now.Add(usedCodeMemory).UnixMilli()}).Error
}
