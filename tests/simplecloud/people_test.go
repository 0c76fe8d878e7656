package simplecloud_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/accounts"
	h "github.com/postern-id/postern/tests/harness"
)

func TestGroupsAndUsersAreSavedReadAndDeleted(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		m := master(p)
		h.Equal(t, "no groups", m.do("GET /groups").Body, "[]")
		m.do("PUT /group", "group_name", "writers", "scopes", "old").Want(200)
		m.do("PUT /group", "group_name", "writers", "scopes", "read write").Want(200)
		m.do("PUT /group", "group_name", "empty").Want(200)
		h.Equal(t, "the group", m.Get("/group?group_name=writers").Body, `{"group_name":"writers","scope":"read write"}`)
		h.Equal(t, "the groups", m.do("GET /groups").Body, `[{"group_name":"empty","scope":""},{"group_name":"writers","scope":"read write"}]`)

		m.do("PUT /user", "username", "ada", "password", password, "groups", "writers empty", "scope", "own.*").Want(200)
		m.do("PUT /user", "username", "bob", "password", password).Want(403) // There is one seat.
		login := logIn(p, "ada", password).Want(200)
		id, text := login.Field("user_id"), login.Field("access_token")
		h.Contains(t, login.Body, `"exp":3600`, "own.*", "read write")
		want := `{"user_id":"` + id + `","username":"ada","scope":"own.*","groups":"empty writers"}`
		h.Equal(t, "the user", m.do("GET /user", "username", "ada").Body, want)
		h.Equal(t, "the users", m.do("GET /users").Body, "["+want+"]")
		p.Clock.Advance(time.Minute)
		h.Equal(t, "exp", introspect(p, text).Field("exp"), "3540")

		h.Equal(t, "the refusal of an unknown name", logIn(p, "nobody", password).Want(401).Body, logIn(p, "ada", "wrong").Want(401).Body)
		logIn(p, "ada", "").Want(400)
		logIn(p, "", password).Want(400)
		h.Equal(t, "the password is kept", strings.Contains(p.Dump()+p.Log.String(), password), false)

		m.do("DELETE /group", "group_name", "writers").Want(200)
		p.WantInvalid(text, "insufficient_scope", h.JSON{"scope": "write"})
		m.do("DELETE /user", "user_id", id).Want(200)
		p.WantInvalid(text, "revoked")
		m.do("GET /group", "group_name", "writers").Want(404)
		m.do("DELETE /group", "group_name", "writers").Want(404)
		m.do("GET /user", "username", "ada").Want(404)
		m.do("DELETE /user", "user_id", id).Want(404)
		h.Equal(t, "seats", p.Seats().Accounts, 0)
	}, "seats.limit=1")
}

func TestEachRouteNeedsItsScopeAndParameters(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		master(p).do("PUT /user", "username", "ada", "password", password).Want(200)
		id := master(p).do("GET /user", "username", "ada").Field("user_id")
		for _, c := range []struct {
			route, scope string
			pairs        []string
		}{
			{"PUT /group", "group.save.g", []string{"group_name", "g"}},
			{"GET /group", "group.get.g", []string{"group_name", "g"}},
			{"GET /groups", "group.get.*", nil},
			{"DELETE /group", "group.delete.g", []string{"group_name", "g"}},
			{"PUT /user", "user.save", []string{"username", "bob", "password", password}},
			{"GET /user", "user.get.ada", []string{"username", "ada"}},
			{"GET /users", "user.get.*", nil},
			{"DELETE /user", "user.delete", []string{"user_id", id}},
		} {
			nearly := holding(p, "simplecloud.auth."+c.scope[:len(c.scope)-1]+"x")
			for _, refused := range []caller{anyone(p), {p.Trusted}, {p.Internal.Bearer(h.TrustedSecret)}, nearly} {
				refused.do(c.route, c.pairs...).Want(401)
			}
			for i := 0; i < len(c.pairs); i += 2 {
				h.Contains(t, master(p).do(c.route, slices.Concat(c.pairs, []string{c.pairs[i], ""})...).Want(400).Body, c.pairs[i])
			}
			holding(p, "simplecloud.auth."+c.scope).do(c.route, c.pairs...).Want(200)
		}
	})
}

func TestNobodyRaisesTheirOwnRights(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		m := master(p)
		m.do("PUT /group", "group_name", "root", "scopes", "*").Want(200)
		m.do("PUT /group", "group_name", "administrators", "scopes", "postern.admin").Want(200)
		m.do("PUT /user", "username", "boss", "password", password, "groups", "root").Want(200)
		m.do("PUT /user", "username", "clerk", "password", password, "scope", "simplecloud.auth.* test.a").Want(200)
		text := logIn(p, "clerk", password).Field("access_token")
		clerk, boss := caller{p.Internal.Bearer(text)}, caller{p.Internal.Bearer(logIn(p, "boss", password).Field("access_token"))}
		for _, refused := range []h.Reply{
			clerk.do("PUT /user", "username", "clerk", "password", password, "scope", "test.*"),
			clerk.do("PUT /user", "username", "puppet", "password", password, "groups", "root"),
			clerk.do("PUT /user", "username", "boss", "password", "the clerk's choice"),
			clerk.do("PUT /group", "group_name", "mine", "scopes", "test.b"),
			clerk.do("PUT /group", "group_name", "root", "scopes", "test.a"),
			boss.do("DELETE /group", "group_name", "administrators"),
			register(p, "master_token", text),
			boss.do("PUT /user", "username", "boss", "password", password, "scope", "postern.admin"),
			boss.Get("/v1/admin/resources"),
		} {
			refused.Want(403)
		}
		logIn(p, "boss", password).Want(200)
		clerk.do("PUT /user", "username", "junior", "password", password, "scope", "test.a").Want(200)
	})
}

func TestEmailCodeTokensFollowTheUsersGroups(t *testing.T) {
	const ada = "ada@corp.example"
	h.Each(t, func(t *testing.T, p *h.Postern) {
		m, id := master(p), p.SignIn(ada).UserID
		logIn(p, ada, password).Want(401)
		m.do("PUT /group", "group_name", "ops", "scopes", "servers.* logs").Want(200)
		key := p.Public.Bearer(p.SignIn(ada).AuthToken).Post("/v1/api-keys", nil).Want(201).Field("api-key")
		m.do("PUT /user", "username", ada, "password", password, "groups", "ops").Want(200)
		p.Public.With("Authorization", "API-Key "+key).Get("/v1/authorization").Want(403)
		pair := p.SignIn(ada)
		h.Equal(t, "the user", pair.UserID, id)
		p.WantValid(pair.AuthToken, h.JSON{"scope": "servers.eu.start logs"})

		m.do("PUT /group", "group_name", "ops", "scopes", "servers.us.* postern.admin").Want(200)
		for _, lost := range []string{"logs", "servers.eu.start", "postern.admin"} {
			p.WantInvalid(pair.AuthToken, "insufficient_scope", h.JSON{"scope": lost})
		}
		p.WantValid(pair.AuthToken, h.JSON{"scope": "servers.us.start"})
		h.Equal(t, "the admin scope is given unasked", strings.Contains(p.SignIn(ada).Scope, "postern.admin"), false)
	})
}

func TestLongListIsWhole(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Store(make([]accounts.Record, 1001))
		h.Equal(t, "users", len(h.Decode[[]h.JSON](master(p).do("GET /users").Want(200))), 1001)
	})
}
