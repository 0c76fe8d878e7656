package members

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Add makes an account for an address, whatever the directory or the whitelist would say. It needs a seat.
func (s *Service) Add(ctx context.Context, by Authority, addr accounts.Address, change Change) (accounts.User, error) {
	if change.Password != nil {
		return accounts.User{}, fault.Invalid("add the user first, and then set a password")
	}
	return s.change(ctx, by, change, func(tx *database.Tx) (accounts.Edit, error) { return newAccount(tx, addr), nil })
}

// Update changes a user, wholly or not at all.
func (s *Service) Update(ctx context.Context, by Authority, userID string, change Change, checks ...Check) (accounts.User, error) {
	return s.change(ctx, by, change, func(tx *database.Tx) (accounts.Edit, error) { return editOf(tx, userID) }, checks...)
}

// Save changes the user who has the given user name or address. If there is
// none it makes one with that user name, which takes a seat. Such a user has no
// address: whoever set the password must not share the account of a mailbox's owner.
func (s *Service) Save(ctx context.Context, by Authority, username string, change Change) (accounts.User, error) {
	if err := accounts.CheckUsername(username); err != nil {
		return accounts.User{}, err
	}
	return s.change(ctx, by, change, func(tx *database.Tx) (accounts.Edit, error) {
		user, found, err := accounts.ByName(tx, username)
		if !found {
			edit := newAccount(tx)
			edit.New.Username = username
			return edit, err
		}
		if err := checkUnambiguous(tx, user, username); err != nil {
			return accounts.Edit{}, err
		}
		return editOf(tx, user.ID)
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

// MakeAdministrator gives the admin scope to the owner of an address, and makes their account if there is none.
func (s *Service) MakeAdministrator(ctx context.Context, by Authority, addr accounts.Address) (accounts.User, error) {
	return s.change(ctx, by, Change{}, func(tx *database.Tx) (accounts.Edit, error) {
		edit := newAccount(tx, addr)
		owner, err := accounts.LockOwnerOf(tx, addr)()
		if owner.Found() {
			edit, err = editOf(tx, owner.ID)
		}
		if err == nil {
			edit.New.OwnScope = edit.New.OwnScope.Union(scope.Stored(scope.Admin))
		}
		return edit, err
	})
}

// Disable switches an account off until an administrator enables it; the directory cannot.
func (s *Service) Disable(ctx context.Context, by Authority, userID string) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		edit.New.DisabledBy = accounts.ByAdministrator
		return nil
	})
}

// Enable switches an account on, if there is a seat. If its directory entry is gone, the next sweep disables it again.
func (s *Service) Enable(ctx context.Context, by Authority, userID string) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		edit.New.DisabledBy = accounts.Nobody
		return nil
	})
}

// Delete removes a user with all their credentials, and frees their seat.
func (s *Service) Delete(ctx context.Context, by Authority, userID string) error {
	return s.edit(ctx, by, userID, func(edit *accounts.Edit) error {
		edit.New = nil
		return nil
	})
}

// editOf locks a user, and begins an edit of their account.
func editOf(tx *database.Tx, userID string) (accounts.Edit, error) {
	account, err := accounts.LockRecord(tx, userID)
	if err != nil {
		return accounts.Edit{}, err
	}
	return account.Edit(), nil
}

// edit applies what a function makes of one account.
func (s *Service) edit(ctx context.Context, by Authority, userID string, change func(*accounts.Edit) error) error {
	return s.administer(ctx, by, events.ByAdministrator, func(u *update) error {
		edit, err := editOf(u.tx, userID)
		if err == nil {
			err = change(&edit)
		}
		if err != nil {
			return err
		}
		return u.apply([]accounts.Edit{edit})
	})
}

// beginEdit returns an edit of the account that a change is for, which may be a new one.
type beginEdit func(tx *database.Tx) (accounts.Edit, error)

// change applies a Change, and returns the user as they then are.
func (s *Service) change(ctx context.Context, by Authority, change Change, begin beginEdit, checks ...Check) (user accounts.User, err error) {
	if change, err = change.tidy(); err != nil {
		return user, err
	}
	var password accounts.PasswordHash
	if change.Password != nil && *change.Password != "" {
		if password, err = s.hashFor(ctx, by, begin, *change.Password); err != nil {
			return user, err
		}
	}
	err = s.administer(ctx, by, events.ByAdministrator, func(u *update) error {
		edit, err := begin(u.tx)
		if err != nil {
			return err
		}
		if change.applyTo(edit.New); change.Password != nil {
			if old, err := accounts.PasswordOf(u.tx, edit.New.ID); err != nil {
				return err
			} else if password != old {
				edit.Password = &password
			}
		}
		err = u.apply([]accounts.Edit{edit}, checks...)
		user = edit.New.User
		return err
	})
	return user, err
}

// hashFor returns the hash to store for a user: the one they have, if the password is the same.
func (s *Service) hashFor(ctx context.Context, by Authority, begin beginEdit, password string) (accounts.PasswordHash, error) {
	hash, err := database.Write(ctx, s.deps.DB, func(tx *database.Tx) (accounts.PasswordHash, error) {
		edit, err := begin(tx)
		// A right guess takes half as long, so a caller who may not change the user must not get that far.
		if err = cmp.Or(err, s.permit(by, "changing this user", edit.Before().HeldScope)); err != nil {
			return "", err
		}
		return accounts.PasswordOf(tx, edit.New.ID)
	})
	if err != nil {
		return "", err
	}
	err = s.deps.Hashing.Do(ctx, func() error {
		if hash == "" || !hash.Matches(password) {
			hash = accounts.HashPassword(password)
		}
		return nil
	})
	return hash, err
}
