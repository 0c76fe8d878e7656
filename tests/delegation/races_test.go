package delegation_test

import (
	"context"
	"encoding/json"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/oauth"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/keys"
)

const delegatedWrite = "delegate[onboarding]:write[5678]"

func TestClientRevokedAfterItAuthenticatedGetsNoToken(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		server := hub.p.Server
		grants := []oauth.Grant{server.Delegation.ClientGrant("read"), server.Delegation.PromotionGrant(hub.client.token(delegatedWrite), "write[5678]")}
		patch := func(change h.JSON) h.Reply {
			return hub.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/onboarding", change).Want(200)
		}
		for _, grant := range grants {
			for _, revocation := range []h.JSON{{"rotate_secret": true}, {"active": false}} {
				secret := patch(h.JSON{"active": true, "rotate_secret": true}).Field("client_secret")
				caller, err := server.OAuth.Authenticate(t.Context(), oauth.Credentials{ID: "onboarding", Secret: secret})
				h.Must(t, err)
				patch(revocation)
				_, err = grant.Redeem(t.Context(), caller)
				h.Equal(t, "the refusal", fault.CodeOf(err), fault.Unavailable)
			}
		}
	})
}

func TestTokenIssuedWhileARevocationIsUncommittedEndsWithIt(t *testing.T) {
	for _, revoked := range []string{"client", "onboarding"} {
		t.Run(revoked, func(t *testing.T) {
			each(t, func(t *testing.T, hub hub) {
				assertion := hub.client.token(delegatedWrite)
				var own, promoted h.Reply
				_, err := hub.p.Server.OAuth.Update(t.Context(), revoked, func(client *oauth.Client) error {
					hub.p.Clock.Advance(time.Second) // The revocation has read the clock already.
					own = map[string]service{"client": hub.client, "onboarding": hub.onboarding}[revoked].ask("read")
					promoted = hub.onboarding.promote(assertion, "write[5678]")
					client.Secret = oauth.NewSecret()
					return nil
				})
				h.Must(t, err)
				hub.wantAccess(hub.host, own.Want(200).Field("access_token"), "5678", "")
				hub.wantAccess(hub.host, promoted.Want(200).Field("access_token"), "5678", "")
			})
		})
	}
}

func TestTokenWithNoRevocationsHeaderIsJudgedByItsAge(t *testing.T) {
	each(t, func(t *testing.T, hub hub) {
		rotate := func() string {
			return hub.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/client", h.JSON{"rotate_secret": true}).Want(200).Field("client_secret")
		}
		client := service{hub.p.Public.Basic("client", rotate())}
		token, err := keys.Sign(t.Context(), hub.p.Server.Keys, json.RawMessage(hub.claims(client.token("read"))))
		h.Must(t, err)
		hub.wantAccess(hub.host, token, "5678", "r")
		rotate()
		hub.wantAccess(hub.host, token, "5678", "")
	})
}

// whileDeleting sends a request while a deletion from the register is uncommitted, and returns its reply.
func (hub hub) whileDeleting(rows string, request func() h.Reply) h.Reply {
	db, reply := hub.p.Server.DB, make(chan h.Reply, 1)
	ctx, cancel := context.WithTimeout(hub.t.Context(), time.Minute)
	defer cancel()
	h.Must(hub.t, db.Transact(ctx, func(tx *database.Tx) error {
		tx.Lock("resources")
		_, err := tx.Change("DELETE FROM " + rows)
		go func() { reply <- request() }()
		if db.Postgres() { // On SQLite the request's transaction cannot begin until this one ends.
			testkit.Eventually(hub.t, "the request to wait for a lock", func() bool {
				return hub.p.Count("pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'") > 0
			})
		}
		return err
	}))
	return <-reply
}

func TestNothingIsSavedUnderWhatIsBeingDeleted(t *testing.T) {
	each(t, func(_ *testing.T, hub hub) {
		hub.whileDeleting("resources WHERE id = '5678'", func() h.Reply { return hub.rules("5678", "all  r") }).WantProblem(404, "not_found")
		hub.whileDeleting("resources WHERE id = 'host'", func() h.Reply {
			return hub.admin.Post("/v1/admin/repositories", h.JSON{"organisation_id": "acme", "service_id": "host"})
		}).WantProblem(400, "invalid_request", "service_id")
		hub.whileDeleting("organisations WHERE id = 'store'", func() h.Reply {
			return hub.admin.Post("/v1/admin/services", h.JSON{"organisation_id": "store", "service_type": "external"})
		}).WantProblem(400, "invalid_request", "organisation_id")
	})
}
