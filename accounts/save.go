package accounts

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/database"
)

// insertBatch is how many rows one statement inserts. SQLite's driver binds in time that grows with its square.
const insertBatch = 25

// Save writes edits, one or thousands, and decides nothing. The caller has
// locked the users who exist and made their groups. An address or a user name
// that someone else has fails the transaction.
func Save(tx *database.Tx, edits ...Edit) {
	var w writes
	for _, edit := range edits {
		switch {
		case edit.New == nil:
			tx.Exec(`DELETE FROM users WHERE id = ?`, edit.Old.ID)
			continue
		case edit.Old == nil:
			r := edit.New
			w.users.add(r.ID, r.Email, r.Name, r.Username, r.DirectoryID, r.Unconfirmed, string(r.DisabledBy),
				r.OwnScope.String(), r.HeldScope.String(), r.CreatedAt)
		default:
			updateUser(tx, edit.Old.User, edit.New.User)
		}
		w.noteAddresses(edit)
		w.noteProfile(tx, edit, FromAdministrator, Profile{edit.Before().Groups, edit.Before().Posix}, Profile{edit.New.Groups, edit.New.Posix})
		w.noteProfile(tx, edit, FromDirectory, edit.Before().Directory, edit.New.Directory)
		w.notePassword(tx, edit)
	}
	if len(w.removedAddresses) > 0 { // These go first, since another of the users may gain one.
		tx.Exec(`DELETE FROM addresses WHERE address IN (?...)`, w.removedAddresses)
	}
	w.users.insert(tx, `users (id, email, name, username, directory_id, unconfirmed, disabled_by, own_scope, held_scope, created_at)`)
	w.addresses.insert(tx, `addresses (address, user_id, stamp)`)
	w.memberships.insert(tx, `memberships (user_id, source, group_name)`)
	w.posixAccounts.insert(tx, `posix_accounts (user_id, source, account)`)
	w.passwords.insert(tx, `passwords (user_id, hash)`)
}

func updateUser(tx *database.Tx, old, u User) {
	// A trigger copies these two to each of the user's sessions whenever they are written.
	if u.Email != old.Email || u.HeldScope != old.HeldScope {
		tx.Exec(`UPDATE users SET email = ?, held_scope = ? WHERE id = ?`, u.Email, u.HeldScope.String(), u.ID)
	}
	if old.Email, old.HeldScope = u.Email, u.HeldScope; u != old {
		tx.Exec(`UPDATE users SET name = ?, username = ?, directory_id = ?, unconfirmed = ?, disabled_by = ?, own_scope = ? WHERE id = ?`,
			u.Name, u.Username, u.DirectoryID, u.Unconfirmed, string(u.DisabledBy), u.OwnScope.String(), u.ID)
	}
}

// writes collects the rows of many edits, so that they share statements.
type writes struct {
	users, addresses, memberships, posixAccounts, passwords rows
	removedAddresses                                        []string
}

func (w *writes) noteAddresses(edit Edit) {
	for _, addr := range edit.RemovedAddresses() {
		w.removedAddresses = append(w.removedAddresses, addr.text)
	}
	for _, addr := range edit.AddedAddresses() {
		w.addresses.add(addr.text, edit.New.ID, -newStamp())
	}
}

func (w *writes) noteProfile(tx *database.Tx, edit Edit, source Source, old, profile Profile) {
	userID := edit.New.ID
	if !slices.Equal(profile.Groups, old.Groups) {
		if len(old.Groups) > 0 {
			tx.Exec(`DELETE FROM memberships WHERE user_id = ? AND source = ?`, userID, string(source))
		}
		for _, name := range profile.Groups {
			w.memberships.add(userID, string(source), name)
		}
	}
	if profile.Posix.Equal(old.Posix) {
		return
	}
	tx.Exec(`DELETE FROM posix_accounts WHERE user_id = ? AND source = ?`, userID, string(source))
	if account := profile.Posix; account != nil {
		encoded, _ := json.Marshal(Posix{account.Username, account.UID, account.GID, append([]int64{}, account.Groups...)}) // Text and numbers always encode.
		w.posixAccounts.add(userID, string(source), string(encoded))
	}
}

func (w *writes) notePassword(tx *database.Tx, edit Edit) {
	if edit.Password == nil {
		return
	}
	if tx.Exec(`DELETE FROM passwords WHERE user_id = ?`, edit.New.ID); *edit.Password != "" {
		w.passwords.add(edit.New.ID, string(*edit.Password))
	}
}

// rows are the values of the rows to insert into one table.
type rows [][]any

func (r *rows) add(values ...any) { *r = append(*r, values) }

func (r rows) insert(tx *database.Tx, into string) {
	for batch := range slices.Chunk(r, insertBatch) {
		tuple := "(" + strings.Repeat("?, ", len(batch[0])-1) + "?)"
		tx.Exec(`INSERT INTO `+into+` VALUES `+strings.Repeat(tuple+", ", len(batch)-1)+tuple, slices.Concat(batch...)...)
	}
}
