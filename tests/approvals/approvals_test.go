package approvals_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestSiteHearsSentGotYes(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		w.p.NameShip(w.pair.UserID, "~sampel-palnet")
		w.domain.Publish(w.site.Caller.Get("/v1/approvals/manifest?turf=localhost").Want(200).Body)
		site, now := w.follow(""), w.p.Clock.Now().UnixMilli()
		created := w.try(h.JSON{"ship": "sampel-palnet", "user": nil, "msg": "<b>two\nlines</b>"}).Want(201)
		id := created.Field("id")
		entry := fmt.Sprintf(`{"id":%q,"request":{"ship":"sampel-palnet","turf":"localhost","user":null,"code":123456,`+
			`"msg":"\u003cb\u003etwo\nlines\u003c/b\u003e","expire":%d,"time":%d},"result":"sent"}`, id, now+600_000, now)
		h.Equal(t, "the answer", created.Body, entry)
		h.Equal(t, "the first update", site.Next().Data, `{"entry":`+entry+`}`)

		inbox := w.phone.Stream("/v1/approvals/inbox/events")
		h.Contains(t, inbox.Next().Data, id, `"site":"Example","verdict":"ok","color":"green"`)
		h.Equal(t, "the second update", site.Next().Data, `{"status":{"id":"`+id+`","result":"got"}}`)
		w.answer(id, "approve").Want(200)
		wantResults(t, site, "yes")
		h.Equal(t, "the inbox", inbox.Next().Data, `{"requests":[]}`)

		w.answer(id, "approve").Want(200)
		w.answer(id, "deny").WantProblem(409, "conflict", "yes")
		w.site.Caller.Delete("/v1/approvals/"+id).WantProblem(409, "conflict", "yes")
		h.Equal(t, "audit events", w.p.Events("approval_answered"), 1)

		w.p.Internal.Bearer(h.AdminSecret).Post("/v1/admin/sites/"+w.site.ID+"/keys", nil).Want(201)
		w.ask()
		h.Contains(t, inbox.Next().Data, `"verdict":"old","color":"yellow"`)
	})
}

func TestEveryOtherWayThatARequestEnds(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		site := w.follow("")
		w.answer(w.ask(), "deny").Want(200)
		wantResults(t, site, "sent got no")
		w.site.Caller.Delete("/v1/approvals/" + w.ask()).Want(200)
		wantResults(t, site, "sent abort")
		for _, nobody := range []string{"zod", "master", bob} {
			w.ask(h.JSON{"ship": nobody})
			wantResults(t, site, "sent error")
		}
		w.ask(h.JSON{"expire": 1})
		wantResults(t, site, "expire")

		id := w.ask()
		w.p.Clock.Advance(10 * time.Minute)
		wantResults(t, site, "sent expire")
		w.answer(id, "approve").WantProblem(409, "conflict", "expire")
		h.Equal(t, "the inbox", w.phone.Get("/v1/approvals/inbox").Body, `{"requests":[]}`)

		w.p.Clock.Advance(30 * 24 * time.Hour)
		h.Must(t, w.p.Server.Purge(t.Context()))
		h.Equal(t, "rows", w.p.Count("approval_requests")+w.p.Count("approval_events"), 0)
		w.ask()
		wantResults(t, site, "sent")
	})
}

func TestSlowDomainHoldsUpOnlyItsVerdict(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		manifest, release := w.site.Caller.Get("/v1/approvals/manifest?turf=localhost").Body, make(chan struct{})
		w.domain.Handle(func(out http.ResponseWriter, _ *http.Request) {
			<-release
			fmt.Fprint(out, manifest)
		})
		w.ask()
		inbox := w.phone.Stream("/v1/approvals/inbox/events")
		h.Contains(t, inbox.Next().Data, `"verdict":"checking","color":"red"`)
		close(release)
		h.Contains(t, inbox.Next().Data, `"verdict":"ok"`)
	})
}

func TestRaceHasExactlyOneFinalState(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		other := w.p.Replica()
		for round := range 12 {
			id := w.ask()
			replies := testkit.Together(4, func(i int) h.Reply {
				switch i {
				case 0:
					return w.answer(id, "approve")
				case 1:
					return w.phone.At(other.Public.URL).Post("/v1/approvals/"+id+"/deny", nil)
				case 2:
					return w.site.Caller.Delete("/v1/approvals/" + id)
				}
				w.p.Clock.Advance(time.Duration(round%2) * 10 * time.Minute)
				return w.phone.Get("/v1/approvals/inbox")
			})[:3]
			final := w.site.Caller.Get("/v1/approvals/" + id).Field("result")
			for i, own := range []string{"yes", "no", "abort"} {
				h.Equal(t, "success of "+own+" when it ended as "+final, replies[i].Status == 200, final == own)
			}
			h.Equal(t, "final events", w.p.Count("approval_events WHERE request_id = '"+id+"' AND result NOT IN ('sent', 'got')"), 1)
		}
	})
}

