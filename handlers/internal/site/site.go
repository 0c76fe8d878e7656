// Package site is what every set of pages has in common: sign-in, the session and its cookies, forms, the layout and the error page.
//
// Pages are rendered on the server from embedded templates, and work without
// JavaScript. A browser's session is an ordinary device, whose auth token is
// kept in a cookie. Every exported method that answers sets the page headers itself.
package site

import (
	"cmp"
	"html/template"
	"net/http"
	"time"

	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// SignInPath is where a sign-in starts, below a site's root.
const SignInPath = "/signin"

const codePath = SignInPath + "/code"

// Deps are what every site calls and shows.
type Deps struct {
	SignIn  *signin.Service
	Tokens  *tokens.Service
	Members *members.Service
	Key     *secrets.Key
	Brand   brand.Settings
	// Clock tells how long ago, or how soon, something is. It decides nothing.
	Clock func() time.Time
}

// Config is how one site differs from another.
type Config struct {
	// Root comes before the paths of the sign-in and the assets. Home is where a sign-in leads unless it was told otherwise.
	Root, Home string
	// KeyLabel names the keys of flows and forms, so that no site accepts another's.
	KeyLabel string
	Cookies  Cookies

	// Scope is what a new session asks for. If it is empty, the session gets the default scope of a sign-in.
	Scope scope.Set
	// Admit returns nil for an identity that counts as signed in. Otherwise it says why not, in words for the error page.
	// An account that gives the right code but lacks Scope is put to it as an identity with only an Email.
	Admit func(tokens.Identity) error
	// AccountsOnly mails codes only to enabled accounts, so that a sign-in makes no new one.
	AccountsOnly     bool
	SessionLifetime  time.Duration
	DeviceNamePrefix string

	Words Words
	// Stylesheet is appended to the common one.
	Stylesheet string
}

// Cookies describes a site's two cookies, whose names are Prefix followed by "session" and "browser".
type Cookies struct {
	Prefix   string
	SameSite http.SameSite
	// Secure reports whether the browser has come over HTTPS.
	Secure func(*http.Request) bool
}

// Words are a site's own text on the sign-in and error pages.
type Words struct {
	// SignInTo follows "Sign in to", and HomeName follows "Go to".
	SignInTo, HomeName string
	// AddressNote stands under the address form, and CodeNote, if there is one, under the code form.
	AddressNote, CodeNote template.HTML
	// BadLinkAdvice says what to do about a malformed request.
	BadLinkAdvice string
}

// Site is a sign-in, and the means to serve pages behind it.
type Site struct {
	deps             Deps
	config           Config
	session, browser cookie
	origins          *http.CrossOriginProtection
	flowKey, formKey *secrets.Key
	assets           assets
}

// New returns a site whose routes are yet to be mounted.
func New(deps Deps, config Config) *Site {
	cookies, path := config.Cookies, cmp.Or(config.Root, "/")
	return &Site{
		deps: deps, config: config,
		session: cookie{cookies.Prefix + "session", path, cookies.SameSite, cookies.Secure},
		browser: cookie{cookies.Prefix + "browser", path, cookies.SameSite, cookies.Secure},
		origins: http.NewCrossOriginProtection(),
		flowKey: deps.Key.Derive(config.KeyLabel + " flows"), formKey: deps.Key.Derive(config.KeyLabel + " forms"),
		assets: newAssets(deps.Brand, config.Root, config.Stylesheet),
	}
}

// TrustOrigin accepts forms from an origin even if the request's Host is another.
func (s *Site) TrustOrigin(origin string) error { return s.origins.AddTrustedOrigin(origin) }
