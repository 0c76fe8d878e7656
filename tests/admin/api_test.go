// Package admin_test tests the admin API and the commands.
package admin_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/seats"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func asSecret(p *h.Postern) h.Client {
	return p.Internal.At(p.Internal.URL + "/v1/admin").Bearer(h.AdminSecret)
}

func TestEveryAdminRouteRefusesAllButAdministrators(t *testing.T) {
	t.Parallel()
	p := h.Start(t, "")
	_, err := p.Server.Admin.MakeAdministrator(t.Context(), ada)
	h.Must(t, err)
	unnamed, named := p.SignIn(ada).AuthToken, p.SignIn(ada, h.JSON{"scope": "postern.admin"})
	routes := 0
	for _, route := range p.Server.InternalRouter.(*gin.Engine).Routes() {
		if strings.HasPrefix(route.Path, "/v1/admin") {
			routes++
			p.Trusted.With("X-On-Behalf-Of", named.UserID).Do(route.Method, route.Path, nil).WantProblem(401, "invalid_token")
			p.Internal.Bearer(h.TrustedSecret).Do(route.Method, route.Path, nil).WantProblem(401, "invalid_token")
			p.Internal.Bearer(unnamed).Do(route.Method, route.Path, nil).WantProblem(403, "forbidden")
			p.Public.Bearer(h.AdminSecret).Do(route.Method, route.Path, nil).WantProblem(404, "not_found")
		}
	}
	h.Equal(t, "routes were tried", routes > 30, true)

	self := asSecret(p).Bearer(named.AuthToken)
	self.Do("PATCH", "/users/"+ada, h.JSON{"scope": ""}).Want(200)
	self.Get("/users").WantProblem(403, "forbidden")
	h.Equal(t, "changes in their name", p.Count("audit_events WHERE kind = 'account_updated' AND actor = '"+named.UserID+"'"), 1)
}

func TestLifeOfAUser(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		const alias = "a/b@other.example"
		admin := asSecret(p)
		id := admin.Post("/users", h.JSON{"email": "Ada@corp.example", "name": "Ada", "groups": []string{"ops"}}).Want(201).Field("user_id")
		admin.Post("/users", h.JSON{"email": ada}).WantProblem(409, "conflict", id)
		admin.Post("/users", h.JSON{"email": bob}).WantProblem(403, "no_seats")
		admin.Do("PUT", "/groups/ops", h.JSON{"scope": "servers.*"}).Want(200)
		h.Equal(t, "the groups", admin.Get("/groups").Body, `{"groups":[{"name":"ops","scope":"servers.*","members":1}]}`)

		admin.Post("/users/"+id+"/addresses", h.JSON{"email": alias, "primary": true}).Want(200)
		phone, laptop := p.SignIn(alias, h.JSON{"device_name": "phone"}), p.SignIn(ada)
		h.Equal(t, "email", p.WantValid(laptop.AuthToken, h.JSON{"user_id": id, "scope": "servers.start"}).Field("email"), alias)
		h.Contains(t, admin.Get("/users/"+ada).Body, `"name":"phone"`, `"held_scope":"app.* servers.*"`, `"addresses":["`+alias+`","`+ada+`"]`)
		h.Equal(t, "email", admin.Delete("/users/"+id+"/addresses/"+url.PathEscape(alias)).Field("email"), ada)
		admin.Delete("/users/"+id+"/addresses/"+ada).WantProblem(409, "conflict", "only address")

		p.WantInvalid(phone.AuthToken, "revoked")
		tablet := p.SignIn(ada)
		admin.Delete("/users/" + id + "/devices/" + tablet.DeviceID).Want(200)
		p.WantInvalid(tablet.AuthToken, "revoked")
		p.WantValid(laptop.AuthToken)
		for range 2 {
			h.Equal(t, "disabled_by", admin.Post("/users/"+id+"/disable", nil).Field("disabled_by"), "administrator")
		}
		p.WantInvalid(laptop.AuthToken, "revoked")
		p.Request(ada).WantProblem(403, "account_disabled")

		admin.Post("/users", h.JSON{"email": bob}).Want(201)
		admin.Post("/users/"+id+"/addresses", h.JSON{"email": bob}).WantProblem(409, "conflict")
		admin.Post("/users/"+id+"/enable", nil).WantProblem(403, "no_seats")
		admin.Delete("/users/" + bob).Want(204)
		admin.Post("/users/"+id+"/enable", nil).Want(200)
		last := p.SignIn(ada)
		admin.Delete("/users/" + id + "/devices").Want(200)
		p.WantInvalid(last.AuthToken, "revoked")
		admin.Delete("/users/" + id).Want(204)
		h.Equal(t, "seats", p.Seats(), seats.Usage{Limit: 1})

		var kinds []string
		for _, event := range h.Decode[struct{ Events []audit.Entry }](admin.Get("/audit?user=" + id)).Events {
			if event.Actor == "admin secret" {
				kinds = append(kinds, strings.TrimPrefix(string(event.Kind), "account_"))
			}
		}
		h.Equal(t, "the trail", strings.Join(kinds, " "),
			"deleted signed_out enabled disabled signed_out updated updated created")
	}, "seats.limit=1", "whitelist.domains=nobody.example")
}

