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
	return tie(tx, accounts.Create(tx, addr), entry, addrs)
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
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountUpdated, UserID: user.ID, Subject: user.Email, Detail: "from the directory"})
	return tie(tx, user, entry, entry.Addresses)
}

func tie(tx *database.Tx, user accounts.User, entry authenticators.Entry, addrs []accounts.Address) (accounts.User, error) {
	user.DirectoryID, user.Name, user.Email = entry.ID, entry.Name, primary(addrs)
	accounts.SetAddresses(tx, user.ID, addrs)
	return user, accounts.Tie(tx, user.ID, entry.ID, entry.Name)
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
	return user.DirectoryID == entry.ID && user.Name == entry.Name && user.Email == primary(entry.Addresses) &&
		len(own) == len(entry.Addresses) &&
		!slices.ContainsFunc(entry.Addresses, func(addr accounts.Address) bool { return !slices.Contains(own, addr) })
}

func primary(addrs []accounts.Address) string {
	if len(addrs) == 0 {
		return ""
	}
	return addrs[0].String()
}
