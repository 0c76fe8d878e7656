package core_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/seats"
	h "github.com/postern-id/postern/tests/harness"
)

func newcomer(i int) string { return fmt.Sprintf("new%d@corp.example", i) }

func TestSeatsOfThoseWhoNeverVerifyComeBack(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for i := range 100 {
			p.Request(newcomer(i)).Want(202)
		}
		p.Request(ada).WantProblem(403, "no_seats")
		h.Equal(t, "seats", p.Seats(), seats.Usage{Holds: 100, Limit: 100})
		p.Clock.Advance(10 * time.Minute)
		p.SignIn(ada)
		h.Equal(t, "seats", p.Seats(), seats.Usage{Accounts: 1, Limit: 100})
	}, "seats.limit=100")
}

func TestMailedCodeCanAlwaysBeRedeemed(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Code(ada)
		p.Clock.Advance(9 * time.Minute)
		resent := p.Code(ada)
		h.Equal(t, "holds after a resend", p.Seats().Holds, 1)
		p.Clock.Advance(9 * time.Minute)
		p.Request(bob).WantProblem(403, "no_seats")
		p.Verify(ada, resent).Want(200)
	}, "seats.limit=1")
}

func TestTenNewcomersRaceForOneSeatAtTheRequest(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.SignIn(ada)
		replies := testkit.Together(10, func(i int) h.Reply {
			return []h.Client{p.Public, p.Trusted}[i%2].Post("/v1/signin/code", h.JSON{"email": newcomer(i)})
		})
		h.Equal(t, "winners", h.CountStatus(replies, 202), 1)
		h.Equal(t, "losers", h.CountStatus(replies, 403), 9)
		p.SignIn(ada)
	}, "seats.limit=2")
}

func TestTenNewcomersRaceForOneSeatAtVerify(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		codes := make([]string, 10)
		for i := range codes {
			codes[i] = p.Code(newcomer(i))
		}
		h.Equal(t, "holds", p.Seats().Holds, 0)
		replies := testkit.Together(10, func(i int) h.Reply { return p.Verify(newcomer(i), codes[i]) })
		h.Equal(t, "winners", h.CountStatus(replies, 200), 1)
		h.Equal(t, "losers", h.CountStatus(replies, 403), 9)
		h.Equal(t, "users", p.Count("users"), 1)
		p.Request(ada).WantProblem(403, "no_seats")
	}, "seats.limit=1", "seats.provision=on_verify")
}

func TestUsersSignInWhileOverTheQuota(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.SignIn(ada)
		p.SignIn(bob)
		p.Stop()
		over := p.Replica("seats.limit=1")
		over.SignIn(ada)
		over.SignIn(bob)
		over.Request(newcomer(0)).WantProblem(403, "no_seats")
	})
}
