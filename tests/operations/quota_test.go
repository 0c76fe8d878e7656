package operations_test

import (
	"cmp"
	"database/sql"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

const (
	quotaLimit = 20
	// An import runs on the real clock, by which no hold of a test must expire.
	quotaCodeTTL = time.Hour
)

func TestRedeemingHoldsMakesNoRoomForOtherNewcomers(t *testing.T) {
	eachQuota(t, func(q *quota) {
		p := q.replicas[0]
		// Whether requests meet in one batch is up to the scheduler, so the race gets several chances.
		for range 5 {
			q.fill()
			held := q.waiting
			replies := testkit.Together(2*quotaLimit, func(i int) h.Reply {
				if i%2 == 0 {
					return p.Request(fmt.Sprintf("late%d@corp.example", i))
				}
				return p.Verify(held[i/2].email, held[i/2].code)
			})
			q.checkSeats()
			h.Equal(q.t, "holds that became accounts", h.CountStatus(replies, 200), quotaLimit)
			h.Equal(q.t, "further newcomers that were refused", h.CountStatus(replies, 403), quotaLimit)
			if q.t.Failed() {
				return
			}
			for _, newcomer := range held {
				q.admin().Delete("/v1/admin/users/" + newcomer.email).Want(204)
			}
			q.waiting = nil
		}
	})
}

func TestNoMixOfOperationsTakesASeatTooMany(t *testing.T) {
	wanted := []string{
		"request done", "request no_seats", "verify done", "verify invalid_code", "import done", "import no_seats",
		"add done", "add no_seats", "enable done", "enable no_seats", "disable done", "disable not_found",
		"delete done", "delete not_found", "expire done",
	}
	eachQuota(t, func(q *quota) {
		unseen := func() []string {
			return slices.DeleteFunc(slices.Clone(wanted), func(outcome string) bool { return q.outcomes[outcome] > 0 })
		}
		// The seed fixes the choices but not who wins a race, so the run goes on until every outcome has occurred.
		for round := 0; round < 16 || round < 200 && len(unseen()) > 0; round++ {
			q.fill()
			if q.race(q.plan(round)); q.t.Failed() {
				q.t.Fatalf("stopped in round %d, after %v", round, q.outcomes)
			}
		}
		h.Equal(q.t, "the outcomes that never occurred", strings.Join(unseen(), ", "), "")
		counter := h.Decode[struct{ Accounts int }](q.admin().Get("/v1/admin/seats").Want(200))
		h.Equal(q.t, "the seat counter", counter.Accounts, len(q.accounts("disabled_by = ''")))
	})
}

// quota is two replicas with few seats, and the people who compete for them.
type quota struct {
	t        *testing.T
	replicas [2]*h.Postern
	clock    *testkit.Clock
	db       *sql.DB
	random   *rand.Rand
	named    int

	mu       sync.Mutex
	waiting  []seatHolder
	outcomes map[string]int
}

// seatHolder is a newcomer whose request for a code was accepted.
type seatHolder struct {
	email, code string
	// goodUntil is the earliest that the code can expire.
	goodUntil time.Time
}

func eachQuota(t *testing.T, test func(q *quota)) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		p := h.Start(t, url, fmt.Sprint("seats.limit=", quotaLimit), fmt.Sprint("codes.ttl=", quotaCodeTTL), "limits.client_codes=off")
		test(&quota{
			t: t, replicas: [2]*h.Postern{p, p.Replica()}, clock: p.Clock, db: h.Connect(t, url, p.DataDir),
			random: rand.New(rand.NewPCG(1, 1)), outcomes: map[string]int{},
		})
	})
}

func (q *quota) replica() *h.Postern { return q.replicas[q.random.IntN(2)] }
func (q *quota) admin() h.Client     { return q.replica().Internal.Bearer(h.AdminSecret) }

func (q *quota) stranger() string {
	q.named++
	return user(q.named)
}

// accounts returns the addresses of the users who meet a condition, shuffled.
func (q *quota) accounts(condition string) []string {
	var list string
	h.Must(q.t, q.db.QueryRow(`SELECT coalesce(string_agg(email, ' '), '') FROM users WHERE `+condition).Scan(&list))
	emails := slices.Sorted(strings.FieldsSeq(list))
	q.random.Shuffle(len(emails), func(i, j int) { emails[i], emails[j] = emails[j], emails[i] })
	return emails
}

// fill gives every free seat to a newcomer, and reads the codes that have been mailed.
func (q *quota) fill() {
	for range quotaLimit {
		if q.request(q.replicas[0], q.stranger()).Status != 202 {
			break
		}
	}
	slices.SortFunc(q.waiting, func(a, b seatHolder) int { return cmp.Compare(a.email, b.email) })
	for i, newcomer := range q.waiting {
		if newcomer.code == "" {
			q.waiting[i].code = q.replicas[0].Inbox.NextCode(q.t, newcomer.email)
		}
	}
}

