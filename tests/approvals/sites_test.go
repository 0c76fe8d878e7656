package approvals_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestSitesAreListedInPagesWithTheirLives(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		admin, shop := w.p.Internal.Bearer(h.AdminSecret), w.p.NewSite("shop")
		w.p.NameShip(w.pair.UserID, "sampel-palnet")
		admin.Post("/v1/admin/sites/"+shop.ID+"/keys", nil).Want(201)

		first := admin.Get("/v1/admin/sites?limit=1").Want(200)
		second := admin.Get("/v1/admin/sites?after=" + first.Field("next")).Want(200)
		h.Contains(t, first.Body+second.Body, w.site.ID+`","ship":"master","life":1`, shop.ID+`","ship":"shop","life":2`)
		h.Equal(t, "sites on the last page", len(h.Decode[struct{ Sites []approvals.SiteKey }](second).Sites), 1)
		admin.Get("/v1/admin/sites?ship=shop").WantProblem(400, "invalid_request", "ship")
	})
}

func TestShipIsSetAndReadByAddressAndClearedOnlyOnPurpose(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		admin, path := w.p.Internal.Bearer(h.AdminSecret), "/v1/admin/users/"+ada+"/ship"
		admin.Do("PUT", path, h.JSON{"ship": "~sampel-palnet"}).Want(204)
		admin.Do("PUT", path, nil).WantProblem(400, "invalid_request", "ship is required")
		admin.Do("PUT", path, h.JSON{}).WantProblem(400, "invalid_request", "ship is required")
		h.Equal(t, "the ship", admin.Get("/v1/admin/users/"+w.pair.UserID+"/ship").Body, `{"ship":"sampel-palnet"}`)
		admin.Do("PUT", path, h.JSON{"ship": ""}).Want(204)
		h.Equal(t, "the ship", admin.Get(path).Body, `{"ship":""}`)
		admin.Get("/v1/admin/users/"+bob+"/ship").WantProblem(404, "not_found", bob)
		admin.Post("/v1/admin/sites", h.JSON{"ship": "shop"}).WantProblem(400, "invalid_request", "client_id is required")
		admin.Post("/v1/admin/sites", h.JSON{"client_id": w.site.ID}).WantProblem(400, "invalid_request", "ship is required")
	})
}

func TestReplacingAKeyChecksOnlyThatSitesPendingRequestsAgain(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		shop := w.p.NewSite("shop", h.JSON{"name": "Shop"})
		proof := func(site h.OAuthClient) string {
			return strings.Trim(site.Caller.Get("/v1/approvals/manifest?turf=localhost").Want(200).Body, "[]\n")
		}
		w.domain.Publish("[" + proof(w.site) + "," + proof(shop) + "]")
		w.ask()
		shop.Ask(h.ApprovalRequest(w.p, ada)).Want(201)
		inbox := func() string { return w.phone.Get("/v1/approvals/inbox").Body }
		testkit.Eventually(t, "two good verdicts", func() bool { return strings.Count(inbox(), `"verdict":"ok"`) == 2 })

		w.p.Internal.Bearer(h.AdminSecret).Post("/v1/admin/sites/"+w.site.ID+"/keys", nil).Want(201)
		h.Equal(t, "good verdicts", strings.Count(inbox(), `"verdict":"ok"`), 1)
		testkit.Eventually(t, "the new verdict", func() bool { return strings.Contains(inbox(), `"site":"Example","verdict":"old"`) })
		h.Contains(t, inbox(), `"site":"Shop","verdict":"ok"`)
	})
}

func TestRequestsChangedTogetherAreEachLogged(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		const requests = 501 // One more than a statement takes.
		first := w.ask()
		w.wantVerdict(first, attest.Unknown)
		_, err := w.p.Server.DB.Change(t.Context(), `WITH RECURSIVE copies (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < ?)
			INSERT INTO approval_requests (id, client_id, user_id, ship, turf, expire, time, result, pending, verdict, created_at, expires_at)
			SELECT id || n, client_id, user_id, ship, turf, expire, time, result, pending, verdict, created_at, expires_at
			FROM approval_requests, copies`, requests)
		h.Must(t, err)

		w.p.Internal.Bearer(h.AdminSecret).Post("/v1/admin/sites/"+w.site.ID+"/keys", nil).Want(201)
		h.Equal(t, "requests with a verdict event", w.p.Count("(SELECT DISTINCT request_id FROM approval_events WHERE kind = 'verdict') logged"), requests)

		w.p.Clock.Advance(10 * time.Minute)
		testkit.Eventually(t, "all to expire", func() bool { return w.p.Count("approval_requests WHERE result = 'expire' AND NOT pending") == requests })
		h.Equal(t, "events of expiry", w.p.Count("approval_events WHERE kind = 'status' AND result = 'expire'"), requests)
	})
}
