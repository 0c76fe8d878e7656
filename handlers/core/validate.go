package core

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

type validateRequest struct {
	AuthToken string    `json:"auth_token"`
	UserID    string    `json:"user_id"`
	Scope     scope.Set `json:"scope"`
}

type validResponse struct {
	Valid     bool   `json:"valid"`
	UserID    string `json:"user_id"`
	DeviceID  string `json:"device_id"`
	Email     string `json:"email"`
	Scope     string `json:"scope"`
	ExpiresAt string `json:"expires_at"`
}

type invalidResponse struct {
	Valid  bool          `json:"valid"`
	Reason tokens.Reason `json:"reason"`
}

func (a api) validate(c *gin.Context) error {
	body, err := web.ReadJSON[validateRequest](c)
	if err != nil {
		return err
	}
	if err := web.Required("auth_token", body.AuthToken); err != nil {
		return err
	}
	who, err := a.tokens.Validate(c.Request.Context(), body.AuthToken)
	if err == nil {
		err = who.Meets(body.UserID, body.Scope)
	}
	if err == nil {
		c.JSON(http.StatusOK, validResponse{true, who.UserID, who.DeviceID, who.Email, who.Scope.String(), who.ExpiresAt.Format(time.RFC3339)})
		return nil
	}
	reason, refused := errors.AsType[tokens.Reason](err)
	if !refused {
		return err
	}
	c.JSON(http.StatusOK, invalidResponse{Reason: reason})
	return nil
}

// forwardAuth answers a reverse proxy. It looks only at Authorization, since
// a proxy passes on whatever other headers its caller sent.
func (a api) forwardAuth(c *gin.Context) error {
	required, err := requiredScope(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	who, err := web.Authenticate(c, a.tokens)
	if err != nil {
		return err
	}
	if missing := who.Scope.Missing(required); !missing.IsEmpty() {
		return fault.New(fault.Forbidden, "the auth token lacks the scope %q", missing)
	}
	c.Header("X-User-Id", who.UserID)
	c.Header("X-User-Email", who.Email)
	c.Header("X-User-Scope", who.Scope.String())
	return nil
}

// requiredScope is strict, because a slip in the proxy's settings must not switch the check off.
func requiredScope(rawQuery string) (scope.Set, error) {
	if rawQuery == "" {
		return scope.Set{}, nil
	}
	query, err := url.ParseQuery(rawQuery)
	text := strings.Join(query["scope"], " ")
	if err != nil || len(query) != 1 || strings.TrimSpace(text) == "" {
		return scope.Set{}, fault.New(fault.InvalidRequest, "the query must be empty, or scope= with the scopes that are required")
	}
	return scope.Parse(text)
}
