package members

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// maxAddresses is how many addresses a user can have.
const maxAddresses = 100

// owners knows who has the addresses and user names that some edits claim.
type owners struct {
	byAddress, byUsername map[string]string
	// users, where they are known, lets a refusal name an owner by more than their id.
	users map[string]*accounts.Record
}

func readOwners(tx *database.Tx, addresses []accounts.Address, usernames []string) (o *owners, err error) {
	o = new(owners)
	texts := make([]string, len(addresses))
	for i, addr := range addresses {
		texts[i] = addr.String()
	}
	for _, name := range usernames {
		if addr := asAddress(name); addr != "" {
			texts = append(texts, addr)
		}
	}
	if o.byAddress, err = accounts.AddressOwners(tx, texts); err == nil {
		o.byUsername, err = accounts.UsernameOwners(tx, usernames)
	}
	return o, err
}

// asAddress returns the address that a user name spells, if it does.
func asAddress(username string) string {
	if !strings.Contains(username, "@") {
		return ""
	}
	addr, _ := accounts.ParseAddress(username)
	return addr.String()
}

func (o *owners) describe(userID string) string {
	if user := o.users[userID]; user != nil && user.Label() != "" {
		return fmt.Sprintf("%s (%s)", user.Label(), userID)
	}
	return userID
}

// checkNames refuses the first address or user name that an edit cannot have.
// A sign-in and the directory have settled who gets which address already.
func (u *update) checkNames(edits []accounts.Edit) (err error) {
	if u.source == events.BySignIn || u.source == events.ByDirectory {
		return nil
	}
	for _, edit := range edits {
		if edit.New == nil {
			continue
		}
		known := u.owners
		if known == nil {
			if known, err = readOwners(u.tx, edit.AddedAddresses(), []string{edit.New.Username}); err != nil {
				return err
			}
		}
		if refused := u.refusedNames(edit, edit.AddedAddresses(), known); len(refused) > 0 {
			return refused[0].err
		}
	}
	return nil
}

// refusedName is why an edit cannot have an address or its user name.
type refusedName struct {
	field accounts.Field
	// address is set if one address is at fault.
	address accounts.Address
	err     error
}

// refusedNames is the rule of addresses and user names: each leads to one user. Claimed are the addresses that are said to be the account's.
func (s *Service) refusedNames(edit accounts.Edit, claimed []accounts.Address, known *owners) (refused []refusedName) {
	account := edit.New
	if edit.Changes(accounts.AddressesField) {
		if s.directoryOwns(edit.Before()) {
			return []refusedName{{field: accounts.AddressesField, err: errDirectoryAddresses}}
		}
		if len(account.Addresses) > maxAddresses {
			refused = append(refused, refusedName{field: accounts.AddressesField, err: fault.Invalid("a user has at most %d addresses", maxAddresses)})
		}
	}
	for _, addr := range claimed {
		if owner := known.byAddress[addr.String()]; owner != "" && owner != account.ID {
			err := fault.New(fault.Conflict, "%q belongs to the user %s already", addr, known.describe(owner))
			refused = append(refused, refusedName{accounts.AddressesField, addr, err})
		}
	}
	if name := account.Username; name != edit.Before().Username {
		if owner := cmp.Or(known.byUsername[name], known.byAddress[asAddress(name)]); owner != "" && owner != account.ID {
			err := fault.Invalid("the user name %q belongs to another user, %s", name, known.describe(owner))
			refused = append(refused, refusedName{field: accounts.UsernameField, err: err})
		}
	}
	return refused
}

var errDirectoryAddresses = fault.New(fault.Conflict, "this user's addresses come from the directory; change them there")

// directoryOwns reports whether the directory decides on an account's name and addresses.
func (s *Service) directoryOwns(account *accounts.Record) bool {
	return s.deps.Directory != nil && account.DirectoryID != ""
}
