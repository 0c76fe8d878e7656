// Package secrets owns the deployment's secrets and the keys derived from them.
package secrets

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"strings"
)

// Text is a secret setting. It hides itself when printed or logged, and the
// settings loader can read it from a file. Convert it to a string to use it.
type Text string

func (Text) String() string { return "[secret]" }

// MarshalText keeps the secret out of JSON and structured logs.
func (t Text) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

const randomBytes = 32

// Random returns the prefix followed by 256 random bits.
func Random(prefix string) string {
	var raw [randomBytes]byte
	rand.Read(raw[:])
	return prefix + base64.RawURLEncoding.EncodeToString(raw[:])
}

// IsRandom reports whether text has the form of what Random returns for the prefix.
func IsRandom(prefix, text string) bool {
	encoded, prefixed := strings.CutPrefix(text, prefix)
	return prefixed && len(encoded) == base64.RawURLEncoding.EncodedLen(randomBytes)
}

// Allowlist recognises any of a few secrets.
type Allowlist [][sha256.Size]byte

// NewAllowlist returns the list that recognises the given secrets.
func NewAllowlist(allowed ...Text) Allowlist {
	list := make(Allowlist, len(allowed))
	for i, secret := range allowed {
		list[i] = sha256.Sum256([]byte(secret))
	}
	return list
}

// Has reports whether the text is on the list, in a time that says nothing about the secrets.
func (l Allowlist) Has(text string) bool {
	sum, found := sha256.Sum256([]byte(text)), 0
	for i := range l {
		found |= subtle.ConstantTimeCompare(l[i][:], sum[:])
	}
	return found == 1
}
