package admin

import (
	"context"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// SecretHolder is the identity of whoever presents secrets.admin.
func SecretHolder() tokens.Identity { return tokens.Identity{Scope: scope.Stored("* " + scope.Admin)} }

type authorityKey struct{}

// Authorize is the one check that a caller is an administrator. In the context
// that it returns, a change to an account is refused if the caller's access has ended meanwhile.
func Authorize(ctx context.Context, who tokens.Identity) (context.Context, error) {
	if !who.IsAdministrator() {
		return nil, fault.New(fault.Forbidden, "this needs secrets.admin, or an administrator's token with the scope %s", scope.Admin)
	}
	return context.WithValue(ctx, authorityKey{}, members.AuthorityOf(who)), nil
}

// PreventLockout also refuses a change after which the caller would be no administrator.
// It is for people, who slip. A program may mean to step down.
func PreventLockout(ctx context.Context) context.Context {
	return context.WithValue(ctx, authorityKey{}, authority(ctx).WithoutLockout())
}

// authority returns the caller's authority. A command has no caller: it holds the database itself.
func authority(ctx context.Context) members.Authority {
	if by, ok := ctx.Value(authorityKey{}).(members.Authority); ok {
		return by
	}
	return members.FullAuthority()
}
