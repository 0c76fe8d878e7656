// Package eyre_test tests the Eyre face of approvals through HTTP, on both databases.
package eyre_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"testing"

	"github.com/google/uuid"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada     = "sampel-palnet"
	channel = "/~/channel/one"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// site is a site that has logged in.
type site struct {
	h.Client
	client h.OAuthClient
	t      *testing.T
	p      *h.Postern
}

func each(t *testing.T, test func(t *testing.T, s site), settings ...string) {
	h.Each(t, func(t *testing.T, p *h.Postern) { test(t, newSite(t, p, "zod")) }, append(h.ApprovalSettings(t), settings...)...)
}

func newSite(t *testing.T, p *h.Postern, ship string) site {
	return logIn(t, p, p.NewSite(ship))
}

// logIn sends the cookie back with its attributes, as the npm client does.
func logIn(t *testing.T, p *h.Postern, client h.OAuthClient) site {
	cookie := p.Public.Post("/~/login", "password="+client.Secret).Want(204).Header.Get("Set-Cookie")
	return site{p.Public.With("Cookie", cookie), client, t, p}
}

// person returns the device of the user whose ship is ada.
func person(p *h.Postern) h.Client {
	pair := p.SignIn("ada@corp.example")
	p.NameShip(pair.UserID, ada)
	return p.Public.Bearer(pair.AuthToken)
}

func (s site) put(actions ...h.JSON) h.Reply { return s.Do(http.MethodPut, channel, actions) }

func (s site) scry(path string) h.Reply { return s.Get("/~/scry/auth-server" + path + ".json") }

// record adds a request that has expired already, so that its domain is never fetched.
func (s site) record(ship, turf string, time int) string {
	s.t.Helper()
	return s.client.Ask(h.ApprovalRequest(s.p, ship, h.JSON{"turf": turf, "time": time, "expire": 1})).Want(201).Field("id")
}

// ask returns a new id, and the poke that asks ada under it.
func (s site) ask(id int) (string, h.JSON) {
	request := uuid.NewString()
	return request, poke(id, h.JSON{"new": h.JSON{"id": request, "request": h.ApprovalRequest(s.p, ada)}})
}

func hello(id int) h.JSON {
	return h.JSON{"id": id, "action": "poke", "app": "hood", "mark": "helm-hi", "json": "hello"}
}

func poke(id int, command h.JSON) h.JSON {
	return h.JSON{"id": id, "action": "poke", "ship": "zod", "app": "auth-server", "mark": "auth-server-do", "json": command}
}

func subscribe(id int, path string) h.JSON {
	return h.JSON{"id": id, "action": "subscribe", "app": "auth-server", "path": path}
}

func ack(event int) h.JSON { return h.JSON{"action": "ack", "event-id": event} }

func with(action h.JSON, field, value string) h.JSON {
	action[field] = value
	return action
}

// events reads a stream, and checks that its ids rise.
type events struct {
	h.Stream
	t    *testing.T
	last int
}

func (s site) listen() *events {
	s.t.Helper()
	stream := s.Stream(channel)
	if stream.Status != 200 {
		s.t.Fatalf("the stream has status %d", stream.Status)
	}
	return &events{Stream: stream, t: s.t}
}

type response struct {
	ID                      int
	Response, OK, Err, Mark string
	JSON                    json.RawMessage
}

func (e *events) next(id int, kind string) (r response) {
	e.t.Helper()
	event := e.Next()
	number, _ := strconv.Atoi(event.ID)
	if json.Unmarshal([]byte(event.Data), &r) != nil || number <= e.last || event.Name != "" || r.ID != id || r.Response != kind {
		e.t.Fatalf("after event %d came %+v, want %s for %d", e.last, event, kind, id)
	}
	e.last = number
	return r
}

func (e *events) ok(id int, kind string) {
	e.t.Helper()
	r := e.next(id, kind)
	h.Equal(e.t, "the answer", r.OK+r.Err, "ok")
}

func (e *events) refused(id int, kind, cause string) {
	e.t.Helper()
	r := e.next(id, kind)
	h.Equal(e.t, "ok", r.OK, "")
	h.Contains(e.t, r.Err, cause)
}

func (e *events) diff(id int, parts ...string) string {
	e.t.Helper()
	r := e.next(id, "diff")
	h.Equal(e.t, "the mark", r.Mark, "auth-server-did")
	h.Contains(e.t, string(r.JSON), parts...)
	return string(r.JSON)
}

func (e *events) ended() {
	e.t.Helper()
	h.Equal(e.t, "what follows", e.Next(), h.Event{})
}

func entry(id string) string { return fmt.Sprintf(`{"entry":{"id":%q,"request":{`, id) }

func status(id, result string) string {
	return fmt.Sprintf(`{"status":{"id":%q,"result":%q}}`, id, result)
}
