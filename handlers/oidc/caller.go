package oidc

import (
	"bytes"
	"errors"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
)

type callerHandler func(c *gin.Context, who tokens.Identity) error

// identify returns who manages clients, keys or users.
func (a API) identify(c *gin.Context) (tokens.Identity, error) {
	if c.GetHeader("Authorization") == "" {
		return tokens.Identity{}, errNoCredentials
	}
	return a.Guard.Identify(c)
}

var errNoCredentials = fault.New(fault.InvalidToken, "send Basic authentication with a user id and auth token, or a user name and password")

func (a API) asCaller(handler callerHandler) web.Handler {
	return func(c *gin.Context) error {
		who, err := a.identify(c)
		if err != nil {
			return err
		}
		return handler(c, who)
	}
}

// asAdmin answers 403 and not 401 to credentials that do not pass, as PTero's clients expect.
func (a API) asAdmin(handler web.AdminHandler) web.Handler {
	return func(c *gin.Context) error {
		switch who, err := a.identify(c); {
		case err == nil:
			return handler.Serve(c, who)
		case web.Status(fault.CodeOf(err)) == http.StatusUnauthorized && !errors.Is(err, errNoCredentials):
			return fault.New(fault.Forbidden, "the Authorization header does not pass: %v", err)
		default:
			return err
		}
	}
}

// readPatch returns the body of a PATCH request. One with no body revokes.
func readPatch(c *gin.Context) ([]byte, error) {
	body, err := web.ReadBody(c)
	if len(bytes.TrimSpace(body)) == 0 {
		body = []byte(`{"active": false}`)
	}
	return body, err
}
