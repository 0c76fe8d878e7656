// Package client_test tests the Go client against the real service.
package client_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-id/postern/client"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const ada = "ada@corp.example"

var quiet = client.WithLogger(slog.New(slog.DiscardHandler))

func TestMain(m *testing.M) { testkit.Main(m) }

func start(t *testing.T, settings ...string) *h.Postern {
	t.Parallel()
	return h.Start(t, "", settings...)
}

func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func wantError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("the error is %v, want %v", err, want)
	}
}

func newValidator(t *testing.T, url, secret string, options ...client.Option) *client.Validator {
	t.Helper()
	v, err := client.NewValidator(url, secret, append([]client.Option{quiet}, options...)...)
	h.Must(t, err)
	return v
}

// echo answers with the user's address and the body that it was sent.
func echo(w http.ResponseWriter, r *http.Request) {
	who, _ := client.IdentityFrom(r.Context())
	body, _ := io.ReadAll(r.Body)
	_, _ = io.WriteString(w, who.Email+string(body))
}

var errDiskFull = errors.New("the disk is full")

// app is a signed-in session, with a disk and a network that the test can break.
type app struct {
	*client.Session
	client.FileStore
	t *testing.T
	p *h.Postern

	diskFull  atomic.Bool
	refreshes atomic.Int32
	// onRefresh stands between Postern's answer to a refresh and the session.
	onRefresh func(*http.Response) (*http.Response, error)
}

func newApp(t *testing.T, p *h.Postern, store client.FileStore) *app {
	t.Helper()
	a := &app{FileStore: store, t: t, p: p}
	var err error
	a.Session, err = client.NewSession(p.Public.URL, a, quiet, client.WithHTTPClient(&http.Client{Transport: a}))
	h.Must(t, err)
	return a
}

func newStore(t *testing.T) client.FileStore {
	return client.FileStore(filepath.Join(t.TempDir(), "app", "tokens.json"))
}

func signIn(t *testing.T, p *h.Postern, options client.VerifyOptions) *app {
	t.Helper()
	a := newApp(t, p, newStore(t))
	h.Must(t, a.Verify(t.Context(), ada, a.code(), options))
	return a
}

func (a *app) code() string {
	a.t.Helper()
	_, err := a.RequestCode(a.t.Context(), ada)
	h.Must(a.t, err)
	return a.p.Inbox.NextCode(a.t, ada)
}

func (a *app) Save(ctx context.Context, pair client.Pair) error {
	if a.diskFull.Load() {
		return errDiskFull
	}
	return a.FileStore.Save(ctx, pair)
}

func (a *app) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := a.p.Public.HTTP.Transport.RoundTrip(r)
	if err != nil || r.URL.Path != "/v1/signin/refresh" {
		return response, err
	}
	if a.refreshes.Add(1); a.onRefresh == nil {
		return response, nil
	}
	return a.onRefresh(response)
}

func (a *app) token() string {
	a.t.Helper()
	token, err := a.Token(a.t.Context())
	h.Must(a.t, err)
	return token
}

func (a *app) stored() client.Pair {
	a.t.Helper()
	pair, err := a.Load(a.t.Context())
	h.Must(a.t, err)
	return pair
}

// restart returns the app as it starts again when its auth token has the given time left.
func (a *app) restart(left time.Duration) *app {
	a.t.Helper()
	pair := a.stored()
	shift := time.Until(pair.ExpiresAt) - left
	pair.RefreshAt, pair.ExpiresAt = pair.RefreshAt.Add(-shift), pair.ExpiresAt.Add(-shift)
	h.Must(a.t, a.FileStore.Save(a.t.Context(), pair))
	return newApp(a.t, a.p, a.FileStore)
}
