package accounts

import (
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// bulkBatch is how many users one statement reads or updates.
const bulkBatch = 2000

// LockRights makes transactions take turns that change groups, memberships,
// own scopes, user names or passwords, or that decide by them. Such changes are
// rare, and one lock leaves no order in which two of them can miss each other.
// It comes before the lock on any user.
func LockRights(tx *database.Tx) { tx.Lock("rights") }

// HeldScope returns what a user holds beyond the scopes of every account, given all that they were granted.
func HeldScope(granted ...scope.Set) scope.Set {
	var words []string
	for _, set := range granted {
		words = append(words, set.Words()...)
	}
	return scope.Stored(strings.Join(distinct(words), " "))
}

// deriveHeld makes the held scopes of the users the union of their own and their
// groups'. Users who end up with the same scopes share one statement.
func deriveHeld(tx *database.Tx, userIDs ...string) error {
	for batch := range slices.Chunk(userIDs, bulkBatch) {
		outdated := map[string][]string{} // By what they should hold.
		err := tx.Query(`SELECT id, held_scope, own_scope || coalesce((SELECT string_agg(' ' || g.scope, '')
			FROM memberships m JOIN user_groups g ON g.name = m.group_name WHERE m.user_id = users.id), '')
			FROM users WHERE id IN (?...)`, batch,
		).Each(func(row database.Scanner) error {
			var id, held, granted string
			err := row.Scan(&id, &held, &granted)
			if due := HeldScope(scope.Stored(granted)).String(); due != held {
				outdated[due] = append(outdated[due], id)
			}
			return err
		})
		if err != nil {
			return err
		}
		for held, ids := range outdated {
			tx.Exec(`UPDATE users SET held_scope = ? WHERE id IN (?...)`, held, ids)
		}
	}
	return nil
}

// distinct returns each of the words once, sorted. It is never nil.
func distinct(words []string) []string {
	sorted := append([]string{}, words...)
	slices.Sort(sorted)
	return slices.Compact(sorted)
}
