package browser_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestEveryFormNeedsItsOriginAndItsToken(t *testing.T) {
	p := start(t)
	b := p.Browser()
	_, form := b.SignIn(ada).Form("Sign out")
	_, otherBrowsers := p.Browser().SignIn(ada).Form("Sign out")
	forms := regexp.MustCompile(`^/(signin|account|v1/authorization/consent|v1/logout/confirm)`)
	tried := 0
	for _, route := range p.Server.PublicRouter.(*gin.Engine).Routes() {
		if route.Method != http.MethodPost || !forms.MatchString(route.Path) {
			continue
		}
		tried++
		b.With("Sec-Fetch-Site", "cross-site").Post(route.Path, form).Want(403)
		b.With("Origin", "https://other.example").Post(route.Path, form).Want(403)
		b.Post(route.Path, url.Values{"user": form["user"]}).Want(403)
		b.Post(route.Path, otherBrowsers).Want(403)
	}
	if tried < 10 {
		t.Errorf("only %d forms were found", tried)
	}
	b.With("Origin", p.Public.URL).Post("/account/sign-out", form).Want(303)
}

func TestConsentIsGivenOnlyForTheUserWhoWasAsked(t *testing.T) {
	p := start(t)
	b := p.Browser()
	account := b.SignIn(ada)
	consent := b.Open(startApplication(t, p, "Field Notes").authorizationURL())
	account.Press("Sign out")
	b.SignIn(bob)
	consent.Press("Allow").Shows(403, "Another account has signed in")
}

func TestFormsTokenIsGoodOnlyForTheUserItWasShownTo(t *testing.T) {
	p := start(t)
	b := p.Browser()
	account := b.SignIn(ada)
	action, adas := account.Form("Sign out")
	account.Press("Sign out")
	_, bobs := b.SignIn(bob).Form("Sign out")
	adas.Set("user", bobs.Get("user"))
	b.Post(action, adas).Want(403)
	b.Post(action, bobs).Want(303)
}

func TestClientsTokenIsNoSession(t *testing.T) {
	p := start(t)
	b := p.Browser()
	b.SignIn(ada)
	token := startApplication(t, p, "Field Notes").connect(t, b)
	p.Public.With("Cookie", sessionCookie+"="+sessionOf(b)).Get("/account").Want(200)
	p.Public.With("Cookie", sessionCookie+"="+token.AccessToken).Get("/account").Want(303)
}

func TestCookiesAreLockedToTheHostUnderHTTPS(t *testing.T) {
	p := start(t, "public_url=https://id.corp.example")
	b := p.Browser()
	address := b.Open("/signin") // The jar, like a browser, takes loopback for secure.
	page, code := address.AskForCode(ada)
	action, form := page.Form("Continue")
	form.Set("code", code)
	signedIn := b.With("Origin", "https://id.corp.example").Post(action, form).Want(303)
	h.Contains(t, address.Header.Get("Set-Cookie"), "__Host-postern_browser=", "; Path=/;", "HttpOnly; Secure; SameSite=Lax")
	h.Contains(t, signedIn.Header.Get("Set-Cookie"), "__Host-postern_session=", "; Path=/; Max-Age=2592000; HttpOnly; Secure; SameSite=Lax")
}

func TestEveryPageHasItsHeaders(t *testing.T) {
	p := start(t)
	b := p.Browser()
	address := b.Open(startApplication(t, p, "Field Notes").authorizationURL())
	codePage, code := address.AskForCode(ada)
	consent, account := codePage.EnterCode(code), b.Open("/account")
	for _, page := range []h.Page{
		address, codePage, consent, account, account.Press("Create key"), b.Open("/v1/logout"), account.Press("Sign out"), b.Open("/v1/authorization"),
	} {
		policy := page.Header.Get("Content-Security-Policy")
		h.Contains(t, policy, "default-src 'none'", "frame-ancestors 'none'", "base-uri 'none'")
		h.Equal(t, "whether the policy allows anything unsafe", strings.Contains(policy, "unsafe"), false)
		h.Equal(t, "X-Frame-Options", page.Header.Get("X-Frame-Options"), "DENY")
		h.Equal(t, "Cache-Control", page.Header.Get("Cache-Control"), "no-store")
	}
	h.Contains(t, account.Header.Get("Content-Security-Policy"), "form-action 'self'")
}

func TestOutageSignsNobodyOut(t *testing.T) {
	p := start(t)
	b := p.Browser()
	b.SignIn(ada)
	rename := func(from, to string) {
		_, err := p.Server.DB.Change(t.Context(), "ALTER TABLE "+from+" RENAME TO "+to)
		h.Must(t, err)
	}
	rename("sessions", "away")
	b.Open("/account").Shows(503, "try again in a moment")
	rename("away", "sessions")
	b.Open("/account").Shows(200, ada)
}

func TestBrandIsServedFromHere(t *testing.T) {
	const logo = `<svg xmlns="http://www.w3.org/2000/svg"/>`
	p := start(t, "brand.name=Acme", "brand.color=#ffd60a", "brand.logo="+testkit.WriteFile(t, "logo.svg", logo))
	page := p.Browser().Open("/signin").Shows(200, "to your Acme account")
	asset := func(name string) h.Reply {
		return p.Public.Get(regexp.MustCompile(`/assets/` + name + `\?v=\w+`).FindString(page.Body)).Want(200)
	}
	h.Contains(t, asset("pages.css").Body, "--fill: #ffd60a; --on-fill: #000000;")
	served := asset("logo")
	h.Equal(t, "the logo", served.Body, logo)
	h.Contains(t, served.Header.Get("Content-Security-Policy"), "sandbox")
	h.Contains(t, served.Header.Get("Cache-Control"), "immutable")
	h.Equal(t, "the caching of another version", p.Public.Get("/assets/logo?v=0").Header.Get("Cache-Control"), "no-store")

	_, err := p.TryReplica("brand.logo=" + testkit.WriteFile(t, "logo.png", "text"))
	if err == nil || !strings.Contains(err.Error(), "brand.logo") {
		t.Errorf("a logo that is no image gives %v", err)
	}
}
