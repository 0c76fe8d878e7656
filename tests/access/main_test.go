// Package access_test tests how access begins and ends: proofs of sign-in, what each ending ends, races between the two, and guessing.
package access_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/roster"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada      = "ada@corp.example"
	alias    = "adam@corp.example"
	bob      = "bob@corp.example"
	password = "correct horse"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// onPostgres starts a Postern for a test that holds locks, which SQLite has none of.
func onPostgres(t *testing.T, settings ...string) *h.Postern {
	t.Helper()
	t.Parallel()
	return h.Start(t, testkit.PostgresURL(t), settings...)
}

// admin calls the routes under /v1/admin with the admin secret.
func admin(p *h.Postern) h.Client {
	return p.Internal.At(p.Internal.URL + "/v1/admin").Bearer(h.AdminSecret)
}

func setUser(p *h.Postern, ref string, change h.JSON) h.Reply {
	return admin(p).Do("PATCH", "/users/"+ref, change).Want(200)
}

func logIn(p *h.Postern, name, text string) h.Reply {
	return p.Internal.Post("/login", h.Form("username", name, "password", text))
}

func tryImport(t *testing.T, p *h.Postern, lines ...string) error {
	sheet, err := roster.Read(strings.NewReader(strings.Join(lines, "\n")), "")
	if err == nil {
		_, err = p.Server.Members.Import(t.Context(), sheet, members.ImportOptions{Progress: func(int, int) {}})
	}
	return err
}

// execute writes to the database with none of today's rules, as a replica of the first release may.
func execute(t *testing.T, p *h.Postern, statement string, args ...any) {
	t.Helper()
	changed, err := p.Server.DB.Change(t.Context(), statement, args...)
	h.Must(t, err)
	h.Equal(t, "whether a row has changed", changed > 0, true)
}

func newKey(caller h.Client) h.Reply { return caller.Post("/v1/api-keys", nil) }

func authorization(client h.OAuthClient, pairs ...string) string {
	return client.Authorization(append([]string{"scope", "openid app.read"}, pairs...)...)
}

func byKey(p *h.Postern, key string) h.Client { return p.Public.With("Authorization", "API-Key "+key) }

// byCookie calls as a browser whose session is the given auth token.
func byCookie(p *h.Postern, token string) h.Client {
	return p.Public.With("Accept", "text/html").With("Cookie", "postern_session="+token)
}

// answered returns a parameter of the redirect that answers an authorization request, or "" if there is none.
func answered(reply h.Reply, name string) string {
	location, _ := url.Parse(reply.Header.Get("Location"))
	return location.Query().Get(name)
}

func isValid(p *h.Postern, token string) bool {
	return p.Validate(token).Want(200).Field("valid") == "true"
}
