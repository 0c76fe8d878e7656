package attest

import (
	"context"
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

const (
	ship = "zod"
	turf = "example.com"
)

// rig is a registry whose ship has one key, in a made-up network: whatever it
// dials on port 443 or 80 is one of the rig's own two servers on loopback.
type rig struct {
	*Registry
	t        *testing.T
	clock    *testkit.Clock
	logged   testkit.Buffer
	handler  atomic.Pointer[http.HandlerFunc]
	requests atomic.Int64
	lookups  atomic.Int64
}

func newRig(t *testing.T, url database.URL, changes ...func(*Settings)) *rig {
	t.Helper()
	r := &rig{t: t, clock: testkit.NewClock()}
	counting := http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		r.requests.Add(1)
		(*r.handler.Load())(w, request)
	})
	certificate := testkit.NewCertificate(t, turf)
	plain, secure := httptest.NewServer(counting), httptest.NewUnstartedServer(counting)
	secure.TLS, secure.Config.ErrorLog = certificate.Server, slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	secure.StartTLS()
	t.Cleanup(plain.Close)
	t.Cleanup(secure.Close)

	settings := Defaults()
	settings.CAFile = certificate.CAFile
	for _, change := range changes {
		change(&settings)
	}
	db, log := testkit.OpenDatabase(t, url, r.clock), slog.New(slog.NewTextHandler(&r.logged, nil))
	var err error
	r.Registry, err = New(db, secrets.NewKey([]byte("test")), audit.New(db, audit.Defaults(), log, prometheus.NewRegistry()), settings, log)
	must(t, err)
	r.fetcher.guard.resolve = func(_ context.Context, _, host string) ([]netip.Addr, error) {
		r.lookups.Add(1)
		switch host {
		case "missing.example":
			return nil, &net.DNSError{Err: "no such host", Name: host, IsNotFound: true}
		case "intranet.example":
			return addresses("10.0.0.1"), nil
		}
		return addresses("1.2.3.4"), nil
	}
	r.fetcher.guard.connect = func(ctx context.Context, network, address string) (net.Conn, error) {
		_, port, _ := net.SplitHostPort(address)
		server := map[string]*httptest.Server{"80": plain, "443": secure}[port]
		if server == nil {
			return nil, fmt.Errorf("nothing listens at %s", address)
		}
		return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
	}
	_, err = db.Change(t.Context(), `INSERT INTO ships (ship) VALUES (?)`, ship)
	must(t, err)
	_, err = r.addKey(nil)
	must(t, err)
	return r
}

func (r *rig) addKey(public ed25519.PublicKey) (int, error) {
	return database.Write(r.t.Context(), r.db, func(tx *database.Tx) (int, error) { return r.AddKey(tx, ship, public) })
}

func (r *rig) proof(turf string) Proof {
	r.t.Helper()
	proof, err := r.Proof(r.t.Context(), ship, turf)
	must(r.t, err)
	return proof
}

// serve answers requests with the handlers in turn, and with the last one from then on.
func (r *rig) serve(handlers ...http.HandlerFunc) {
	var served atomic.Int64
	handler := http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		handlers[min(int(served.Add(1)), len(handlers))-1](w, request)
	})
	r.handler.Store(&handler)
}

// expect checks a domain, and compares the verdict and the number of requests that it took.
func (r *rig) expect(turf string, want Verdict, requests int64) {
	r.t.Helper()
	r.requests.Store(0)
	got, err := r.Check(r.t.Context(), ship, turf)
	if err != nil || got != want || r.requests.Load() != requests {
		r.t.Fatalf("got %q, %v after %d requests; want %q after %d\n%s", got, err, r.requests.Load(), want, requests, &r.logged)
	}
}

func (r *rig) expectLogged(text string) {
	r.t.Helper()
	if !strings.Contains(r.logged.String(), text) {
		r.t.Errorf("the log lacks %q:\n%s", text, &r.logged)
	}
}

func encode(proofs ...Proof) string {
	text, _ := json.Marshal(proofs)
	return string(text)
}

func manifestOf(proofs ...Proof) http.HandlerFunc { return answer(http.StatusOK, encode(proofs...)) }

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func redirect(status int, location string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", location)
		w.WriteHeader(status)
	}
}

func addresses(texts ...string) (addrs []netip.Addr) {
	for _, text := range texts {
		addrs = append(addrs, netip.MustParseAddr(text))
	}
	return addrs
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
