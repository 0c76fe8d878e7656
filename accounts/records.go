package accounts

import (
	"cmp"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/database"
)

const (
	// recordBatch is how many users one query reads.
	recordBatch = 250
	// maxNamedLocks keeps a large import from filling PostgreSQL's table of locks.
	maxNamedLocks = 50
)

// Record is the whole of an account, but for its password.
type Record struct {
	User
	// Addresses is sorted. Email says which is the primary one.
	Addresses []Address
	// Groups and Posix are what an administrator gave. Groups is sorted.
	Groups []string
	Posix  *Posix
	// Directory is what the directory gave.
	Directory Profile
}

// Profile returns what both sources say together.
func (r *Record) Profile() Profile { return profiles{Profile{r.Groups, r.Posix}, r.Directory}.merged() }

// SetAddresses replaces the addresses. The first becomes the primary one.
func (r *Record) SetAddresses(addrs []Address) {
	if r.Email = ""; len(addrs) > 0 {
		r.Email = addrs[0].text
	}
	r.Addresses = slices.SortedFunc(slices.Values(addrs), func(a, b Address) int { return strings.Compare(a.text, b.text) })
}

// AddAddress adds an address, unless the account has it. An account's first one is the primary one.
func (r *Record) AddAddress(addr Address) {
	primary := cmp.Or(r.Email, addr.text)
	r.SetAddresses(append(without(r.Addresses, []Address{addr}), addr))
	r.Email = primary
}

// RemoveAddress takes an address away. If it was the primary one, another takes its place.
func (r *Record) RemoveAddress(addr Address) {
	if r.Addresses = without(r.Addresses, []Address{addr}); r.Email == addr.text {
		r.SetAddresses(r.Addresses)
	}
}

func without(addrs, others []Address) []Address {
	return slices.DeleteFunc(slices.Clone(addrs), func(addr Address) bool { return slices.Contains(others, addr) })
}

// RecordOf returns the record of the user with the given id, or a NotFound refusal.
func RecordOf(tx *database.Tx, userID string) (*Record, error) { return oneRecord(tx, userID, Records) }

// LockRecord is RecordOf that locks the user, as Lock does.
func LockRecord(tx *database.Tx, userID string) (*Record, error) {
	return oneRecord(tx, userID, LockRecords)
}

// RecordReader is Records or LockRecords.
type RecordReader func(tx *database.Tx, userIDs []string) (map[string]*Record, error)

func oneRecord(tx *database.Tx, userID string, read RecordReader) (*Record, error) {
	if !IsUserID(userID) {
		return nil, errNoUser
	}
	byID, err := read(tx, []string{userID})
	if err == nil && byID[userID] == nil {
		err = errNoUser
	}
	return byID[userID], err
}

// Records returns those of the users who exist, by id.
func Records(tx *database.Tx, userIDs []string) (map[string]*Record, error) {
	return recordsByID(tx, userIDs, tx.ORM)
}

// LockRecords is Records that locks the users, as Lock does.
func LockRecords(tx *database.Tx, userIDs []string) (map[string]*Record, error) {
	if len(userIDs) <= maxNamedLocks {
		for _, id := range distinct(userIDs) {
			lockGrants(tx, id)
		}
	}
	return recordsByID(tx, userIDs, func() *gorm.DB { return forUpdate(tx.ORM()).Order("id") })
}

func recordsByID(tx *database.Tx, userIDs []string, query func() *gorm.DB) (map[string]*Record, error) {
	byID := make(map[string]*Record, len(userIDs))
	for batch := range slices.Chunk(distinct(userIDs), recordBatch) {
		records, err := findRecords(tx, query().Where("id IN ?", batch))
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
	return findRecords(tx, tx.ORM().Where("id > ?", after).Order("id").Limit(recordBatch))
}

func findRecords(tx *database.Tx, query *gorm.DB) ([]Record, error) {
	users, err := findUsers(query)
	if err != nil || len(users) == 0 {
		return nil, err
	}
	userIDs := idsOf(users)
	addresses, err := addressesOf(tx, userIDs)
	if err != nil {
		return nil, err
	}
	byUser, err := profilesOf(tx, userIDs)
	records := make([]Record, len(users))
	for i, user := range users {
		given := byUser[user.ID]
		records[i] = Record{user, addresses[user.ID], given.administrator.Groups, given.administrator.Posix, given.directory}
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
	for batch := range slices.Chunk(distinct(keys), bulkBatch) {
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
