package web

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

// Guard tells who is calling, and admits administrators.
type Guard struct {
	Secret secrets.Allowlist
	Tokens *tokens.Service
	// Passwords is nil for an API that takes none.
	Passwords *signin.Service
}

// Identify returns who holds secrets.admin, a device's token or a password.
func (g Guard) Identify(c *gin.Context) (tokens.Identity, error) {
	if g.Secret.Has(Credential(c, "Bearer")) {
		return admin.SecretHolder(), nil
	}
	who, err := AuthenticateDevice(c, g.Tokens)
	if name, password, basic := c.Request.BasicAuth(); basic && g.Passwords != nil && errors.Is(err, tokens.Unknown) {
		return g.Passwords.Authenticate(Context(c, ""), signin.Password{Name: name, Text: password, Client: Network(c)})
	}
	return who, err
}

// Actor is how the audit trail names a caller.
func Actor(who tokens.Identity) string { return cmp.Or(who.UserID, who.ClientID, AdminSecretActor) }

// AdminHandler answers an administrator. The context names them for the audit trail, as does actor.
type AdminHandler func(ctx context.Context, c *gin.Context, actor string) error

// Serve calls the handler, if the caller is an administrator.
func (handler AdminHandler) Serve(c *gin.Context, who tokens.Identity) error {
	ctx, err := admin.Authorize(Context(c, Actor(who)), who)
	if err != nil {
		return err
	}
	return handler(ctx, c, Actor(who))
}

// Handle adapts a handler that needs secrets.admin, or a device's token with the admin scope.
func (g Guard) Handle(handler AdminHandler) gin.HandlerFunc {
	return Handle(func(c *gin.Context) error {
		who, err := g.Identify(c)
		if err != nil {
			return err
		}
		return handler.Serve(c, who)
	})
}

// ByID adapts a call about the thing in the path, whose result is the answer.
func ByID[Result any](call func(ctx context.Context, id string) (Result, error)) AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		result, err := call(ctx, c.Param("id"))
		if err == nil {
			c.JSON(http.StatusOK, result)
		}
		return err
	}
}

// WithBody is ByID for a call that takes a JSON body too. Its path need not have an id.
func WithBody[Body, Result any](status int, call func(ctx context.Context, id string, body Body) (Result, error)) AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		body, err := ReadOptionalJSON[Body](c)
		if err != nil {
			return err
		}
		result, err := call(ctx, c.Param("id"), body)
		if err == nil {
			c.JSON(status, result)
		}
		return err
	}
}

// Deletion adapts a call that removes the thing in the path.
func Deletion(call func(ctx context.Context, id string) error) AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		c.Status(http.StatusNoContent)
		return call(ctx, c.Param("id"))
	}
}

// The size of a page.
const (
	defaultLimit = 50
	maxLimit     = 500
)

// List answers with one page of a list, under the given name. If there may be
// more, "next" is the value of the parameter "after" that asks for them.
func List[Item any](name string, page func(ctx context.Context, after string, limit int) ([]Item, error), key func(Item) string, filters ...string) AdminHandler {
	known := slices.Concat(filters, []string{"after", "limit"})
	return func(ctx context.Context, c *gin.Context, _ string) error {
		query, err := ParseForm(c.Request.URL.RawQuery)
		if err != nil {
			return err
		}
		// A misspelt filter would otherwise match everything.
		for _, given := range slices.Sorted(maps.Keys(query)) {
			if !slices.Contains(known, given) {
				return fault.Invalid("the parameter %.60q is not known here; use %s", given, strings.Join(known, ", "))
			}
		}
		limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultLimit)))
		if err != nil || limit < 1 || limit > maxLimit {
			return fault.Invalid("limit must be 1 to %d", maxLimit)
		}
		items, err := page(ctx, query.Get("after"), limit+1)
		if err != nil {
			return err
		}
		body := gin.H{name: append([]Item{}, items[:min(limit, len(items))]...)}
		if len(items) > limit {
			body["next"] = key(items[limit-1])
		}
		c.JSON(http.StatusOK, body)
		return nil
	}
}
