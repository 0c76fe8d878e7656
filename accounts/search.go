package accounts

import (
	"strings"

	"github.com/postern-id/postern/internal/database"
)

// Listed is a user with their profile.
type Listed struct {
	User
	Profile
}

// SearchUsers returns up to limit users whose id sorts after the given one. Unless
// text is empty, they have it as their id, or in an address, their name or their
// user name. Only ASCII letters are sure to match in either case.
func SearchUsers(tx *database.Tx, text, after string, limit int) ([]Listed, error) {
	query := tx.ORM().Where("id > ?", after).Order("id").Limit(limit)
	if text != "" {
		like := "%" + strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`).Replace(text) + "%"
		query = query.Where(`id = ? OR lower(name || ' ' || username) LIKE lower(?) ESCAPE '\'
			OR id IN (SELECT user_id FROM addresses WHERE address LIKE lower(?) ESCAPE '\')`, text, like, like)
	}
	users, err := findUsers(query)
	if err != nil {
		return nil, err
	}
	byUser, err := profilesOf(tx, idsOf(users))
	listed := make([]Listed, len(users))
	for i, user := range users {
		listed[i] = Listed{user, byUser[user.ID].merged()}
	}
	return listed, err
}
