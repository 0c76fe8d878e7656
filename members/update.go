package members

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/seats"
	"github.com/postern-id/postern/tokens/scope"
)

// update is the changes that one transaction makes to accounts.
type update struct {
	*Service
	tx     *database.Tx
	by     Authority
	source events.Source
	ledger seats.Ledger
	seats  seatsNeeded
	// owners is set by an import, which has read them for its plan. If it is nil, checkNames reads them for each edit.
	owners *owners
}

// Check refuses an edit that is not what its caller expected. The edit has passed every rule, and its scopes are derived.
type Check func(accounts.Edit) error

// administer runs a change that someone asks for, in turn with all other such changes.
func (s *Service) administer(ctx context.Context, by Authority, source events.Source, change func(*update) error) error {
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		accounts.LockRights(tx)
		if err := s.recheck(tx, by); err != nil {
			return err
		}
		u := &update{Service: s, tx: tx, by: by, source: source, ledger: s.deps.Seats.In(tx)}
		if err := change(u); err != nil {
			return err
		}
		if err := checkLockout(tx, by); err != nil {
			return err
		}
		return u.settleSeats()
	})
}

// follow makes the edits that a sign-in or the directory calls for. Nobody's authority limits those.
// The caller has locked the users and, if groups change, the rights.
func (s *Service) follow(tx *database.Tx, ledger seats.Ledger, source events.Source, edits ...accounts.Edit) error {
	u := &update{Service: s, tx: tx, by: FullAuthority(), source: source, ledger: ledger}
	if err := u.apply(edits); err != nil {
		return err
	}
	return u.settleSeats()
}

// apply is the one way in which an account changes. The caller has locked the users who exist.
func (u *update) apply(edits []accounts.Edit, checks ...Check) error {
	if err := u.permitEdits(edits); err != nil {
		return err
	}
	if err := u.checkNames(edits); err != nil {
		return err
	}
	if err := u.deriveScopes(edits); err != nil {
		return err
	}
	var endings []events.AccessEnded
	for _, edit := range edits {
		for _, check := range checks {
			if err := check(edit); err != nil {
				return err
			}
		}
		u.seats.add(edit)
		u.deps.Events.Emit(u.tx, eventsOf(edit, u.source)...)
		endings = append(endings, endingsOf(edit, u.source)...)
	}
	if err := u.end(u.tx, endings); err != nil {
		return err
	}
	accounts.Save(u.tx, edits...)
	return nil
}

// settleSeats comes last, because newcomers may wait from then until the commit.
func (u *update) settleSeats() error { return u.ledger.Change(u.seats.change, u.seats.holders) }

// deriveScopes works out what the accounts now hold, and makes the groups that they join and that are missing.
func (u *update) deriveScopes(edits []accounts.Edit) error {
	var affected []accounts.Edit
	var names []string
	for _, edit := range edits {
		if edit.New != nil && edit.Changes(accounts.ScopeField, accounts.GroupsField) {
			affected, names = append(affected, edit), append(names, edit.New.Profile().Groups...)
		}
	}
	granted, err := accounts.GroupScopes(u.tx, names)
	if err != nil {
		return err
	}
	for _, edit := range affected {
		all := []scope.Set{edit.New.OwnScope}
		for _, name := range edit.New.Profile().Groups {
			if err := u.join(name, granted); err != nil {
				return err
			}
			all = append(all, granted[name])
		}
		edit.New.HeldScope = accounts.HeldScope(all...)
	}
	return nil
}

// join refuses a group that is beyond the caller. For an administrator, it makes one that is not among the known.
func (u *update) join(name string, known map[string]scope.Set) error {
	switch granted, exists := known[name]; {
	case exists:
		return u.permit(u.by, fmt.Sprintf("adding a user to the group %q", name), granted)
	case !u.by.isAdmin():
		return fault.Invalid("there is no group named %q", name)
	}
	known[name] = scope.Set{}
	return u.saveGroup(accounts.Group{Name: name})
}

// newAccount returns the edit that makes an account with the given addresses, of which the first is the primary one.
func newAccount(tx *database.Tx, addrs ...accounts.Address) accounts.Edit {
	account := &accounts.Record{User: accounts.User{ID: accounts.NewUserID(tx.Now), CreatedAt: tx.Now.UnixMilli()}}
	account.SetAddresses(addrs)
	return accounts.Edit{New: account}
}
