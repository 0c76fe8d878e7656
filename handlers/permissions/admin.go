package permissions

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/oauth/delegation"
)

// MountAdmin adds the routes that keep the register of resources.
func MountAdmin(router gin.IRouter, guard web.Guard, service *delegation.Service) {
	a, admin := api{delegation: service}, router.Group("/v1/admin")
	admin.POST("/organisations", guard.Handle(create(service.AddOrganisation)))
	admin.GET("/organisations", guard.Handle(web.List("organisations", service.Organisations, func(o delegation.Organisation) string { return o.ID })))
	admin.DELETE("/organisations/:id", guard.Handle(web.Deletion(service.DeleteOrganisation)))
	admin.POST("/services", guard.Handle(a.addService))
	admin.POST("/repositories", guard.Handle(create(service.AddRepository)))
	admin.GET("/resources", guard.Handle(web.List("resources", service.Resources, func(r delegation.Resource) string { return r.ID })))
	admin.GET("/resources/:id", guard.Handle(web.ByID(service.Resource)))
	admin.PUT("/resources/:id/rules", guard.Handle(web.WithBody(http.StatusOK,
		func(ctx context.Context, id string, body rulesRequest) (delegation.Resource, error) {
			return service.SetRules(ctx, id, body.Rules)
		})))
	admin.DELETE("/resources/:id", guard.Handle(web.Deletion(service.Delete)))
}

func create[T any](add func(context.Context, T) (T, error)) web.AdminHandler {
	return web.WithBody(http.StatusCreated, func(ctx context.Context, _ string, thing T) (T, error) { return add(ctx, thing) })
}

type serviceResponse struct {
	delegation.Resource
	ClientID     string `json:"client_id"`
	ClientSecret string `json:"client_secret,omitempty"`
}

func (a api) addService(ctx context.Context, c *gin.Context, actor string) error {
	service, err := web.ReadJSON[delegation.Resource](c)
	if err != nil {
		return err
	}
	service, secret, err := a.delegation.AddService(ctx, actor, service)
	if err == nil {
		c.JSON(http.StatusCreated, serviceResponse{service, service.ID, secret})
	}
	return err
}

type rulesRequest struct {
	Rules []delegation.Rule `json:"rules"`
}
