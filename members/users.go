package members

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// Update changes a user, wholly or not at all.
func (s *Service) Update(ctx context.Context, by Authority, userID string, change Change) (accounts.User, error) {
	return s.edit(ctx, by, change, func(tx *database.Tx) (accounts.User, error) { return accounts.Get(tx, userID) })
}

// Save changes the user who has the given user name or address. If there is
// none it makes one with that user name, which takes a seat. Such a user has no
// address: whoever set the password must not share the account of a mailbox's owner.
func (s *Service) Save(ctx context.Context, by Authority, username string, change Change) (accounts.User, error) {
	if err := accounts.CheckUsername(username); err != nil {
		return accounts.User{}, err
	}
	return s.edit(ctx, by, change, func(tx *database.Tx) (accounts.User, error) {
		user, found, err := accounts.ByName(tx, username)
		if err != nil || !found {
			return accounts.User{Username: username}, err
		}
		return user, checkUnambiguous(tx, user, username)
	})
}

// checkUnambiguous keeps what is meant for the owner of an address from someone who took it as a user name first.
func checkUnambiguous(tx *database.Tx, user accounts.User, name string) error {
	if addr, invalid := accounts.ParseAddress(name); invalid == nil {
		owner, owned, err := accounts.ByAddress(tx, addr)
		if owned && owner.ID != user.ID {
			return fault.Invalid("%q is the user name of %s and the address of %s; rename or delete the first", name, user.ID, owner.ID)
		}
		return err
	}
	return nil
}

// Delete removes a user with all their tokens, and frees their seat.
func (s *Service) Delete(ctx context.Context, by Authority, userID string) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		accounts.LockRights(tx)
		user, err := accounts.Get(tx, userID)
		if err != nil {
			return err
		}
		if err := s.permit(by, "deleting this user", adminPart(user.HeldScope)); err != nil {
			return err
		}
		wasEnabled, err := accounts.Delete(tx, user.ID)
		if wasEnabled {
			s.deps.Seats.Release(tx)
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountDeleted, UserID: user.ID, Subject: subject(user)})
		return err
	})
}

// finder returns the user whom a change is for. One with no id is yet to be made.
type finder func(tx *database.Tx) (accounts.User, error)

func (s *Service) edit(ctx context.Context, by Authority, change Change, find finder, claimed ...accounts.Address) (accounts.User, error) {
	change, err := s.vet(by, change)
	if err != nil {
		return accounts.User{}, err
	}
	findPermitted := func(tx *database.Tx) (accounts.User, error) {
		user, err := find(tx)
		return user, cmp.Or(err, s.permit(by, "changing this user", user.HeldScope))
	}
	var password accounts.PasswordHash
	if change.Password != nil && *change.Password != "" {
		if password, err = s.hashFor(ctx, findPermitted, *change.Password); err != nil {
			return accounts.User{}, err
		}
	}
	return database.Write(ctx, s.deps.DB, func(tx *database.Tx) (accounts.User, error) {
		accounts.LockRights(tx, claimed...)
		user, err := findPermitted(tx)
		if err == nil && user.ID == "" {
			user, err = s.create(tx, user.Username)
		}
		if err == nil {
			err = s.apply(tx, by, user, change, password)
		}
		if err != nil {
			return accounts.User{}, err
		}
		return accounts.Get(tx, user.ID)
	})
}

func (s *Service) create(tx *database.Tx, username string) (accounts.User, error) {
	user := accounts.Create(tx, accounts.Address{})
	user.Username = username
	accounts.SetUsername(tx, user.ID, username)
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.AccountCreated, UserID: user.ID, Subject: username})
	return user, s.deps.Seats.Take(tx, user.ID)
}

// subject names a user in the audit trail.
func subject(user accounts.User) string { return cmp.Or(user.Email, user.Username) }
