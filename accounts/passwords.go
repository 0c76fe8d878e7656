package accounts

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"strings"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/postern-id/postern/internal/database"
)

// MaxPassword is the length of a password, in bytes.
const MaxPassword = 1024

// Argon2id with OWASP's parameters for 19 MiB. The prefix states them in each hash.
const (
	argonPrefix = "$argon2id$v=19$m=19456,t=2,p=1$"
	argonKiB    = 19456
	argonPasses = 2
	argonLanes  = 1
	saltBytes   = 16
	keyBytes    = 32
)

// PasswordHash is what is kept of a password. The zero value is no password.
//
// Making or matching one takes tens of milliseconds, so neither belongs in a transaction.
type PasswordHash string

// HashPassword returns a hash with a new salt.
func HashPassword(password string) PasswordHash {
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	return hashWith(salt, password)
}

// Matches reports whether h was made from password. It takes as long when h is no password.
func (h PasswordHash) Matches(password string) bool {
	encoded, _, _ := strings.Cut(strings.TrimPrefix(string(h), argonPrefix), "$")
	salt, err := base64.RawStdEncoding.DecodeString(encoded)
	return subtle.ConstantTimeCompare([]byte(hashWith(salt, password)), []byte(h)) == 1 && err == nil
}

// hashWith normalises the password, since keyboards differ in how they send an accent.
func hashWith(salt []byte, password string) PasswordHash {
	key := argon2.IDKey(norm.NFC.Bytes([]byte(password)), salt, argonPasses, argonKiB, argonLanes, keyBytes)
	return PasswordHash(argonPrefix + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key))
}

// PasswordOf returns the hash of a user's password.
func PasswordOf(tx *database.Tx, userID string) (PasswordHash, error) {
	var row struct{ Hash PasswordHash }
	err := tx.ORM().Table("passwords").Where("user_id = ?", userID).Find(&row).Error
	return row.Hash, err
}
