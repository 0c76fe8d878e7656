package members

import (
	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
)

// The rules of what follows from an edit, whoever makes it.

// endingsOf returns the access that an edit ends.
func endingsOf(edit accounts.Edit, source events.Source) (endings []events.AccessEnded) {
	old, account := edit.Old, edit.New
	all := func(reason events.Reason) []events.AccessEnded {
		return []events.AccessEnded{{Reason: reason, UserID: old.ID}}
	}
	switch {
	case old == nil:
		return nil
	case account == nil:
		return all(events.AccountDeleted)
	case account.Disabled() && !old.Disabled():
		return all(events.AccountDisabled)
	case old.Disabled() && !account.Disabled():
		return all(events.AccountEnabled)
	case edit.Password != nil:
		endings = all(events.PasswordChanged)
	}
	for _, addr := range edit.RemovedAddresses() {
		switch linked := source == events.ByDirectory && old.DirectoryID != ""; {
		case linked && old.Unconfirmed:
			return all(events.AddressReassigned)
		case linked && addr.String() == old.Email:
			// The directory knows people by id, and confirmed each sign-in. So this is a rename, which signs nobody out.
		default:
			endings = append(endings, events.AccessEnded{Reason: events.AddressRemoved, UserID: old.ID, Target: string(addr.Credential())})
		}
	}
	return endings
}

// eventsOf returns what an edit makes happen.
func eventsOf(edit accounts.Edit, source events.Source) (happened []events.Event) {
	old, account := edit.Old, edit.New
	switch {
	case old == nil:
		return []events.Event{events.UserCreated{Edit: edit, Source: source}}
	case account == nil:
		return []events.Event{events.UserDeleted{User: old.User}}
	case len(edit.Changed()) > 0:
		happened = append(happened, events.UserUpdated{Edit: edit, Source: source})
	}
	switch {
	case account.DisabledBy == old.DisabledBy:
		return happened
	case account.Disabled():
		return append(happened, events.UserDisabled{User: account.User, Already: old.Disabled(), Source: source})
	}
	return append(happened, events.UserEnabled{User: account.User, Source: source})
}

// seatsNeeded sums up how edits change the use of seats.
type seatsNeeded struct {
	change int
	// holders are the newcomers who now have an account, and so need no seat held for them.
	holders []string
}

func (n *seatsNeeded) add(edit accounts.Edit) {
	if edit.Old != nil && !edit.Old.Disabled() {
		n.change--
	}
	if edit.New == nil || edit.New.Disabled() {
		return
	}
	n.change++
	for _, addr := range edit.AddedAddresses() {
		n.holders = append(n.holders, addr.String())
	}
	if id := edit.New.DirectoryID; id != edit.Before().DirectoryID {
		n.holders = append(n.holders, entryKey(id))
	}
}
