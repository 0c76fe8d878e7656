package operations_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func twoReplicas(t *testing.T, settings ...string) []*h.Postern {
	t.Parallel()
	first := h.StartBinary(t, testkit.PostgresURL(t), settings...)
	return []*h.Postern{first, first.Replica()}
}

func TestRevocationHoldsOnTheOtherReplicaAtOnce(t *testing.T) {
	p := twoReplicas(t)
	watched := atomic.Pointer[string]{}
	watched.Store(new(p[0].SignIn(bob).AuthToken))
	// Other requests for the very same token keep queries in flight, whose answers must not be reused.
	ctx, stop := context.WithCancel(t.Context())
	var load sync.WaitGroup
	defer load.Wait()
	defer stop()
	for range 8 {
		load.Go(func() {
			for ctx.Err() == nil {
				h.Equal(t, "status", p[1].Validate(*watched.Load()).Status, 200)
			}
		})
	}
	for range 25 {
		old := p[0].SignIn(ada)
		watched.Store(&old.AuthToken)
		p[1].WantValid(old.AuthToken)
		fresh := p[0].Refresh(old).Pair()
		p[1].WantInvalid(old.AuthToken, "revoked")
		watched.Store(&fresh.AuthToken)
		p[1].WantValid(fresh.AuthToken)
		p[0].Public.Bearer(fresh.AuthToken).Delete("/v1/devices").Want(204)
		p[1].WantInvalid(fresh.AuthToken, "revoked")
	}
}

func TestCodesAndSeatsHoldAcrossReplicas(t *testing.T) {
	p := twoReplicas(t, "seats.limit=3")
	across := func(n int, call func(p *h.Postern, i int) h.Reply) []h.Reply {
		return testkit.Together(n, func(i int) h.Reply { return call(p[i%2], i) })
	}
	h.Equal(t, "mails to one address", h.CountStatus(across(20, func(p *h.Postern, _ int) h.Reply { return p.Request(ada) }), 202), 1)
	code := p[0].Inbox.NextCode(t, ada)
	h.Equal(t, "pairs", h.CountStatus(across(20, func(p *h.Postern, _ int) h.Reply { return p.Verify(ada, code) }), 200), 1)

	code = p[0].Code(bob)
	across(5, func(p *h.Postern, _ int) h.Reply { return p.Verify(bob, h.Wrong(code)) })
	p[1].Verify(bob, code).WantProblem(401, "invalid_code")

	h.Equal(t, "newcomers", h.CountStatus(across(10, func(p *h.Postern, i int) h.Reply { return p.Request(user(i)) }), 202), 1)
}

func TestBudgetsHoldAcrossReplicasAndEachMailIsSentOnce(t *testing.T) {
	p := twoReplicas(t, "limits.client_codes=100/1h", "limits.total_mails=400/1h")
	flood := func(first int, listener func(*h.Postern) h.Client) (accepted int) {
		for _, replies := range testkit.Together(10, func(worker int) (replies []h.Reply) {
			for i := range 40 {
				replies = append(replies, listener(p[worker%2]).Post("/v1/signin/code", h.JSON{"email": user(first + worker*40 + i)}))
			}
			return replies
		}) {
			accepted += h.CountStatus(replies, 202)
		}
		return accepted
	}
	h.Equal(t, "accepted from one client", flood(0, func(p *h.Postern) h.Client { return p.Public }), 100)
	h.Equal(t, "accepted on top", flood(1000, func(p *h.Postern) h.Client { return p.Trusted }), 300)

	inbox := p[0].Inbox
	testkit.Eventually(t, "all mail", func() bool { return len(inbox.Mails()) >= 400 })
	p[0].Stop()
	p[1].Stop()
	recipients := map[string]bool{}
	for _, mail := range inbox.Mails() {
		recipients[mail.To] = true
	}
	h.Equal(t, "recipients", len(recipients), 400)
	h.Equal(t, "mails", len(inbox.Mails()), 400)
}

func TestFiveReplicasStartOnAnEmptyDatabase(t *testing.T) {
	t.Parallel()
	for name, open := range map[string]func(*testing.T) database.URL{
		"directly":          func(t *testing.T) database.URL { return testkit.PostgresURL(t) },
		"through PgBouncer": func(t *testing.T) database.URL { return testkit.StartPgBouncer(t, testkit.PostgresURL(t)) },
	} {
		t.Run(name, func(t *testing.T) {
			url, template := open(t), h.Start(t, "", "seats.limit=100")
			replicas := make([]*h.Postern, 5)
			h.Must(t, errors.Join(testkit.Together(5, func(i int) (err error) {
				replicas[i], err = template.TryReplica("database.url=" + string(url))
				return err
			})...))
			for i, p := range replicas {
				p.Public.Get("/readyz").Want(200)
				pair, next := p.SignIn(user(i)), replicas[(i+1)%5]
				replies := testkit.Together(10, func(j int) h.Reply { return replicas[j%5].Refresh(pair) })
				h.Equal(t, "refreshes", h.CountStatus(replies, 200), 10)
				pair = replies[0].Pair()
				next.WantValid(pair.AuthToken)
				next.Public.Bearer(pair.AuthToken).Get("/v1/devices").Want(200)
				next.Public.Bearer(pair.AuthToken).Delete("/v1/devices").Want(204)
				p.WantInvalid(pair.AuthToken, "revoked")
				h.Must(t, p.Server.Purge(t.Context()))
			}
		})
	}
}

func TestMasterKeyMustMatchAndCanBeChanged(t *testing.T) {
	const newKey = "secrets.key=another master key, just as long as needed"
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		_, err := p.TryReplica(newKey)
		h.Contains(t, fmt.Sprint(err), "secrets.key is not the key")

		p.Replica(newKey, "secrets.previous_key="+h.MasterKey).WantValid(pair.AuthToken)
		p.WantValid(p.Replica(newKey).Refresh(pair).Pair().AuthToken)
		_, err = p.TryReplica()
		h.Contains(t, fmt.Sprint(err), "secrets.key is not the key")
	})
}
