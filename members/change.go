package members

import (
	"cmp"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/tokens/scope"
)

// maxGroups is how many groups one change may name.
const maxGroups = 1000

// Change is an edit to a user. A nil field is left as it is, and an empty value removes what was there.
type Change struct {
	Name, Username *string
	// Password ends the user's tokens, unless it is the one they have.
	Password *string
	// Scope is the user's own scopes.
	Scope *scope.Set
	// Groups leaves the memberships from the directory as they are.
	Groups *[]string
	// Posix goes before the directory's. Only an administrator may set it.
	Posix *accounts.Posix
}

// tidy refuses a malformed change, and returns it as it will be stored.
func (c Change) tidy() (Change, error) {
	if c.Name != nil {
		name, err := label.Clean("the name", *c.Name, accounts.MaxName)
		if err != nil {
			return c, err
		}
		c.Name = &name
	}
	if c.Username != nil && *c.Username != "" {
		if err := accounts.CheckUsername(*c.Username); err != nil {
			return c, err
		}
	}
	if c.Password != nil && len(*c.Password) > accounts.MaxPassword {
		return c, fault.Invalid("the password is longer than %d bytes", accounts.MaxPassword)
	}
	if c.Groups != nil {
		if err := checkGroupNames(*c.Groups); err != nil {
			return c, err
		}
		c.Groups = new(slices.Compact(slices.Sorted(slices.Values(*c.Groups))))
	}
	if c.Posix != nil && !c.removesPosix() {
		return c, c.Posix.Check()
	}
	return c, nil
}

func (c Change) removesPosix() bool { return c.Posix.Equal(&accounts.Posix{}) }

// applyTo sets the fields of an account, but for its password.
func (c Change) applyTo(account *accounts.Record) {
	account.Name = *cmp.Or(c.Name, &account.Name)
	account.Username = *cmp.Or(c.Username, &account.Username)
	account.OwnScope = *cmp.Or(c.Scope, &account.OwnScope)
	account.Groups = *cmp.Or(c.Groups, &account.Groups)
	if account.Posix = cmp.Or(c.Posix, account.Posix); c.removesPosix() {
		account.Posix = nil
	}
}

func checkGroupNames(names []string) error {
	if len(names) > maxGroups {
		return fault.Invalid("there are more than %d groups", maxGroups)
	}
	for _, name := range names {
		if err := accounts.CheckGroupName(name); err != nil {
			return err
		}
	}
	return nil
}