func TestOnlyTheAddresseeAnswersAndOnlyTheSiteSees(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		rival, stranger := w.p.NewSite("rival"), w.p.Public.Bearer(w.p.SignIn(bob).AuthToken)
		overheard := rival.Caller.Stream("/v1/approvals/events?init=true")
		id := w.ask()
		stranger.Post("/v1/approvals/"+id+"/approve", nil).WantProblem(404, "not_found")
		h.Equal(t, "the stranger's inbox", stranger.Get("/v1/approvals/inbox").Body, `{"requests":[]}`)
		w.site.Caller.Post("/v1/approvals/"+id+"/approve", nil).Want(401)
		w.p.Public.Bearer(w.site.Token("client_credentials").Field("access_token")).Post("/v1/approvals/"+id+"/approve", nil).Want(403)
		rival.Caller.Get("/v1/approvals/" + id).Want(404)
		rival.Caller.Delete("/v1/approvals/" + id).Want(404)
		h.Equal(t, "the rival's log", rival.Caller.Get("/v1/approvals").Field("logs"), "[]")
		own := rival.Ask(h.ApprovalRequest(w.p, bob)).Field("id")
		h.Contains(t, overheard.Next().Data+overheard.Next().Data, `"logs":[]`, own)

		w.p.Register().Caller.Get("/v1/approvals").WantProblem(403, "forbidden")
		w.p.Public.Basic(w.site.ID, "wrong").Get("/v1/approvals").WantProblem(401, "invalid_client")
		admin := w.p.Internal.Bearer(h.AdminSecret)
		admin.Post("/v1/admin/sites", h.JSON{"client_id": w.p.Register().ID, "ship": "master"}).WantProblem(409, "conflict")
		admin.Do("PUT", "/v1/admin/users/"+w.pair.UserID+"/ship", h.JSON{"ship": "rival"}).WantProblem(409, "conflict")
	})
}

func TestStaleRequestCannotBeAnswered(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		w.p.NameShip(w.pair.UserID, "zod")
		answered, shown := w.ask(h.JSON{"ship": "zod"}), w.ask(h.JSON{"ship": "zod"})
		w.p.NameShip(w.pair.UserID, "nec")
		w.p.NameShip(w.p.SignIn(bob).UserID, "zod")
		w.answer(answered, "approve").WantProblem(409, "conflict", "error")
		h.Equal(t, "the former holder's inbox", w.phone.Get("/v1/approvals/inbox").Body, `{"requests":[]}`)
		h.Equal(t, "the result", w.site.Caller.Get("/v1/approvals/"+shown).Field("result"), "error")

		id := w.ask()
		w.p.Internal.Bearer(h.AdminSecret).Do("PATCH", "/v1/admin/clients/"+w.site.ID, h.JSON{"active": false}).Want(200)
		w.answer(id, "approve").WantProblem(409, "conflict", "error")
	})
}

func TestRequestsThatReachNobodyAreLimited(t *testing.T) {
	each(t, func(_ *testing.T, w world) {
		w.ask(h.JSON{"ship": bob})
		w.ask(h.JSON{"expire": 1})
		w.try(h.JSON{"ship": bob}).WantProblem(429, "rate_limited", "named nobody")
		w.ask()
		w.p.Clock.Advance(time.Hour)
		w.ask(h.JSON{"ship": bob})
	}, "approvals.max_pending_per_site=2")
}

func TestStreamsEndWithTheirCredentials(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		site, inbox := w.follow(""), w.phone.Stream("/v1/approvals/inbox/events")
		inbox.Next()
		w.phone.Delete("/v1/devices").Want(204)
		secret := w.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+w.site.ID, h.JSON{"rotate_secret": true}).Field("client_secret")
		w.site.Caller = w.p.Public.Basic(w.site.ID, secret)
		w.ask()
		h.Equal(t, "what is still heard", site.Next().Data+inbox.Next().Data, "")
	})
}

