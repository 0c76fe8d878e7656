package console

import (
	"context"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	groupsPath  = consolePath + "/groups"
	clientsPath = consolePath + "/clients"
)

type groupsView struct {
	pageState
	listing[admin.Group]
}

// Added is Field for the form that adds a group, which has the same fields as those that edit one.
func (v groupsView) Added(name string) string {
	if v.Submitted.Has("shown_scope") {
		return ""
	}
	return v.Field(name, "")
}

// EditedScope is Edited for the scopes of one group.
func (v groupsView) EditedScope(group admin.Group) string {
	if v.Submitted.Get("name") != group.Name {
		return group.Scope.String()
	}
	return v.Edited("scope", group.Scope.String())
}

type clientsView struct {
	pageState
	listing[oauth.Client]
}

var (
	groupsPage  = newPage[groupsView]("groups")
	clientsPage = newPage[clientsView]("clients")
)

func (k console) mountAccess(routes gin.IRouter) {
	routes.GET("/groups", k.get(k.groups))
	routes.POST("/groups", k.post(k.saveGroup, k.groups))
	routes.POST("/groups/delete", k.post(k.deleteGroup, k.groups))
	routes.GET("/clients", k.get(k.clients))
	routes.POST("/clients/invalidate", k.post(k.setClientActive(false, "invalidated"), k.clients))
	routes.POST("/clients/reactivate", k.post(k.setClientActive(true, "reactivated"), k.clients))
}

func (k console) groups(c *gin.Context, state pageState) error {
	groups, err := k.admin.Groups(c.Request.Context(), state.Query.Get("after"), pageSize+1)
	if err != nil {
		return err
	}
	page := paged(groupsPath, state.Query, groups, func(group admin.Group) string { return group.Name })
	return groupsPage.Show(k.Site, c, k.frame(c, state, "groups"), groupsView{state, page})
}

// saveGroup takes both the form that adds a group and the one that edits it.
func (k console) saveGroup(ctx context.Context, _ *gin.Context, form url.Values) (string, error) {
	typed, err := scope.Parse(form.Get("scope"))
	switch {
	case err != nil:
	case form.Has("shown_scope"):
		err = k.admin.EditGroup(ctx, form.Get("name"), scope.Stored(form.Get("shown_scope")), typed)
	default:
		err = k.admin.AddGroup(ctx, form.Get("name"), typed)
	}
	return backTo(groupsPath, form, "group"), err
}

func (k console) deleteGroup(ctx context.Context, _ *gin.Context, form url.Values) (string, error) {
	return backTo(groupsPath, form, "ungrouped"), site.IgnoreNotFound(k.admin.DeleteGroup(ctx, form.Get("group")))
}

func (k console) clients(c *gin.Context, state pageState) error {
	clients, err := k.admin.Clients(c.Request.Context(), state.Query.Get("after"), pageSize+1)
	if err != nil {
		return err
	}
	page := paged(clientsPath, state.Query, clients, func(client oauth.Client) string { return client.ID })
	return clientsPage.Show(k.Site, c, k.frame(c, state, "clients"), clientsView{state, page})
}

func (k console) setClientActive(active bool, notice string) changeHandler {
	return func(ctx context.Context, _ *gin.Context, form url.Values) (string, error) {
		_, err := k.admin.SetClientActive(ctx, form.Get("client"), active)
		return backTo(clientsPath, form, notice), err
	}
}
