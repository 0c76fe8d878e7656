package approve

import (
	"context"
	"crypto/ed25519"
	"encoding/hex"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
)

// MountAdmin adds the routes that register sites and name people.
func MountAdmin(router gin.IRouter, guard web.Guard, service *approvals.Service) {
	router.POST("/v1/admin/sites", guard.Handle(web.WithBody(http.StatusCreated,
		func(ctx context.Context, _ string, body siteRequest) (approvals.SiteKey, error) {
			return service.AddSite(ctx, body.ClientID, body.Ship, ed25519.PublicKey(body.PublicKey))
		})))
	router.POST("/v1/admin/sites/:id/keys", guard.Handle(web.WithBody(http.StatusCreated,
		func(ctx context.Context, id string, body keyRequest) (approvals.SiteKey, error) {
			return service.ReplaceKey(ctx, id, ed25519.PublicKey(body.PublicKey))
		})))
	router.PUT("/v1/admin/users/:id/ship", guard.Handle(api{approvals: service}.nameShip))
}

// publicKey is an Ed25519 public key in hexadecimal.
type publicKey ed25519.PublicKey

func (k *publicKey) UnmarshalText(text []byte) (err error) {
	if *k, err = hex.DecodeString(string(text)); err != nil || len(*k) != ed25519.PublicKeySize {
		return fault.New(fault.InvalidRequest, "public_key must be an Ed25519 key: 64 hexadecimal digits")
	}
	return nil
}

type keyRequest struct {
	PublicKey publicKey `json:"public_key"`
}

type siteRequest struct {
	approvals.Site
	keyRequest
}

type shipRequest struct {
	Ship string `json:"ship"`
}

func (a api) nameShip(ctx context.Context, c *gin.Context, _ string) error {
	body, err := web.ReadJSON[shipRequest](c)
	if err != nil {
		return err
	}
	c.Status(http.StatusNoContent)
	return a.approvals.NameShip(ctx, c.Param("id"), body.Ship)
}
