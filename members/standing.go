package members

import (
	"context"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// maxAddresses is how many addresses a user can have.
const maxAddresses = 100

// Add makes an account for an address, whatever the directory or the whitelist would say. It needs a seat.
func (s *Service) Add(ctx context.Context, by Authority, addr accounts.Address, change Change) (accounts.User, error) {
	if change.Password != nil {
		return accounts.User{}, fault.Invalid("add the user first, and then set a password")
	}
	return s.edit(ctx, by, change, func(tx *database.Tx) (accounts.User, error) {
		if err := checkFree(tx, addr); err != nil {
			return accounts.User{}, err
		}
		if err := s.deps.Seats.Take(tx, holder(addr, nil)); err != nil {
			return accounts.User{}, err
		}
		user := accounts.Create(tx, addr)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountCreated, UserID: user.ID, Subject: user.Email})
		return user, nil
	}, addr)
}

// checkFree refuses an address that has an owner. The caller has locked its mailbox.
func checkFree(tx *database.Tx, addr accounts.Address) error {
	owner, owned, err := accounts.ByAddress(tx, addr)
	if owned {
		return fault.New(fault.Conflict, "%s belongs to the user %s already", addr, owner.ID)
	}
	return err
}

// onUser runs a change to one user, in turn with other such changes.
func (s *Service) onUser(ctx context.Context, userID string, change func(*database.Tx, accounts.User) error, claimed ...accounts.Address) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		accounts.LockRights(tx, claimed...)
		user, err := accounts.Get(tx, userID)
		if err != nil {
			return err
		}
		return change(tx, user)
	})
}

// Disable switches an account off until an administrator enables it; the directory cannot.
func (s *Service) Disable(ctx context.Context, userID string) error {
	return s.onUser(ctx, userID, func(tx *database.Tx, user accounts.User) error {
		if err := s.disable(tx, user, accounts.ByAdministrator); err != nil {
			return err
		}
		taken, err := accounts.SetDisabler(tx, user.ID, accounts.ByDirectory, accounts.ByAdministrator)
		if taken {
			s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountDisabled, UserID: user.ID, Subject: user.Email, Detail: "now by the administrator"})
		}
		return err
	})
}

// Enable switches an account on, if there is a seat. If its directory entry is gone, the next sweep disables it again.
func (s *Service) Enable(ctx context.Context, userID string) error {
	return s.onUser(ctx, userID, func(tx *database.Tx, user accounts.User) error {
		if !user.Disabled() {
			return nil
		}
		return s.enable(tx, user)
	})
}

// AddAddress gives a user a further address, or makes one of theirs the primary one.
func (s *Service) AddAddress(ctx context.Context, userID string, addr accounts.Address, primary bool) error {
	return s.onAddresses(ctx, userID, "added "+addr.String(), func(tx *database.Tx, own []accounts.Address) ([]accounts.Address, error) {
		if !slices.Contains(own, addr) {
			if len(own) >= maxAddresses {
				return nil, fault.Invalid("a user has at most %d addresses", maxAddresses)
			}
			if err := checkFree(tx, addr); err != nil {
				return nil, err
			}
			own = append(own, addr)
		}
		if primary {
			own = leading(own, addr.String())
		}
		return own, nil
	}, addr)
}

// RemoveAddress takes an address from a user, who must be left a way to sign in.
func (s *Service) RemoveAddress(ctx context.Context, userID string, addr accounts.Address) error {
	return s.onAddresses(ctx, userID, "removed "+addr.String(), func(_ *database.Tx, own []accounts.Address) ([]accounts.Address, error) {
		switch at := slices.Index(own, addr); {
		case at < 0:
			return nil, fault.New(fault.NotFound, "the user does not have that address")
		case len(own) == 1:
			return nil, fault.New(fault.Conflict, "that is the user's only address; add another first, or delete the user")
		default:
			return slices.Delete(own, at, at+1), nil
		}
	})
}

// addressChange gets a user's addresses and returns the new ones, both with the primary one first.
type addressChange func(tx *database.Tx, own []accounts.Address) ([]accounts.Address, error)

func (s *Service) onAddresses(ctx context.Context, userID, detail string, change addressChange, claimed ...accounts.Address) error {
	return s.onUser(ctx, userID, func(tx *database.Tx, user accounts.User) error {
		if user.DirectoryID != "" && s.deps.Directory != nil {
			return fault.New(fault.Conflict, "this user's addresses come from the directory; change them there")
		}
		own, err := accounts.Addresses(tx, user.ID)
		if err != nil {
			return err
		}
		changed, err := change(tx, leading(own[user.ID], user.Email))
		accounts.SetAddresses(tx, user.ID, changed)
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountUpdated, UserID: user.ID, Subject: subject(user), Detail: detail})
		return err
	}, claimed...)
}

// leading moves an address to the front.
func leading(addrs []accounts.Address, first string) []accounts.Address {
	if at := slices.IndexFunc(addrs, func(addr accounts.Address) bool { return addr.String() == first }); at > 0 {
		addrs[0], addrs[at] = addrs[at], addrs[0]
	}
	return addrs
}