// plan returns the operations of one round. Every fourth round frees no seat, so that whatever needs one is refused.
func (q *quota) plan(round int) (operations []func()) {
	var redeeming []string
	q.waiting = slices.DeleteFunc(q.waiting, func(newcomer seatHolder) bool {
		if strings.HasSuffix(newcomer.email, "0@corp.example") && q.clock.Now().Before(newcomer.goodUntil) {
			return false // One in ten lets the code expire first.
		}
		operations, redeeming = append(operations, q.verify(newcomer)), append(redeeming, newcomer.email)
		return true
	})
	for range 12 {
		p, email := q.replica(), q.stranger()
		operations = append(operations, func() { q.note("request", q.request(p, email), "no_seats") })
	}
	enabled, disabled := q.accounts("disabled_by = ''"), q.accounts("disabled_by <> ''")
	// Administrators also add people who are redeeming a code just then.
	for _, email := range append([]string{q.stranger()}, upTo(1, redeeming)...) {
		operations = append(operations, q.administer("add", "POST", "", h.JSON{"email": email}, "no_seats", "conflict"))
	}
	for _, email := range upTo(2, disabled) {
		operations = append(operations, q.administer("enable", "POST", "/"+email+"/enable", nil, "no_seats", "not_found"))
	}
	arriving := slices.Concat([]string{q.stranger()}, upTo(1, disabled), upTo(q.random.IntN(3), redeeming))
	if len(disabled) > 0 && len(enabled) > 0 {
		operations = append(operations, q.importUsers(arriving, upTo(1+round%4, enabled)))
	}
	if round%4 > 0 {
		operations = append(operations, q.freeSeats(enabled, disabled)...)
	}
	q.random.Shuffle(len(operations), func(i, j int) { operations[i], operations[j] = operations[j], operations[i] })
	return operations
}

// freeSeats names some users twice, so that a seat could be freed twice.
func (q *quota) freeSeats(enabled, disabled []string) (operations []func()) {
	for _, email := range slices.Concat(upTo(4, enabled), upTo(1, enabled)) {
		operations = append(operations, q.administer("disable", "POST", "/"+email+"/disable", nil, "not_found"))
	}
	for _, email := range slices.Concat(upTo(1, enabled), upTo(1, enabled), enabled[max(0, len(enabled)-6):], upTo(1, disabled)) {
		operations = append(operations, q.administer("delete", "DELETE", "/"+email, nil, "not_found"))
	}
	// The step is shorter than a code's life, so the mail of this round's requests is still sent.
	return append(operations, func() {
		before := q.clock.Now()
		q.clock.Advance(quotaCodeTTL * 2 / 3)
		q.mu.Lock()
		defer q.mu.Unlock()
		for _, newcomer := range q.waiting {
			if newcomer.goodUntil.After(before) && !newcomer.goodUntil.After(q.clock.Now()) {
				q.outcomes["expire done"]++
			}
		}
	})
}

func upTo(n int, emails []string) []string { return emails[:min(n, len(emails))] }

// race runs the operations at once. It counts the seats after each, while the others are still under way.
func (q *quota) race(operations []func()) {
	testkit.Together(len(operations), func(i int) struct{} {
		operations[i]()
		q.checkSeats()
		return struct{}{}
	})
}

// checkSeats counts rows, and not by the service's own counter. One statement sees a hold that becomes an account only once.
func (q *quota) checkSeats() {
	var accounts, holds int
	now := q.clock.Now()
	err := q.db.QueryRow(`SELECT (SELECT count(*) FROM users WHERE disabled_by = ''),
		(SELECT count(*) FROM seat_holds WHERE expires_at > $1)`, now.UnixMilli()).Scan(&accounts, &holds)
	if !q.clock.Now().Equal(now) {
		holds = 0 // Some may have expired before the query ran.
	}
	if err != nil {
		q.t.Error(err)
	} else if accounts+holds > quotaLimit && !q.t.Failed() {
		q.t.Errorf("%d enabled accounts and %d live holds, for %d seats", accounts, holds, quotaLimit)
	}
}

// note counts an outcome, which must be a success or one of the refusals.
func (q *quota) note(kind string, reply h.Reply, refusals ...string) {
	outcome := "done"
	if reply.Status/100 != 2 {
		if outcome = reply.Field("code"); !slices.Contains(refusals, outcome) {
			q.t.Errorf("%s\nwant success, or one of %v", reply, refusals)
		}
	}
	q.count(kind + " " + outcome)
}

func (q *quota) count(outcome string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.outcomes[outcome]++
}

func (q *quota) request(p *h.Postern, email string) h.Reply {
	goodUntil := q.clock.Now().Add(quotaCodeTTL)
	reply := p.Request(email)
	if reply.Status == 202 {
		q.mu.Lock()
		defer q.mu.Unlock()
		q.waiting = append(q.waiting, seatHolder{email: email, goodUntil: goodUntil})
	}
	return reply
}

func (q *quota) verify(newcomer seatHolder) func() {
	p := q.replica()
	return func() {
		if reply := p.Verify(newcomer.email, newcomer.code); q.clock.Now().Before(newcomer.goodUntil) {
			q.note("verify", reply) // A mailed code that has not expired is never refused.
		} else {
			q.note("verify", reply, "invalid_code", "no_seats")
		}
	}
}

func (q *quota) administer(kind, method, path string, body any, refusals ...string) func() {
	admin := q.admin()
	return func() { q.note(kind, admin.Do(method, "/v1/admin/users"+path, body), refusals...) }
}

// importUsers starts the command at once and ends its input in the race, which would be over before a process had started.
func (q *quota) importUsers(arriving, leaving []string) func() {
	var output testkit.Buffer
	cmd := h.Command(q.t, q.replicas[0].Env, "users", "import", "-")
	cmd.Stdout, cmd.Stderr = &output, &output
	input, err := cmd.StdinPipe()
	h.Must(q.t, err)
	h.Must(q.t, cmd.Start())
	rows := "email,disabled\n" + strings.Join(arriving, ",no\n") + ",no\n" + strings.Join(leaving, ",yes\n") + ",yes\n"
	// The empty rows are more than a pipe holds, so this returns once the command is reading. Wait reports a failure.
	_, _ = io.WriteString(input, rows+strings.Repeat("\n", 80<<10))
	return func() {
		_ = input.Close()
		switch err := cmd.Wait(); {
		case err == nil:
			q.count("import done")
		case strings.Contains(output.String(), "too few seats"):
			q.count("import no_seats")
		default:
			q.t.Errorf("the import failed: %v\n%s%s", err, rows, output.String())
		}
	}
}
