package releases_test

import (
	"database/sql"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// The people in a fixture.
const (
	ada      = "ada@corp.example" // Has most of the sessions, a group, a POSIX account and a ship.
	adaAlias = "lovelace@corp.example"
	bob      = "bob@corp.example" // Was disabled.
	root     = "root@corp.example"
	grace    = "grace" // Has a password and no address.

	dora      = "dora@corp.example" // Comes from the directory.
	doraAlias = "explorer@corp.example"

	// These have been sent a code, and have no account yet.
	newcomer          = "newcomer@corp.example"
	boundNewcomer     = "bound@corp.example"
	guessedNewcomer   = "guessed@corp.example" // Four wrong guesses were made.
	directoryNewcomer = "erin@corp.example"

	gracePassword = "correct horse battery"
	// The example in RFC 7636, appendix B.
	verifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	challenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

// notes are what was known outside the database when a fixture was written.
type notes struct {
	WrittenAt time.Time `json:"written_at"`
	// Settings are those that the data depends on.
	Settings []string             `json:"settings"`
	Sessions named[session]       `json:"sessions"`
	Clients  named[h.OAuthClient] `json:"clients"`
	// Values are codes, keys, JWTs and ids.
	Values named[string] `json:"values"`
	// Answers are the release's own, by the path of the admin API that gave them.
	Answers named[json.RawMessage] `json:"answers"`
}

// named holds records by the name that the writer gave them.
type named[T any] map[string]T

func (records named[T]) get(t *testing.T, name string) T {
	t.Helper()
	record, found := records[name]
	if !found {
		t.Fatalf("the fixture has no %q", name)
	}
	return record
}

// identity is what validation says of a token.
type identity struct {
	UserID    string    `json:"user_id,omitempty"`
	Email     string    `json:"email,omitempty"`
	DeviceID  string    `json:"device_id,omitempty"`
	ClientID  string    `json:"client_id,omitempty"`
	Scope     string    `json:"scope"`
	ExpiresAt time.Time `json:"expires_at"`
}

// method is how a session's owner proved who they are.
type method string

const (
	byEmail        method = "email"
	byPassword     method = "password"
	byAPIKey       method = "api_key"
	byClientSecret method = "client_secret"
)

// signIn is what really happened, whether or not the release stored it.
type signIn struct {
	Method method `json:"method"`
	// Login is the address or user name that was typed.
	Login      string    `json:"login,omitempty"`
	SignedInAt time.Time `json:"signed_in_at"`
}

// session is a live token with its history. Each time is the whole second in
// which the step happened, and different steps are two or more seconds apart.
type session struct {
	identity
	// signIn of a grant is that of the browser or API key that authorised it.
	signIn
	// FirstSignedInAt is set for a device that signed in again under its id.
	FirstSignedInAt time.Time `json:"first_signed_in_at,omitzero"`
	GrantedAt       time.Time `json:"granted_at,omitzero"`
	RefreshedAt     time.Time `json:"refreshed_at,omitzero"`

	AuthToken    string `json:"auth_token"`
	RefreshToken string `json:"refresh_token,omitempty"`
	// SpentRefreshToken bought the current pair.
	SpentRefreshToken string `json:"spent_refresh_token,omitempty"`
	// Cookie is the name under which a browser holds the auth token.
	Cookie string `json:"cookie,omitempty"`
}

func (s session) pair() h.Pair { return h.Pair{DeviceID: s.DeviceID, RefreshToken: s.RefreshToken} }

// fixture is a database as a release left it.
type fixture struct {
	notes
	t       *testing.T
	url     database.URL
	dataDir string
	db      *sql.DB
}

// fixturePath returns the path of a release's file for a database, without its extension.
func fixturePath(r release, url database.URL) string {
	if url == "" {
		return filepath.Join("testdata", r.name, "sqlite")
	}
	return filepath.Join("testdata", r.name, "postgres")
}

// eachFixture runs a test on a fresh copy of every release's data, on both databases.
func eachFixture(t *testing.T, test func(t *testing.T, f fixture)) {
	eachRelease(t, func(t *testing.T, r release) {
		testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
			f := fixture{t: t, url: url, dataDir: t.TempDir()}
			text, err := os.ReadFile(fixturePath(r, url) + ".json")
			h.Must(t, err)
			h.Must(t, json.Unmarshal(text, &f.notes))
			dump, err := os.ReadFile(fixturePath(r, url) + ".sql")
			h.Must(t, err)
			f.db = h.Connect(t, url, f.dataDir)
			_, err = f.db.Exec(string(dump))
			h.Must(t, err)
			test(t, f)
		})
	})
}

// upgraded is today's code on a release's data, at the moment when that was written.
type upgraded struct {
	*h.Postern
	fixture
}

func (f fixture) start(settings ...string) upgraded {
	f.t.Helper()
	settings = slices.Concat(f.Settings, h.ApprovalSettings(f.t), settings)
	return upgraded{h.StartAt(f.t, f.WrittenAt, f.url, f.dataDir, settings...), f}
}

func eachUpgrade(t *testing.T, test func(t *testing.T, u upgraded), settings ...string) {
	eachFixture(t, func(t *testing.T, f fixture) { test(t, f.start(settings...)) })
}

func (u upgraded) session(name string) session      { return u.Sessions.get(u.t, name) }
func (u upgraded) value(name string) string         { return u.Values.get(u.t, name) }
func (u upgraded) client(name string) h.OAuthClient { return on(u.Postern, u.Clients.get(u.t, name)) }

// clientOf returns the client that holds a session.
func (u upgraded) clientOf(s session) h.OAuthClient {
	u.t.Helper()
	for _, client := range u.Clients {
		if client.ID == s.ClientID {
			return on(u.Postern, client)
		}
	}
	u.t.Fatalf("the fixture has no client %q", s.ClientID)
	return h.OAuthClient{}
}

// browser calls a listener as the browser that holds a session.
func (u upgraded) browser(name string, listener h.Client) h.Client {
	s := u.session(name)
	return listener.With("Accept", "text/html").With("Cookie", s.Cookie+"="+s.AuthToken)
}

// startDirectory returns the directory of a fixture, the DN of Dora, and the settings for it.
// Accounts are tied to employeeNumber, because a new server would make new entryUUIDs.
func startDirectory(t *testing.T, doraAddresses ...string) (d *testkit.Directory, doraDN string, settings []string) {
	d = testkit.StartSlapd(t)
	doraDN, erinDN := d.AddPerson("Dora", doraAddresses...), d.AddPerson("Erin", directoryNewcomer)
	for attribute, value := range map[string]string{"employeeNumber": "1001", "uid": "dora", "uidNumber": "20001", "gidNumber": "200"} {
		d.Set(doraDN, attribute, value)
	}
	d.Set(erinDN, "employeeNumber", "1002")
	d.AddGroup("research", doraDN, erinDN)
	return d, doraDN, h.DirectorySettings(d, "ldap.groups_dn="+d.GroupsDN, "ldap.id_attribute=employeeNumber", "ldap.sweep_interval=1s")
}
