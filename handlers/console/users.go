package console

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	usersPath  = consolePath + "/users"
	userEvents = 8
)

var errSelf = fault.New(fault.Forbidden, "that would lock you out; another administrator has to do it")

// person is a user as the console names them.
type person struct{ admin.User }

// Login is what the user signs in with.
func (p person) Login() string { return cmp.Or(p.Email, p.Username, p.ID) }
func (p person) Title() string { return cmp.Or(p.Name, p.Login()) }

func (p person) Initial() string {
	first, _ := utf8.DecodeRuneInString(p.Title())
	return string(unicode.ToUpper(first))
}

type usersView struct {
	pageState
	listing[person]
}

type userView struct {
	pageState
	Person      person
	Detail      admin.UserDetail
	Self, Admin bool
	// OwnGroups are those that an administrator gave, separated by spaces.
	OwnGroups string
	Devices   []site.DeviceView
	Events    []eventView
}

var (
	usersPage = newPage[usersView]("users")
	userPage  = newPage[userView]("user")
)

func (k console) mountUsers(routes gin.IRouter) {
	routes.GET("/users", k.get(k.users))
	routes.POST("/users", k.post(k.addUser, k.users))
	routes.GET("/users/:id", k.get(k.user))
	routes.POST("/users/:id", k.onUser(k.saveUser))
	routes.POST("/users/:id/disable", k.onUser(k.disable))
	routes.POST("/users/:id/enable", k.onUser(k.enable))
	routes.POST("/users/:id/delete", k.onUser(k.deleteUser))
	routes.POST("/users/:id/sign-out", k.onUser(k.signOutUser))
	routes.POST("/users/:id/addresses", k.onUser(k.changeAddresses))
}

func (k console) users(c *gin.Context, state pageState) error {
	found, err := k.admin.Users(c.Request.Context(), state.Query.Get("q"), state.Query.Get("after"), pageSize+1)
	if err != nil {
		return err
	}
	people := make([]person, len(found))
	for i, user := range found {
		people[i] = person{user}
	}
	return usersPage.Show(k.Site, c, k.frame(c, state, "users"), usersView{state, paged(usersPath, state.Query, people, func(p person) string { return p.ID })})
}

func (k console) addUser(ctx context.Context, _ *gin.Context, _ tokens.Identity, form url.Values) (string, error) {
	user, err := k.admin.AddUser(ctx, form.Get("email"), admin.UserChange{Name: new(form.Get("name"))})
	return toUser(user, "added"), err
}

func toUser(user admin.UserDetail, notice string) string {
	return usersPath + "/" + user.ID + "?done=" + notice
}

func (k console) user(c *gin.Context, state pageState) error {
	ctx := c.Request.Context()
	user, err := k.admin.User(ctx, c.Param("id"))
	if err != nil {
		return err
	}
	view := userView{
		pageState: state, Person: person{user.User}, Detail: user, Self: user.ID == state.Who.UserID, Admin: user.HeldScope.Names(scope.Admin),
		OwnGroups: strings.Join(ownGroups(user), " "), Devices: k.DeviceViews(user.Devices, state.Who),
	}
	if view.Events, err = k.events(ctx, "", user.ID, "", userEvents); err != nil {
		return err
	}
	return userPage.Show(k.Site, c, k.frame(c, state, "users"), view)
}

func ownGroups(user admin.UserDetail) []string {
	return slices.DeleteFunc(slices.Clone(user.Groups), func(name string) bool { return slices.Contains(user.DirectoryGroups, name) })
}

// target is the user whom a form is about.
type target struct {
	admin.UserDetail
	self bool
}

// onUser looks the user up first, because a path can name the administrator by their address as well as their id.
func (k console) onUser(do func(context.Context, target, url.Values) (next string, err error)) gin.HandlerFunc {
	return k.post(func(ctx context.Context, c *gin.Context, who tokens.Identity, form url.Values) (string, error) {
		user, err := k.admin.User(ctx, c.Param("id"))
		if err != nil {
			return "", err
		}
		return do(ctx, target{user, user.ID == who.UserID}, form)
	}, k.user)
}

func (k console) saveUser(ctx context.Context, t target, form url.Values) (string, error) {
	own, err := scope.Parse(form.Get("scope"))
	if err != nil {
		return "", err
	}
	if t.self && t.Scope.Names(scope.Admin) && !own.Names(scope.Admin) {
		return "", errSelf
	}
	change := admin.UserChange{Name: new(form.Get("name")), Scope: &own}
	// The field leaves out a group that the directory gives too, which must not be lost by saving a name.
	if groups := strings.Fields(form.Get("groups")); !slices.Equal(groups, ownGroups(t.UserDetail)) {
		change.Groups = &groups
	}
	user, err := k.admin.UpdateUser(ctx, t.ID, change)
	return toUser(user, "saved"), err
}

func (k console) disable(ctx context.Context, t target, _ url.Values) (string, error) {
	if t.self {
		return "", errSelf
	}
	user, err := k.admin.Disable(ctx, t.ID)
	return toUser(user, "disabled"), err
}

func (k console) enable(ctx context.Context, t target, _ url.Values) (string, error) {
	user, err := k.admin.Enable(ctx, t.ID)
	return toUser(user, "enabled"), err
}

func (k console) deleteUser(ctx context.Context, t target, _ url.Values) (string, error) {
	if t.self {
		return "", errSelf
	}
	return usersPath + "?done=deleted", k.admin.DeleteUser(ctx, t.ID)
}

func (k console) signOutUser(ctx context.Context, t target, form url.Values) (string, error) {
	if form.Has("everywhere") {
		user, err := k.admin.SignOutEverywhere(ctx, t.ID)
		return toUser(user, "everywhere"), err
	}
	_, err := k.admin.SignOutDevice(ctx, t.ID, form.Get("device"))
	return toUser(t.UserDetail, "device"), site.IgnoreNotFound(err)
}

func (k console) changeAddresses(ctx context.Context, t target, form url.Values) (_ string, err error) {
	switch {
	case form.Has("remove"):
		_, err = k.admin.RemoveAddress(ctx, t.ID, form.Get("remove"))
	case form.Has("primary"):
		_, err = k.admin.AddAddress(ctx, t.ID, form.Get("primary"), true)
	default:
		_, err = k.admin.AddAddress(ctx, t.ID, form.Get("email"), false)
	}
	return toUser(t.UserDetail, "addresses"), err
}
