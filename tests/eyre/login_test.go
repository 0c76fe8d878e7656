package eyre_test

import (
	"net/http"
	"strings"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

func TestLoginGivesOneCookieThatNamesTheShip(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		cookies := s.p.Public.Post("/~/login", h.Form("password", s.client.Secret, "redirect", "/")).Want(204).Header.Values("Set-Cookie")
		h.Equal(t, "cookies", len(cookies), 1)
		h.Contains(t, cookies[0], "urbauth-~zod=", "HttpOnly", "SameSite=Strict", "Secure")
		h.Equal(t, "the secret shows", strings.Contains(cookies[0]+s.p.Log.String(), s.client.Secret), false)
		h.Equal(t, "name", s.Get("/~/name").Want(200).Body, "~zod")
		h.Equal(t, "host at a replica", s.At(s.p.Replica().Public.URL).Get("/~/host").Want(200).Body, "~zod")
	}, "public_url=https://id.corp.example")
}

func TestOnlyASitesSecretLogsIn(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		for _, body := range []string{"", "password=", "password=wrong", "password=%00", s.client.Secret, "password=" + s.p.Register().Secret, "password=" + h.AdminSecret} {
			reply := s.p.Public.Post("/~/login", body).WantProblem(400, "invalid_request", "password=")
			h.Equal(t, "the cookie", reply.Header.Get("Set-Cookie"), "")
		}
	})
}

func (s site) wantShutOut() {
	s.t.Helper()
	for _, reply := range []h.Reply{s.Get("/~/name"), s.Get("/~/host"), s.Get(channel), s.put(hello(1)), s.Post(channel, "[]"), s.scry("/all")} {
		reply.WantProblem(403, "forbidden", "/~/login")
	}
}

func TestEveryRouteNeedsTheCookie(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		for _, cookie := range []string{"", "urbauth-~zod=", "urbauth-~zod=" + strings.Repeat("A", 80), "urbauth-~zod=" + s.client.Secret} {
			s.Client = s.With("Cookie", cookie)
			s.wantShutOut()
		}
	})
}

func TestRevocationEndsRequestsAndStreams(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		device := person(s.p)
		for _, revoked := range []struct {
			site
			patch  h.JSON
			answer int // A disabled site's request ends as an error.
		}{{s, h.JSON{"rotate_secret": true}, 200}, {newSite(t, s.p, "nec"), h.JSON{"active": false}, 409}} {
			id := revoked.client.Ask(h.ApprovalRequest(s.p, ada)).Want(201).Field("id")
			revoked.put(subscribe(1, "/new/all")).Want(204)
			stream := revoked.listen()
			stream.ok(1, "subscribe")
			s.p.Public.Bearer(h.AdminSecret).Do(http.MethodPatch, "/v1/clients/"+revoked.client.ID, revoked.patch).Want(200)
			revoked.wantShutOut()
			device.Post("/v1/approvals/"+id+"/approve", nil).Want(revoked.answer)
			stream.ended()
		}
	})
}

func TestASiteSeesOnlyItsOwn(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		other := newSite(t, s.p, "nec")
		s.put(subscribe(1, "/new/all")).Want(204)
		other.Get(channel).Want(404)
		theirs := other.record(ada, "localhost", 1)
		other.put(h.JSON{"action": "delete"}).Want(204)
		s.put(poke(2, h.JSON{"cancel": h.JSON{"id": theirs}}), with(subscribe(3, "/init/all"), "ship", "nec")).Want(204)
		ours := s.record(ada, "localhost", 2)

		stream := s.listen()
		stream.ok(1, "subscribe")
		stream.refused(2, "poke", "no request")
		stream.refused(3, "subscribe", "ship must be zod")
		stream.diff(1, entry(ours))
		s.scry("/id/" + theirs).Want(404)
		s.scry("/id/status/" + theirs).Want(404)
		h.Equal(t, "the log", times(t, s.scry("/all").Body), "[2]")
	})
}
