package authenticators

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-ldap/ldap/v3"
)

// standing is what an entry's own attributes say about signing in. Postern
// never binds as the person, so the directory does not refuse on its behalf.
type standing int

const (
	notAPerson standing = iota
	disabled
	expired
	enabled
)

const (
	accountDisableFlag = 0x2             // In userAccountControl.
	lockedForGood      = "000001010000Z" // Any other pwdAccountLockedTime follows wrong passwords, which anybody can type.
	ticksPerSecond     = 10_000_000      // Windows counts 100 ns ticks from 1601.
	secondsBefore1970  = 11_644_473_600
	secondsPerDay      = 24 * 60 * 60
)

func standingAttributes() []string {
	return []string{
		"objectClass", "sAMAccountName", "userAccountControl", "accountExpires", "msDS-UserAccountDisabled",
		"pwdAccountLockedTime", "shadowExpire", "nsAccountLock",
	}
}

func standingOf(e *ldap.Entry, now time.Time) standing {
	// Zero and negative values mean never, as does a tick count beyond any date.
	ticks, days := number(e, "accountExpires"), number(e, "shadowExpire")
	switch {
	case has(e, "objectClass", "contact"), has(e, "objectClass", "computer"), has(e, "objectClass", "group"):
		return notAPerson
	case number(e, "userAccountControl")&accountDisableFlag != 0, has(e, "msDS-UserAccountDisabled", "true"),
		has(e, "pwdAccountLockedTime", lockedForGood), has(e, "nsAccountLock", "true"):
		return disabled
	case ticks > 0 && ticks/ticksPerSecond-secondsBefore1970 <= now.Unix(), days > 0 && days <= now.Unix()/secondsPerDay:
		return expired
	}
	return enabled
}

// standingIsHidden reports whether e is an Active Directory account whose flags
// the bind account may not read. A disabled one would look enabled.
func standingIsHidden(e *ldap.Entry) bool {
	return has(e, "objectClass", "user") && first(e, "sAMAccountName") != "" && first(e, "userAccountControl") == ""
}

// first returns an attribute's first value. Servers spell attribute names in their own case.
func first(e *ldap.Entry, attribute string) string { return e.GetEqualFoldAttributeValue(attribute) }

func has(e *ldap.Entry, attribute, value string) bool {
	return slices.ContainsFunc(e.GetEqualFoldAttributeValues(attribute), func(v string) bool { return strings.EqualFold(v, value) })
}

// number returns an attribute's integer value, or 0 if it has none.
func number(e *ldap.Entry, attribute string) int64 {
	n, _ := strconv.ParseInt(first(e, attribute), 10, 64)
	return n
}
