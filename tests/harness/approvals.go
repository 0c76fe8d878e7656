package harness

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
)

// Domain is the local server that stands for the domain "localhost".
type Domain struct {
	// Settings make Postern fetch that domain's manifest from here.
	Settings []string
	serve    atomic.Pointer[http.HandlerFunc]
}

// StartDomain starts a domain whose manifest is empty.
func StartDomain(t testing.TB) *Domain {
	d := new(Domain)
	d.Publish("[]")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*d.serve.Load())(w, r) }))
	t.Cleanup(server.Close)
	_, port, _ := net.SplitHostPort(server.Listener.Addr().String())
	d.Settings = []string{"approvals.attestation.plain_http=localhost:" + port, "approvals.attestation.allowed_networks=127.0.0.1/32"}
	return d
}

// Handle replaces how the domain answers.
func (d *Domain) Handle(handler http.HandlerFunc) { d.serve.Store(&handler) }

// Publish replaces the domain's manifest.
func (d *Domain) Publish(manifest string) {
	d.Handle(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, manifest) })
}

// ApprovalSettings are those of a new Domain.
func ApprovalSettings(t testing.TB) []string { return StartDomain(t).Settings }

// NewSite registers a client, and makes it a site.
func (p *Postern) NewSite(ship string, more ...JSON) OAuthClient {
	p.t.Helper()
	client := p.Register(more...)
	p.Internal.Bearer(AdminSecret).Post("/v1/admin/sites", JSON{"client_id": client.ID, "ship": ship}).Want(http.StatusCreated)
	return client
}

// NameShip gives a user a ship name.
func (p *Postern) NameShip(userID, ship string) {
	p.t.Helper()
	p.Internal.Bearer(AdminSecret).Do(http.MethodPut, "/v1/admin/users/"+userID+"/ship", JSON{"ship": ship}).Want(http.StatusNoContent)
}

// ApprovalRequest returns a request from "localhost" that is good for ten minutes.
func ApprovalRequest(p *Postern, ship string, more ...JSON) JSON {
	now := time.Now()
	if p.Clock != nil {
		now = p.Clock.Now()
	}
	return merged(JSON{
		"ship": ship, "turf": "localhost", "user": "ada123", "code": 123456, "msg": "From Firefox on Linux",
		"time": now.UnixMilli(), "expire": now.Add(10 * time.Minute).UnixMilli(),
	}, more)
}

// Ask sends a request with a new id.
func (c OAuthClient) Ask(request JSON) Reply {
	return c.Caller.Post("/v1/approvals", JSON{"id": uuid.NewString(), "request": request})
}

// Event is one server-sent event.
type Event struct{ ID, Name, Data string }

// Stream is a response of server-sent events.
type Stream struct {
	Status int
	// Close hangs up.
	Close func()

	t     testing.TB
	lines *bufio.Reader
}

// Stream sends a GET request, and leaves its answer open.
func (c Client) Stream(path string) Stream {
	c.t.Helper()
	request, err := http.NewRequest(http.MethodGet, c.URL+path, nil)
	Must(c.t, err)
	request.Header = c.header
	response, err := c.HTTP.Do(request) //nolint:bodyclose // Close does.
	Must(c.t, err)
	s := Stream{response.StatusCode, func() { _ = response.Body.Close() }, c.t, bufio.NewReader(response.Body)}
	c.t.Cleanup(s.Close)
	return s
}

// Next waits for an event. At the end of the stream it returns the zero Event.
func (s Stream) Next() (event Event) {
	for {
		line, err := s.lines.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			s.t.Fatal(err)
		}
		if err != nil || line == "\n" && event.Data != "" {
			return event
		}
		name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": ")
		if field := map[string]*string{"id": &event.ID, "event": &event.Name, "data": &event.Data}[name]; field != nil {
			*field = value
		}
	}
}
