// Package simplecloud_test tests the API for users, groups and wildcard scopes, on both databases.
package simplecloud_test

import (
	"crypto/rand"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	password = "correct horse battery"
	// The example in RFC 7636, appendix B.
	verifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	challenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// caller sends forms to the internal listener.
type caller struct{ h.Client }

func (c caller) do(route string, pairs ...string) h.Reply {
	method, path, _ := strings.Cut(route, " ")
	return c.Do(method, path, h.Form(pairs...))
}

func anyone(p *h.Postern) caller { return caller{p.Internal} }
func master(p *h.Postern) caller { return caller{p.Internal.Bearer(h.AdminSecret)} }

func register(p *h.Postern, pairs ...string) h.Reply {
	return anyone(p).do("POST /oauth/register_client", append([]string{
		"master_token", h.AdminSecret, "client_id", "droplet", "client_secret", "s3cret", "redirect_uri", h.Callback,
		"grant_types", "pkce client_credentials", "scope", "test.* other.test",
	}, pairs...)...)
}

func token(p *h.Postern, pairs ...string) h.Reply {
	return anyone(p).do("POST /oauth/token", append([]string{"client_id", "droplet", "client_secret", "s3cret"}, pairs...)...)
}

// holding returns a caller whose token has exactly the given scopes.
func holding(p *h.Postern, scope string) caller {
	id := rand.Text()
	register(p, "client_id", id, "scope", scope).Want(200)
	return caller{p.Internal.Bearer(token(p, "client_id", id).Want(200).Field("access_token"))}
}

func logIn(p *h.Postern, name, password string) h.Reply {
	return anyone(p).do("POST /login", "username", name, "password", password)
}

func introspect(p *h.Postern, token string) h.Reply {
	return anyone(p).do("POST /oauth/introspect", "token", token)
}
