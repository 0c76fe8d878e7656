package members

import (
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/roster"
)

// merge returns the edit that a row asks for, less what the directory decides, and whether there was any such.
func (s *Service) merge(sheet roster.Sheet, row roster.Row, old *accounts.Record) (edit accounts.Edit, overruled bool) {
	edit.New = &accounts.Record{User: accounts.User{ID: row.UserID}}
	if old != nil {
		edit = old.Edit()
	}
	user := edit.New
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
	if s.directoryOwns(user) {
		overruled = overruled || edit.Changes(accounts.NameField, accounts.AddressesField)
		user.Name, user.Email, user.Addresses = old.Name, old.Email, old.Addresses
	}
	return edit, overruled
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
	user.SetAddresses(all)
}
