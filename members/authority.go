package members

import (
	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Authority is the scopes of whoever asks for a change. One that names
// scope.Admin may do anything. Any other may neither grant a scope that it does
// not hold, nor change a user or a group that has one, nor delete an administrator.
type Authority struct{ Scope scope.Set }

func (a Authority) isAdmin() bool { return a.Scope.Names(scope.Admin) }

// permit refuses a deed that involves scopes beyond the caller's. Those that every account holds are free.
func (s *Service) permit(by Authority, deed string, involved scope.Set) error {
	missing := s.deps.Tokens.Held(accounts.User{HeldScope: by.Scope}).Missing(involved)
	if by.isAdmin() || missing.IsEmpty() {
		return nil
	}
	return fault.New(fault.Forbidden, "%s needs the scope %q, which you do not hold", deed, missing.Words()[0])
}

// adminPart is all that a deletion involves: it gives nobody anything, but it could lock the administrators out.
func adminPart(held scope.Set) scope.Set { return scope.Stored(scope.Admin).Filter(held.Names) }
