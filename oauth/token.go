package oauth

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// GrantType names a way to get a token.
type GrantType string

// The grant types that a client can be registered for.
const (
	AuthorizationCode GrantType = "authorization_code"
	RefreshToken      GrantType = "refresh_token"
	ClientCredentials GrantType = "client_credentials"
)

// Issued is what a grant gives.
type Issued struct {
	tokens.Pair
	// IDToken is empty unless the scope has openid.
	IDToken string
}

// Grant is one request for a token.
type Grant struct {
	// Type is the grant that the client must be registered for.
	Type GrantType
	// Scope is what the request asks for, which the client must be allowed. It may be empty.
	Scope scope.Set
	// Redeem issues the tokens, once the client and the scope have passed.
	Redeem func(ctx context.Context, client Client) (Issued, error)
}

// Token is the one way to a client's tokens, other than the implicit flow.
func (s *Service) Token(ctx context.Context, given Credentials, grant Grant) (Issued, error) {
	client, err := s.Authenticate(ctx, given)
	if err != nil {
		return Issued{}, err
	}
	if !client.Allows(grant.Type) {
		return Issued{}, fault.New(fault.UnauthorizedClient, "the client is not registered for the grant %s", grant.Type)
	}
	if err := client.checkScope(grant.Scope); err != nil {
		return Issued{}, err
	}
	return grant.Redeem(ctx, client)
}

// ClientGrant gives a client a token of its own. With no scope, it gets its default.
func (s *Service) ClientGrant(wanted scope.Set) Grant {
	return Grant{ClientCredentials, wanted, func(ctx context.Context, client Client) (Issued, error) {
		pair, unchanged, err := s.deps.Tokens.IssueOwnToken(ctx, s.ownGrant(client, wanted), client.revision)
		if !unchanged {
			return Issued{}, cmp.Or(err, error(errClientChanged))
		}
		return Issued{Pair: pair}, nil
	}}
}

// LastingClientGrant is ClientGrant for a token that does not expire, if the client was registered for the grant by name.
func (s *Service) LastingClientGrant(wanted scope.Set) Grant {
	return Grant{ClientCredentials, wanted, func(ctx context.Context, client Client) (Issued, error) {
		grant := s.ownGrant(client, wanted)
		if client.GrantTypes != nil {
			grant.Lifetime = tokens.Forever
		}
		return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (issued Issued, err error) {
			if err = lockClient(tx, client); err == nil {
				issued.Pair, err = s.deps.Tokens.IssueToClient(tx, grant)
			}
			return issued, err
		})
	}}
}

func (s *Service) ownGrant(client Client, wanted scope.Set) tokens.Grant {
	return s.grant(client, Owner{}, cmp.Or(wanted, client.DefaultScopes.set))
}

// RefreshGrant trades a refresh token, for the whole grant or for a part of its scope.
func (s *Service) RefreshGrant(token string, wanted scope.Set) Grant {
	return Grant{RefreshToken, wanted, func(ctx context.Context, client Client) (Issued, error) {
		pair, err := s.deps.Tokens.RefreshClient(ctx, client.ID, token, wanted)
		if err != nil {
			return Issued{}, asInvalidGrant(err)
		}
		return s.withIDToken(ctx, client, pair, terms{})
	}}
}

// asInvalidGrant gives OAuth's name to a refusal of the token or of its user.
func asInvalidGrant(err error) error {
	switch fault.CodeOf(err) {
	case fault.InvalidRefreshToken, fault.AccountDisabled, fault.NotFound:
		return fault.New(fault.InvalidGrant, "%v", err)
	}
	return err
}

// Revoke ends one of the client's own tokens (RFC 7009).
func (s *Service) Revoke(ctx context.Context, given Credentials, token string) error {
	client, err := s.Authenticate(ctx, given)
	if err != nil {
		return err
	}
	return s.deps.Tokens.RevokeForClient(ctx, client.ID, token)
}
