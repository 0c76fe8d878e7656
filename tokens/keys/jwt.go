package keys

import (
	"context"
	"encoding/json"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/internal/fault"
)

// ErrNotSigned refuses a text that is not a JWT signed by a published key.
var ErrNotSigned = fault.New(fault.InvalidToken, "this is not a JWT that was signed here")

// Public returns the published keys as a JWK Set.
func (r *Ring) Public(ctx context.Context) (set jose.JSONWebKeySet, err error) {
	keys, err := r.List(ctx)
	for _, key := range keys {
		private, err := r.open(key)
		if err != nil {
			return set, err
		}
		set.Keys = append(set.Keys, jose.JSONWebKey{Key: private.Public(), KeyID: key.ID, Algorithm: string(jose.RS256), Use: "sig"})
	}
	return set, err
}

// Header holds parameters of a JWT's signed header, beyond those that every JWT has.
type Header map[string]string

// Sign returns a JWT with the given claims, signed with RS256.
func Sign[Claims any](ctx context.Context, r *Ring, claims Claims) (string, error) {
	return SignWithHeader(ctx, r, claims, nil)
}

// SignWithHeader is Sign for a JWT with more parameters in its header.
func SignWithHeader[Claims any](ctx context.Context, r *Ring, claims Claims, header Header) (string, error) {
	keys, err := r.List(ctx)
	if err != nil {
		return "", err
	}
	key := keys[Signer(keys, r.db.Now())]
	private, err := r.open(key)
	if err != nil {
		return "", err
	}
	options := new(jose.SignerOptions).WithType("JWT")
	for name, value := range header {
		options.WithHeader(jose.HeaderKey(name), value)
	}
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: jose.JSONWebKey{Key: private, KeyID: key.ID}}, options)
	if err != nil {
		return "", err
	}
	payload, err := json.Marshal(claims)
	if err != nil {
		return "", err
	}
	signed, err := signer.Sign(payload)
	if err != nil {
		return "", err
	}
	return signed.CompactSerialize()
}

// Verify returns the claims of a JWT that Sign made, or ErrNotSigned. It checks
// none of them: the caller must, and so tell its own kind of token from others.
func Verify[Claims any](ctx context.Context, r *Ring, text string) (claims Claims, err error) {
	claims, _, err = VerifyWithHeader[Claims](ctx, r, text)
	return claims, err
}

// VerifyWithHeader is Verify, and also returns the parameters of the header.
func VerifyWithHeader[Claims any](ctx context.Context, r *Ring, text string) (claims Claims, header Header, err error) {
	token, err := jose.ParseSignedCompact(text, []jose.SignatureAlgorithm{jose.RS256})
	if err != nil {
		return claims, nil, ErrNotSigned
	}
	set, err := r.Public(ctx)
	if err != nil {
		return claims, nil, err
	}
	if payload, err := token.Verify(set); err != nil || json.Unmarshal(payload, &claims) != nil {
		return claims, nil, ErrNotSigned
	}
	header = Header{}
	for name, value := range token.Signatures[0].Protected.ExtraHeaders {
		if value, ok := value.(string); ok {
			header[string(name)] = value
		}
	}
	return claims, header, nil
}
