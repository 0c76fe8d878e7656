package eyre_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"

	h "github.com/postern-id/postern/tests/harness"
)

// times returns the times in the logs of an initAll, initTurf or initShip.
func times(t *testing.T, update string) string {
	t.Helper()
	var kinds map[string]struct {
		Logs []struct{ Request struct{ Time int } }
	}
	h.Must(t, json.Unmarshal([]byte(update), &kinds))
	var found []int
	for _, kind := range kinds {
		for _, entry := range kind.Logs {
			found = append(found, entry.Request.Time)
		}
	}
	return fmt.Sprint(found)
}

// history adds requests out of the order of their times.
func (s site) history() {
	s.record(ada, "example.com", 30)
	s.record("nec", "example.com", 10)
	s.record(ada, "other.example", 20)
	s.record("nec", "other.example", 40)
}

// selections say what each path picks of the history: in all, since 20 and before 30.
var selections = []struct{ path, opening, all, since, before string }{
	{"/all", `{"initAll":{`, "[10 20 30 40]", "[30 40]", "[10 20]"},
	{"/turf/example.com", `{"initTurf":{"turf":"example.com",`, "[10 30]", "[30]", "[10]"},
	{"/turf/wood/other~.example", `{"initTurf":{"turf":"other.example",`, "[20 40]", "[40]", "[20]"},
	{"/turf/wood/~.~45.xample~.com", `{"initTurf":{"turf":"example.com",`, "[10 30]", "[30]", "[10]"},
	{"/ship/" + ada, `{"initShip":{"ship":"sampel-palnet",`, "[20 30]", "[30]", "[20]"},
}

func TestScriesSelectWithStrictBounds(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		h.Equal(t, "an empty log", s.scry("/all").Body, `{"initAll":{"since":null,"before":null,"logs":[]}}`)
		s.history()
		for _, c := range selections {
			for _, bound := range []struct{ path, fields, want string }{
				{"", `"since":null,"before":null`, c.all}, {"/since/20", `"since":20,"before":null`, c.since}, {"/before/30", `"since":null,"before":30`, c.before},
			} {
				body := s.scry(c.path + bound.path).Want(200).Body
				h.Contains(t, body, c.opening+bound.fields)
				h.Equal(t, c.path+bound.path, times(t, body), bound.want)
			}
		}
	})
}

func TestSubscriptionsSelectAsScriesDo(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.history()
		for _, c := range selections {
			for path, want := range map[string]string{c.path: c.all, c.path + "/since/20": c.since} {
				s.put(subscribe(1, "/init"+path), subscribe(2, "/new"+path)).Want(204)
				state := s.scry(path).Body
				s.history()
				stream := s.listen()
				stream.ok(1, "subscribe")
				h.Equal(t, "the initial state of "+path, stream.diff(1), state)
				stream.ok(2, "subscribe")
				for _, id := range []int{1, 2} {
					for range strings.FieldsSeq(want) {
						var update struct {
							Entry struct{ Request struct{ Time int } }
						}
						h.Must(t, json.Unmarshal([]byte(stream.diff(id, `{"entry":`)), &update))
						h.Contains(t, want, fmt.Sprintf("%02d", update.Entry.Request.Time))
					}
				}
				s.put(h.JSON{"action": "delete"}).Want(204)
				stream.ended()
			}
		}
	})
}

func TestPathsByID(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		device := person(s.p)
		id, ask := s.ask(2)
		s.put(subscribe(1, "/init/id/"+id), ask).Want(204)
		s.record(ada, "localhost", 1)
		stream := s.listen()
		stream.ok(1, "subscribe")
		stream.ok(2, "poke")
		sent := stream.diff(1, entry(id), `"result":"sent"`)
		h.Equal(t, "the scry", s.scry("/id/"+id).Body, sent)

		s.put(subscribe(3, "/init/id/"+id), subscribe(4, "/new/id/"+id)).Want(204)
		stream.ok(3, "subscribe")
		stream.diff(3, sent)
		stream.ok(4, "subscribe")
		device.Get("/v1/approvals/inbox").Want(200)
		// A round of deliveries may begin at any subscription.
		told := stream.Next().Data + stream.Next().Data + stream.Next().Data
		for _, subscription := range []int{1, 3, 4} {
			h.Contains(t, told, fmt.Sprintf(`{"id":%d,"response":"diff","json":%s`, subscription, status(id, "got")))
		}
	})
}

func TestProofIsTheOneInTheManifest(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		manifest := s.client.Caller.Get("/v1/approvals/manifest?turf=example.com").Want(200).Body
		h.Contains(t, manifest, `"turf":"example.com","life":1,"ship":"zod"`)
		for _, path := range []string{"/proof/example.com", "/proof/wood/example~.com"} {
			h.Equal(t, path, "["+s.scry(path).Want(200).Body+"]", manifest)
		}
	})
}

func TestBadPathsAreRefused(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		s.Post(channel, "[]").Want(204)
		stream, id := s.listen(), uuid.NewString()
		for path, want := range map[string]int{
			"": 404, "/": 404, "/all/": 404, "/all/since": 404, "/all/since/1/before/2": 404, "/turf": 404, "/ship/": 404, "/id/": 404,
			"/turf/a/b": 404, "/id/" + id + "/since/1": 404, "/id/status/" + id: 404, "/proof": 404, "/nothing": 404,
			"/all/since/x": 400, "/all/since/-1": 400, "/all/since/99999999999999999999": 400, "/id/7": 400,
			"/turf/a..b": 400, "/turf/wood/~zz": 400, "/turf/wood/~.": 400, "/ship/no_ship": 400,
		} {
			cause := s.scry(path).Want(want).Field("detail")
			if strings.HasPrefix(path, "/id/status") {
				cause = "no such path"
			}
			s.put(subscribe(1, "/new"+path), subscribe(2, "/init"+path)).Want(204)
			stream.refused(1, "subscribe", cause)
			stream.refused(2, "subscribe", cause)
		}
		for _, path := range []string{"/all", "new/all", "/new/all/before/1", "/init/proof/example.com"} {
			s.put(subscribe(1, path)).Want(204)
			stream.refused(1, "subscribe", "no such path")
		}
		for _, path := range []string{"hood/all.json", "auth-server/all", "auth-serverall.json", "auth-server/id/" + id + ".json"} {
			s.Get("/~/scry/" + path).Want(404)
		}
	})
}
