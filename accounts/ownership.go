package accounts

import (
	"math/rand/v2"

	"github.com/postern-id/postern/internal/database"
)

// LockMailbox makes transactions about one mailbox take turns: its codes, its
// mail budget and who owns its addresses. It comes before any other lock.
func LockMailbox(tx *database.Tx, addr Address) { tx.Lock("mailbox " + addr.Mailbox().String()) }

// Owner is the user who has an address. The zero value is nobody.
type Owner struct {
	User
	Stamp Stamp
}

// Stamp is a random number that an address keeps until the codes that were mailed to it must end.
// It is positive once they have been ended, and 0 or negative before that.
type Stamp int64

// EverEnded reports whether the address's codes have been ended since the account got it.
func (s Stamp) EverEnded() bool { return s > 0 }

func newStamp() int64 { return 1 + rand.Int64N(1<<30) } //nolint:gosec // It only has to differ from the one before.

// Found reports whether anyone has the address.
func (o Owner) Found() bool { return o.ID != "" }

const selectOwner = `SELECT id, email, name, username, directory_id, unconfirmed, disabled_by, own_scope, held_scope, created_at, stamp
	FROM users JOIN addresses ON user_id = id WHERE address = ?`

// OwnerOf reads who has an address.
func OwnerOf(tx *database.Tx, addr Address) database.Deferred[Owner] {
	return database.Defer(tx.Query(selectOwner, addr.String()), scanOwner)
}

// LockOwnerOf is OwnerOf that locks the user, as Lock does.
func LockOwnerOf(tx *database.Tx, addr Address) database.Deferred[Owner] {
	return database.Defer(tx.Query(selectOwner+` FOR UPDATE`, addr.String()), scanOwner)
}

func scanOwner(row database.Scanner, owner *Owner) error {
	var r userRow
	err := row.Scan(&r.ID, &r.Email, &r.Name, &r.Username, &r.DirectoryID, &r.Unconfirmed, &r.DisabledBy, &r.OwnScope, &r.HeldScope,
		&r.CreatedAt, (*int64)(&owner.Stamp))
	owner.User = r.user()
	return err
}

// ByAddress returns the user who has the address, if anyone does.
func ByAddress(tx *database.Tx, addr Address) (User, bool, error) {
	owner, err := OwnerOf(tx, addr)()
	return owner.User, owner.Found(), err
}

// EndCodes ends the codes that have been mailed to the users' addresses.
func EndCodes(tx *database.Tx, userIDs []string) (int64, error) {
	result := tx.ORM().Table("addresses").Where("user_id IN ?", userIDs).Update("stamp", newStamp())
	return result.RowsAffected, result.Error
}

// addressesOf returns the addresses of each of the users, sorted.
func addressesOf(tx *database.Tx, userIDs []string) (map[string][]Address, error) {
	var rows []struct{ Address, UserID string }
	err := tx.ORM().Table("addresses").Where("user_id IN ?", userIDs).Order("address").Find(&rows).Error
	byUser := make(map[string][]Address, len(userIDs))
	for _, row := range rows {
		byUser[row.UserID] = append(byUser[row.UserID], Address{row.Address})
	}
	return byUser, err
}
