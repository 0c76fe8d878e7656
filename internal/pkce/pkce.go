// Package pkce binds a code to the client that asked for it, by the S256 method of RFC 7636.
package pkce

import (
	"crypto/sha256"
	"encoding/base64"
	"strings"

	"github.com/postern-id/postern/internal/fault"
)

// Challenge is the hash of a verifier. The zero value binds nothing.
type Challenge string

// ParseChallenge checks the form of a code_challenge, which may be empty.
func ParseChallenge(text string) (Challenge, error) {
	text = strings.TrimSuffix(text, "=") // Many base64 encoders pad.
	raw, err := base64.RawURLEncoding.Strict().DecodeString(text)
	if text != "" && (err != nil || len(raw) != sha256.Size || len(text) != 43) {
		return "", fault.Invalid("code_challenge must be the SHA-256 hash of the verifier in base64url: 43 characters")
	}
	return Challenge(text), nil
}

// Of returns the challenge that a code_verifier answers. An empty verifier answers none.
func Of(verifier string) Challenge {
	if verifier == "" {
		return ""
	}
	sum := sha256.Sum256([]byte(verifier))
	return Challenge(base64.RawURLEncoding.EncodeToString(sum[:]))
}
