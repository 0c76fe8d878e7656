package members

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// groupPatience is how long a change to a group may take. It reaches every session of every member.
const groupPatience = 2 * time.Minute

// SaveGroup makes a group or replaces its scopes. Its members' live tokens follow at once.
func (s *Service) SaveGroup(ctx context.Context, by Authority, name string, granted scope.Set) error {
	if err := accounts.CheckGroupName(name); err != nil {
		return err
	}
	if err := s.permit(by, "saving this group", granted); err != nil {
		return err
	}
	return s.changeGroup(ctx, func(tx *database.Tx) error {
		switch old, err := accounts.GetGroup(tx, name); {
		case fault.CodeOf(err) == fault.NotFound:
		case err != nil || old.Scope == granted:
			return err
		default:
			if err := s.permit(by, "changing this group", old.Scope); err != nil {
				return err
			}
		}
		return s.saveGroup(tx, accounts.Group{Name: name, Scope: granted})
	})
}

// DeleteGroup removes a group. If the directory still has it, it comes back with no scopes.
func (s *Service) DeleteGroup(ctx context.Context, by Authority, name string) error {
	return s.changeGroup(ctx, func(tx *database.Tx) error {
		group, err := accounts.GetGroup(tx, name)
		if err != nil {
			return err
		}
		if err := s.permit(by, "deleting this group", adminPart(group.Scope)); err != nil {
			return err
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.GroupDeleted, Subject: name})
		return accounts.DeleteGroup(tx, name)
	})
}

func (s *Service) changeGroup(ctx context.Context, change func(tx *database.Tx) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), groupPatience)
	defer cancel()
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		accounts.LockRights(tx)
		return change(tx)
	})
}

func (s *Service) saveGroup(tx *database.Tx, group accounts.Group) error {
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.GroupSaved, Subject: group.Name, Detail: fmt.Sprintf("scopes %v", group.Scope.Words())})
	return accounts.SaveGroup(tx, group)
}

// join replaces the memberships that a user has from one source, and makes the
// missing groups for an administrator. The caller has locked the rights.
func (s *Service) join(tx *database.Tx, by Authority, userID string, source accounts.Source, names []string) error {
	groups, err := accounts.GroupsNamed(tx, names...)
	if err != nil {
		return err
	}
	known := make(map[string]scope.Set, len(groups))
	for _, group := range groups {
		known[group.Name] = group.Scope
	}
	for _, name := range sorted(names) {
		switch granted, exists := known[name]; {
		case exists:
			err = s.permit(by, fmt.Sprintf("adding a user to the group %q", name), granted)
		case by.isAdmin():
			err = s.saveGroup(tx, accounts.Group{Name: name})
		default:
			err = fault.Invalid("there is no group named %q", name)
		}
		if err != nil {
			return err
		}
	}
	return accounts.SetGroups(tx, userID, source, names)
}

// sorted returns each of the names once, in the order of a Profile.
func sorted(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
