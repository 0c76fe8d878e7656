// Package harness runs a whole Postern for the behaviour tests, and talks to it as a client would.
//
// Start runs it in the test's process, on a clock that the test moves; StartBinary
// runs the built program. Mail goes over real SMTP, and every answer is checked
// against the OpenAPI document.
package harness

import (
	"context"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/configs"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

// The secrets of every Postern that the harness starts.
const (
	MasterKey     = "the master key of the tests, long enough"
	TrustedSecret = "the-trusted-secret-of-the-tests"
	AdminSecret   = "the-admin-secret-of-the-tests"
)

// Postern is one running replica.
type Postern struct {
	// Public and Internal call the listeners with no credential; Trusted adds the trusted secret.
	Public, Internal, Trusted Client

	Inbox   *testkit.Inbox
	DataDir string
	// Env is the environment that configures it.
	Env []string

	// These are nil for the binary.
	Server *app.Server
	Clock  *testkit.Clock
	Log    *testkit.Buffer

	// Stop ends it gracefully. The end of the test does so too.
	Stop func()

	t       testing.TB
	process *testkit.Process
}

// Each runs a test on SQLite and on PostgreSQL, with settings such as "seats.limit=3".
func Each(t *testing.T, test func(t *testing.T, p *Postern), settings ...string) {
	t.Helper()
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) { test(t, Start(t, url, settings...)) })
}

// Start runs a Postern on the given database, which is SQLite if the URL is empty.
func Start(t testing.TB, url database.URL, settings ...string) *Postern {
	t.Helper()
	p := prepare(t, url, settings)
	p.Clock = testkit.NewClock()
	Must(t, p.run())
	return p
}

// In returns the same Postern for a subtest, which its failures then end.
func (p *Postern) In(t testing.TB) *Postern {
	sub := *p
	sub.t, sub.Public.t, sub.Internal.t, sub.Trusted.t = t, t, t, t
	return &sub
}

// Replica runs another Postern on the same database, clock and relay.
func (p *Postern) Replica(settings ...string) *Postern {
	p.t.Helper()
	replica, err := p.TryReplica(settings...)
	Must(p.t, err)
	return replica
}

// TryReplica is Replica for a start that may fail.
func (p *Postern) TryReplica(settings ...string) (*Postern, error) {
	replica := &Postern{t: p.t, Inbox: p.Inbox, DataDir: p.DataDir, Clock: p.Clock, Env: slices.Concat(p.Env, Variables(settings...))}
	if p.Clock == nil {
		return replica, replica.runBinary(testkit.FreeAddress(), testkit.FreeAddress())
	}
	return replica, replica.run()
}

func prepare(t testing.TB, url database.URL, settings []string) *Postern {
	p := &Postern{t: t, Inbox: testkit.StartSMTP(t, testkit.SMTPOptions{}), DataDir: t.TempDir()}
	p.Env = Variables(slices.Concat([]string{
		"data_dir=" + p.DataDir, "database.url=" + string(url), "log.level=debug",
		"listen.public=127.0.0.1:0", "listen.internal=127.0.0.1:0",
		"secrets.key=" + MasterKey, "secrets.trusted=" + TrustedSecret, "secrets.admin=" + AdminSecret,
		"mail.host=" + p.Inbox.Host, "mail.port=" + strconv.Itoa(p.Inbox.Port), "mail.tls=none", "mail.from=signin@postern.example",
	}, settings)...)
	return p
}

// Variables turns settings such as "seats.limit=3" into environment variables.
func Variables(settings ...string) []string {
	variables := make([]string, len(settings))
	for i, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		variables[i] = "POSTERN_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_")) + "=" + value
	}
	return variables
}

func (p *Postern) run() error {
	config, err := configs.Load("", p.Env)
	if err != nil {
		return err
	}
	p.Log = new(testkit.Buffer)
	a, err := app.Open(p.t.Context(), config, app.Env{Terminal: io.Discard, Log: p.Log, Clock: p.Clock.Now})
	if err != nil {
		return err
	}
	if p.Server, err = a.Listen(p.t.Context()); err != nil {
		_ = a.Close()
		return err
	}
	p.connect(string(p.Server.Public.URL()), string(p.Server.Internal.URL()))
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- p.Server.Run(ctx) }()
	p.Stop = sync.OnceFunc(func() {
		p.Public.HTTP.CloseIdleConnections()
		cancel()
		Must(p.t, <-ended)
		Must(p.t, a.Close())
		p.showErrors(p.Log.String())
	})
	p.t.Cleanup(p.Stop)
	return nil
}

func (p *Postern) connect(public, internal string) {
	p.Public = NewClient(p.t, public)
	p.Internal = p.Public.At(internal)
	p.Trusted = p.Internal.With("X-Trusted-Secret", TrustedSecret)
}

// showErrors adds the server's first errors to the report of a failed test.
func (p *Postern) showErrors(log string) {
	shown := 0
	for line := range strings.Lines(log) {
		if p.t.Failed() && shown < 10 && strings.Contains(line, "level=ERROR") {
			p.t.Log(line)
			shown++
		}
	}
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// Contains fails the test unless text holds each part.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}
