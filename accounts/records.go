package accounts

import (
	"slices"

	"github.com/postern-id/postern/internal/database"
)

// recordBatch is how many records one query reads.
const recordBatch = 250

// Record is a user with what an administrator can give them in a file.
type Record struct {
	User
	// Addresses is sorted. Email says which is the primary one.
	Addresses []Address
	// Groups is sorted, and leaves out the memberships from the directory.
	Groups []string
}

// Records returns those of the users who exist, by id.
func Records(tx *database.Tx, userIDs []string) (map[string]*Record, error) {
	byID := make(map[string]*Record, len(userIDs))
	for batch := range slices.Chunk(distinct(userIDs), recordBatch) {
		records, err := listRecords(tx, `WHERE id IN (?...)`, batch)
		if err != nil {
			return nil, err
		}
		for i := range records {
			byID[records[i].ID] = &records[i]
		}
	}
	return byID, nil
}

// RecordsAfter returns the next page of users whose id sorts after the given one.
func RecordsAfter(tx *database.Tx, after string) ([]Record, error) {
	return listRecords(tx, `WHERE id > ? ORDER BY id LIMIT ?`, after, recordBatch)
}

func listRecords(tx *database.Tx, where string, args ...any) ([]Record, error) {
	users, err := list(tx, selectUsers+where, args...)
	if err != nil || len(users) == 0 {
		return nil, err
	}
	userIDs := make([]string, len(users))
	for i, user := range users {
		userIDs[i] = user.ID
	}
	addresses, err := Addresses(tx, userIDs...)
	if err != nil {
		return nil, err
	}
	profiles, err := ProfilesFrom(tx, FromAdministrator, userIDs...)
	records := make([]Record, len(users))
	for i, user := range users {
		records[i] = Record{user, addresses[user.ID], profiles[user.ID].Groups}
	}
	return records, err
}

// AddressOwners returns the user id for each of the addresses that someone has.
func AddressOwners(tx *database.Tx, addresses []string) (map[string]string, error) {
	return owners(tx, `SELECT address, user_id FROM addresses WHERE address IN (?...)`, addresses)
}

// UsernameOwners returns the user id for each of the user names that someone has.
func UsernameOwners(tx *database.Tx, names []string) (map[string]string, error) {
	return owners(tx, `SELECT username, id FROM users WHERE username IN (?...) AND username <> ''`, names)
}

func owners(tx *database.Tx, query string, keys []string) (map[string]string, error) {
	byKey := map[string]string{}
	for batch := range slices.Chunk(distinct(keys), rightsBatch) {
		err := tx.Query(query, batch).Each(func(row database.Scanner) error {
			var key, userID string
			err := row.Scan(&key, &userID)
			byKey[key] = userID
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return byKey, nil
}
