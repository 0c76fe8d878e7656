package oidc

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

type keyRequest struct {
	Lifetime *int64 `json:"lifetime"`
}

type keyResponse struct {
	Key       string    `json:"api-key,omitempty"`
	ID        string    `json:"id"`
	Active    bool      `json:"active"`
	CreatedAt time.Time `json:"created_at"`
	ExpiresAt time.Time `json:"expires_at"`
}

func writeKey(c *gin.Context, status int, key oauth.APIKey) {
	c.JSON(status, keyResponse{key.Secret, key.ID, key.Active, key.CreatedAt, key.ExpiresAt})
}

func (a API) newKey(c *gin.Context, who tokens.Identity) error {
	request, err := web.ReadOptionalJSON[keyRequest](c)
	lifetime, tooShort := web.Lifetime(request.Lifetime)
	if err = cmp.Or(err, tooShort); err != nil {
		return err
	}
	key, err := a.OAuth.NewKey(web.Context(c, web.Actor(who)), who, lifetime)
	if err != nil {
		return err
	}
	c.Header("Location", a.OAuth.Issuer()+"/v1/api-keys/"+key.Secret)
	writeKey(c, http.StatusCreated, key)
	return nil
}

func (a API) readKey(c *gin.Context, who tokens.Identity) error {
	key, err := a.OAuth.Key(c.Request.Context(), who, c.Param("key"))
	if err == nil {
		writeKey(c, http.StatusOK, key)
	}
	return err
}

type revocation struct {
	Active *bool `json:"active"`
}

func (r revocation) revokes() bool { return r.Active != nil && !*r.Active }

func decodePatch[T any](c *gin.Context) (patch T, err error) {
	body, err := readPatch(c)
	if err == nil {
		err = web.DecodeOver(body, &patch)
	}
	return patch, err
}

func (a API) revokeKey(c *gin.Context, who tokens.Identity) error {
	patch, err := decodePatch[revocation](c)
	if err != nil || !patch.revokes() {
		return cmp.Or(err, fault.Invalid("active must be false: a key can only be revoked"))
	}
	key, err := a.OAuth.Key(c.Request.Context(), who, c.Param("key"))
	if err != nil {
		return err
	}
	if err := a.Members.EndAccess(web.Context(c, web.Actor(who)), events.APIKeyRevoked, key.UserID, key.ID); err != nil {
		return err
	}
	key.Active = false
	writeKey(c, http.StatusOK, key)
	return nil
}

type userPatch struct {
	revocation
	Groups *[]string       `json:"groups"`
	Posix  *accounts.Posix `json:"posix"`
	Scope  *scope.Set      `json:"scope"`
}

type userResponse struct {
	UserID string          `json:"user_id"`
	Scope  scope.Set       `json:"scope"`
	Groups []string        `json:"groups"`
	Posix  *accounts.Posix `json:"posix,omitempty"`
}

func (a API) patchUser(ctx context.Context, c *gin.Context, _ string) error {
	patch, err := decodePatch[userPatch](c)
	if err != nil {
		return err
	}
	id := c.Param("id")
	user, err := a.Admin.User(ctx, id)
	if change := (admin.UserChange{Groups: patch.Groups, Posix: patch.Posix, Scope: patch.Scope}); err == nil && change != (admin.UserChange{}) {
		user, err = a.Admin.UpdateUser(ctx, id, change)
	}
	if err == nil && patch.revokes() {
		user, err = a.Admin.SignOutEverywhere(ctx, id)
	}
	if err == nil {
		c.JSON(http.StatusOK, userResponse{user.ID, user.Scope, user.Groups, user.Posix})
	}
	return err
}
