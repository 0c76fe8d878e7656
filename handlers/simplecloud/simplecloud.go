// Package simplecloud serves users, groups and clients with wildcard scopes, as SimpleCloud's auth server does.
//
// Parameters come as a form, on GET and DELETE too. Data is JSON; errors and confirmations are plain text.
package simplecloud

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

// API is the routes, and what they call.
type API struct {
	OAuth   *oauth.Service
	Tokens  *tokens.Service
	Members *members.Service
	SignIn  *signin.Service
	Master  secrets.Allowlist
	Clock   func() time.Time
}

// Mount adds the routes.
func (a API) Mount(router gin.IRouter) {
	router.POST("/oauth/register_client", handle(a.registerClient, "client_id", "redirect_uri", "grant_types"))
	router.GET("/oauth/client", handle(a.readClient, "client_id"))
	router.POST("/oauth/authorize", handle(a.authorize, "client_id", "redirect_uri", "code_challenge_method", "code_challenge", "scope"))
	router.POST("/oauth/token", handle(a.token, "client_id", "client_secret"))
	router.POST("/oauth/revoke", handle(a.revoke, "access_token"))
	router.POST("/oauth/introspect", handle(a.introspect, "token"))
	router.POST("/login", handle(a.logIn, "username", "password"))

	router.PUT("/group", handle(a.guarded("group.save.", "group_name", a.saveGroup), "group_name"))
	router.GET("/group", handle(a.guarded("group.get.", "group_name", a.readGroup), "group_name"))
	router.GET("/groups", handle(a.guarded("group.get.*", "", a.listGroups)))
	router.DELETE("/group", handle(a.guarded("group.delete.", "group_name", a.deleteGroup), "group_name"))
	router.PUT("/user", handle(a.guarded("user.save", "", a.saveUser), "username", "password"))
	router.GET("/user", handle(a.guarded("user.get.", "username", a.readUser), "username"))
	router.GET("/users", handle(a.guarded("user.get.*", "", a.listUsers)))
	router.DELETE("/user", handle(a.guarded("user.delete", "", a.deleteUser), "user_id"))
}

// request is a call with its parameters.
type request struct {
	*gin.Context
	form url.Values
	// caller is set behind a guard.
	caller tokens.Identity
}

type handler func(r request) error

func (r request) context() context.Context {
	if r.caller == (tokens.Identity{}) {
		return web.Context(r.Context, "")
	}
	return web.Context(r.Context, web.Actor(r.caller))
}

func (r request) credentials(clientID string) oauth.Credentials {
	return oauth.Credentials{ID: clientID, Secret: r.form.Get("client_secret"), Network: web.Network(r.Context)}
}

func (r request) authority() members.Authority { return members.AuthorityOf(r.caller) }

func (r request) confirm(text string) error {
	r.String(http.StatusOK, text)
	return nil
}

// secretParameters are refused in the query, where logs would keep them.
var secretParameters = []string{"master_token", "client_secret", "password", "token", "access_token", "code", "code_verifier"}

// handle adapts a handler that needs the given parameters.
func handle(next handler, required ...string) gin.HandlerFunc {
	return web.Renderer(writeError).Handle(func(c *gin.Context) error {
		form, err := web.ReadForm(c)
		query, queryErr := web.ParseForm(c.Request.URL.RawQuery)
		if err = cmp.Or(err, queryErr); err != nil {
			return err
		}
		for name := range query {
			if slices.Contains(secretParameters, name) {
				return fault.Invalid("%s must be in the body, not the query", name)
			}
		}
		maps.Copy(query, form)
		for _, name := range required {
			if query.Get(name) == "" {
				return fault.Invalid("You must specify %s.", name)
			}
		}
		return next(request{Context: c, form: query})
	})
}

var errUnauthorized = fault.New(fault.InvalidToken, "Unauthorized.")

// identify returns the bearer of a token, which may be the master token.
func (a API) identify(token string) (tokens.Identity, error) {
	if a.Master.Has(token) {
		return admin.SecretHolder(), nil
	}
	return a.Tokens.Validate(token)
}

// guarded needs a bearer token with the scope "simplecloud.auth.", then the action, then the value of the parameter.
func (a API) guarded(action, parameter string, next handler) handler {
	return func(r request) (err error) {
		r.caller, err = a.identify(web.Credential(r.Context, "Bearer"))
		required := "simplecloud.auth." + action
		if parameter != "" {
			required += r.form.Get(parameter)
		}
		switch {
		case fault.CodeOf(err) != "":
			return errUnauthorized
		case err != nil:
			return err
		case len(required) > 2*accounts.MaxUsername || !r.caller.Scope.Allows(required):
			return fault.New(fault.InsufficientScope, "Unauthorized: this needs the scope %.300q.", required)
		}
		return next(r)
	}
}

func writeError(c *gin.Context, refusal *fault.Error) {
	status := web.Status(refusal.Code)
	switch {
	case refusal.Code == fault.InvalidClient:
		status = http.StatusBadRequest
	case refusal.Code == fault.InsufficientScope:
		status = http.StatusUnauthorized
	case refusal.Code == fault.Unavailable && c.FullPath() == "/oauth/revoke":
		status = http.StatusInternalServerError
	}
	web.Challenge(c, status, web.BearerChallenge(web.Credential(c, "Bearer") != "", refusal.Code))
	c.String(status, "%s", refusal.Detail)
}
