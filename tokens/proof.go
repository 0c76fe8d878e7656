package tokens

import (
	"slices"
	"strings"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// Methods are the ways in which a user showed who they are, separated by spaces. Their text is the API's "amr".
type Methods string

// The methods.
const (
	ByEmail    Methods = "email"
	ByPassword Methods = "pwd"
)

// List returns the methods, or nil if they are not known.
func (m Methods) List() []string { return slices.Collect(strings.FieldsSeq(string(m))) }

// Proof is how a user signed in. A session keeps it through every refresh, and
// passes it on to the API keys, OAuth codes and grants that come from it.
//
// A field is zero if it is not known: for a client's own token, and for some
// of what the first release issued.
type Proof struct {
	// AuthTime is in Unix milliseconds.
	AuthTime   int64               `json:"auth_time,omitzero"`
	AMR        Methods             `json:"amr,omitzero"`
	Credential accounts.Credential `json:"credential,omitzero"`
}

// Time returns when the user signed in, or the zero time.
func (p Proof) Time() time.Time {
	if p.AuthTime == 0 {
		return time.Time{}
	}
	return database.Time(p.AuthTime)
}

// proofColumns reads a session's AuthTime and AMR. Of a device that the first
// release signed in, and whose event has left the audit trail, this much is known:
// when it first signed in, and that only a session with this name can be from a password.
const proofColumns = `coalesce(auth_time, CASE WHEN client_id = '' THEN created_at ELSE 0 END) AS auth_time,
	coalesce(amr, CASE WHEN client_id = '' AND device_name <> 'Password sign-in' THEN 'email' ELSE '' END) AS amr`

// Recheck locks the user behind an identity, and returns their whole proof. It
// refuses if the session or the password has ended, or lost a scope, since it was
// presented. So nothing is issued or changed on the word of access that has ended.
func (s *Service) Recheck(tx *database.Tx, who Identity) (Proof, error) {
	var user accounts.User
	if who.UserID != "" {
		var err error
		if user, err = accounts.Lock(tx, who.UserID); err != nil && fault.CodeOf(err) == "" {
			return Proof{}, err
		}
	}
	stands, proof, err := s.stands(tx, who, user)
	if err == nil && !stands {
		err = Revoked
	}
	return proof, err
}

func (s *Service) stands(tx *database.Tx, who Identity, user accounts.User) (bool, Proof, error) {
	if who.TokenID == 0 {
		same, err := accounts.HasPassword(tx, who.UserID, who.Proof.Credential)
		return same && !user.Disabled() && s.Held(user).Covers(who.Scope), who.Proof, err
	}
	var row struct {
		Proof
		Scope, HeldScope string
	}
	read := tx.ORM().Table("sessions").Select(proofColumns+", coalesce(credential, '') AS credential, scope, held_scope").
		Clauses(clause.Locking{Strength: clause.LockingStrengthShare}). // Revoking one token does not lock its user.
		Where("id = ? AND auth_hash <> ?", who.TokenID, revokedHash).Find(&row)
	live := s.liveScope(&session{userID: who.UserID, clientID: who.ClientID, scope: row.Scope, heldScope: row.HeldScope})
	return read.RowsAffected == 1 && live.Covers(who.Scope), row.Proof, read.Error
}
