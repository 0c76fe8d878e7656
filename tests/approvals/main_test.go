// Package approvals_test tests approving a sign-in on one's own device, on both databases.
package approvals_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// world is a site on its domain, and Ada with her phone.
type world struct {
	t      *testing.T
	p      *h.Postern
	domain *h.Domain
	site   h.OAuthClient
	pair   h.Pair
	phone  h.Client
}

func newWorld(t *testing.T, start func(testing.TB, database.URL, ...string) *h.Postern, url database.URL, settings ...string) world {
	w := world{t: t, domain: h.StartDomain(t)}
	w.p = start(t, url, append(settings, w.domain.Settings...)...)
	w.site, w.pair = w.p.NewSite("master", h.JSON{"name": "Example"}), w.p.SignIn(ada)
	w.phone = w.p.Public.Bearer(w.pair.AuthToken)
	return w
}

func each(t *testing.T, test func(t *testing.T, w world), settings ...string) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) { test(t, newWorld(t, h.Start, url, settings...)) })
}

func (w world) try(more ...h.JSON) h.Reply { return w.site.Ask(h.ApprovalRequest(w.p, ada, more...)) }

func (w world) ask(more ...h.JSON) string { return w.try(more...).Want(201).Field("id") }

func (w world) answer(id, verb string) h.Reply {
	return w.phone.Post("/v1/approvals/"+id+"/"+verb, nil)
}

func (w world) follow(query string) h.Stream {
	stream := w.site.Caller.Stream("/v1/approvals/events" + query)
	h.Equal(w.t, "the first event", stream.Next().Name, "init")
	return stream
}

var resultPattern = regexp.MustCompile(`"result":"(\w+)"`)

// results returns the results that some JSON has, in order.
func results(text string) string {
	var found []string
	for _, match := range resultPattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return strings.Join(found, " ")
}

func wantResults(t *testing.T, stream h.Stream, want string) {
	t.Helper()
	var heard string
	for range strings.FieldsSeq(want) {
		heard += stream.Next().Data
	}
	h.Equal(t, "what the site heard", results(heard), want)
}
