package events

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
)

// Source is the way by which a change to an account came.
type Source string

// The sources.
const (
	BySignIn        Source = "sign-in"
	ByAdministrator Source = "administrator"
	ByImport        Source = "import"
	ByDirectory     Source = "directory"
)

// words returns what the audit trail adds for a source. The others show in the entry's actor.
func (s Source) words() []string {
	switch s {
	case ByImport:
		return []string{"by import"}
	case ByDirectory:
		return []string{"from the directory"}
	}
	return nil
}

// UserCreated is a new account.
type UserCreated struct {
	Edit   accounts.Edit
	Source Source
}

func (e UserCreated) entry() audit.Event {
	user := e.Edit.New.User
	// UsersImported stands for the accounts that begin with no scope, which keeps a large first import short.
	if e.Source == ByImport && user.HeldScope.IsEmpty() {
		return audit.Event{}
	}
	// The subject is the first address, so that is no news.
	named := e.Edit
	named.Old = &accounts.Record{User: accounts.User{Email: user.Email}}
	if at := slices.IndexFunc(named.New.Addresses, func(a accounts.Address) bool { return a.String() == user.Email }); at >= 0 {
		named.Old.Addresses = named.New.Addresses[at : at+1]
	}
	return about(audit.AccountCreated, user, append(describe(named), e.Source.words()...)...)
}

// UserUpdated is a change to some of an account's fields.
type UserUpdated struct {
	Edit   accounts.Edit
	Source Source
}

func (e UserUpdated) entry() audit.Event {
	user := e.Edit.New.User
	user.Email = cmp.Or(user.Email, e.Edit.Old.Email) // The last address may just have gone.
	return about(audit.AccountUpdated, user, append(describe(e.Edit), e.Source.words()...)...)
}

// UserDisabled is an account that was switched off, or that someone else now keeps off.
type UserDisabled struct {
	User accounts.User
	// Already is true if it was off before.
	Already bool
	Source  Source
}

func (e UserDisabled) entry() audit.Event {
	detail := "by the " + string(e.User.DisabledBy)
	switch {
	case e.Source == ByImport:
		return about(audit.AccountDisabled, e.User, e.Source.words()...)
	case e.Already:
		detail = "now " + detail
	}
	return about(audit.AccountDisabled, e.User, detail)
}

// UserEnabled is an account that was switched on again.
type UserEnabled struct {
	User   accounts.User
	Source Source
}

func (e UserEnabled) entry() audit.Event {
	return about(audit.AccountEnabled, e.User, e.Source.words()...)
}

// UserDeleted is an account that is gone.
type UserDeleted struct{ User accounts.User }

func (e UserDeleted) entry() audit.Event { return about(audit.AccountDeleted, e.User) }

// UsersImported sums up the import of a file.
type UsersImported struct {
	File                        string
	Created, Updated, Unchanged int
}

func (e UsersImported) entry() audit.Event {
	return audit.Event{
		Kind: audit.UsersImported, Subject: strings.ToValidUTF8(e.File, "?"),
		Detail: fmt.Sprintf("%d created, %d updated, %d unchanged", e.Created, e.Updated, e.Unchanged),
	}
}

// GroupSaved is a new group, or one with other scopes.
type GroupSaved struct{ Group accounts.Group }

func (e GroupSaved) entry() audit.Event {
	return audit.Event{Kind: audit.GroupSaved, Subject: e.Group.Name, Detail: fmt.Sprintf("scopes %v", e.Group.Scope.Words())}
}

// GroupDeleted is a group that is gone.
type GroupDeleted struct{ Name string }

func (e GroupDeleted) entry() audit.Event {
	return audit.Event{Kind: audit.GroupDeleted, Subject: e.Name}
}

func about(kind audit.Kind, user accounts.User, details ...string) audit.Event {
	return audit.Event{Kind: kind, UserID: user.ID, Subject: user.Label(), Detail: strings.Join(details, ", ")}
}

// describe says what an edit changes, with the new values of the fields that give access.
func describe(edit accounts.Edit) (details []string) {
	for _, field := range edit.Changed() {
		switch field {
		case accounts.AddressesField:
			details = append(details, describeAddresses(edit)...)
		case accounts.UsernameField:
			details = append(details, fmt.Sprintf("user name %q", edit.New.Username))
		case accounts.ScopeField:
			details = append(details, fmt.Sprintf("scopes %v", edit.New.OwnScope.Words()))
		case accounts.GroupsField:
			groups := edit.New.Groups
			if slices.Equal(groups, edit.Old.Groups) {
				groups = edit.New.Directory.Groups
			}
			details = append(details, fmt.Sprintf("groups %v", groups))
		case accounts.PosixField:
			details = append(details, "POSIX account")
		case accounts.DirectoryIDField:
			details = append(details, "directory entry "+edit.New.DirectoryID)
		default:
			details = append(details, string(field))
		}
	}
	return details
}

func describeAddresses(edit accounts.Edit) (details []string) {
	for _, addr := range edit.AddedAddresses() {
		details = append(details, "added "+addr.String())
	}
	for _, addr := range edit.RemovedAddresses() {
		details = append(details, "removed "+addr.String())
	}
	if primary := edit.New.Email; primary != edit.Old.Email && primary != "" {
		details = append(details, "primary address "+primary)
	}
	return details
}
