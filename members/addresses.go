package members

import (
	"context"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
)

var errNotTheirs = fault.New(fault.NotFound, "the user does not have that address")

// AddAddress gives a user an address, unless they have it, and may make it the primary one.
func (s *Service) AddAddress(ctx context.Context, by Authority, userID string, addr accounts.Address, primary bool) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		if edit.New.AddAddress(addr); primary {
			edit.New.Email = addr.String()
		}
		return nil
	})
}

// SetPrimaryAddress makes one of a user's addresses the primary one.
func (s *Service) SetPrimaryAddress(ctx context.Context, by Authority, userID string, addr accounts.Address) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		if !slices.Contains(edit.Old.Addresses, addr) {
			return errNotTheirs
		}
		edit.New.Email = addr.String()
		return nil
	})
}

// RemoveAddress takes an address from a user, who must be left a way to sign in. What was opened through it ends.
func (s *Service) RemoveAddress(ctx context.Context, by Authority, userID string, addr accounts.Address) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		switch own := edit.Old.Addresses; {
		case s.directoryOwns(edit.Old):
			return errDirectoryAddresses
		case !slices.Contains(own, addr):
			return errNotTheirs
		case len(own) == 1:
			return fault.New(fault.Conflict, "that is the user's only address; add another first, or delete the user")
		}
		edit.New.RemoveAddress(addr)
		return nil
	})
}
