package approvals_test

import (
	"context"
	"crypto/ed25519"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/configs"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/oauth"
	h "github.com/postern-id/postern/tests/harness"
)

// idleReplica returns a replica that runs nothing in the background, so all its database calls are the test's.
func (w world) idleReplica() *app.App {
	config, err := configs.Load("", w.p.Env)
	h.Must(w.t, err)
	replica, err := app.Open(w.t.Context(), config, app.Env{Terminal: io.Discard, Log: io.Discard, Clock: w.p.Clock.Now})
	h.Must(w.t, err)
	w.t.Cleanup(func() { h.Must(w.t, replica.Close()) })
	return replica
}

func (w world) authenticate() approvals.Site {
	site, err := w.p.Server.Approvals.Authenticate(w.t.Context(), oauth.Credentials{ID: w.site.ID, Secret: w.site.Secret})
	h.Must(w.t, err)
	return site
}

// askOn sends a request of a site that has authenticated earlier.
func (w world) askOn(replica *app.App, site approvals.Site, id string) error {
	now := w.p.Clock.Now().UnixMilli()
	_, err := replica.Approvals.New(w.t.Context(), site, id, approvals.Request{Ship: ada, Turf: "localhost", Time: now, Expire: now + 600_000})
	return err
}

// beginKeyChange replaces the site's key in a transaction that stays open until
// commit is called. Until then, checks read the old key and no verdict can be stored.
func (w world) beginKeyChange(replica *app.App, public ed25519.PublicKey) (commit func()) {
	registry, err := attest.New(replica.DB, replica.Key, replica.Trail, attest.Defaults(), replica.Log)
	h.Must(w.t, err)
	added, release, done := make(chan error, 1), make(chan struct{}), make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		done <- replica.DB.Transact(ctx, func(tx *database.Tx) error {
			tx.Lock("approvals")
			_, err := registry.AddKey(tx, "master", public)
			added <- err
			<-release
			return err
		})
	}()
	commit = sync.OnceFunc(func() {
		close(release)
		h.Must(w.t, <-done)
	})
	w.t.Cleanup(commit)
	h.Must(w.t, <-added)
	return commit
}

func (w world) wantVerdict(id string, want attest.Verdict) {
	w.t.Helper()
	has := func(verdict attest.Verdict) bool {
		return w.p.Count(fmt.Sprintf("approval_requests WHERE id = '%s' AND verdict = '%s'", id, verdict)) == 1
	}
	testkit.Eventually(w.t, "a verdict", func() bool { return !has(approvals.Checking) })
	h.Equal(w.t, "the verdict being "+string(want), has(want), true)
}

func TestRequestIsNotStoredWithTheVerdictOfAReplacedKey(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		w.domain.Publish(w.site.Caller.Get("/v1/approvals/manifest?turf=localhost").Want(200).Body)
		w.wantVerdict(w.ask(), attest.OK)
		replica, site := w.idleReplica(), w.authenticate()
		before := replica.DB.Calls()
		h.Must(t, w.askOn(replica, site, uuid.NewString()))
		callsPerRequest := replica.DB.Calls() - before

		commit := w.beginKeyChange(replica, nil)
		id, stored, lastCall := uuid.NewString(), make(chan error, 1), replica.DB.Calls()+callsPerRequest
		go func() { stored <- w.askOn(replica, site, id) }()
		testkit.Eventually(t, "the call that stores the request", func() bool { return replica.DB.Calls() == lastCall })
		commit()
		h.Must(t, <-stored)
		w.wantVerdict(id, attest.Old)
	})
}

func TestSlowCheckIsRepeatedIfTheKeyIsReplacedBeforeItIsStored(t *testing.T) {
	each(t, func(t *testing.T, w world) {
		public, private, err := ed25519.GenerateKey(nil)
		h.Must(t, err)
		localhost, err := hex.DecodeString("013cd8dec6c2d8d0dee6e802") // What a proof of this domain signs.
		h.Must(t, err)
		answer := make(chan struct{})
		w.domain.Handle(func(out http.ResponseWriter, _ *http.Request) {
			<-answer
			fmt.Fprintf(out, `[{"turf":"localhost","ship":"master","life":2,"sign":%q}]`, base64.StdEncoding.EncodeToString(ed25519.Sign(private, localhost)))
		})
		id := w.ask()

		commit := w.beginKeyChange(w.p.Server.App, public)
		close(answer)
		testkit.Eventually(t, "a check with the first key", func() bool { return strings.Contains(w.p.Log.String(), "life=1 verdict=idk") })
		commit()
		w.wantVerdict(id, attest.OK)
	})
}

func TestSiteRevokedAfterItAuthenticatedChangesNothing(t *testing.T) {
	for name, revocation := range map[string]h.JSON{"disabled": {"active": false}, "new secret": {"rotate_secret": true}} {
		t.Run(name, func(t *testing.T) {
			each(t, func(t *testing.T, w world) {
				pending, site := w.ask(), w.authenticate()
				w.p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/clients/"+w.site.ID, revocation).Want(200)

				h.Equal(t, "the refusal to ask", fault.CodeOf(w.askOn(w.p.Server.App, site, uuid.NewString())), fault.Unavailable)
				_, err := w.p.Server.Approvals.Cancel(t.Context(), site, pending)
				h.Equal(t, "the refusal to cancel", fault.CodeOf(err), fault.Unavailable)
				h.Equal(t, "requests", w.p.Count("approval_requests"), 1)
				h.Equal(t, "cancelled requests", w.p.Count("approval_requests WHERE result = 'abort'"), 0)
			})
		})
	}
}
