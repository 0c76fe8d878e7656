package admin

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// User is an account, as a list shows it.
type User struct {
	ID       string `json:"user_id"`
	Email    string `json:"email"`
	Name     string `json:"name"`
	Username string `json:"username"`
	// DisabledBy is empty while the account is enabled.
	DisabledBy accounts.Disabler `json:"disabled_by"`
	// Scope is the user's own, without their groups'.
	Scope       scope.Set `json:"scope"`
	Groups      []string  `json:"groups"`
	DirectoryID string    `json:"directory_id"`
	CreatedAt   time.Time `json:"created_at"`
}

func newUser(u accounts.Listed) User {
	return User{u.ID, u.Email, u.Name, u.Username, u.DisabledBy, u.OwnScope, u.Groups, u.DirectoryID, database.Time(u.CreatedAt)}
}

// UserDetail is all that is known of one account.
type UserDetail struct {
	User
	Addresses []accounts.Address `json:"addresses"`
	// HeldScope is everything that the user holds.
	HeldScope scope.Set `json:"held_scope"`
	// DirectoryGroups are those of the groups that the directory gives, which an administrator cannot take away.
	DirectoryGroups []string            `json:"directory_groups"`
	Posix           *accounts.Posix     `json:"posix,omitempty"`
	Devices         []tokens.Device     `json:"devices"`
	Applications    []oauth.Application `json:"applications"`
}

// Users lists the users that match a search, which may be empty, oldest first. The key is the id.
func (s *Service) Users(ctx context.Context, search, after string, limit int) ([]User, error) {
	search, err := label.Clean("the search", search, accounts.MaxUsername)
	if err != nil {
		return nil, err
	}
	if addr, err := accounts.ParseAddress(search); err == nil {
		search = addr.String()
	}
	found, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]accounts.Listed, error) {
		return accounts.SearchUsers(tx, search, after, limit)
	})
	users := make([]User, len(found))
	for i, user := range found {
		users[i] = newUser(user)
	}
	return users, err
}

func (s *Service) find(ctx context.Context, ref string) (accounts.User, error) {
	return database.Read(ctx, s.deps.DB, ByRef(ref))
}

// ByRef looks up the user who has ref as their id, address or user name. Every method that takes a ref accepts all three.
func ByRef(ref string) func(*database.Tx) (accounts.User, error) {
	return func(tx *database.Tx) (accounts.User, error) {
		if user, err := accounts.Get(tx, ref); fault.CodeOf(err) != fault.NotFound {
			return user, err
		}
		// The owner of an address goes before someone who took it as a user name.
		if addr, invalid := accounts.ParseAddress(ref); invalid == nil {
			if user, found, err := accounts.ByAddress(tx, addr); found || err != nil {
				return user, err
			}
		}
		user, found, err := accounts.ByName(tx, ref)
		if !found && err == nil {
			err = fault.New(fault.NotFound, "there is no user %.300q", ref)
		}
		return user, err
	}
}

// User returns one account.
func (s *Service) User(ctx context.Context, ref string) (detail UserDetail, err error) {
	user, err := s.find(ctx, ref)
	if err != nil {
		return detail, err
	}
	err = s.deps.DB.View(ctx, func(tx *database.Tx) error {
		profile, profileErr := accounts.ProfileOf(tx, user.ID)
		mapped, mappedErr := accounts.ProfilesFrom(tx, accounts.FromDirectory, user.ID)
		addresses, addressErr := accounts.Addresses(tx, user.ID)
		detail = UserDetail{
			User: newUser(accounts.Listed{User: user, Profile: profile}), Addresses: append([]accounts.Address{}, addresses[user.ID]...),
			HeldScope: s.deps.Tokens.Held(user), DirectoryGroups: mapped[user.ID].Groups, Posix: profile.Posix,
		}
		return cmp.Or(profileErr, mappedErr, addressErr)
	})
	if err == nil {
		detail.Devices, err = s.deps.Tokens.Devices(ctx, user.ID)
	}
	if err == nil {
		detail.Applications, err = s.deps.OAuth.Applications(ctx, user.ID)
	}
	return detail, err
}

