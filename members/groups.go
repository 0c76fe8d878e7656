package members

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// groupTimeout is how long a change to a group may take. It reaches every session of every member.
const groupTimeout = 2 * time.Minute

// GroupCheck refuses a change to a group that is not as its caller expected. Old is nil if there is no such group.
type GroupCheck func(old *accounts.Group) error

// SaveGroup makes a group or replaces its scopes. Its members' live tokens follow at once.
func (s *Service) SaveGroup(ctx context.Context, by Authority, name string, granted scope.Set, checks ...GroupCheck) error {
	if err := cmp.Or(accounts.CheckGroupName(name), s.permit(by, "saving this group", granted)); err != nil {
		return err
	}
	return s.changeGroup(ctx, by, func(u *update) error {
		stored, err := accounts.GetGroup(u.tx, name)
		old := &stored
		if fault.CodeOf(err) == fault.NotFound {
			old, err = nil, nil
		}
		for _, check := range checks {
			err = cmp.Or(err, check(old))
		}
		if err != nil || old != nil && old.Scope == granted {
			return err
		}
		if err := s.permit(by, "changing this group", stored.Scope); err != nil {
			return err
		}
		return u.saveGroup(accounts.Group{Name: name, Scope: granted})
	})
}

// DeleteGroup removes a group. If the directory still has it, it comes back with no scopes.
func (s *Service) DeleteGroup(ctx context.Context, by Authority, name string) error {
	return s.changeGroup(ctx, by, func(u *update) error {
		group, err := accounts.GetGroup(u.tx, name)
		if err != nil {
			return err
		}
		if err := s.permit(by, "deleting this group", adminPart(group.Scope)); err != nil {
			return err
		}
		s.deps.Events.Emit(u.tx, events.GroupDeleted{Name: name})
		return accounts.DeleteGroup(u.tx, name)
	})
}

func (s *Service) changeGroup(ctx context.Context, by Authority, change func(*update) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), groupTimeout)
	defer cancel()
	return s.administer(ctx, by, events.ByAdministrator, change)
}

func (u *update) saveGroup(group accounts.Group) error {
	u.deps.Events.Emit(u.tx, events.GroupSaved{Group: group})
	return accounts.SaveGroup(u.tx, group)
}
