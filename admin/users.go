package admin

import (
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/label"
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
	DirectoryGroups []string `json:"directory_groups"`
	// OwnGroups are those that an administrator gave, which a change of the groups replaces.
	OwnGroups    []string            `json:"own_groups"`
	Posix        *accounts.Posix     `json:"posix,omitempty"`
	Devices      []tokens.Device     `json:"devices"`
	Applications []oauth.Application `json:"applications"`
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

// ByRef looks up the user who has ref as their id, address or user name, in that order. Every method that takes a ref accepts all three.
func ByRef(ref string) func(*database.Tx) (accounts.User, error) {
	return func(tx *database.Tx) (accounts.User, error) {
		// An id never stands for someone who took it as a user name, not even once its user is deleted.
		if accounts.IsUserID(ref) {
			return accounts.Get(tx, ref)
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
	account, err := database.Read(ctx, s.deps.DB, func(tx *database.Tx) (*accounts.Record, error) { return accounts.RecordOf(tx, user.ID) })
	if err != nil {
		return detail, err
	}
	profile := account.Profile()
	detail = UserDetail{
		User: newUser(accounts.Listed{User: account.User, Profile: profile}), Addresses: append([]accounts.Address{}, account.Addresses...),
		HeldScope: s.deps.Tokens.Held(account.User), DirectoryGroups: account.Directory.Groups, OwnGroups: account.Groups, Posix: profile.Posix,
	}
	if detail.Devices, err = s.deps.Tokens.Devices(ctx, user.ID); err == nil {
		detail.Applications, err = s.deps.OAuth.Applications(ctx, user.ID)
	}
	return detail, err
}
