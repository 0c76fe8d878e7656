// Package pages serves what people see in a browser: sign-in, consent, their account and the admin console.
//
// Pages are rendered on the server from embedded templates, and work without
// JavaScript. A browser's session is an ordinary device, whose auth token is
// kept in a cookie. Every exported method that answers sets the page headers itself.
package pages

import (
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

const (
	signInPath  = "/signin"
	codePath    = "/signin/code"
	accountPath = "/account"
)

// Deps are what the pages call and show.
type Deps struct {
	SignIn *signin.Service
	Tokens *tokens.Service
	// These two are nil when they are switched off.
	Approvals *approvals.Service
	OAuth     *oauth.Service
	Key       *secrets.Key
	Brand     brand.Settings
	PublicURL string
	// Clock tells how long ago, or how soon, something is. It decides nothing.
	Clock func() time.Time
}

// Pages is one site: a sign-in, and the area behind it.
type Pages struct {
	deps Deps
	// root comes before the paths of the sign-in and the assets. Home is where a sign-in leads unless it was told otherwise.
	root, home       string
	entrance         entrance
	session, browser cookie
	origins          *http.CrossOriginProtection

	flowKey, formKey *secrets.Key
	assets           assets
}

// entrance is how a site lets people in.
type entrance struct {
	// forAdmins makes sessions that have the admin scope and no other, and takes no session without it.
	// It mails every account alike, so that only the right code tells who is an administrator.
	forAdmins bool
	lifetime  time.Duration
}

// New returns the pages of the account area.
func New(deps Deps) (*Pages, error) {
	secure := func(*http.Request) bool { return strings.HasPrefix(deps.PublicURL, "https://") }
	p := &Pages{
		deps: deps, home: accountPath,
		entrance: entrance{lifetime: sessionLifetime},
		session:  cookie{"postern_session", "/", http.SameSiteLaxMode, secure},
		browser:  cookie{"postern_browser", "/", http.SameSiteLaxMode, secure},
		origins:  http.NewCrossOriginProtection(),
		flowKey:  deps.Key.Derive("page flows"), formKey: deps.Key.Derive("page forms"),
		assets: newAssets(deps.Brand, "", stylesheet),
	}
	// A proxy may rewrite Host, which is all that an Origin would otherwise be compared with.
	if err := p.origins.AddTrustedOrigin(deps.PublicURL); err != nil {
		return nil, fmt.Errorf("public_url: %w", err)
	}
	return p, nil
}

// Mount adds the routes.
func (p *Pages) Mount(router gin.IRouter) {
	router.GET("/", p.Handle(p.enter))
	p.mountSignIn(router)
	p.mountAccount(router)
	if p.deps.Approvals != nil {
		p.mountApprovals(router)
	}
}

// Handle adapts a handler whose errors are shown as the error page.
func (p *Pages) Handle(handler web.Handler) gin.HandlerFunc {
	return web.Renderer(p.fail).Handle(func(c *gin.Context) error {
		protect(c, stays)
		return handler(c)
	})
}

func (p *Pages) enter(c *gin.Context) error {
	_, signedIn, err := p.Visitor(c)
	switch {
	case err != nil:
		return err
	case signedIn:
		return redirect(c, p.home)
	}
	return redirect(c, signInPath)
}

// redirect sends the browser to a local path, exactly as it is given.
func redirect(c *gin.Context, path string) error {
	c.Header("Location", path)
	c.Status(http.StatusSeeOther)
	return nil
}
