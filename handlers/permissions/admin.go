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
	admin.DELETE("/organisations/:id", guard.Handle(remove(service.DeleteOrganisation)))
	admin.POST("/services", guard.Handle(a.addService))
	admin.POST("/repositories", guard.Handle(create(service.AddRepository)))
	admin.GET("/resources", guard.Handle(web.List("resources", service.Resources, func(r delegation.Resource) string { return r.ID })))
	admin.GET("/resources/:id", guard.Handle(a.readResource))
	admin.PUT("/resources/:id/rules", guard.Handle(a.setRules))
	admin.DELETE("/resources/:id", guard.Handle(remove(service.Delete)))
}

func create[T any](add func(context.Context, T) (T, error)) web.AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		thing, err := web.ReadJSON[T](c)
		if err != nil {
			return err
		}
		if thing, err = add(ctx, thing); err == nil {
			c.JSON(http.StatusCreated, thing)
		}
		return err
	}
}

func remove(del func(ctx context.Context, id string) error) web.AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		c.Status(http.StatusNoContent)
		return del(ctx, c.Param("id"))
	}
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

func (a api) readResource(ctx context.Context, c *gin.Context, _ string) error {
	resource, err := a.delegation.Resource(ctx, c.Param("id"))
	if err == nil {
		c.JSON(http.StatusOK, resource)
	}
	return err
}

type rulesRequest struct {
	Rules []delegation.Rule `json:"rules"`
}

func (a api) setRules(ctx context.Context, c *gin.Context, _ string) error {
	body, err := web.ReadJSON[rulesRequest](c)
	if err != nil {
		return err
	}
	resource, err := a.delegation.SetRules(ctx, c.Param("id"), body.Rules)
	if err == nil {
		c.JSON(http.StatusOK, resource)
	}
	return err
}
