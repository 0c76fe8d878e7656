// Package handlers is Postern's HTTP: two listeners, and a subpackage for each API.
//
// A handler parses a request, calls a flow or a part, and renders the result.
// Nothing outside this tree knows Gin or a status code.
package handlers

import (
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-contrib/cors"
	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/adminapi"
	"github.com/postern-id/postern/handlers/approve"
	"github.com/postern-id/postern/handlers/console"
	"github.com/postern-id/postern/handlers/core"
	"github.com/postern-id/postern/handlers/eyre"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/handlers/oidc"
	"github.com/postern-id/postern/handlers/openapi"
	"github.com/postern-id/postern/handlers/pages"
	"github.com/postern-id/postern/handlers/permissions"
	"github.com/postern-id/postern/handlers/simplecloud"
	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/oauth/delegation"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/keys"
)

// Deps are what the routes call.
type Deps struct {
	DB         *database.DB
	SignIn     *signin.Service
	Tokens     *tokens.Service
	Members    *members.Service
	OAuth      *oauth.Service
	Delegation *delegation.Service
	Approvals  *approvals.Service
	Admin      *admin.Service
	Keys       *keys.Ring
	Key        *secrets.Key
	Brand      brand.Settings
	Version    string
	Enabled    APIs
	Secrets    secrets.Settings
	Log        *slog.Logger
	Metrics    *prometheus.Registry
}

// APIs says which of the optional APIs are served.
type APIs struct{ OAuth, SimpleCloud, Delegation, Approvals bool }

// New returns the routers of the two listeners.
func New(settings Settings, deps Deps) (public, internal *gin.Engine, err error) {
	observer := newObserver(deps.Log, deps.Metrics)
	if public, err = newRouter(settings, deps, observer.middleware("public", oidc.IntrospectionPath), allowOrigins(settings.CORSOrigins)); err != nil {
		return nil, nil, err
	}
	if err := mountPublic(public, deps); err != nil {
		return nil, nil, err
	}

	if internal, err = newRouter(settings, deps, observer.middleware("internal", core.ValidatePath)); err != nil {
		return nil, nil, err
	}
	mountInternal(internal, deps)
	return public, internal, nil
}

func (d Deps) core() core.Deps {
	return core.Deps{SignIn: d.SignIn, Tokens: d.Tokens, Members: d.Members}
}

func mountInternal(router gin.IRouter, deps Deps) {
	guard := web.Guard{Secret: secrets.NewAllowlist(deps.Secrets.Admin), Tokens: deps.Tokens}
	router.GET("/metrics", gin.WrapH(promhttp.HandlerFor(deps.Metrics, promhttp.HandlerOpts{})))
	core.Internal(router, deps.core(), secrets.NewAllowlist(deps.Secrets.Trusted...))
	adminapi.Mount(router, guard, deps.Admin, oidc.Clients{OAuth: deps.OAuth})
	console.Mount(router, console.Deps{SignIn: deps.SignIn, Tokens: deps.Tokens, Members: deps.Members, Key: deps.Key, Brand: deps.Brand, Clock: deps.DB.Now}, deps.Admin)
	if deps.Enabled.SimpleCloud {
		simplecloud.API{
			Clock: deps.DB.Now, OAuth: deps.OAuth, Tokens: deps.Tokens, Members: deps.Members, SignIn: deps.SignIn, Master: guard.Secret,
		}.Mount(router)
	}
	if deps.Enabled.Delegation {
		permissions.MountAdmin(router, guard, deps.Delegation)
	}
	if deps.Enabled.Approvals {
		approve.MountAdmin(router, guard, deps.Approvals)
	}
}

func mountPublic(router gin.IRouter, deps Deps) error {
	core.Public(router, deps.core())
	oidc.MountKeys(router, deps.Keys)
	if deps.Enabled.Delegation {
		permissions.Mount(router, deps.OAuth, deps.Delegation, deps.Version)
	}
	shown := pages.Deps{SignIn: deps.SignIn, Tokens: deps.Tokens, Members: deps.Members, Key: deps.Key, Brand: deps.Brand, PublicURL: deps.OAuth.Issuer(), Clock: deps.DB.Now}
	if deps.Enabled.OAuth {
		shown.OAuth = deps.OAuth
	}
	if deps.Enabled.Approvals {
		shown.Approvals = deps.Approvals
		approve.Mount(router, deps.Approvals, deps.Tokens)
		eyre.Mount(router, deps.Approvals, deps.Key, strings.HasPrefix(shown.PublicURL, "https://"))
	}
	site, err := pages.New(shown)
	if err != nil {
		return err
	}
	site.Mount(router)
	if deps.Enabled.OAuth {
		oidc.API{
			OAuth: deps.OAuth, Tokens: deps.Tokens, Members: deps.Members, Pages: site,
			Admin: deps.Admin,
			Guard: web.Guard{Secret: secrets.NewAllowlist(deps.Secrets.Admin), Tokens: deps.Tokens, Passwords: deps.SignIn},
		}.Mount(router)
	}
	return nil
}

// newRouter returns a router with what both listeners have.
func newRouter(settings Settings, deps Deps, middleware ...gin.HandlerFunc) (*gin.Engine, error) {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	// "DELETE /v1/devices/" with a missing id must not be sent on to sign out every device.
	router.RedirectTrailingSlash = false
	router.UseRawPath = true // An address or a group's name may have an escaped slash.
	router.RemoteIPHeaders = []string{"X-Forwarded-For"}
	router.Use(append(middleware, web.Handle(refuseLargeBody))...)
	router.NoRoute(web.Handle(func(*gin.Context) error {
		return fault.New(fault.NotFound, "this listener has no such route; /openapi.json lists them")
	}))
	router.NoMethod(web.Handle(func(c *gin.Context) error {
		return fault.New(fault.MethodNotAllowed, "this route takes %s", c.Writer.Header().Get("Allow"))
	}))

	router.GET("/healthz", healthy)
	router.GET("/readyz", web.Handle(func(c *gin.Context) error { return deps.DB.Ping(c.Request.Context()) }), healthy)
	router.GET("/openapi.json", web.Handle(openapi.Serve))
	return router, router.SetTrustedProxies(settings.TrustedProxies)
}

// refuseLargeBody answers before any of the body is read.
func refuseLargeBody(c *gin.Context) error {
	if c.Request.ContentLength > web.MaxBody {
		return web.ErrTooLarge
	}
	return nil
}

type health struct {
	Status string `json:"status"`
}

func healthy(c *gin.Context) { c.JSON(http.StatusOK, health{"ok"}) }

// allowOrigins lets pages on the listed origins read answers. Other origins get
// no such leave, but no refusal either: native apps send odd ones.
func allowOrigins(origins []string) gin.HandlerFunc {
	allow := cors.New(cors.Config{
		AllowOriginFunc: func(string) bool { return true },
		AllowMethods:    []string{http.MethodGet, http.MethodPost, http.MethodPatch, http.MethodDelete},
		AllowHeaders:    []string{"Authorization", "Content-Type", web.RequestIDHeader},
		ExposeHeaders:   []string{"Retry-After", "WWW-Authenticate", web.RequestIDHeader},
		MaxAge:          2 * time.Hour,
	})
	return func(c *gin.Context) {
		if slices.Contains(origins, c.GetHeader("Origin")) {
			allow(c)
		}
	}
}
