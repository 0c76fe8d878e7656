package accounts

import (
	"cmp"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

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

// Label names the user for people: their primary address or, failing that, their user name.
func (u User) Label() string { return cmp.Or(u.Email, u.Username) }

// NewUserID returns an id for a new user.
func NewUserID(now time.Time) string { return ids.New(userPrefix, now) }

// NewUserIDs returns ids in ascending order, which is the fastest to insert.
func NewUserIDs(count int, now time.Time) []string {
	userIDs := make([]string, count)
	for i := range userIDs {
		userIDs[i] = NewUserID(now)
	}
	slices.Sort(userIDs)
	return userIDs
}

var errNoUser = fault.New(fault.NotFound, "there is no user with that id")

// Get returns the user with the given id, or a NotFound refusal.
func Get(tx *database.Tx, id string) (User, error) { return byID(tx.ORM(), id) }

// Lock is Get that keeps the user as they are until the transaction ends.
//
// Whatever issues a credential to a user, ends one or changes the account locks
// the user first. So an issue comes either wholly before an ending, which then
// finds the credential, or after it, and sees that its ground has gone.
func Lock(tx *database.Tx, id string) (User, error) {
	lockGrants(tx, id)
	return byID(forUpdate(tx.ORM()), id)
}

// lockGrants takes the lock that a replica of the first release takes in place of the user's row, to issue codes, keys and grants.
func lockGrants(tx *database.Tx, id string) { tx.Lock("grants " + id) }

func forUpdate(query *gorm.DB) *gorm.DB {
	return query.Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate})
}

func byID(query *gorm.DB, id string) (User, error) {
	if IsUserID(id) {
		if user, found, err := findUser(query.Where("id = ?", id)); found || err != nil {
			return user, err
		}
	}
	return User{}, errNoUser
}

// ByDirectoryID returns the user who is linked to a directory entry, if anyone is.
func ByDirectoryID(tx *database.Tx, directoryID string) (User, bool, error) {
	return findUser(tx.ORM().Where("directory_id = ? AND directory_id <> ''", directoryID))
}

type userRow struct {
	ID, Email, Name, Username, DirectoryID string
	Unconfirmed                            bool
	DisabledBy, OwnScope, HeldScope        string
	CreatedAt                              int64
}

func (userRow) TableName() string { return "users" }

func (r userRow) user() User {
	return User{
		ID: r.ID, Email: r.Email, Name: r.Name, Username: r.Username, DirectoryID: r.DirectoryID, Unconfirmed: r.Unconfirmed,
		DisabledBy: Disabler(r.DisabledBy), OwnScope: scope.Stored(r.OwnScope), HeldScope: scope.Stored(r.HeldScope), CreatedAt: r.CreatedAt,
	}
}

func findUser(query *gorm.DB) (User, bool, error) {
	users, err := findUsers(query)
	if len(users) == 0 {
		return User{}, false, err
	}
	return users[0], true, err
}

func findUsers(query *gorm.DB) ([]User, error) {
	var rows []userRow
	err := query.Find(&rows).Error
	users := make([]User, len(rows))
	for i, row := range rows {
		users[i] = row.user()
	}
	return users, err
}

func idsOf(users []User) []string {
	userIDs := make([]string, len(users))
	for i, user := range users {
		userIDs[i] = user.ID
	}
	return userIDs
}
