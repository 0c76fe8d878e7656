package accounts

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/postern-id/postern/internal/database"
)

// Credential names the address or the password through which someone opened an
// account. It is no secret. It is empty if that is not known.
type Credential string

// Credential returns the name of the address as a way in.
func (a Address) Credential() Credential { return Credential("email " + a.text) }

// Credential returns the name of the password as a way in. Any other hash, of the same password too, has another.
func (h PasswordHash) Credential() Credential {
	sum := sha256.Sum256([]byte(h))
	return Credential("password " + hex.EncodeToString(sum[:8]))
}

// HasPassword reports whether the credential names the password that the user has now.
func HasPassword(tx *database.Tx, userID string, credential Credential) (bool, error) {
	hash, err := PasswordOf(tx, userID)
	return hash != "" && hash.Credential() == credential, err
}
