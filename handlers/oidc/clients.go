package oidc

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/oauth"
)

func (a API) register(c *gin.Context, who caller) error {
	registration, err := web.ReadJSON[oauth.Registration](c)
	if err != nil {
		return err
	}
	client, err := a.OAuth.Register(web.Context(c, who.name()), who.name(), registration)
	if err != nil {
		return err
	}
	c.Header("Location", a.OAuth.Issuer()+"/v1/clients/"+client.ID)
	c.JSON(http.StatusCreated, client)
	return nil
}

func (a API) readClient(c *gin.Context, _ caller) error {
	client, err := a.OAuth.Client(c.Param("id"))
	if err == nil {
		c.JSON(http.StatusOK, client)
	}
	return err
}

// clientPatch is decoded over a client, so that the fields which it leaves out stay.
type clientPatch struct {
	*oauth.Registration
	Active       bool `json:"active"`
	RotateSecret bool `json:"rotate_secret"`
}

func (a API) patchClient(c *gin.Context, who caller) error {
	body, err := readPatch(c)
	if err != nil {
		return err
	}
	client, err := a.OAuth.Update(web.Context(c, who.name()), c.Param("id"), func(client *oauth.Client) error {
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
