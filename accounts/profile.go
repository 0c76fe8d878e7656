package accounts

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

const (
	// MaxPosixID is the highest id of a POSIX user or group. The next stands for -1.
	MaxPosixID     = math.MaxUint32 - 1
	maxPosixGroups = 10_000
)

// Source says where a membership or a POSIX account comes from. Neither source overwrites the other.
type Source string

// The sources.
const (
	FromAdministrator Source = "administrator"
	FromDirectory     Source = "directory"
)

// Posix is who a user is on Unix machines.
type Posix struct {
	Username string  `json:"username"`
	UID      int64   `json:"uid"`
	GID      int64   `json:"gid"`
	Groups   []int64 `json:"groups"`
}

// Check refuses an account that no machine could have.
func (p *Posix) Check() error {
	if len(p.Groups) > maxPosixGroups {
		return fault.Invalid("the POSIX account has more than %d groups", maxPosixGroups)
	}
	for _, id := range append([]int64{p.UID, p.GID}, p.Groups...) {
		if id < 0 || id > MaxPosixID {
			return fault.Invalid("the POSIX id %d is not between 0 and %d", id, int64(MaxPosixID))
		}
	}
	return checkExact("the POSIX user name", p.Username, MaxUsername)
}

// Equal reports whether the two are the same account, or both nil.
func (p *Posix) Equal(other *Posix) bool {
	if p == nil || other == nil {
		return p == other
	}
	return p.Username == other.Username && p.UID == other.UID && p.GID == other.GID && slices.Equal(p.Groups, other.Groups)
}

// SetPosix replaces the POSIX account that a user has from one source. Nil removes it.
func SetPosix(tx *database.Tx, userID string, source Source, account *Posix) error {
	tx.Exec(`DELETE FROM posix_accounts WHERE user_id = ? AND source = ?`, userID, string(source))
	if account == nil {
		return nil
	}
	encoded, err := json.Marshal(Posix{account.Username, account.UID, account.GID, append([]int64{}, account.Groups...)})
	tx.Exec(`INSERT INTO posix_accounts (user_id, source, account) VALUES (?, ?, ?)`, userID, string(source), string(encoded))
	return err
}

// Profile is what applications may learn of a user beyond name and address.
type Profile struct {
	// Groups is sorted, and never nil.
	Groups []string
	// Posix is nil if the user has no POSIX account. An administrator's goes before the directory's.
	Posix *Posix
}

// ProfileOf returns a user's profile, from both sources.
func ProfileOf(tx *database.Tx, userID string) (Profile, error) {
	profiles, err := profilesOf(tx, []string{userID}, FromDirectory, FromAdministrator)
	return profiles[userID], err
}

// ProfilesFrom returns what one source says of each of the users.
func ProfilesFrom(tx *database.Tx, source Source, userIDs ...string) (map[string]Profile, error) {
	return profilesOf(tx, userIDs, source)
}

func profilesOf(tx *database.Tx, userIDs []string, sources ...Source) (map[string]Profile, error) {
	profiles := make(map[string]Profile, len(userIDs))
	err := tx.Query(`SELECT user_id, source, group_name, '' FROM memberships WHERE user_id IN (?...)
		UNION ALL SELECT user_id, source, '', account FROM posix_accounts WHERE user_id IN (?...)`, userIDs, userIDs,
	).Each(func(row database.Scanner) error {
		var userID, group, account string
		var source Source
		err := row.Scan(&userID, (*string)(&source), &group, &account)
		profile := profiles[userID]
		switch {
		case err != nil || !slices.Contains(sources, source):
		case group != "":
			profile.Groups = append(profile.Groups, group)
		case profile.Posix == nil || source == FromAdministrator:
			profile.Posix = new(Posix)
			err = json.Unmarshal([]byte(account), profile.Posix)
		}
		profiles[userID] = profile
		return err
	})
	for _, userID := range userIDs {
		profiles[userID] = Profile{distinct(profiles[userID].Groups), profiles[userID].Posix}
	}
	return profiles, err
}

// Listed is a user with their profile.
type Listed struct {
	User
	Profile
}

// ListUsers returns up to limit users whose id sorts after the given one.
func ListUsers(tx *database.Tx, after string, limit int) ([]Listed, error) {
	return SearchUsers(tx, "", after, limit)
}

// SearchUsers is ListUsers for those who have the given id, or the text in an
// address, their name or their user name. Only ASCII letters are sure to match in either case.
func SearchUsers(tx *database.Tx, text, after string, limit int) ([]Listed, error) {
	like := "%" + strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`).Replace(text) + "%"
	users, err := list(tx, selectUsers+`WHERE id > ? AND (? IN ('', id) OR lower(name || ' ' || username) LIKE lower(?) ESCAPE '\'
		OR id IN (SELECT user_id FROM addresses WHERE address LIKE lower(?) ESCAPE '\')) ORDER BY id LIMIT ?`, after, text, like, like, limit)
	if err != nil {
		return nil, err
	}
	userIDs := make([]string, len(users))
	for i, user := range users {
		userIDs[i] = user.ID
	}
	profiles, err := profilesOf(tx, userIDs, FromDirectory, FromAdministrator)
	listed := make([]Listed, len(users))
	for i, user := range users {
		listed[i] = Listed{user, profiles[user.ID]}
	}
	return listed, err
}
