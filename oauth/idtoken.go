package oauth

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/keys"
	"github.com/postern-id/postern/tokens/scope"
)

// UserInfo is the standard claims about a user that a scope allows.
type UserInfo struct {
	Subject       string `json:"sub"`
	Email         string `json:"email,omitzero"`
	EmailVerified bool   `json:"email_verified,omitzero"`
	Name          string `json:"name,omitzero"`
	Username      string `json:"preferred_username,omitzero"`
}

// idClaims are the claims of an ID token. The two that audiences can ask for
// are named by the version 5 UUIDs of "posix" and "roles" in the namespace
// 66deca4c-4e8a-44ce-a617-3d37bc0bcfaa.
type idClaims struct {
	UserInfo
	Issuer          string          `json:"iss"`
	Audience        []string        `json:"aud"`
	AuthorizedParty string          `json:"azp,omitzero"`
	IssuedAt        int64           `json:"iat"`
	Expiry          int64           `json:"exp"`
	AuthTime        int64           `json:"auth_time,omitzero"`
	Methods         []string        `json:"amr,omitzero"`
	Nonce           string          `json:"nonce,omitzero"`
	AccessTokenHash string          `json:"at_hash"`
	Posix           *accounts.Posix `json:"d9294df3-f60f-504c-aabf-9f8af93cc008,omitzero"`
	Roles           []string        `json:"b15901ac-6238-5e23-8fc7-02f4d26053e6,omitzero"`
}

// UserInfo returns the claims that an access token may see.
func (s *Service) UserInfo(ctx context.Context, who tokens.Identity) (UserInfo, error) {
	if who.UserID == "" || !who.Scope.Names(scope.OpenID) {
		return UserInfo{}, fault.New(fault.InsufficientScope, "this needs a user's token with the scope openid")
	}
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (UserInfo, error) { return userInfo(tx, who.UserID, who.Scope) })
}

func userInfo(tx *database.Tx, userID string, granted scope.Set) (UserInfo, error) {
	user, err := accounts.Get(tx, userID)
	info := UserInfo{Subject: user.ID}
	if granted.Names(scope.Email) {
		info.Email, info.EmailVerified = user.Email, user.Email != ""
	}
	if granted.Names(scope.Profile) {
		info.Name, info.Username = user.Name, user.Username
	}
	return info, err
}

func (s *Service) withIDToken(ctx context.Context, client Client, pair tokens.Pair, asked terms) (issued Issued, err error) {
	if issued.Pair = pair; pair.UserID != "" && pair.Scope.Names(scope.OpenID) {
		issued.IDToken, err = s.idToken(ctx, client, pair, asked)
	}
	return issued, err
}

// idToken returns the signed ID token that goes with an access token.
func (s *Service) idToken(ctx context.Context, client Client, pair tokens.Pair, asked terms) (string, error) {
	sum := sha256.Sum256([]byte(pair.AuthToken))
	claims := idClaims{
		Issuer: s.Issuer(), Audience: []string{client.ID}, AuthTime: pair.Proof.AuthTime / 1000, Methods: pair.Proof.AMR.List(), Nonce: asked.Nonce,
		AccessTokenHash: base64.RawURLEncoding.EncodeToString(sum[:sha256.Size/2]),
	}
	claims.AuthTime = cmp.Or(claims.AuthTime, asked.AuthTime)
	err := s.deps.DB.View(ctx, func(tx *database.Tx) (err error) {
		claims.IssuedAt, claims.Expiry = tx.Now.Unix(), tx.Now.Add(s.settings.TokenLifetime).Unix()
		if claims.UserInfo, err = userInfo(tx, pair.UserID, pair.Scope); err != nil {
			return err
		}
		return claims.addAudiences(tx, client, pair.Scope)
	})
	if err != nil {
		return "", err
	}
	return keys.Sign(ctx, s.deps.Keys, claims)
}

// addAudiences adds the clients that the scope is for, and the claims that any audience wants.
func (c *idClaims) addAudiences(tx *database.Tx, client Client, granted scope.Set) error {
	others, err := audiences(tx, client, granted)
	wanted := slices.Clone(client.AudienceClaims)
	for _, other := range others {
		c.Audience, c.AuthorizedParty = append(c.Audience, other.ID), client.ID
		wanted = append(wanted, other.AudienceClaims...)
	}
	if err != nil || len(wanted) == 0 {
		return err
	}
	profile, err := accounts.ProfileOf(tx, c.Subject)
	if slices.Contains(wanted, PosixClaim) {
		c.Posix = profile.Posix
	}
	if slices.Contains(wanted, RolesClaim) {
		c.Roles = profile.Groups
	}
	return err
}

// audiences returns the other clients whose audience_for is among the scopes.
func audiences(tx *database.Tx, client Client, granted scope.Set) ([]Client, error) {
	all, err := findClients(tx.ORM().Where("audience AND active AND id <> ?", client.ID).Order("id"))
	return slices.DeleteFunc(all, func(c Client) bool { return c.AudienceFor.set.Filter(granted.Names).IsEmpty() }), err
}

// recipientKey returns the key for an ID token that passes through a browser:
// the client's own or, as a public client has none, that of its one audience.
func recipientKey(tx *database.Tx, client Client, granted scope.Set) (*EncryptionKey, error) {
	if client.PublicKey != nil {
		return client.PublicKey, nil
	}
	others, err := audiences(tx, client, granted)
	if err != nil || len(others) != 1 || others[0].PublicKey == nil {
		return nil, cmp.Or(err, error(fault.New(fault.InvalidScope, "an encrypted ID token needs a scope with exactly one audience, which has a public_key")))
	}
	return others[0].PublicKey, nil
}
