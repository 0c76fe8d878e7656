package oidc

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/oauth"
)

// Clients registers, reads and changes clients, for a caller who is known to be an administrator.
type Clients struct{ OAuth *oauth.Service }

// Register answers POST.
func (h Clients) Register(ctx context.Context, c *gin.Context, actor string) error {
	return web.WithBody(http.StatusCreated, func(ctx context.Context, _ string, registration oauth.Registration) (oauth.Client, error) {
		client, err := h.OAuth.Register(ctx, actor, registration)
		if err == nil {
			c.Header("Location", h.OAuth.Issuer()+"/v1/clients/"+client.ID)
		}
		return client, err
	})(ctx, c, actor)
}

// Read answers GET.
func (h Clients) Read(ctx context.Context, c *gin.Context, actor string) error {
	return web.ByID(func(_ context.Context, id string) (oauth.Client, error) { return h.OAuth.Client(id) })(ctx, c, actor)
}

// clientPatch is decoded over a client, so that the fields which it leaves out stay.
type clientPatch struct {
	*oauth.Registration
	Active       bool `json:"active"`
	RotateSecret bool `json:"rotate_secret"`
}

// Patch answers PATCH.
func (h Clients) Patch(ctx context.Context, c *gin.Context, _ string) error {
	body, err := readPatch(c)
	if err != nil {
		return err
	}
	client, err := h.OAuth.Update(ctx, c.Param("id"), func(client *oauth.Client) error {
		patch := clientPatch{Registration: &client.Registration, Active: client.Active}
		err := web.DecodeOver(body, &patch)
		if client.Active = patch.Active; patch.RotateSecret {
			client.Secret = oauth.NewSecret()
		}
		return err
	})
	if err == nil {
		c.JSON(http.StatusOK, client)
	}
	return err
}
