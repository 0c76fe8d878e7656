package approve

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
)

// MountAdmin adds the routes that register sites and name people.
func MountAdmin(router gin.IRouter, guard web.Guard, service *approvals.Service) {
	router.GET("/v1/admin/sites", guard.Handle(web.List("sites", service.Sites, func(s approvals.SiteKey) string { return s.ClientID })))
	router.POST("/v1/admin/sites", guard.Handle(web.WithBody(http.StatusCreated,
		func(ctx context.Context, _ string, body siteRequest) (approvals.SiteKey, error) {
			if err := web.Required("client_id", body.ClientID, "ship", body.Ship); err != nil {
				return approvals.SiteKey{}, err
			}
			return service.AddSite(ctx, body.ClientID, body.Ship, body.PublicKey)
		})))
	router.POST("/v1/admin/sites/:id/keys", guard.Handle(web.WithBody(http.StatusCreated,
		func(ctx context.Context, id string, body keyRequest) (approvals.SiteKey, error) {
			return service.ReplaceKey(ctx, id, body.PublicKey)
		})))
	router.GET("/v1/admin/users/:id/ship", guard.Handle(web.ByID(func(ctx context.Context, ref string) (approvals.UserShip, error) {
		return service.ShipOf(ctx, admin.ByRef(ref))
	})))
	router.PUT("/v1/admin/users/:id/ship", guard.Handle(api{approvals: service}.nameShip))
}

type keyRequest struct {
	PublicKey approvals.PublicKey `json:"public_key"`
}

type siteRequest struct {
	approvals.Site
	keyRequest
}

type shipRequest struct {
	Ship *string `json:"ship"`
}

func (a api) nameShip(ctx context.Context, c *gin.Context, _ string) error {
	body, err := web.ReadOptionalJSON[shipRequest](c)
	if err != nil {
		return err
	}
	if body.Ship == nil {
		return web.Required("ship", "")
	}
	c.Status(http.StatusNoContent)
	return a.approvals.NameShip(ctx, admin.ByRef(c.Param("id")), *body.Ship)
}
