package members

import (
	"fmt"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// resolve returns the account that an address signs in, if there is one. With
// a directory entry, that is the entry's account, brought up to date.
func (s *Service) resolve(tx *database.Tx, addr accounts.Address, entry *authenticators.Entry) (accounts.User, bool, error) {
	if entry == nil {
		return accounts.ByAddress(tx, addr)
	}
	lockEntry(tx, *entry)
	user, tied, err := accounts.ByDirectoryID(tx, entry.ID)
	if err != nil {
		return user, false, err
	}
	// An account from before the directory, or made by hand, keeps its address
	// and becomes the entry's if that has none.
	for _, candidate := range append([]accounts.Address{addr}, entry.Addresses...) {
		owner, owned, err := accounts.ByAddress(tx, candidate)
		switch {
		case err != nil:
			return user, false, err
		case owned && owner.DirectoryID == "" && tied:
			return owner, true, nil
		case owned && owner.DirectoryID == "":
			user, tied = owner, true
		}
		if tied {
			user, err = s.follow(tx, user, *entry)
			return user, true, err
		}
	}
	return user, false, nil
}

// lockEntry makes the aliases of one entry take turns.
func lockEntry(tx *database.Tx, entry authenticators.Entry) { tx.Lock("entry " + entry.ID) }

// createFromEntry makes the account of an entry. Whoever had its addresses before loses them.
func (s *Service) createFromEntry(tx *database.Tx, addr accounts.Address, entry authenticators.Entry) (accounts.User, error) {
	addrs, err := s.claim(tx, "", entry.Addresses)
	if err != nil {
		return accounts.User{}, err
	}
	entry.Addresses = addrs
	return s.mirror(tx, tie(tx, accounts.Create(tx, addr), entry), accounts.Profile{}, entry)
}

// follow gives an account the name, addresses, groups and POSIX account that its entry has now.
func (s *Service) follow(tx *database.Tx, user accounts.User, entry authenticators.Entry) (accounts.User, error) {
	own, err := accounts.Addresses(tx, user.ID)
	if err != nil {
		return user, err
	}
	profiles, err := accounts.ProfilesFrom(tx, accounts.FromDirectory, user.ID)
	if err != nil {
		return user, err
	}
	profile := profiles[user.ID]
	if !slices.Equal(profile.Groups, entry.Groups) {
		accounts.LockRights(tx) // It must come before any row.
	}
	if entry.Addresses, err = s.claim(tx, user.ID, entry.Addresses); err != nil || upToDate(user, own[user.ID], profile, entry) {
		return user, err
	}
	if !containsAll(entry.Addresses, own[user.ID]) {
		if err := s.distrust(tx, user); err != nil {
			return user, err
		}
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountUpdated, UserID: user.ID, Subject: user.Email, Detail: "from the directory"})
	return s.mirror(tx, tie(tx, user, entry), profile, entry)
}

// mirror replaces what the directory said of a user's groups and POSIX account
// with what it says now. If the groups differ, the caller has locked the rights.
func (s *Service) mirror(tx *database.Tx, user accounts.User, old accounts.Profile, entry authenticators.Entry) (accounts.User, error) {
	if !old.Posix.Equal(entry.Posix) {
		if err := accounts.SetPosix(tx, user.ID, accounts.FromDirectory, entry.Posix); err != nil {
			return user, err
		}
	}
	if slices.Equal(old.Groups, entry.Groups) {
		return user, nil
	}
	if err := s.join(tx, Authority{scope.Stored(scope.Admin)}, user.ID, accounts.FromDirectory, entry.Groups); err != nil {
		return user, err
	}
	s.deps.Trail.Record(tx, audit.Event{
		Kind: audit.AccountUpdated, UserID: user.ID, Subject: user.Email, Detail: fmt.Sprintf("groups %v, from the directory", entry.Groups),
	})
	return accounts.Get(tx, user.ID)
}

func tie(tx *database.Tx, user accounts.User, entry authenticators.Entry) accounts.User {
	user.DirectoryID, user.Name, user.Email, user.Unconfirmed = entry.ID, entry.Name, primary(entry.Addresses), false
	accounts.SetAddresses(tx, user.ID, entry.Addresses)
	accounts.Tie(tx, user.ID, entry.ID, entry.Name)
	return user
}

// distrust is called when a user turns out to have lost an address. Whoever
// signed in without the directory's word may have been its new owner.
func (s *Service) distrust(tx *database.Tx, user accounts.User) error {
	if !user.Unconfirmed {
		return nil
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.SignedOut, UserID: user.ID, Detail: "all devices, since an address had changed hands"})
	return s.deps.Revoke(tx, user.ID)
}

// claim returns the addresses that a user can have, and takes them from the
// accounts of other entries. An account that is tied to no entry keeps its own.
func (s *Service) claim(tx *database.Tx, userID string, wanted []accounts.Address) ([]accounts.Address, error) {
	var claimed []accounts.Address
	for _, addr := range wanted {
		owner, owned, err := accounts.ByAddress(tx, addr)
		if err != nil {
			return nil, err
		}
		if owned && owner.ID != userID {
			if owner.DirectoryID == "" {
				continue
			}
			if err := s.distrust(tx, owner); err != nil {
				return nil, err
			}
			accounts.RemoveAddress(tx, owner.ID, addr)
			s.deps.Trail.Record(tx, audit.Event{
				Kind: audit.AccountUpdated, UserID: owner.ID, Subject: addr.String(), Detail: "the address passed to another directory entry",
			})
		}
		claimed = append(claimed, addr)
	}
	return claimed, nil
}

func upToDate(user accounts.User, own []accounts.Address, profile accounts.Profile, entry authenticators.Entry) bool {
	return user.DirectoryID == entry.ID && !user.Unconfirmed && user.Name == entry.Name && user.Email == primary(entry.Addresses) &&
		len(own) == len(entry.Addresses) && containsAll(own, entry.Addresses) &&
		slices.Equal(profile.Groups, entry.Groups) && profile.Posix.Equal(entry.Posix)
}

func containsAll(list, wanted []accounts.Address) bool {
	return !slices.ContainsFunc(wanted, func(addr accounts.Address) bool { return !slices.Contains(list, addr) })
}

func primary(addrs []accounts.Address) string {
	if len(addrs) == 0 {
		return ""
	}
	return addrs[0].String()
}
