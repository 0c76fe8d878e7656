package oidc

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// caller is who manages clients, keys or users.
type caller struct {
	// userID is empty for the admin secret.
	userID          string
	admin, narrowed bool
}

func (who caller) name() string { return cmp.Or(who.userID, web.AdminSecretActor) }

type callerHandler func(c *gin.Context, who caller) error

// asCaller answers 401 to a request with no credentials, and 403 to one whose credentials do not pass.
func (a API) asCaller(handler callerHandler) web.Handler {
	return func(c *gin.Context) error {
		if c.GetHeader("Authorization") == "" {
			return fault.New(fault.InvalidToken, "send Basic authentication with a user id and auth token, or a user name and password")
		}
		who, err := a.identify(c)
		switch fault.CodeOf(err) {
		case fault.InvalidToken, fault.InvalidCredentials:
			return fault.New(fault.Forbidden, "the Authorization header does not pass: %v", err)
		}
		if err != nil {
			return err
		}
		return handler(c, who)
	}
}

func (a API) asAdmin(handler web.AdminHandler) web.Handler {
	return a.asCaller(func(c *gin.Context, who caller) error {
		if !who.admin {
			return fault.New(fault.Forbidden, "this needs the admin secret, or an administrator with the scope %s", scope.Admin)
		}
		return handler(web.Context(c, who.name()), c, who.name())
	})
}

func (a API) identify(c *gin.Context) (caller, error) {
	if a.AdminSecret.Has(web.Credential(c, "Bearer")) {
		return caller{admin: true}, nil
	}
	who, err := web.AuthenticateDevice(c, a.Tokens)
	if name, password, basic := c.Request.BasicAuth(); basic && errors.Is(err, tokens.Unknown) {
		user, err := a.Members.CheckPassword(web.Context(c, ""), name, password)
		return caller{userID: user.ID, admin: user.HeldScope.Names(scope.Admin)}, err
	}
	return caller{who.UserID, who.Scope.Names(scope.Admin), who.Narrowed}, err
}

// readPatch returns the body of a PATCH request. One with no body revokes.
func readPatch(c *gin.Context) ([]byte, error) {
	body, err := web.ReadBody(c)
	if len(bytes.TrimSpace(body)) == 0 {
		body = []byte(`{"active": false}`)
	}
	return body, err
}
