// Package releases_test tests that an upgrade is safe: today's code opens the data
// of every earlier release, and runs beside that release on one database.
//
// Each folder in testdata holds what a release's own program wrote: a dump of
// each database, and the secrets that its users held. See TestWriteFixtures.
package releases_test

import (
	"net/url"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// release is a published version. Its name is that of its folder in testdata.
type release struct{ name, commit string }

// releases are in order, oldest first.
var releases = []release{
	{"schema6", "a43eca836e12423a38038adb7da672151c90db3a"},
}

// issuer is the public_url of every deployment here, so that a JWT outlives the port that it came from.
const issuer = "http://postern.example"

func TestMain(m *testing.M) { testkit.Main(m) }

func eachRelease(t *testing.T, test func(t *testing.T, r release)) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) { test(t, r) })
	}
}

func admin(p *h.Postern) h.Client { return p.Internal.Bearer(h.AdminSecret) }

// on returns the client as it calls the given replica.
func on(p *h.Postern, client h.OAuthClient) h.OAuthClient {
	client.Caller = p.Public.Basic(client.ID, client.Secret)
	return client
}

func newAPIKey(p *h.Postern, authToken string) string {
	return p.Public.Bearer(authToken).Post("/v1/api-keys", nil).Want(201).Field("api-key")
}

func authorizeByKey(p *h.Postern, key string, client h.OAuthClient, pairs ...string) h.Reply {
	return p.Public.With("Authorization", "API-Key "+key).Get(client.Authorization(pairs...))
}

// codeIn returns the authorization code that a redirect carries.
func codeIn(t *testing.T, reply h.Reply) string {
	t.Helper()
	location, err := url.Parse(reply.Header.Get("Location"))
	if err != nil || !location.Query().Has("code") {
		t.Fatalf("%s\nwant a redirect with a code, not to %q", reply, location)
	}
	return location.Query().Get("code")
}

func refreshGrant(client h.OAuthClient, token string, pairs ...string) h.Reply {
	return client.Token("refresh_token", append([]string{"refresh_token", token}, pairs...)...)
}

// issued is an answer of the token endpoint.
type issued struct {
	Access  string `json:"access_token"`
	Refresh string `json:"refresh_token"`
	ID      string `json:"id_token"`
}

func tokensIn(reply h.Reply) issued { return h.Decode[issued](reply.Want(200)) }

// limitSeats sets the limit that leaves that many seats free.
func limitSeats(p *h.Postern, free int) {
	used := h.Decode[struct{ Accounts, Holds int }](admin(p).Get("/v1/admin/seats").Want(200))
	admin(p).Do("PUT", "/v1/admin/seats/limit", h.JSON{"limit": used.Accounts + used.Holds + free}).Want(200)
}
