package members

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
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
	// Posix goes before the directory's. No scope measures what it opens, so only an administrator may set it.
	Posix *accounts.Posix
}

// vet refuses a change that is malformed or beyond the caller whomever it is for, and returns it tidied.
func (s *Service) vet(by Authority, c Change) (Change, error) {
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
		c.Groups = new(sorted(*c.Groups))
	}
	if c.Posix != nil && !by.isAdmin() {
		return c, s.permit(by, "setting a POSIX account", scope.Stored(scope.Admin))
	}
	if account := c.posix(); account != nil {
		if err := account.Check(); err != nil {
			return c, err
		}
	}
	if c.Scope != nil {
		return c, s.permit(by, "saving this user", *c.Scope)
	}
	return c, nil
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

// posix returns the account that the change sets, or nil if it sets none.
func (c Change) posix() *accounts.Posix {
	if c.Posix.Equal(&accounts.Posix{}) {
		return nil
	}
	return c.Posix
}

// apply makes a vetted change, and records what was really new. The caller has locked the rights.
func (s *Service) apply(tx *database.Tx, by Authority, user accounts.User, c Change, password accounts.PasswordHash) error {
	profiles, err := accounts.ProfilesFrom(tx, accounts.FromAdministrator, user.ID)
	if err != nil {
		return err
	}
	oldPassword, err := accounts.PasswordOf(tx, user.ID)
	if err != nil {
		return err
	}
	var news []string
	if c.Name != nil && *c.Name != user.Name {
		news = append(news, "name")
		accounts.SetName(tx, user.ID, *c.Name)
	}
	if c.Username != nil && *c.Username != user.Username {
		news = append(news, fmt.Sprintf("user name %q", *c.Username))
		err = rename(tx, user.ID, *c.Username)
	}
	if err == nil && c.Scope != nil && *c.Scope != user.OwnScope {
		news = append(news, fmt.Sprintf("scopes %v", c.Scope.Words()))
		err = accounts.SetOwnScope(tx, user.ID, *c.Scope)
	}
	if err == nil && c.Groups != nil && !slices.Equal(*c.Groups, profiles[user.ID].Groups) {
		news = append(news, fmt.Sprintf("groups %v", *c.Groups))
		err = s.join(tx, by, user.ID, accounts.FromAdministrator, *c.Groups)
	}
	if err == nil && c.Posix != nil && !c.posix().Equal(profiles[user.ID].Posix) {
		news = append(news, "POSIX account")
		err = accounts.SetPosix(tx, user.ID, accounts.FromAdministrator, c.posix())
	}
	if err == nil && c.Password != nil && password != oldPassword {
		news = append(news, "password")
		accounts.SetPassword(tx, user.ID, password)
		err = s.deps.Revoke(tx, user.ID)
	}
	if len(news) > 0 {
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountUpdated, UserID: user.ID, Subject: subject(user), Detail: strings.Join(news, ", ")})
	}
	return err
}

// rename refuses a name that already leads to someone else, as their user name or their address.
func rename(tx *database.Tx, userID, name string) error {
	owner, taken, err := accounts.ByName(tx, name)
	if taken && owner.ID != userID {
		return fault.Invalid("the user name %q belongs to another user", name)
	}
	accounts.SetUsername(tx, userID, name)
	return err
}
