// Package pages serves what users see in a browser: sign-in, consent, their account and their sign-in requests.
package pages

import (
	"embed"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/site"
	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

const (
	accountPath     = "/account"
	sessionLifetime = 30 * 24 * time.Hour
)

//go:embed templates
var templates embed.FS

// Deps are what the pages call and show.
type Deps struct {
	SignIn  *signin.Service
	Tokens  *tokens.Service
	Members *members.Service
	// These two are nil when they are switched off.
	Approvals *approvals.Service
	OAuth     *oauth.Service
	Key       *secrets.Key
	Brand     brand.Settings
	PublicURL string
	// Clock tells how long ago, or how soon, something is. It decides nothing.
	Clock func() time.Time
}

// SignInPrompt says what a sign-in is for.
type SignInPrompt = site.SignInPrompt

// Pages is the site for users. Every exported method that answers sets the page headers itself.
type Pages struct {
	*site.Site
	deps Deps
}

// New returns the pages of the account area.
func New(deps Deps) (*Pages, error) {
	secure := func(*http.Request) bool { return strings.HasPrefix(deps.PublicURL, "https://") }
	common := site.Deps{SignIn: deps.SignIn, Tokens: deps.Tokens, Members: deps.Members, Key: deps.Key, Brand: deps.Brand, Clock: deps.Clock}
	p := &Pages{deps: deps, Site: site.New(common, site.Config{
		Home:            accountPath,
		KeyLabel:        "page",
		Cookies:         site.Cookies{Prefix: "postern_", SameSite: http.SameSiteLaxMode, Secure: secure},
		Admit:           func(tokens.Identity) error { return nil },
		SessionLifetime: sessionLifetime,
		Words: site.Words{
			SignInTo:      "your " + deps.Brand.Name + " account",
			HomeName:      "your account",
			AddressNote:   "No password needed.",
			BadLinkAdvice: "Go back to the application and try again. If it keeps happening, pass these details on to whoever runs it.",
		},
	})}
	// A proxy may rewrite Host, which is all that an Origin would otherwise be compared with.
	if err := p.TrustOrigin(deps.PublicURL); err != nil {
		return nil, fmt.Errorf("public_url: %w", err)
	}
	return p, nil
}

// Mount adds the routes.
func (p *Pages) Mount(router gin.IRouter) {
	router.GET("/", p.Handle(p.index))
	p.MountSignIn(router)
	p.mountAccount(router)
	if p.deps.Approvals != nil {
		p.mountApprovals(router)
	}
}

func (p *Pages) index(c *gin.Context) error {
	_, signedIn, err := p.Visitor(c)
	switch {
	case err != nil:
		return err
	case signedIn:
		return site.Redirect(c, accountPath)
	}
	return site.Redirect(c, site.SignInPath)
}
