package oauth

import (
	"context"
	"errors"
	"net/url"
	"slices"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/keys"
)

// Logout is a client's request to sign the browser out (OpenID Connect RP-Initiated Logout).
type Logout struct {
	// UserID is whom the client's ID token names. Unless that is the browser's user, they must confirm.
	UserID string
	// Redirect is where to go afterwards, or empty.
	Redirect string
}

// ParseLogout checks the parameters of a logout request.
func (s *Service) ParseLogout(ctx context.Context, parameters url.Values) (logout Logout, err error) {
	clientID, uri := parameters.Get("client_id"), parameters.Get("post_logout_redirect_uri")
	if hint := parameters.Get("id_token_hint"); hint != "" {
		// An expired ID token is still a good hint. Only an ID token has at_hash.
		claims, err := keys.Verify[idClaims](ctx, s.deps.Keys, hint)
		if err != nil && !errors.Is(err, keys.ErrNotSigned) {
			return logout, err
		}
		if err != nil || claims.AccessTokenHash == "" || claims.Issuer != s.Issuer() || clientID != "" && clientID != claims.Audience[0] {
			return logout, fault.Invalid("id_token_hint is not an ID token that this client was issued here")
		}
		logout.UserID, clientID = claims.Subject, claims.Audience[0]
	}
	if uri == "" {
		return logout, nil
	}
	client, err := s.Client(clientID)
	if err != nil && !errors.Is(err, errNoClient) {
		return logout, err
	}
	if !client.Active || !slices.Contains(client.PostLogoutRedirectURIs, uri) {
		return logout, fault.Invalid("post_logout_redirect_uri is not one that the client in id_token_hint or client_id has registered")
	}
	logout.Redirect = uri
	if state := parameters.Get("state"); state != "" {
		logout.Redirect = WithParameters(uri, url.Values{"state": {state}}, false)
	}
	return logout, nil
}
