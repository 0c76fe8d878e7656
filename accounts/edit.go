package accounts

import (
	"cmp"
	"slices"
)

// Edit is an account before and after a change. Old is nil if the change makes it, and New if the change deletes it.
type Edit struct {
	Old, New *Record
	// Password is nil unless the change replaces it. An empty hash removes it.
	Password *PasswordHash
}

// Edit returns a change to the account that changes nothing yet. The lists in its New are still shared: replace them.
func (r *Record) Edit() Edit { return Edit{Old: r, New: new(*r)} }

// Before returns Old, or a blank record for a new account.
func (e Edit) Before() *Record { return cmp.Or(e.Old, &Record{}) }

// AddedAddresses returns the addresses that the account gains.
func (e Edit) AddedAddresses() []Address { return without(e.New.Addresses, e.Before().Addresses) }

// RemovedAddresses returns the addresses that the account loses.
func (e Edit) RemovedAddresses() []Address { return without(e.Before().Addresses, e.New.Addresses) }

// Field is a part of an account.
type Field string

// The fields.
const (
	NameField        Field = "name"
	AddressesField   Field = "addresses"
	UsernameField    Field = "username"
	ScopeField       Field = "scope"
	GroupsField      Field = "groups"
	PosixField       Field = "posix"
	PasswordField    Field = "password"
	DirectoryIDField Field = "directory_id"
)

// Changed returns the fields that differ, of an account that is not deleted.
func (e Edit) Changed() (fields []Field) {
	old, r := e.Before(), e.New
	for _, field := range []struct {
		name Field
		same bool
	}{
		{NameField, r.Name == old.Name},
		{AddressesField, r.Email == old.Email && slices.Equal(r.Addresses, old.Addresses)},
		{UsernameField, r.Username == old.Username},
		{ScopeField, r.OwnScope == old.OwnScope},
		{GroupsField, slices.Equal(r.Groups, old.Groups) && slices.Equal(r.Directory.Groups, old.Directory.Groups)},
		{PosixField, r.Posix.Equal(old.Posix) && r.Directory.Posix.Equal(old.Directory.Posix)},
		{PasswordField, e.Password == nil},
		{DirectoryIDField, r.DirectoryID == old.DirectoryID},
	} {
		if !field.same {
			fields = append(fields, field.name)
		}
	}
	return fields
}

// Changes reports whether any of the fields differs.
func (e Edit) Changes(fields ...Field) bool {
	return slices.ContainsFunc(e.Changed(), func(changed Field) bool { return slices.Contains(fields, changed) })
}

// IsEmpty reports whether the edit leaves an existing account as it is.
func (e Edit) IsEmpty() bool {
	return e.Old != nil && e.New != nil && e.New.User == e.Old.User && len(e.Changed()) == 0
}
