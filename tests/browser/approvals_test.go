package browser_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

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

	var first, second string
	ask := func(id *string, more h.JSON) {
		b.load(chromedp.Func(func(context.Context, *chromedp.Target) error {
			*id = site.Ask(h.ApprovalRequest(p, ada, more)).Want(201).Field("id")
			return nil
		}))
	}
	ask(&first, h.JSON{})
	b.shows("Sign in to localhost?", "ada123", "123456", "From Firefox on Linux", "Verified", "Field Notes")
	h.Equal(t, "the result", result(first), "got")

	p.Internal.Bearer(h.AdminSecret).Post("/v1/admin/sites/"+site.ID+"/keys", nil).Want(201)
	p.Clock.Advance(time.Second)
	ask(&second, h.JSON{"msg": "<img src=x>\n" + strings.Repeat("long", 30), "code": nil})
	p.Clock.Advance(time.Second)
	domain.Publish("[]")
	ask(new(string), h.JSON{"user": nil, "msg": nil})
	b.shows("<img src=x>", "Outdated proof", "Not verified")
	b.inspect("approvals")

	b.press("Approve")
	b.shows("You approved the request.")
	b.press("Deny")
	b.shows("You denied the request.")
	h.Equal(t, "the results", result(first)+" "+result(second), "yes no")
}
