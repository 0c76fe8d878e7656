package accounts

import (
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/tokens/scope"
)

const userPrefix = "usr_"

// Disabler says who disabled an account, which decides who may enable it again.
type Disabler string

// The disablers.
const (
	Nobody          Disabler = ""
	ByDirectory     Disabler = "directory"
	ByAdministrator Disabler = "administrator"
)

// User is an account.
type User struct {
	ID string
	// Email is the primary address. It is empty if the user has none.
	Email string
	Name  string
	// Username is unique and case-sensitive. It is empty if the user has none.
	Username string
	// DirectoryID is the stable id of the user's directory entry, if there is one.
	DirectoryID string
	// Unconfirmed is true from a sign-in that the directory did not vouch for, until it next does.
	Unconfirmed bool
	DisabledBy  Disabler
	// OwnScope is what the user was given in person.
	OwnScope scope.Set
	// HeldScope is what the user holds beyond the scopes of every account: their own and their groups'.
	HeldScope scope.Set
	CreatedAt int64
}

// Disabled reports whether the account is switched off.
func (u User) Disabled() bool { return u.DisabledBy != Nobody }

// CheckEnabled refuses an account that is switched off.
func (u User) CheckEnabled() error {
	if u.Disabled() {
		return fault.New(fault.AccountDisabled, "this account is disabled; ask your administrator")
	}
	return nil
}

// IsUserID reports whether text has the form of a user's id.
func IsUserID(text string) bool { return ids.Valid(userPrefix, text) }

// Get returns the user with the given id, or a NotFound refusal.
func Get(tx *database.Tx, id string) (User, error) {
	if IsUserID(id) {
		if user, found, err := find(tx, selectUsers+`WHERE id = ?`, id); found || err != nil {
			return user, err
		}
	}
	return User{}, fault.New(fault.NotFound, "there is no user with that id")
}

// ByAddress returns the user who has the address, if anyone does.
func ByAddress(tx *database.Tx, addr Address) (User, bool, error) {
	return find(tx, selectUsers+`WHERE id = (SELECT user_id FROM addresses WHERE address = ?)`, addr.String())
}

// ByDirectoryID returns the user who is tied to a directory entry, if anyone is.
func ByDirectoryID(tx *database.Tx, directoryID string) (User, bool, error) {
	return find(tx, selectUsers+`WHERE directory_id = ? AND directory_id <> ''`, directoryID)
}

// TiedToDirectory returns up to limit users whose directory id sorts after the given one.
func TiedToDirectory(tx *database.Tx, after string, limit int) ([]User, error) {
	return list(tx, selectUsers+`WHERE directory_id > ? AND directory_id <> '' ORDER BY directory_id LIMIT ?`, after, limit)
}

// Untied returns up to limit users who have no directory entry, and whose id sorts after the given one.
func Untied(tx *database.Tx, after string, limit int) ([]User, error) {
	return list(tx, selectUsers+`WHERE id > ? AND directory_id = '' ORDER BY id LIMIT ?`, after, limit)
}

const selectUsers = `SELECT id, email, name, username, directory_id, unconfirmed, disabled_by, own_scope, held_scope, created_at FROM users `

func find(tx *database.Tx, query, key string) (User, bool, error) {
	users, err := list(tx, query, key)
	if len(users) == 0 {
		return User{}, false, err
	}
	return users[0], true, err
}

func list(tx *database.Tx, query string, args ...any) ([]User, error) {
	var users []User
	err := tx.Query(query, args...).Each(func(row database.Scanner) error {
		var u User
		var own, held string
		err := row.Scan(&u.ID, &u.Email, &u.Name, &u.Username, &u.DirectoryID, &u.Unconfirmed, (*string)(&u.DisabledBy), &own, &held, &u.CreatedAt)
		u.OwnScope, u.HeldScope = scope.Stored(own), scope.Stored(held)
		users = append(users, u)
		return err
	})
	return users, err
}

// Create adds a user with one address, which nobody else may have, or with none if it is zero.
func Create(tx *database.Tx, addr Address) User {
	user := User{ID: ids.New(userPrefix, tx.Now), Email: addr.String(), CreatedAt: tx.Now.UnixMilli()}
	tx.Exec(`INSERT INTO users (id, email, name, directory_id, unconfirmed, disabled_by, held_scope, created_at)
		VALUES (?, ?, '', '', FALSE, '', '', ?)`, user.ID, user.Email, user.CreatedAt)
	if !addr.IsZero() {
		addAddress(tx, user.ID, addr)
	}
	return user
}

// Delete removes a user and all that is theirs, and reports whether they were enabled at that moment.
func Delete(tx *database.Tx, userID string) (wasEnabled bool, err error) {
	_, err = tx.Query(`DELETE FROM users WHERE id = ? RETURNING disabled_by = ''`, userID).Scan(&wasEnabled)
	return wasEnabled, err
}

// Tie binds a user to a directory entry that has just vouched for them, and takes the name from it.
func Tie(tx *database.Tx, userID, directoryID, name string) {
	tx.Exec(`UPDATE users SET directory_id = ?, name = ?, unconfirmed = FALSE WHERE id = ?`, directoryID, name, userID)
}

// MarkUnconfirmed notes a sign-in that the user's directory entry did not vouch for.
func MarkUnconfirmed(tx *database.Tx, userID string) {
	tx.Exec(`UPDATE users SET unconfirmed = TRUE WHERE id = ?`, userID)
}

// SetDisabler changes who has disabled the account, if that still is from, and reports whether it did.
func SetDisabler(tx *database.Tx, userID string, from, to Disabler) (bool, error) {
	result := tx.ORM().Table("users").Where("id = ? AND disabled_by = ?", userID, from).Update("disabled_by", to)
	return result.RowsAffected == 1, result.Error
}
