// Package adminapi serves package admin as JSON under /v1/admin.
package adminapi

import (
	"context"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/handlers/oidc"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/seats"
	"github.com/postern-id/postern/tokens/scope"
)

// Mount adds the routes. Where a path names a user, their address or user name works as well as their id.
func Mount(router gin.IRouter, guard web.Guard, s *admin.Service, clients oidc.Clients) {
	group := router.Group("/v1/admin")
	route := func(method, path string, handler web.AdminHandler) { group.Handle(method, path, guard.Handle(handler)) }
	const get, post, put, patch, del = http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete

	route(get, "/users", listUsers(s))
	route(post, "/users", web.WithBody(http.StatusCreated, func(ctx context.Context, _ string, body newUser) (admin.UserDetail, error) {
		if err := web.Required("email", body.Email); err != nil {
			return admin.UserDetail{}, err
		}
		return s.AddUser(ctx, body.Email, body.UserChange)
	}))
	route(get, "/users/:id", web.ByID(s.User))
	route(patch, "/users/:id", web.WithBody(http.StatusOK, s.UpdateUser))
	route(del, "/users/:id", web.Deletion(s.DeleteUser))
	route(post, "/users/:id/disable", web.ByID(s.Disable))
	route(post, "/users/:id/enable", web.ByID(s.Enable))
	route(post, "/users/:id/addresses", web.WithBody(http.StatusOK, func(ctx context.Context, ref string, body newAddress) (admin.UserDetail, error) {
		if err := web.Required("email", body.Email); err != nil {
			return admin.UserDetail{}, err
		}
		return s.AddAddress(ctx, ref, body.Email, body.Primary)
	}))
	route(del, "/users/:id/addresses/:item", onItem(s.RemoveAddress))
	route(del, "/users/:id/devices", web.ByID(s.SignOutEverywhere))
	route(del, "/users/:id/devices/:item", onItem(s.SignOutDevice))

	route(get, "/groups", web.List("groups", s.Groups, func(g admin.Group) string { return g.Name }))
	route(put, "/groups/:id", web.WithBody(http.StatusOK, func(ctx context.Context, name string, body groupScope) (groupScope, error) {
		if body.Scope == nil {
			return body, web.Required("scope", "")
		}
		return body, s.SaveGroup(ctx, name, *body.Scope)
	}))
	route(del, "/groups/:id", web.Deletion(s.DeleteGroup))
	route(get, "/clients", web.List("clients", s.Clients, func(c oauth.Client) string { return c.ID }))
	route(post, "/clients", clients.Register)
	route(get, "/clients/:id", clients.Read)
	route(patch, "/clients/:id", clients.Patch)

	route(get, "/seats", whole(s.Seats))
	route(put, "/seats/limit", web.WithBody(http.StatusOK, func(ctx context.Context, _ string, body seatLimit) (seats.Usage, error) {
		if body.Limit == nil {
			return seats.Usage{}, web.Required("limit", "")
		}
		return s.SetSeatLimit(ctx, body.Limit)
	}))
	route(del, "/seats/limit", whole(func(ctx context.Context) (seats.Usage, error) { return s.SetSeatLimit(ctx, nil) }))

	listKeys := func(ctx context.Context) (list signingKeys, err error) {
		list.Keys, err = s.SigningKeys(ctx)
		return list, err
	}
	route(get, "/signing-keys", whole(listKeys))
	route(post, "/signing-keys", whole(func(ctx context.Context) (signingKeys, error) {
		if err := s.RotateSigningKey(ctx); err != nil {
			return signingKeys{}, err
		}
		return listKeys(ctx)
	}))
	route(del, "/signing-keys/:id", web.Deletion(s.RetireSigningKey))

	route(get, "/mail", web.List("mail", s.MailQueue, func(m mailer.Queued) string { return strconv.FormatInt(m.ID, 10) }))
	route(del, "/mail/:id", web.Deletion(s.DropMail))
	route(get, "/audit", listEvents(s))
	route(get, "/health", whole(s.Health))
}

type newUser struct {
	Email string `json:"email"`
	admin.UserChange
}

type newAddress struct {
	Email   string `json:"email"`
	Primary bool   `json:"primary"`
}

type groupScope struct {
	Scope *scope.Set `json:"scope"`
}

type seatLimit struct {
	Limit *int `json:"limit"`
}

type signingKeys struct {
	Keys []admin.SigningKey `json:"keys"`
}

func listUsers(s *admin.Service) web.AdminHandler {
	return func(ctx context.Context, c *gin.Context, actor string) error {
		return web.List("users", func(ctx context.Context, after string, limit int) ([]admin.User, error) {
			return s.Users(ctx, c.Query("q"), after, limit)
		}, func(u admin.User) string { return u.ID }, "q")(ctx, c, actor)
	}
}

func listEvents(s *admin.Service) web.AdminHandler {
	return func(ctx context.Context, c *gin.Context, actor string) error {
		return web.List("events", func(ctx context.Context, after string, limit int) ([]audit.Entry, error) {
			return s.Events(ctx, c.Query("kind"), c.Query("user"), after, limit)
		}, func(e audit.Entry) string { return strconv.FormatInt(e.ID, 10) }, "kind", "user")(ctx, c, actor)
	}
}

// whole adapts a call that takes nothing from the request.
func whole[Result any](call func(context.Context) (Result, error)) web.AdminHandler {
	return web.ByID(func(ctx context.Context, _ string) (Result, error) { return call(ctx) })
}

// onItem adapts a call about one of a user's things.
func onItem(call func(ctx context.Context, ref, item string) (admin.UserDetail, error)) web.AdminHandler {
	return func(ctx context.Context, c *gin.Context, actor string) error {
		return web.ByID(func(ctx context.Context, ref string) (admin.UserDetail, error) {
			return call(ctx, ref, c.Param("item"))
		})(ctx, c, actor)
	}
}
