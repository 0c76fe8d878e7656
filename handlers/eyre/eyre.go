// Package eyre serves approvals through the part of Urbit's HTTP interface that its airlock clients use.
//
// A subscription is a cursor into the log of approvals, and only an open stream
// moves it. So a channel that nobody reads has no goroutine, no watch and no queries.
package eyre

import (
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/secrets"
)

// The names that Auth Server has on a ship.
const (
	appName    = "auth-server"
	actionMark = "auth-server-do"
	updateMark = "auth-server-did"
)

type api struct {
	approvals *approvals.Service
	cookies   cookies
	channels  *channels
}

// Mount adds the routes under /~. Secure says that the public URL is HTTPS.
func Mount(router gin.IRouter, service *approvals.Service, key *secrets.Key, secure bool) {
	a, group := api{service, cookies{key.Derive("eyre cookie"), secure}, newChannels()}, router.Group("/~")
	group.POST("/login", web.Handle(a.login))
	group.GET("/name", a.asSite(name))
	group.GET("/host", a.asSite(name))
	group.PUT("/channel/:uid", a.asSite(a.act))
	group.POST("/channel/:uid", a.asSite(a.act))
	group.GET("/channel/:uid", a.asSite(a.stream))
	group.GET("/scry/*path", a.asSite(a.scry))
}

func (a api) asSite(handler func(*gin.Context, approvals.Site) error) gin.HandlerFunc {
	return web.Handle(func(c *gin.Context) error {
		site, err := a.site(c)
		if err != nil {
			return err
		}
		return handler(c, site)
	})
}

func name(c *gin.Context, site approvals.Site) error {
	c.String(http.StatusOK, "~%s", site.Ship)
	return nil
}
