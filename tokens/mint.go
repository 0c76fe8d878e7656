package tokens

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/secrets"
)

// kind is the prefix of a token, which lets secret scanners find it.
type kind string

const (
	authToken    kind = "postern_at_"
	refreshToken kind = "postern_rt_"
)

// After its prefix, a token is these three parts in base64url.
const (
	idSize     = 8  // The session's id.
	secretSize = 24 // Only its hash is stored.
	tagSize    = 16 // A keyed hash of the rest.
)

var encoding = base64.RawURLEncoding.Strict()

// token is a token that this deployment issued. It may have ended since.
type token struct {
	session int64
	secret  [secretSize]byte
}

func newToken(session int64) token {
	t := token{session: session}
	rand.Read(t.secret[:])
	return t
}

func newSessionID() int64 { return int64(binary.BigEndian.Uint64(randomBytes(idSize)) >> 1) }

func randomBytes(n int) []byte {
	raw := make([]byte, n)
	rand.Read(raw)
	return raw
}

// hash is what the database keeps: 128 bits of SHA-256.
func (t token) hash() []byte {
	sum := sha256.Sum256(t.secret[:])
	return sum[:16]
}

func (t token) matches(hash []byte) bool { return hmac.Equal(t.hash(), hash) }

// mint writes and reads tokens.
//
// The tag shows that a token was really issued without any record of it. That
// tells a replayed refresh token from a made-up one, and turns away made-up
// tokens before they reach the database.
type mint struct{ tags, successors *secrets.Key }

func newMint(root *secrets.Key) mint {
	return mint{tags: root.Derive("token tags"), successors: root.Derive("token successors")}
}

func (m mint) write(k kind, t token) string {
	body := binary.BigEndian.AppendUint64(make([]byte, 0, idSize+secretSize+tagSize), uint64(t.session)) //nolint:gosec // Ids are positive.
	body = append(body, t.secret[:]...)
	return string(k) + encoding.EncodeToString(append(body, m.tag(k, body)...))
}

func (m mint) read(k kind, text string) (token, bool) {
	var raw [idSize + secretSize + tagSize]byte
	text, ok := strings.CutPrefix(text, string(k))
	if !ok || len(text) != encoding.EncodedLen(len(raw)) {
		return token{}, false
	}
	n, err := encoding.Decode(raw[:], []byte(text))
	body, tag := raw[:idSize+secretSize], raw[idSize+secretSize:]
	if err != nil || n != len(raw) || !hmac.Equal(tag, m.tag(k, body)) {
		return token{}, false
	}
	return token{session: int64(binary.BigEndian.Uint64(body)), secret: [secretSize]byte(body[idSize:])}, true //nolint:gosec // The tag vouches for the id.
}

func (m mint) tag(k kind, body []byte) []byte {
	return m.tags.Sum(slices.Concat([]byte(k), body))[:tagSize]
}

// narrowerID returns the id of the session that holds a session's auth token for a narrower scope.
func (m mint) narrowerID(parent int64, sortedScope string) int64 {
	return int64(binary.BigEndian.Uint64(m.successors.Sum(fmt.Appendf(nil, "session %d %s", parent, sortedScope))) >> 1)
}

// successor derives the token that a refresh token buys. The salt is stored,
// so a retry can be given the same pair; the spent token is not, so the
// database and the key together still yield no token.
func (m mint) successor(k kind, spent token, salt []byte) token {
	sum := m.successors.Sum(slices.Concat([]byte(k), spent.secret[:], salt))
	return token{session: spent.session, secret: [secretSize]byte(sum)}
}
