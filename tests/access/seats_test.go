package access_test

import (
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/roster"
	h "github.com/postern-id/postern/tests/harness"
)

func TestRenewalAtASlowerReplicaDoesNotShortenAHold(t *testing.T) {
	h.Each(t, func(t *testing.T, slow *h.Postern) {
		fast := h.StartAt(t, slow.Clock.Now().Add(5*time.Minute), slow.Server.Config.Database.URL, slow.DataDir, "seats.limit=1", "codes.resend_after=0s")
		fast.Request(ada).Want(202)
		slow.Request(ada).Want(202)
		slow.Clock.Advance(11 * time.Minute)
		slow.Request(bob).WantProblem(403, "no_seats")
	}, "seats.limit=1", "codes.resend_after=0s")
}

func TestHoldIsRenewedAfterTheLimitIsLowered(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.SignIn(bob)
		p.Code(ada)
		p.Clock.Advance(time.Minute)
		p.Replica("seats.limit=1").SignIn(ada)
	}, "seats.limit=2")
}

func TestDryRunOfAnImportFindsThatSeatsAreLacking(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		sheet, err := roster.Read(strings.NewReader(ada+"\n"+bob), "")
		h.Must(t, err)
		_, err = p.Server.Members.Import(t.Context(), sheet, members.ImportOptions{DryRun: true})
		h.Equal(t, "the refusal", fault.CodeOf(err), fault.NoSeats)
	}, "seats.limit=1")
}

func TestExpiredHoldIsNoSeat(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.SignIn(bob)
		p.Code(ada)
		p.Clock.Advance(11 * time.Minute)
		admin(p.Replica("seats.limit=1")).Post("/users", h.JSON{"email": ada}).WantProblem(403, "no_seats")
	}, "seats.limit=2")
}

const takeSeat = `INSERT INTO seat_counts (stripe, taken) VALUES (0, 1)`

func TestLastSeatThatIsTakenMeanwhileIsNotGivenAgain(t *testing.T) {
	for name, ask := range map[string]func(p *h.Postern) h.Reply{
		"to a newcomer":       func(p *h.Postern) h.Reply { return p.Request(ada) },
		"by an administrator": func(p *h.Postern) h.Reply { return admin(p).Post("/users", h.JSON{"email": ada}) },
	} {
		t.Run(name, func(t *testing.T) {
			p := onPostgres(t, "seats.limit=1")
			h.Overtake(p.BlockLock("seats", takeSeat), func() h.Reply { return ask(p) }).WantProblem(403, "no_seats")
		})
	}
}

func TestImportCountsTheHoldsThatItUses(t *testing.T) {
	p := onPostgres(t, "seats.limit=2")
	p.Code(ada)
	err := h.Overtake(p.BlockLock("seats", takeSeat), func() error { return tryImport(t, p, ada, bob) })
	h.Equal(t, "the refusal", fault.CodeOf(err), fault.NoSeats)
}
