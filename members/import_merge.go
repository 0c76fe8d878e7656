package members

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/roster"
)

// merge returns an account as a row leaves it, and whether the directory has overruled a part of the row.
func merge(sheet roster.Sheet, row roster.Row, old *accounts.Record, hasDirectory bool) (user *accounts.Record, overruled bool) {
	user = &accounts.Record{User: accounts.User{ID: row.UserID}}
	if old != nil {
		*user = *old
	}
	readdress(user, row.Addresses, sheet.Has(roster.Aliases))
	if sheet.Has(roster.Name) {
		user.Name = row.Name
	}
	if sheet.Has(roster.Username) {
		user.Username = row.Username
	}
	if sheet.Has(roster.Groups) {
		user.Groups = row.Groups
	}
	if sheet.Has(roster.Scope) {
		user.OwnScope = row.Scope
	}
	switch {
	case row.Disabled == nil:
	case user.DisabledBy == accounts.ByDirectory:
		overruled = !*row.Disabled
	case *row.Disabled:
		user.DisabledBy = accounts.ByAdministrator
	default:
		user.DisabledBy = accounts.Nobody
	}
	if hasDirectory && user.DirectoryID != "" {
		overruled = overruled || user.Name != old.Name || !sameAddresses(old, user)
		user.Name, user.Email, user.Addresses = old.Name, old.Email, old.Addresses
	}
	return user, overruled
}

// readdress gives a user the listed addresses, the first as the primary one.
// Unless the list is complete, only an address that is new to them replaces that one.
func readdress(user *accounts.Record, listed []accounts.Address, complete bool) {
	if len(listed) == 0 || !complete && slices.Contains(user.Addresses, listed[0]) {
		return
	}
	all := slices.Clone(listed)
	for _, addr := range user.Addresses {
		if !complete && addr.String() != user.Email {
			all = append(all, addr)
		}
	}
	slices.SortFunc(all, func(a, b accounts.Address) int { return strings.Compare(a.String(), b.String()) })
	user.Email, user.Addresses = listed[0].String(), all
}

func sameAddresses(a, b *accounts.Record) bool {
	return a.Email == b.Email && slices.Equal(a.Addresses, b.Addresses)
}

// differences says what is new in a record, but for whether it is disabled.
func differences(old, user *accounts.Record) (news []string) {
	if user.Name != old.Name {
		news = append(news, "name")
	}
	if !sameAddresses(old, user) {
		news = append(news, fmt.Sprintf("addresses %v", user.Addresses))
	}
	if user.Username != old.Username {
		news = append(news, fmt.Sprintf("user name %q", user.Username))
	}
	if user.OwnScope != old.OwnScope {
		news = append(news, fmt.Sprintf("scopes %v", user.OwnScope.Words()))
	}
	if !slices.Equal(user.Groups, old.Groups) {
		news = append(news, fmt.Sprintf("groups %v", user.Groups))
	}
	return news
}

func seatsOf(user *accounts.Record) int {
	if user.Disabled() {
		return 0
	}
	return 1
}
