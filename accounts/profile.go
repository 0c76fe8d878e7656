package accounts

import (
	"cmp"
	"errors"
	"math"
	"slices"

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

// Profile is what applications may learn of a user beyond name and address.
type Profile struct {
	// Groups is sorted, and never nil.
	Groups []string
	// Posix is nil if the user has no POSIX account. An administrator's goes before the directory's.
	Posix *Posix
}

// profiles is what each of the two sources says of a user.
type profiles struct{ administrator, directory Profile }

func (p *profiles) from(source Source) *Profile {
	if source == FromDirectory {
		return &p.directory
	}
	return &p.administrator
}

func (p profiles) merged() Profile {
	return Profile{distinct(slices.Concat(p.administrator.Groups, p.directory.Groups)), cmp.Or(p.administrator.Posix, p.directory.Posix)}
}

// ProfileOf returns a user's profile, from both sources.
func ProfileOf(tx *database.Tx, userID string) (Profile, error) {
	byUser, err := profilesOf(tx, []string{userID})
	return byUser[userID].merged(), err
}

type membershipRow struct {
	UserID, GroupName string
	Source            Source
}

func (membershipRow) TableName() string { return "memberships" }

type posixRow struct {
	UserID  string
	Source  Source
	Account *Posix `gorm:"serializer:json"`
}

func (posixRow) TableName() string { return "posix_accounts" }

func profilesOf(tx *database.Tx, userIDs []string) (map[string]profiles, error) {
	var memberships []membershipRow
	var posixAccounts []posixRow
	err := errors.Join(
		tx.ORM().Where("user_id IN ?", userIDs).Order("group_name").Find(&memberships).Error,
		tx.ORM().Where("user_id IN ?", userIDs).Find(&posixAccounts).Error,
	)
	byUser := make(map[string]profiles, len(userIDs))
	for _, userID := range userIDs {
		byUser[userID] = profiles{Profile{Groups: []string{}}, Profile{Groups: []string{}}}
	}
	for _, row := range memberships {
		both := byUser[row.UserID]
		profile := both.from(row.Source)
		profile.Groups = append(profile.Groups, row.GroupName)
		byUser[row.UserID] = both
	}
	for _, row := range posixAccounts {
		both := byUser[row.UserID]
		both.from(row.Source).Posix = row.Account
		byUser[row.UserID] = both
	}
	return byUser, err
}
