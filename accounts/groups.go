package accounts

import (
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Group gives its scopes to its members.
type Group struct {
	Name  string
	Scope scope.Set
}

type groupRow struct{ Name, Scope string }

func (groupRow) TableName() string { return "user_groups" }

// GetGroup returns the group with the given name, or a NotFound refusal.
func GetGroup(tx *database.Tx, name string) (Group, error) {
	if CheckGroupName(name) == nil {
		granted, err := GroupScopes(tx, []string{name})
		if set, found := granted[name]; found || err != nil {
			return Group{name, set}, err
		}
	}
	return Group{}, fault.New(fault.NotFound, "there is no group named %.100q", name)
}

// GroupScopes returns the scopes of those of the groups that exist, by name. The names have passed CheckGroupName.
func GroupScopes(tx *database.Tx, names []string) (map[string]scope.Set, error) {
	granted := map[string]scope.Set{}
	for batch := range slices.Chunk(distinct(names), recordBatch) {
		groups, err := findGroups(tx.ORM().Where("name IN ?", batch))
		if err != nil {
			return nil, err
		}
		for _, group := range groups {
			granted[group.Name] = group.Scope
		}
	}
	return granted, nil
}

// ListGroups returns up to limit groups whose name sorts after the given one.
func ListGroups(tx *database.Tx, after string, limit int) ([]Group, error) {
	return findGroups(tx.ORM().Where("name > ?", after).Order("name").Limit(limit))
}

func findGroups(query *gorm.DB) ([]Group, error) {
	var rows []groupRow
	err := query.Find(&rows).Error
	groups := make([]Group, len(rows))
	for i, row := range rows {
		groups[i] = Group{row.Name, scope.Stored(row.Scope)}
	}
	return groups, err
}

// SaveGroup makes a group or replaces its scopes, for all its members. The caller has locked the rights.
func SaveGroup(tx *database.Tx, group Group) error {
	replaceScope := clause.OnConflict{Columns: []clause.Column{{Name: "name"}}, DoUpdates: clause.AssignmentColumns([]string{"scope"})}
	return changeGroup(tx, group.Name, func() error {
		return tx.ORM().Clauses(replaceScope).Create(&groupRow{group.Name, group.Scope.String()}).Error
	})
}

// DeleteGroup removes a group, and takes its scopes from its members. The caller has locked the rights.
func DeleteGroup(tx *database.Tx, name string) error {
	return changeGroup(tx, name, func() error { return tx.ORM().Where("name = ?", name).Delete(&groupRow{}).Error })
}

func changeGroup(tx *database.Tx, name string, write func() error) error {
	var members []string
	if err := tx.ORM().Table("memberships").Where("group_name = ?", name).Distinct().Order("user_id").Pluck("user_id", &members).Error; err != nil {
		return err
	}
	if err := write(); err != nil {
		return err
	}
	return deriveHeld(tx, members...)
}

// CountMembers returns how many users are in each of the groups.
func CountMembers(tx *database.Tx, names []string) (map[string]int, error) {
	var rows []struct {
		GroupName string
		Members   int
	}
	err := tx.ORM().Table("memberships").Select("group_name, count(DISTINCT user_id) AS members").
		Where("group_name IN ?", names).Group("group_name").Find(&rows).Error
	counts := make(map[string]int, len(rows))
	for _, row := range rows {
		counts[row.GroupName] = row.Members
	}
	return counts, err
}
