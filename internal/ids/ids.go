// Package ids makes the public identifiers of users, devices and the like.
package ids

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"strings"
	"time"
)

const (
	alphabet = "0123456789abcdefghjkmnpqrstvwxyz"
	length   = 24
)

var encoding = base32.NewEncoding(alphabet).WithPadding(base32.NoPadding)

// New returns the prefix followed by 32 bits of time and 88 random bits.
// Leading with the time keeps inserts at the warm end of an index.
func New(prefix string, now time.Time) string {
	var raw [15]byte
	binary.BigEndian.PutUint32(raw[:], uint32(now.Unix())) //nolint:gosec // A wrap costs only locality.
	rand.Read(raw[4:])
	return prefix + encoding.EncodeToString(raw[:])
}

// Valid reports whether New could have returned id for this prefix.
func Valid(prefix, id string) bool {
	rest, ok := strings.CutPrefix(id, prefix)
	return ok && len(rest) == length && strings.Trim(rest, alphabet) == ""
}
