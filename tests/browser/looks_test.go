package browser_test

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	h "github.com/postern-id/postern/tests/harness"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of every page")

// inspect checks that the page fits each screen and that its controls have names, and takes its pictures if asked to.
func (b tab) inspect(name string) {
	b.t.Helper()
	const unnamed = `[...document.querySelectorAll("input:not([type=hidden]), button, a")]
		.filter((e) => !(e.labels?.length || e.textContent.trim())).map((e) => e.outerHTML).join()`
	h.Equal(b.t, "a control with no name on "+name, evaluate[string](b, unnamed), "")
	for _, screen := range []struct {
		name, scheme  string
		width, height int64
	}{{"narrow", "light", 320, 568}, {"phone", "light", 390, 760}, {"phone-dark", "dark", 390, 760}, {"desktop-dark", "dark", 1200, 800}, {"desktop", "light", 1200, 800}} {
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
			{Name: "prefers-color-scheme", Value: screen.scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
		}})
		h.Must(b.t, err)
		if width := evaluate[int64](b, "document.documentElement.scrollWidth"); width > screen.width {
			b.t.Errorf("%s is %d wide on a screen of %d", name, width, screen.width)
		}
		if *screenshots != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			h.Must(b.t, err)
			h.Must(b.t, os.MkdirAll(*screenshots, 0o750))
			h.Must(b.t, os.WriteFile(filepath.Join(*screenshots, name+"."+screen.name+".png"), picture, 0o600))
		}
	}
}

func TestEveryPageFitsEveryScreen(t *testing.T) {
	p := start(t)
	p.SignIn(ada, h.JSON{"device_name": "Field Notes for iPhone"})
	app, b := startApplication(t, p, "Field Notes"), openChromium(t)

	b.open(app.URL + "/login")
	b.inspect("address")
	b.enter("ada@corp")
	b.inspect("address-problem")
	b.open(app.URL + "/login")
	b.enter(ada)
	b.inspect("code")
	code := p.Inbox.NextCode(t, ada)
	b.paste(h.Wrong(code))
	b.inspect("code-problem")
	b.paste(code)
	b.inspect("consent")
	b.press("your account")
	b.inspect("account-new")
	b.open(app.URL + "/login")
	b.press("Allow")
	b.open(p.Public.URL)
	b.press("Create key")
	b.inspect("key")
	b.press("Back to your account")
	b.inspect("account")
	b.do(click("Revoke"))
	evaluate[bool](b, "scrollTo(0, 0), true")
	b.inspect("account-confirm")
	b.open(p.Public.URL + "/v1/logout")
	b.inspect("sign-out")
	b.press("Sign out")
	b.inspect("signed-out")
	b.open(p.Public.URL + "/v1/authorization?response_type=code&redirect_uri=https://elsewhere.example/&client_id=" + app.config.ClientID)
	b.inspect("error")
	h.Equal(t, "the console", b.console.String(), "")
}

func TestLongNamesAndCodesFitEveryScreenInAnyColor(t *testing.T) {
	const email = "a.very.long.address.that.has.no.place.to.break.at.all@subsidiary.corp.example"
	const name = "Donaudampfschifffahrtselektrizitätenhauptbetriebswerk"
	p := start(t, "brand.name="+name, "brand.color=#ffd60a", "signin.reviewer.email="+email, "signin.reviewer.code=012345678901")
	app, b := startApplication(t, p, name), openChromium(t)
	b.open(app.URL + "/login")
	b.inspect("long-address")
	b.enter(email)
	b.shows("12-digit code")
	b.do(chromedp.SendKeys(chromedp.CSS("#code"), "0123 4567 890"))
	b.inspect("long-code")
	b.paste("1")
	b.inspect("long-consent")
	b.press("Allow")
	b.open(p.Public.URL)
	b.inspect("long-account")
}
