// Package browser_test tests the pages: over plain HTTP, and in Chromium for what only a browser can show.
package browser_test

import (
	"net/url"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"

	sessionCookie = "postern_session"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// start runs a Postern on SQLite. The pages have no SQL of their own.
func start(t *testing.T, settings ...string) *h.Postern {
	t.Helper()
	t.Parallel()
	return h.Start(t, "", settings...)
}

// sessionOf returns the auth token in a browser's cookie, or "".
func sessionOf(b *h.Browser) string {
	site, _ := url.Parse(b.URL)
	for _, cookie := range b.HTTP.Jar.Cookies(site) {
		if cookie.Name == sessionCookie {
			return cookie.Value
		}
	}
	return ""
}
