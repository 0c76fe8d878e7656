package members

import (
	"cmp"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// Authority is the scopes of whoever asks for a change. One that names
// scope.Admin may do anything. Any other may neither grant a scope that it does
// not hold, nor change a user or a group that has one, nor delete an administrator.
type Authority struct {
	Scope scope.Set
	// caller is zero for a command and for secrets.admin, whose access does not end.
	caller      tokens.Identity
	keepsAccess bool
}

// FullAuthority is that of the commands and of the directory.
func FullAuthority() Authority { return Authority{Scope: scope.Stored(scope.Admin)} }

// AuthorityOf returns the authority of whoever presented a token, a password or secrets.admin.
func AuthorityOf(who tokens.Identity) Authority { return Authority{Scope: who.Scope, caller: who} }

// WithoutLockout returns an administrator's authority for anything but a change that would leave them none.
func (a Authority) WithoutLockout() Authority {
	a.keepsAccess = true
	return a
}

func (a Authority) isAdmin() bool { return a.Scope.Names(scope.Admin) }

// recheck refuses a caller whose access has ended while their change waited for its turn.
func (s *Service) recheck(tx *database.Tx, by Authority) (err error) {
	if by.caller.UserID != "" || by.caller.TokenID != 0 {
		_, err = s.deps.Tokens.Recheck(tx, by.caller)
	}
	return err
}

var errLockout = fault.New(fault.Forbidden, "that would lock you out; another administrator has to do it")

// checkLockout refuses a change, already written, after which the administrator who asked for it is one no more.
func checkLockout(tx *database.Tx, by Authority) error {
	if !by.keepsAccess {
		return nil
	}
	switch self, err := accounts.Get(tx, by.caller.UserID); {
	case err != nil && fault.CodeOf(err) == "":
		return err
	case self.Disabled() || !self.HeldScope.Names(scope.Admin):
		return errLockout
	}
	return nil
}

// permit refuses an action that involves scopes beyond the caller's. Those that every account holds are free.
func (s *Service) permit(by Authority, action string, involved scope.Set) error {
	if by.isAdmin() {
		return nil
	}
	if missing := s.deps.Tokens.Held(accounts.User{HeldScope: by.Scope}).Missing(involved); !missing.IsEmpty() {
		return fault.New(fault.Forbidden, "%s needs the scope %q, which you do not hold", action, missing.Words()[0])
	}
	return nil
}

// permitEdits leaves the groups that are joined to update.join.
func (u *update) permitEdits(edits []accounts.Edit) error {
	for _, edit := range edits {
		if err := u.permitEdit(edit); err != nil {
			return err
		}
	}
	return nil
}

func (u *update) permitEdit(edit accounts.Edit) error {
	if edit.New == nil {
		return u.permit(u.by, "deleting this user", adminPart(edit.Old.HeldScope))
	}
	if !edit.New.Posix.Equal(edit.Before().Posix) {
		// No scope measures what a POSIX account opens.
		if err := u.permit(u.by, "setting a POSIX account", scope.Stored(scope.Admin)); err != nil {
			return err
		}
	}
	return cmp.Or(u.permit(u.by, "saving this user", edit.New.OwnScope), u.permit(u.by, "changing this user", edit.Before().HeldScope))
}

// adminPart is all that a deletion involves: it gives nobody anything, but it could lock the administrators out.
func adminPart(held scope.Set) scope.Set { return scope.Stored(scope.Admin).Filter(held.Names) }
