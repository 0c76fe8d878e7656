package browser_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"golang.org/x/oauth2"

	h "github.com/postern-id/postern/tests/harness"
)

func TestBrowserIsADeviceForThirtyDays(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		b := p.Browser()
		b.Open("/").Shows(200, "Sign in").SignIn(" Ada@Corp.example ").Shows(200, "Signed in as "+ada, "Firefox on Linux This browser")
		p.WantValid(sessionOf(b))
		h.Equal(t, "the number of refresh tokens", p.Count("sessions WHERE refresh_hash IS NOT NULL"), 0)
		p.Clock.Advance(30*24*time.Hour - time.Second)
		h.Equal(t, "the page on the last day", b.Open("/signin").Path, "/account")
		p.Clock.Advance(time.Second)
		h.Equal(t, "the page after it", b.Open("/account").Path, "/signin")
	})
}

func TestProblemsShowBesideTheirField(t *testing.T) {
	p := start(t, "whitelist.domains=corp.example")
	const tied = `aria-invalid="true" aria-describedby="problem"`
	page := p.Browser().Open("/signin").Press("Email me a code", "email", `ada"><b>`).Shows(400, `exactly one "@"`)
	h.Contains(t, page.Body, tied, `value="ada&#34;&gt;&lt;b&gt;"`)
	page, code := page.Press("Email me a code", "email", "ada@other.example").Shows(403, "other.example").AskForCode(ada)
	page = page.EnterCode("123").Shows(400, "this has 3").EnterCode(h.Wrong(code)).Shows(400, "The code is wrong", ada)
	h.Contains(t, page.Body, tied, `autocomplete="one-time-code"`, `inputmode="numeric"`)
	page.EnterCode(code[:3]+"-"+code[3:]+"\n").Shows(200, "Your account")
}

func TestCodeWorksOnlyInTheBrowserThatAskedForIt(t *testing.T) {
	p := start(t)
	page, code := p.Browser().Open("/signin").AskForCode(ada)

	other := p.Browser()
	opened := other.Open(page.Path).Shows(403, "only in the browser that asked for it")
	if strings.Contains(opened.Body, ada) || strings.Contains(page.Path, "corp.example") {
		t.Error("the link gives the address away")
	}
	opened.Press("Email me a code", "email", ada).Shows(429).Follow("I already have a code").EnterCode(code).Shows(400, "The code is wrong")
	p.Verify(ada, code).WantProblem(401, "invalid_code")
	h.Equal(t, "the other browser's session", sessionOf(other), "")
	page.EnterCode(code).Shows(200, "Your account")
}

func TestResendWaitsAndLeavesTheFirstCodeValid(t *testing.T) {
	p := start(t)
	page, first := p.Browser().Open("/signin").AskForCode(ada)
	page = page.Press("Resend code").Shows(429, "try again in 30 seconds")
	h.Equal(t, "Retry-After", page.Header.Get("Retry-After"), "30")
	p.Clock.Advance(30 * time.Second)
	page = page.Press("Resend code").Shows(200, "A new code is on its way")
	p.Inbox.Next(t, ada)
	page.EnterCode(first).Shows(200, "Your account")
}

func TestChangingTheAddressKeepsTheWayBack(t *testing.T) {
	p := start(t)
	page, _ := p.Browser().Open(startApplication(t, p, "Field Notes").authorizationURL()).AskForCode(bob)
	page = page.Follow("Change address").Shows(200, "to continue to Field Notes")
	h.Contains(t, page.Body, `value="`+bob+`"`)
	page.SignIn(ada).Shows(200, "Connect Field Notes", ada)
}

func TestTwoTabsEachReachTheirOwnDestination(t *testing.T) {
	p := start(t)
	b := p.Browser()
	first, second := b.Open("/signin"), b.Open(startApplication(t, p, "Field Notes").authorizationURL())
	first, code := first.AskForCode(ada)
	second = second.Press("Email me a code", "email", ada).Follow("I already have a code")
	second.EnterCode(code).Shows(200, "Connect Field Notes")
	first.EnterCode(code).Shows(200, "Your account")
	h.Equal(t, "the number of sessions", p.Count("sessions"), 1)
}

func TestSigningInAgainNeedsTheCodeAndReplacesTheSession(t *testing.T) {
	p := start(t)
	b, again := p.Browser(), startApplication(t, p, "Field Notes").authorizationURL(oauth2.SetAuthURLParam("prompt", "login"))
	b.SignIn(ada)
	for _, email := range []string{ada, bob} {
		earlier := sessionOf(b)
		page, code := b.Open(again).AskForCode(email)
		page.EnterCode(h.Wrong(code)).Shows(400).EnterCode(code).Shows(200, "Connect Field Notes", email)
		p.WantInvalid(earlier, "revoked")
		h.Equal(t, "the number of sessions", p.Count("sessions"), 1)
	}
}

func TestSignInGoesOnAtAnotherReplica(t *testing.T) {
	p := start(t)
	b := p.Browser()
	page, code := b.Open("/signin").AskForCode(ada)
	b.Client = b.At(p.Replica().Public.URL)
	page.EnterCode(code).Shows(200, "Your account")
}

func TestLostCookieKeepsTheWayBack(t *testing.T) {
	p := start(t)
	action, form := p.Browser().Open(startApplication(t, p, "Field Notes").authorizationURL()).Form("Email me a code")
	form.Set("email", ada)
	page := p.Browser().Submit(action, form).Shows(403, "blocking cookies")
	h.Equal(t, "the number of codes sent", p.Count("signin_records"), 0)
	page.SignIn(ada).Shows(200, "Connect Field Notes")
}

func TestNextIsOnlyEverALocalPath(t *testing.T) {
	p := start(t)
	b := p.Browser()
	longest := "/account?" + strings.Repeat("&", 8192-9)
	h.Equal(t, "the page after sign-in", b.Open("/signin?next="+url.QueryEscape(longest)).SignIn(ada).Path, longest)
	for _, next := range []string{
		"https://other.example/", "//other.example", `/\other.example`, "/\t/other.example", "/.//other.example", " /account",
		"javascript:alert(1)", "account", "/account\r\nSet-Cookie: a=b", longest + "a",
	} {
		b.Get("/signin?next=" + url.QueryEscape(next)).Want(http.StatusBadRequest)
	}
	b.Open("/signin/code?flow=forged").Shows(400, "This link does not work")
}

func TestPagesSpendTheNetworksBudgetAndPassOnTheLanguage(t *testing.T) {
	p := start(t, "limits.client_codes=1/1h")
	b := p.Browser()
	b.Client = b.With("Accept-Language", "de")
	b.Open("/signin").Press("Email me a code", "email", ada).Shows(200)
	_, _, html := p.Inbox.Next(t, ada).Parse(t)
	h.Contains(t, html, `lang="de"`)
	b.Open("/signin").Press("Email me a code", "email", bob).Shows(429, "from this network")
}
