package browser_test

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestChromiumSignsInToAnApplicationAndOutAgain(t *testing.T) {
	p := start(t)
	app, b := startApplication(t, p, "Field Notes"), openChromium(t)

	b.open(app.URL + "/login")
	b.shows("to continue to Field Notes")
	b.enter(ada)
	b.shows("6-digit code", ada, "Resend code in 0:")
	b.load(chromedp.Reload())
	code := p.Inbox.NextCode(t, ada)
	b.paste(" " + code[:3] + " " + code[3:] + " ")
	b.shows("Connect Field Notes", "See your email address", "app.notes.read", strings.TrimPrefix(app.URL, "http://"))
	b.press("Allow")
	b.shows("Welcome, " + ada)

	b.open(p.Public.URL)
	b.shows("Your account", ada, "This browser", "Field Notes")
	h.Equal(t, "the cookies that scripts see", evaluate[string](b, "document.cookie"), "")

	b.open(p.Public.URL + "/v1/logout?" + url.Values{"client_id": {app.config.ClientID}, "post_logout_redirect_uri": {app.URL + "/goodbye"}}.Encode())
	b.press("Sign out")
	b.shows("Goodbye")

	// The consent is remembered, so this time the code's own form leads to the application.
	b.open(app.URL + "/login")
	b.signIn(p, ada)
	b.shows("Welcome, " + ada)
	h.Equal(t, "the console", b.console.String(), "")
}

func TestPagesWorkWithoutJavaScript(t *testing.T) {
	p := start(t, "codes.resend_after=0s")
	b := openChromium(t)
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	h.Must(t, err)

	b.open(p.Public.URL)
	b.enter(ada)
	b.press("Resend code")
	b.shows("A new code is on its way")
	b.enter(p.Inbox.NextCode(t, ada))
	b.press("Create key")
	b.shows("postern_ak_")
	b.press("Back to your account")
	b.do(click("Sign out everywhere"), click("Sign out")) // This click only dismisses the question.
	b.do(click("Sign out everywhere"))
	b.press("Sign out all")
	b.shows("You are signed out")
	h.Equal(t, "the number of sessions", p.Count("sessions"), 0)
}

func TestMarkupInNamesShowsAsText(t *testing.T) {
	const client, device, product = `<img src=x id=injected>"'&amp;`, `"><b id=injected>Phone</b>`, `</title><i id=injected>Acme`
	p := start(t, "brand.name="+product)
	p.SignIn(ada, h.JSON{"device_name": device})
	app, b := startApplication(t, p, client), openChromium(t)
	asText := func(names ...string) {
		t.Helper()
		b.shows(names...)
		h.Equal(t, "the number of injected elements", evaluate[int](b, `document.querySelectorAll("#injected").length`), 0)
	}
	b.open(app.URL + "/login")
	asText(client, product)
	b.signIn(p, ada)
	asText(client)
	b.press("Allow")
	b.open(p.Public.URL)
	asText(client, device)
}

// servePage serves a page on another site.
func servePage(t *testing.T, body string) string {
	return otherSite(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<!doctype html>", body) }))
}

func TestFramedPageDoesNotRender(t *testing.T) {
	p := start(t)
	b := openChromium(t)
	// The frames are on the page's own origin, so that it can look into them. One that is no page shows that it can.
	b.open(p.Public.URL + "/healthz")
	framed := func(path string) string {
		text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](fmt.Sprintf(`new Promise((resolve) => {
			const frame = Object.assign(document.createElement("iframe"), {src: %q});
			frame.onload = () => resolve(frame.contentDocument?.body.innerText ?? "nothing");
			document.body.append(frame);
		})`, path), chromedp.EvalAwaitPromise))
		h.Must(t, err)
		return text
	}
	h.Contains(t, framed("/healthz"), "ok")
	h.Equal(t, "the framed sign-in page", framed("/signin"), "nothing")

	b = openChromium(t)
	b.open(servePage(t, `<iframe src="`+p.Public.URL+`/signin"></iframe>`))
	testkit.Eventually(t, "the refusal to frame", func() bool { return strings.Contains(b.console.String(), "frame-ancestors 'none'") })
}

func TestPostFromAnotherOriginIsRefusedEvenWithTheToken(t *testing.T) {
	p := start(t)
	b := openChromium(t)
	b.open(p.Public.URL)
	b.signIn(p, ada)
	form := evaluate[string](b, `document.forms[0].innerHTML`)
	other := servePage(t, `<form method="post" action="`+html.EscapeString(p.Public.URL)+`/account/sign-out">`+form+`</form>`)

	// Another port of the same host is the same site, so the browser sends it the cookies too.
	for _, origin := range []string{other, strings.Replace(other, "localhost", "127.0.0.1", 1)} {
		b.open(origin)
		b.press("Sign out")
		b.shows("sent from another site")
		b.open(p.Public.URL)
		b.shows("Your account")
	}
}
