package admin

import (
	"context"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/tokens/scope"
)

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
	user, err := s.deps.Members.Add(ctx, authority(ctx), addr, members.Change(change))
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
	user, err := s.deps.Members.MakeAdministrator(ctx, authority(ctx), addr)
	if err != nil {
		return UserDetail{}, err
	}
	return s.User(ctx, user.ID)
}

// change does something to a user, and returns them as they then are.
func (s *Service) change(ctx context.Context, ref string, do func(ctx context.Context, by members.Authority, userID string) error) (UserDetail, error) {
	user, err := s.find(ctx, ref)
	if err == nil {
		err = do(ctx, authority(ctx), user.ID)
	}
	if err != nil {
		return UserDetail{}, err
	}
	return s.User(ctx, user.ID)
}

// UpdateUser changes a user, wholly or not at all.
func (s *Service) UpdateUser(ctx context.Context, ref string, change UserChange) (UserDetail, error) {
	return s.updateUser(ctx, ref, change)
}

func (s *Service) updateUser(ctx context.Context, ref string, change UserChange, checks ...members.Check) (UserDetail, error) {
	return s.change(ctx, ref, func(ctx context.Context, by members.Authority, id string) error {
		_, err := s.deps.Members.Update(ctx, by, id, members.Change(change), append(checks, promotesOnlyOwner(ref))...)
		return err
	})
}

// promotesOnlyOwner keeps the admin scope that is meant for the owner of an address from someone who has it as a user name.
func promotesOnlyOwner(ref string) members.Check {
	return func(edit accounts.Edit) error {
		addr, invalid := accounts.ParseAddress(ref)
		promoted := edit.New.HeldScope.Names(scope.Admin) && !edit.Old.HeldScope.Names(scope.Admin)
		if promoted && invalid == nil && !slices.Contains(edit.Old.Addresses, addr) {
			return fault.New(fault.Conflict, "%s is nobody's address, only the user name of %s; to make that user an administrator, name them by that id",
				addr, edit.Old.ID)
		}
		return nil
	}
}

// Disable ends all of a user's credentials, frees their seat and keeps them out.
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
	return s.deps.Members.Delete(ctx, authority(ctx), user.ID)
}

// AddAddress gives a user an address, or makes one of theirs the primary one.
func (s *Service) AddAddress(ctx context.Context, ref, email string, primary bool) (UserDetail, error) {
	return s.changeAddress(ctx, ref, email, func(ctx context.Context, by members.Authority, id string, addr accounts.Address) error {
		return s.deps.Members.AddAddress(ctx, by, id, addr, primary)
	})
}

// SetPrimaryAddress makes an address the primary one, if the user still has it.
func (s *Service) SetPrimaryAddress(ctx context.Context, ref, email string) (UserDetail, error) {
	return s.changeAddress(ctx, ref, email, s.deps.Members.SetPrimaryAddress)
}

// RemoveAddress takes an address from a user, and ends what was opened through it.
func (s *Service) RemoveAddress(ctx context.Context, ref, email string) (UserDetail, error) {
	return s.changeAddress(ctx, ref, email, s.deps.Members.RemoveAddress)
}

type addressChange func(ctx context.Context, by members.Authority, userID string, addr accounts.Address) error

func (s *Service) changeAddress(ctx context.Context, ref, email string, do addressChange) (UserDetail, error) {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return UserDetail{}, err
	}
	return s.change(ctx, ref, func(ctx context.Context, by members.Authority, id string) error { return do(ctx, by, id, addr) })
}

// SignOutDevice ends the tokens of one of a user's devices.
func (s *Service) SignOutDevice(ctx context.Context, ref, deviceID string) (UserDetail, error) {
	return s.endAccess(ctx, ref, events.DeviceSignedOut, deviceID)
}

// SignOutEverywhere ends all of a user's devices, applications and API keys.
func (s *Service) SignOutEverywhere(ctx context.Context, ref string) (UserDetail, error) {
	return s.endAccess(ctx, ref, events.EverythingRevoked, "")
}

func (s *Service) endAccess(ctx context.Context, ref string, reason events.Reason, target string) (UserDetail, error) {
	return s.change(ctx, ref, func(ctx context.Context, _ members.Authority, id string) error {
		return s.deps.Members.EndAccess(ctx, reason, id, target)
	})
}
