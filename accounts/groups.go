package accounts

import (
	"slices"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Group gives its scopes to its members.
type Group struct {
	Name  string
	Scope scope.Set
}

// GetGroup returns the group with the given name, or a NotFound refusal.
func GetGroup(tx *database.Tx, name string) (Group, error) {
	if CheckGroupName(name) == nil {
		groups, err := GroupsNamed(tx, name)
		if err != nil {
			return Group{}, err
		}
		if len(groups) > 0 {
			return groups[0], nil
		}
	}
	return Group{}, fault.New(fault.NotFound, "there is no group named %.100q", name)
}

// GroupsNamed returns those of the groups that exist. The names have passed CheckGroupName.
func GroupsNamed(tx *database.Tx, names ...string) ([]Group, error) {
	return listGroups(tx, `WHERE name IN (?...) ORDER BY name`, names)
}

// ListGroups returns up to limit groups whose name sorts after the given one.
func ListGroups(tx *database.Tx, after string, limit int) ([]Group, error) {
	return listGroups(tx, `WHERE name > ? ORDER BY name LIMIT ?`, after, limit)
}

func listGroups(tx *database.Tx, where string, args ...any) ([]Group, error) {
	var groups []Group
	err := tx.Query(`SELECT name, scope FROM user_groups `+where, args...).Each(func(row database.Scanner) error {
		var name, granted string
		err := row.Scan(&name, &granted)
		groups = append(groups, Group{name, scope.Stored(granted)})
		return err
	})
	return groups, err
}

// SaveGroup makes a group or replaces its scopes, for all its members. The caller has locked the rights.
func SaveGroup(tx *database.Tx, group Group) error {
	return changeGroup(tx, group.Name, `INSERT INTO user_groups (name, scope) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET scope = excluded.scope`, group.Name, group.Scope.String())
}

// DeleteGroup removes a group, and takes its scopes from its members. The caller has locked the rights.
func DeleteGroup(tx *database.Tx, name string) error {
	return changeGroup(tx, name, `DELETE FROM user_groups WHERE name = ?`, name)
}

func changeGroup(tx *database.Tx, name, statement string, args ...any) error {
	var members []string
	err := tx.Query(`SELECT DISTINCT user_id FROM memberships WHERE group_name = ? ORDER BY user_id`, name).Each(func(row database.Scanner) error {
		members = append(members, "")
		return row.Scan(&members[len(members)-1])
	})
	if err != nil {
		return err
	}
	tx.Exec(statement, args...)
	return deriveHeld(tx, members...)
}

// SetGroups replaces the memberships that a user has from one source. The
// groups exist, and the caller has locked the rights.
func SetGroups(tx *database.Tx, userID string, source Source, names []string) error {
	tx.Exec(`DELETE FROM memberships WHERE user_id = ? AND source = ?`, userID, string(source))
	for batch := range slices.Chunk(distinct(names), rightsBatch) {
		tx.Exec(`INSERT INTO memberships (user_id, source, group_name) SELECT ?, ?, name FROM user_groups WHERE name IN (?...)`,
			userID, string(source), batch)
	}
	return deriveHeld(tx, userID)
}

// CountMembers returns how many users are in each of the groups.
func CountMembers(tx *database.Tx, names []string) (map[string]int, error) {
	counts := map[string]int{}
	err := tx.Query(`SELECT group_name, count(DISTINCT user_id) FROM memberships WHERE group_name IN (?...) GROUP BY group_name`, names).
		Each(func(row database.Scanner) error {
			var name string
			var count int
			err := row.Scan(&name, &count)
			counts[name] = count
			return err
		})
	return counts, err
}