// UserChange is what can be set of a user. Nil fields are left as they are.
type UserChange struct {
	Name     *string `json:"name"`
	Username *string `json:"username"`
	// Password is removed if it is empty.
	Password *string         `json:"password"`
	Scope    *scope.Set      `json:"scope"`
	Groups   *[]string       `json:"groups"`
	Posix    *accounts.Posix `json:"posix"`
}

// AddUser makes an account, which the directory and the whitelist need not admit.
func (s *Service) AddUser(ctx context.Context, email string, change UserChange) (UserDetail, error) {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return UserDetail{}, err
	}
	user, err := s.deps.Members.Add(ctx, authority, addr, members.Change(change))
	if err != nil {
		return UserDetail{}, err
	}
	return s.User(ctx, user.ID)
}

// MakeAdministrator gives the admin scope to the owner of an address, and makes their account if there is none.
func (s *Service) MakeAdministrator(ctx context.Context, email string) (UserDetail, error) {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return UserDetail{}, err
	}
	user, err := s.find(ctx, addr.String())
	if fault.CodeOf(err) == fault.NotFound || err == nil && user.Email == "" {
		return s.AddUser(ctx, email, UserChange{Scope: &authority.Scope})
	} else if err != nil {
		return UserDetail{}, err
	}
	return s.UpdateUser(ctx, user.ID, UserChange{Scope: new(user.OwnScope.Union(authority.Scope))})
}

// change does something to a user, and returns them as they then are.
func (s *Service) change(ctx context.Context, ref string, do func(ctx context.Context, userID string) error) (UserDetail, error) {
	user, err := s.find(ctx, ref)
	if err == nil {
		err = do(ctx, user.ID)
	}
	if err != nil {
		return UserDetail{}, err
	}
	return s.User(ctx, user.ID)
}

// UpdateUser changes a user, wholly or not at all.
func (s *Service) UpdateUser(ctx context.Context, ref string, change UserChange) (UserDetail, error) {
	return s.change(ctx, ref, func(ctx context.Context, id string) error {
		_, err := s.deps.Members.Update(ctx, authority, id, members.Change(change))
		return err
	})
}

// Disable ends a user's tokens, frees their seat and keeps them out.
func (s *Service) Disable(ctx context.Context, ref string) (UserDetail, error) {
	return s.change(ctx, ref, s.deps.Members.Disable)
}

// Enable lets a user sign in again, if there is a seat.
func (s *Service) Enable(ctx context.Context, ref string) (UserDetail, error) {
	return s.change(ctx, ref, s.deps.Members.Enable)
}

// DeleteUser removes a user for good. The audit trail keeps its events about them.
func (s *Service) DeleteUser(ctx context.Context, ref string) error {
	user, err := s.find(ctx, ref)
	if err != nil {
		return err
	}
	return s.deps.Members.Delete(ctx, authority, user.ID)
}

// AddAddress gives a user an address, or makes one of theirs the primary one.
func (s *Service) AddAddress(ctx context.Context, ref, email string, primary bool) (UserDetail, error) {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return UserDetail{}, err
	}
	return s.change(ctx, ref, func(ctx context.Context, id string) error { return s.deps.Members.AddAddress(ctx, id, addr, primary) })
}

// RemoveAddress takes an address from a user.
func (s *Service) RemoveAddress(ctx context.Context, ref, email string) (UserDetail, error) {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return UserDetail{}, err
	}
	return s.change(ctx, ref, func(ctx context.Context, id string) error { return s.deps.Members.RemoveAddress(ctx, id, addr) })
}

// SignOutDevice ends the tokens of one of a user's devices.
func (s *Service) SignOutDevice(ctx context.Context, ref, deviceID string) (UserDetail, error) {
	return s.change(ctx, ref, func(ctx context.Context, id string) error { return s.deps.Tokens.SignOut(ctx, id, deviceID) })
}

// SignOutEverywhere ends all of a user's devices, applications and API keys.
func (s *Service) SignOutEverywhere(ctx context.Context, ref string) (UserDetail, error) {
	return s.change(ctx, ref, s.deps.OAuth.RevokeUser)
}