func TestListsArePagedAndSearchTakesTextAsText(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := asSecret(p)
		for i, name := range []string{"100% Ada", "Bob_B", "O'Neill", `back\slash`, "Zoë"} {
			admin.Post("/users", h.JSON{"email": fmt.Sprintf("user%d@bücher.example", i), "name": name}).Want(201)
		}
		count := func(reply h.Reply) int { return strings.Count(reply.Want(200).Body, `"user_id"`) }
		for search, want := range map[string]int{"": 5, "%": 1, "_": 1, "o'n": 1, `\`: 1, "ZO": 1, "USER": 5, "user3@Bücher.example": 1, "nobody": 0} {
			h.Equal(t, "matches for "+search, count(admin.Get("/users?q="+url.QueryEscape(search))), want)
		}
		for _, list := range []string{"/users?", "/audit?kind=account_created&"} {
			var sizes []int
			for after := ""; sizes == nil || after != ""; {
				page := admin.Get(list + "limit=2&after=" + after)
				sizes, after = append(sizes, count(page)), page.Field("next")
			}
			h.Equal(t, "the pages of "+list, fmt.Sprint(sizes), "[2 2 1]")
		}
		for _, path := range []string{"/users?limit=0", "/users?limit=501", "/users?q=%00", "/users?after=%ff", "/audit?after=x", "/mail?after=x"} {
			admin.Get(path).WantProblem(400, "invalid_request")
		}
		for _, path := range []string{"/users/%00", "/users/%ff", "/groups/%00", "/mail/x", "/signing-keys/%00"} {
			admin.Delete(path).WantProblem(404, "not_found")
		}
	})
}

func TestSeatLimitChangesOnEveryReplicaWithoutARestart(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin, other := asSecret(p), p.Replica()
		code := other.Code(ada)
		admin.Do("PUT", "/seats/limit", h.JSON{"limit": -1}).Want(400)
		admin.Do("PUT", "/seats/limit", h.JSON{}).Want(400)
		h.Equal(t, "the seats", admin.Do("PUT", "/seats/limit", h.JSON{"limit": 2}).Body, `{"accounts":0,"holds":1,"limit":2,"overridden":true}`)
		other.Verify(ada, code).Want(200)

		replies := testkit.Together(10, func(i int) h.Reply {
			email := fmt.Sprintf("new%d@corp.example", i)
			if i%2 == 0 {
				return admin.Post("/users", h.JSON{"email": email})
			}
			return other.Request(email)
		})
		h.Equal(t, "losers of the last seat", h.CountStatus(replies, 403), 9)
		h.Equal(t, "limit", admin.Delete("/seats/limit").Field("limit"), "0")
		other.SignIn(bob)
		h.Equal(t, "audit events", p.Events("seat_limit_set"), 2)
	})
}

func TestClientsKeysMailAndHealth(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := asSecret(p)
		id := admin.Post("/clients", h.Registration()).Want(201).Field("client_id")
		admin.Do("PATCH", "/clients/"+id, h.JSON{"active": false}).Want(200)
		h.Contains(t, admin.Get("/clients").Body, id, `"active":false`)

		type keyList struct{ Keys []struct{ ID, State string } }
		first := h.Decode[keyList](admin.Get("/signing-keys")).Keys[0]
		admin.Delete("/signing-keys/"+first.ID).WantProblem(409, "conflict", "rotate")
		h.Equal(t, "the old key", h.Decode[keyList](admin.Post("/signing-keys", nil)).Keys[1].State, "replaced")
		admin.Delete("/signing-keys/" + first.ID).Want(204)
		h.Equal(t, "it is still published", strings.Contains(p.Public.Get("/.well-known/jwks.json").Body, first.ID), false)

		h.Equal(t, "mail", admin.Get("/health").Field("mail"), `{"configured":true,"problem":""}`)
		p.Inbox.Stop()
		p.Clock.Advance(time.Minute)
		p.Request(ada).Want(202)
		h.Contains(t, admin.Get("/health").Body, "mail.host", `"directory":{"configured":false`, `"queued_mail":1`)
		queued := h.Decode[struct{ Mail []mailer.Queued }](admin.Get("/mail")).Mail[0]
		h.Equal(t, "the recipient", queued.To, ada)
		admin.Delete(fmt.Sprint("/mail/", queued.ID)).Want(204)
		h.Equal(t, "the queue", admin.Get("/mail").Body, `{"mail":[]}`)
	})
}

func TestActivityCountsEachDay(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.SignIn(ada)
		p.Request("eve@evil.example").Want(403)
		p.Settle()
		p.Clock.Advance(48 * time.Hour)
		p.SignIn(ada)
		p.SignIn(bob)
		days, err := p.Server.Admin.Activity(t.Context(), 3)
		h.Must(t, err)
		for i, want := range [][2]int{{1, 1}, {0, 0}, {2, 0}} {
			h.Equal(t, "sign-ins and refusals", [2]int{days[i].SignIns, days[i].Refusals}, want)
		}
	}, "whitelist.domains=corp.example")
}
