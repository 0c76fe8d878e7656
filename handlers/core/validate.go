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

type invalidResponse struct {
	Valid  bool          `json:"valid"`
	Reason tokens.Reason `json:"reason"`
}

func (a api) validate(c *gin.Context) error {
	body, err := readValidateRequest(c)
	if err != nil {
		return err
	}
	if err := web.Required("auth_token", body.AuthToken); err != nil {
		return err
	}
	who, err := a.Tokens.Validate(body.AuthToken)
	if err == nil {
		err = who.Meets(body.UserID, body.Scope)
	}
	if err == nil {
		writeValid(c, who)
		return nil
	}
	reason, refused := errors.AsType[tokens.Reason](err)
	if !refused {
		return err
	}
	c.JSON(http.StatusOK, invalidResponse{Reason: reason})
	return nil
}

func writeValid(c *gin.Context, who tokens.Identity) {
	body := web.AppendPlain(append(make([]byte, 0, 320), `{"valid":true`...), "user_id", who.UserID, "device_id", who.DeviceID,
		"email", who.Email, "scope", who.Scope.String(), "expires_at", who.ExpiresAt.Format(time.RFC3339))
	if who.ClientID != "" {
		body = web.AppendPlain(body, "client_id", who.ClientID)
	}
	if who.Proof.AuthTime != 0 {
		body = append(who.Proof.Time().AppendFormat(append(body, `,"auth_time":"`...), time.RFC3339), '"')
	}
	c.Data(http.StatusOK, web.JSONType, append(web.AppendMethods(body, who.Proof.AMR), '}'))
}

// forwardAuth answers a reverse proxy. It looks only at Authorization, since
// a proxy passes on whatever other headers its caller sent.
func (a api) forwardAuth(c *gin.Context) error {
	required, err := requiredScope(c.Request.URL.RawQuery)
	if err != nil {
		return err
	}
	who, err := web.Authenticate(c, a.Tokens)
	if err != nil {
		return err
	}
	if missing := who.Scope.Missing(required); !missing.IsEmpty() {
		return fault.New(fault.Forbidden, "the auth token lacks the scope %q", missing)
	}
	if who.UserID == "" {
		return fault.New(fault.Forbidden, "the token is a client's own, and has no user")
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
		return scope.Set{}, fault.Invalid("the query must be empty, or scope= with the scopes that are required")
	}
	return scope.Parse(text)
}
