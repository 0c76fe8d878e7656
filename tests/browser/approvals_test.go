package browser_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestChromiumApprovesARequestThatAppearsByItself(t *testing.T) {
	domain := h.StartDomain(t)
	p := start(t, domain.Settings...)
	site, b := p.NewSite("master", h.JSON{"name": "Field Notes"}), openChromium(t)
	domain.Publish(site.Caller.Get("/v1/approvals/manifest?turf=localhost").Body)
	result := func(id string) string { return site.Caller.Get("/v1/approvals/" + id).Field("result") }
	b.open(p.Public.URL + "/account/approvals")
	b.signIn(p, ada)
	b.shows("Nothing is waiting")

	ask := func(more h.JSON) string { return site.Ask(h.ApprovalRequest(p, ada, more)).Want(201).Field("id") }
	// The page loads again when a slow verdict comes, so it is looked at only once all have.
	checked := func() {
		testkit.Eventually(t, "the verdicts", func() bool { return p.Count("approval_requests WHERE pending AND verdict = 'checking'") == 0 })
	}
	var first string
	b.load(chromedp.Func(func(context.Context, *chromedp.Target) error {
		first = ask(h.JSON{})
		return nil
	}))
	b.open(p.Public.URL + "/account")
	h.Equal(t, "the result", result(first), "got")
	checked()
	b.open(p.Public.URL + "/account/approvals")
	b.shows("Sign in to localhost?", "ada123", "123456", "From Firefox on Linux", "Verified", "Field Notes")

	b.open(p.Public.URL + "/account")
	p.Internal.Bearer(h.AdminSecret).Post("/v1/admin/sites/"+site.ID+"/keys", nil).Want(201)
	p.Clock.Advance(time.Second)
	second := ask(h.JSON{"msg": "<img src=x>\n" + strings.Repeat("long", 30), "code": nil})
	checked()
	p.Clock.Advance(time.Second)
	domain.Publish("[]")
	ask(h.JSON{"user": nil, "msg": nil})
	checked()
	b.open(p.Public.URL + "/account/approvals")
	b.shows("<img src=x>", "Outdated proof", "Not verified")
	b.inspect("approvals")

	b.press("Approve")
	b.shows("You approved the request.")
	b.press("Deny")
	b.shows("You denied the request.")
	h.Equal(t, "the results", result(first)+" "+result(second), "yes no")
}
