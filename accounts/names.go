package accounts

import (
	"strings"
	"unicode"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
)

// The lengths of names, in characters.
const (
	MaxName      = 200
	MaxUsername  = maxAddress // An address may stand where a user name does.
	maxGroupName = 100
)

// CheckUsername refuses what cannot be a user name. HTTP Basic ends the name at the first colon.
func CheckUsername(name string) error {
	if err := checkExact("the user name", name, MaxUsername); err != nil {
		return err
	}
	if strings.Contains(name, ":") {
		return fault.Invalid("the user name %q must not contain a colon", name)
	}
	return nil
}

// CheckGroupName refuses what cannot be a group's name. Lists of groups are separated by spaces.
func CheckGroupName(name string) error {
	if err := checkExact("the group name", name, maxGroupName); err != nil {
		return err
	}
	if strings.ContainsFunc(name, unicode.IsSpace) {
		return fault.Invalid("the group name %q must not contain white space", name)
	}
	return nil
}

// checkExact is for names that are looked up as they were given, and so cannot be tidied.
func checkExact(field, name string, limit int) error {
	switch clean, err := label.Clean(field, name, limit); {
	case err != nil:
		return err
	case clean == "":
		return fault.Invalid("%s is empty", field)
	case clean != name:
		return fault.Invalid("%s must not begin or end with white space", field)
	}
	return nil
}

// byUsername returns the user who has exactly that user name, if anyone does.
func byUsername(tx *database.Tx, name string) (User, bool, error) {
	if CheckUsername(name) == nil {
		return findUser(tx.ORM().Where("username = ? AND username <> ''", name))
	}
	return User{}, false, nil
}

// ByName returns the user who has name as their user name or, failing that, as an address.
func ByName(tx *database.Tx, name string) (User, bool, error) {
	user, found, err := byUsername(tx, name)
	if addr, invalid := ParseAddress(name); invalid == nil && !found && err == nil {
		return ByAddress(tx, addr)
	}
	return user, found, err
}