func TestFiltersAndReconnects(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		dropped := w.site.Caller.Stream("/v1/approvals/events")
		resume := dropped.Next().ID
		dropped.Close()
		third, first := w.ask(h.JSON{"time": 30}), w.ask(h.JSON{"time": 10, "ship": "zod"})
		w.ask(h.JSON{"time": 20, "turf": "Other.example", "expire": 1})
		for query, want := range map[string]string{
			"": "error expire sent", "since=10": "expire sent", "before=30": "error expire", "since=10&before=20": "",
			"turf=other.example": "expire", "ship=zod": "error", "ship=ADA@corp.example&since=20": "sent", "id=" + first: "error",
		} {
			h.Equal(t, "the log for "+query, results(w.site.Caller.Get("/v1/approvals?"+query).Want(200).Body), want)
			stream := w.site.Caller.Stream("/v1/approvals/events?init=true&" + query)
			h.Equal(t, "the initial state for "+query, results(stream.Next().Data), want)
			stream.Close()
		}
		for _, query := range []string{"since=soon", "domain=a", "turf=", "id=7", "turf=https://a.example"} {
			w.site.Caller.Get("/v1/approvals?" + query).Want(400)
			w.site.Caller.Get("/v1/approvals/events?" + query).Want(400)
		}

		filtered := w.follow("?id=" + third)
		w.ask(h.JSON{"ship": "zod"})
		w.answer(third, "approve").Want(200)
		wantResults(t, filtered, "got yes")
		resumed := w.site.Caller.With("Last-Event-ID", resume).Stream("/v1/approvals/events?init=true")
		h.Equal(t, "the initial state of a reconnect", results(resumed.Next().Data), "")
		wantResults(t, resumed, "sent sent error expire sent error got yes")
	})
}

func TestMalformedRequestIsRefused(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		for _, c := range []struct {
			field string
			value any
		}{
			{"ship", "no ship"}, {"turf", "localhost:80"}, {"user", "a\x00"}, {"msg", strings.Repeat("a ", 501)}, {"code", "123"}, {"code", -1},
			{"time", nil}, {"expire", nil}, {"expire", w.p.Clock.Now().AddDate(0, 0, 31).UnixMilli()},
		} {
			w.try(h.JSON{c.field: c.value}).WantProblem(400, "invalid_request", c.field)
		}
		request := h.ApprovalRequest(w.p, ada)
		w.site.Caller.Post("/v1/approvals", h.JSON{"id": "2321f509-316c-1545-a838-4740eed86584", "request": request}).WantProblem(400, "invalid_request", "version 4")
		w.site.Caller.Post("/v1/approvals", h.JSON{"id": strings.ToUpper(w.ask()), "request": request}).WantProblem(409, "conflict")
		h.Equal(t, "requests", w.p.Count("approval_requests"), 1)
	})
}

func TestNobodyIsWornDown(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		w.p.SignIn(bob)
		replies := testkit.Together(8, func(int) h.Reply { return w.try() })
		h.Equal(t, "prompts for one person", h.CountStatus(replies, 201), 3)
		w.ask(h.JSON{"ship": bob})
		w.try(h.JSON{"ship": bob}).WantProblem(429, "rate_limited", "this site has too many")
		w.p.NewSite("other").Ask(h.ApprovalRequest(w.p, ada)).Want(201)

		w.p.Clock.Advance(10 * time.Minute)
		w.site.Caller.Delete("/v1/approvals/" + w.ask()).Want(200)
		h.Equal(t, "Retry-After", w.try().WantProblem(429, "rate_limited", "too often").Header.Get("Retry-After"), "3000")

		for caller, path := range map[*h.Client]string{&w.site.Caller: "/v1/approvals/events", &w.phone: "/v1/approvals/inbox/events"} {
			open := caller.Stream(path)
			caller.Get(path).WantProblem(429, "rate_limited", "streams")
			open.Close()
			testkit.Eventually(t, "the stream's place", func() bool { return caller.Stream(path).Status == 200 })
		}
	}, "approvals.max_pending_per_site=4", "approvals.prompts=4/1h", "approvals.max_streams=1")
}

func TestApprovalCrossesReplicasAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	w := newWorld(t, h.StartBinary, testkit.PostgresURL(t))
	manifest, ok := h.Run(t, w.p.Env, "manifest", "master", "localhost", "other.example")
	h.Equal(t, "success of "+manifest, ok, true)
	w.domain.Publish(manifest)
	id, brief := w.ask(), w.ask(h.JSON{"expire": time.Now().Add(2 * time.Second).UnixMilli()})
	w.p.KillAndRestart()

	other := w.p.Replica()
	site := w.site.Caller.At(other.Public.URL).Stream("/v1/approvals/events?after=0&id=" + id)
	site.Next()
	wantResults(t, site, "sent")
	h.Contains(t, w.phone.Get("/v1/approvals/inbox").Body, id, `"verdict":"ok"`)
	w.answer(id, "approve").Want(200)
	wantResults(t, site, "got yes")
	testkit.Eventually(t, "the expiry", func() bool { return w.site.Caller.Get("/v1/approvals/"+brief).Field("result") == "expire" })

	other.Stop()
	h.Equal(t, "the stream after its server stopped", site.Next(), h.Event{})
	h.Equal(t, "the server had to cut it off", strings.Contains(other.Output(), "cut off"), false)
}
