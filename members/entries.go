package members

import (
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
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
	return tie(tx, accounts.Create(tx, addr), entry), nil
}

// follow gives an account the name and addresses that its entry has now.
func (s *Service) follow(tx *database.Tx, user accounts.User, entry authenticators.Entry) (accounts.User, error) {
	own, err := accounts.Addresses(tx, user.ID)
	if err != nil {
		return user, err
	}
	if entry.Addresses, err = s.claim(tx, user.ID, entry.Addresses); err != nil || upToDate(user, own[user.ID], entry) {
		return user, err
	}
	if !containsAll(entry.Addresses, own[user.ID]) {
		if err := s.distrust(tx, user); err != nil {
			return user, err
		}
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountUpdated, UserID: user.ID, Subject: user.Email, Detail: "from the directory"})
	return tie(tx, user, entry), nil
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
	return s.deps.Tokens.EndAll(tx, user.ID)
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

func upToDate(user accounts.User, own []accounts.Address, entry authenticators.Entry) bool {
	return user.DirectoryID == entry.ID && !user.Unconfirmed && user.Name == entry.Name && user.Email == primary(entry.Addresses) &&
		len(own) == len(entry.Addresses) && containsAll(own, entry.Addresses)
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
