package admin

import (
	"context"
	"slices"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// A form shows values, and is sent back some time later. These changes write only what
// was edited in it, and refuse if someone else has changed that meanwhile.

// UserForm is the fields of a user that are edited together.
type UserForm struct {
	Name   string
	Scope  scope.Set
	Groups []string
}

// EditUser makes the changes between the form that was shown and the one that was typed.
func (s *Service) EditUser(ctx context.Context, ref string, shown, typed UserForm) (UserDetail, error) {
	var change UserChange
	if typed.Name != shown.Name {
		change.Name = &typed.Name
	}
	if typed.Scope != shown.Scope {
		change.Scope = &typed.Scope
	}
	if !slices.Equal(typed.Groups, shown.Groups) {
		change.Groups = &typed.Groups
	}
	return s.updateUser(ctx, ref, change, func(edit accounts.Edit) error {
		switch stored := edit.Old; {
		case edit.Changes(accounts.NameField) && stored.Name != shown.Name:
			return changedMeanwhile("the name")
		case edit.Changes(accounts.ScopeField) && stored.OwnScope != shown.Scope:
			return changedMeanwhile("the scopes")
		case edit.Changes(accounts.GroupsField) && !slices.Equal(stored.Groups, shown.Groups):
			return changedMeanwhile("the groups")
		}
		return nil
	})
}

// AddGroup makes a group, and refuses if there is one of that name.
func (s *Service) AddGroup(ctx context.Context, name string, granted scope.Set) error {
	return s.deps.Members.SaveGroup(ctx, authority(ctx), name, granted, func(old *accounts.Group) error {
		if old != nil {
			return fault.New(fault.Conflict, "there is a group named %q already; edit that one", name)
		}
		return nil
	})
}

// EditGroup replaces a group's scopes, if they are still those that were shown.
func (s *Service) EditGroup(ctx context.Context, name string, shown, typed scope.Set) error {
	if typed == shown {
		return nil
	}
	return s.deps.Members.SaveGroup(ctx, authority(ctx), name, typed, func(old *accounts.Group) error {
		if old == nil || old.Scope != shown && old.Scope != typed {
			return changedMeanwhile("the group")
		}
		return nil
	})
}

func changedMeanwhile(what string) error {
	return fault.New(fault.Conflict, "someone else has changed %s since this page was opened, so nothing was saved; check it and try again", what)
}
