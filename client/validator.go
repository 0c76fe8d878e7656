package client

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"
	"unicode"
)

// maxToken is far above the length of any token, and keeps a request below Postern's limit.
const maxToken = 4096

// Identity is whose token it is, and what it may do.
type Identity struct {
	// UserID and Email are empty if an OAuth client acts for itself.
	UserID string `json:"user_id"`
	Email  string `json:"email"`
	// One of these holds the token.
	DeviceID string `json:"device_id"`
	ClientID string `json:"client_id"`
	// Scope is separated by spaces, and may have wildcards. To check one, pass it to the [Validator].
	Scope string `json:"scope"`
	// ExpiresAt is zero in the answer of [Session.Me].
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	// AuthTime is when the user signed in, which no refresh changes. It and Methods are zero if they are not known.
	AuthTime time.Time `json:"auth_time,omitzero"`
	Methods  Methods   `json:"amr,omitzero"`
}

// Validator asks Postern about tokens. It has no cache, so a revocation holds
// at once. Make one and share it: it is safe for concurrent use, and keeps its connections.
type Validator struct {
	api    *endpoint
	secret string
}

// NewValidator returns a validator for Postern's internal listener. Space around
// the secret is dropped, so the content of a file can be passed as it is.
func NewValidator(internalURL, trustedSecret string, options ...Option) (*Validator, error) {
	secret := strings.TrimSpace(trustedSecret)
	if secret == "" || strings.ContainsFunc(secret, unicode.IsControl) {
		return nil, errors.New("postern: the trusted secret must be one line, from Postern's secrets.trusted")
	}
	api, err := newEndpoint(internalURL, options)
	if err != nil {
		return nil, err
	}
	return &Validator{api, secret}, nil
}

type validateRequest struct {
	AuthToken string `json:"auth_token"`
	Scope     string `json:"scope,omitempty"`
}

type validateAnswer struct {
	Identity
	Valid  bool      `json:"valid"`
	Reason Rejection `json:"reason"`
}

// Validate returns the identity behind a token that has all of the scopes.
// The error is a [Rejection] if Postern says no. Any other means that the answer is not known.
func (v *Validator) Validate(ctx context.Context, token string, scopes ...string) (Identity, error) {
	if slices.ContainsFunc(scopes, isBlank) {
		return Identity{}, errors.New("postern: a required scope is empty; name it, or pass none")
	}
	if isBlank(token) || len(token) > maxToken {
		return Identity{}, UnknownToken
	}
	// The empty key is not sent. It lets net/http try again when a kept connection turns out to be closed.
	header := http.Header{"X-Trusted-Secret": {v.secret}, "Idempotency-Key": nil}
	answer, err := call[validateAnswer](ctx, v.api, http.MethodPost, "/v1/validate", header, validateRequest{token, strings.Join(scopes, " ")})
	switch {
	case err != nil:
		return Identity{}, err
	case answer.Valid:
		return answer.Identity, nil
	case answer.Reason != "":
		return Identity{}, answer.Reason
	}
	return Identity{}, v.api.foreign(http.StatusOK)
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }
