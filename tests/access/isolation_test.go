package access_test

import (
	"testing"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestBlockedRowHoldsUpOnlyItsOwnRequests(t *testing.T) {
	const cy, dee = "cy@corp.example", "dee@corp.example"
	p := onPostgres(t, "database.max_connections=4")
	adas, bobs, cys := p.SignIn(ada), p.SignIn(bob), p.Refresh(p.SignIn(cy)).Pair()
	client, blocked := p.Register(), p.Register()
	code := p.Code(ada)

	blocker := p.Block(adas.UserID, lockUser, `SELECT 1 FROM sessions WHERE user_id = $1 FOR UPDATE`,
		`SELECT 1 FROM clients WHERE id = '`+blocked.ID+`' FOR UPDATE`)
	// There are more of them than connections.
	waiting := h.Waiting(blocker, func() []h.Reply {
		return testkit.Together(60, func(i int) h.Reply {
			switch {
			case i == 0:
				return p.Verify(ada, code)
			case i%2 == 0:
				return blocked.Token("client_credentials")
			}
			return p.Refresh(adas)
		})
	})
	p.Refresh(bobs).Want(200)
	p.WantValid(cys.AuthToken)
	p.WantValid(adas.AuthToken)
	client.Token("client_credentials").Want(200)
	p.SignIn(dee)
	h.Equal(t, "blocked requests that have been answered", len(waiting), 0)

	blocker.Release()
	h.Equal(t, "blocked requests that succeed afterwards", h.CountStatus(<-waiting, 200), 60)
}

func TestNewcomerWhoseAccountIsMadeMeanwhileSignsInToIt(t *testing.T) {
	p := onPostgres(t, "seats.limit=5")
	code, id := p.Code(ada), accounts.NewUserID(p.Clock.Now())
	made := p.Block(id, `INSERT INTO users (id, email, name, directory_id, unconfirmed, disabled_by, held_scope, created_at)
		VALUES ($1, '`+ada+`', '', '', FALSE, '', '', 0)`, `INSERT INTO addresses (address, user_id) VALUES ('`+ada+`', $1)`)
	h.Equal(t, "the user", h.Overtake(made, func() h.Reply { return p.Verify(ada, code) }).Pair().UserID, id)
	h.Equal(t, "holds", p.Seats().Holds, 0)
}

func TestNewcomerWhoseAddressBecomesAnAliasNeedsNoSeatAndKeepsTheCode(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		id, code := p.SignIn(ada).UserID, p.Code(alias)
		admin(p).Post("/users/"+id+"/addresses", h.JSON{"email": alias}).Want(200)
		h.Equal(t, "holds", p.Seats().Holds, 0)
		h.Equal(t, "the user", p.Verify(alias, code).Pair().UserID, id)
	})
}

func TestHoldThatBecomesAnAccountMeanwhileIsNotRenewed(t *testing.T) {
	p := onPostgres(t, "seats.limit=1")
	p.Code(ada)
	p.Clock.Advance(time.Minute)
	taken := p.Block(ada, `DELETE FROM seat_holds WHERE holder = $1`, `INSERT INTO seat_counts (stripe, taken) VALUES (0, 1)`)
	h.Overtake(taken, func() h.Reply { return p.Request(ada) }).WantProblem(403, "no_seats")
}

func TestHoldThatOneReplicaHasGivenAwayIsNotRedeemedAtASlowerOne(t *testing.T) {
	h.Each(t, func(t *testing.T, slow *h.Postern) {
		code := slow.Code(ada)
		h.StartAt(t, slow.Clock.Now().Add(11*time.Minute), slow.Server.Config.Database.URL, slow.DataDir, "seats.limit=1").Request(bob).Want(202)
		slow.Verify(ada, code).WantProblem(403, "no_seats")
	}, "seats.limit=1")
}

func TestRefusedRequestLeavesAPendingCodeAlive(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		code := p.Code(ada)
		for range 4 {
			console := p.Console()
			console.Open("/admin").Press("Email me a code", "email", ada).Shows(200, "Check your email")
		}
		p.Verify(ada, code).Want(200)

		concealing := p.Replica("signin.conceal=true", "whitelist.domains=other.example")
		codes := []string{p.Code(bob), p.Code(bob), p.Code(bob)}
		concealing.Request(bob).Want(202)
		p.Verify(bob, codes[0]).Want(200)
	}, "codes.resend_after=0s")
}

func TestCodeThatHasEndedIsNotRevivedByTheNext(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.SignIn(ada)
		ended := p.Code(ada)
		admin(p).Delete("/users/" + ada + "/devices").Want(200)
		next := p.Code(ada)
		p.Verify(ada, ended).WantProblem(401, "invalid_code")
		p.Verify(ada, next).Want(200)
	}, "codes.resend_after=0s")
}

func TestReviewersFixedCodeDoesNotRedeemARefusedRequest(t *testing.T) {
	const fixed = "123456"
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.Request(ada).Want(202)
		p.Clock.Advance(9 * time.Minute)
		console := p.Console()
		page := console.Open("/admin").Press("Email me a code", "email", ada)
		p.Clock.Advance(2 * time.Minute)
		page.EnterCode(fixed).Shows(400, "The code is wrong")
	}, "signin.reviewer.email="+ada, "signin.reviewer.code="+fixed)
}
