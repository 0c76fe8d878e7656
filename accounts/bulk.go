package accounts

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/ids"
)

// insertBatch is how many rows one statement inserts. SQLite's driver binds in time that grows with its square.
const insertBatch = 25

// ErrTaken says that another transaction has just taken an address, a user name or an id.
var ErrTaken = errors.New("someone else took an address in the meantime")

// NewUserIDs returns ids in ascending order, which is the fastest to insert.
func NewUserIDs(count int, now time.Time) []string {
	userIDs := make([]string, count)
	for i := range userIDs {
		userIDs[i] = ids.New(userPrefix, now)
	}
	slices.Sort(userIDs)
	return userIDs
}

// CreateAll adds users who have their ids, or fails with ErrTaken. Their groups
// exist, and the caller has locked the rights.
func CreateAll(tx *database.Tx, records []*Record) error {
	var names []string
	for _, r := range records {
		names = append(names, r.Groups...)
	}
	groups, err := GroupsNamed(tx, distinct(names)...)
	if err != nil {
		return err
	}
	granted := make(map[string][]string, len(groups))
	for _, group := range groups {
		granted[group.Name] = group.Scope.Words()
	}
	var users, addresses, memberships []any
	for _, r := range records {
		held := r.OwnScope.Words()
		for _, name := range r.Groups {
			held, memberships = append(held, granted[name]...), append(memberships, r.ID, string(FromAdministrator), name)
		}
		for _, addr := range r.Addresses {
			addresses = append(addresses, addr.String(), r.ID)
		}
		users = append(users, r.ID, r.Email, r.Name, r.Username, r.OwnScope.String(), strings.Join(distinct(held), " "),
			string(r.DisabledBy), tx.Now.UnixMilli())
	}
	err = insertAll(tx, `users (id, email, name, username, own_scope, held_scope, disabled_by, created_at, directory_id, unconfirmed)`,
		`(?, ?, ?, ?, ?, ?, ?, ?, '', FALSE)`, users)
	if err == nil {
		err = insertAll(tx, `addresses (address, user_id)`, `(?, ?)`, addresses)
	}
	if err == nil {
		err = insertMemberships(tx, memberships)
	}
	return err
}

// Edit is a record before and after a change.
type Edit struct{ Old, New *Record }

// EditAll writes what differs in each record, but for who has disabled it, or fails
// with ErrTaken. The groups exist, and the caller has locked the rights.
func EditAll(tx *database.Tx, edits []Edit) error {
	var readdressed, regrouped, rederived []string
	var addresses, memberships []any
	for _, edit := range edits {
		old, r := edit.Old, edit.New
		if r.Name != old.Name {
			SetName(tx, r.ID, r.Name)
		}
		if r.Username != old.Username {
			SetUsername(tx, r.ID, r.Username)
		}
		if r.Email != old.Email {
			tx.Exec(`UPDATE users SET email = ? WHERE id = ?`, r.Email, r.ID)
		}
		if !slices.Equal(r.Addresses, old.Addresses) {
			readdressed = append(readdressed, r.ID)
			for _, addr := range r.Addresses {
				addresses = append(addresses, addr.String(), r.ID)
			}
		}
		if r.OwnScope != old.OwnScope {
			rederived = append(rederived, r.ID)
			tx.Exec(`UPDATE users SET own_scope = ? WHERE id = ?`, r.OwnScope.String(), r.ID)
		}
		if !slices.Equal(r.Groups, old.Groups) {
			regrouped = append(regrouped, r.ID)
			for _, name := range r.Groups {
				memberships = append(memberships, r.ID, string(FromAdministrator), name)
			}
		}
	}
	tx.Exec(`DELETE FROM addresses WHERE user_id IN (?...)`, distinct(readdressed))
	tx.Exec(`DELETE FROM memberships WHERE user_id IN (?...) AND source = ?`, distinct(regrouped), string(FromAdministrator))
	if err := insertAll(tx, `addresses (address, user_id)`, `(?, ?)`, addresses); err != nil {
		return err
	}
	if err := insertMemberships(tx, memberships); err != nil {
		return err
	}
	return deriveHeld(tx, distinct(append(rederived, regrouped...))...)
}

// SetDisablers is SetDisabler for many users, and returns how many it changed.
func SetDisablers(tx *database.Tx, userIDs []string, from, to Disabler) (int, error) {
	changed, err := tx.Change(`UPDATE users SET disabled_by = ? WHERE id IN (?...) AND disabled_by = ?`,
		string(to), distinct(userIDs), string(from))
	return int(changed), err
}

func insertMemberships(tx *database.Tx, values []any) error {
	return insertAll(tx, `memberships (user_id, source, group_name)`, `(?, ?, ?)`, values)
}

// insertAll inserts a row for each time that the values fill the parameters of tuple.
func insertAll(tx *database.Tx, into, tuple string, values []any) error {
	width := strings.Count(tuple, "?")
	for batch := range slices.Chunk(values, insertBatch*width) {
		rows := len(batch) / width
		inserted, err := tx.Change(`INSERT INTO `+into+` VALUES `+strings.Repeat(tuple+", ", rows-1)+tuple+` ON CONFLICT DO NOTHING`, batch...)
		if err != nil {
			return err
		}
		if int(inserted) != rows {
			return ErrTaken
		}
	}
	return nil
}
