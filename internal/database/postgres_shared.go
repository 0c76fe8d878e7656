package database

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// errAlone tells the members of a shared transaction that it was rolled back,
// for a cause that may be only one member's.
var errAlone = errors.New("the transaction must run alone")

// share runs concurrent transactions as one, on one connection. They advance
// in step: each runs until it needs an answer, and all their statements go in
// one round trip. For the server that is one wake-up and one commit where
// there would be dozens.
func (e *postgresEngine) share(ctx context.Context, use transaction) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	own, err := e.shared.Do(use)
	if errors.Is(err, errAlone) {
		return e.write(ctx, use)
	}
	return cmp.Or(err, own)
}

func (e *postgresEngine) runShared(ctx context.Context, uses []transaction, results []error) error {
	err := e.writeOnce(ctx, func(l link) ([]statement, error) {
		g := &group{owners: map[int64]*member{}}
		for i, use := range uses {
			m := &member{shared: l, result: &results[i]}
			var stop func()
			m.resume, stop = iter.Pull(func(yield func(struct{}) bool) {
				m.pause = yield
				m.pending, *m.result = use(m)
			})
			defer stop()
			g.members = append(g.members, m)
		}
		return g.run(ctx, l)
	})
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok && refused.SeverityUnlocalized == "ERROR" {
		return errAlone // Unlike a broken connection, this leaves no doubt that nothing was committed.
	}
	return err
}

// member is one transaction of a group, run as a coroutine. It is its own link.
type member struct {
	shared link
	resume func() (struct{}, bool)
	pause  func(struct{}) bool
	result *error

	pending      []statement // Not yet sent.
	wrote, ended bool
}

func (m *member) run(_ context.Context, statements []statement) error {
	if m.pending = statements; !m.pause(struct{}{}) {
		return errAlone
	}
	return nil
}

func (m *member) conn() *sql.Conn {
	m.wrote = true // For all that is known.
	return m.shared.conn()
}

// advance runs the member until it needs an answer or ends. A member that
// fails is simply left out, unless it has written something.
func (m *member) advance() error {
	if _, paused := m.resume(); paused {
		return nil
	}
	if m.ended = true; *m.result != nil {
		if m.pending = nil; m.wrote {
			return errAlone
		}
	}
	return nil
}

type group struct {
	members []*member
	// owners stands in for the advisory locks, which do not hold within one connection.
	owners map[int64]*member
	// These go out in the next round trip, the locks first.
	locks, statements []statement
}

// run advances the members until all have ended, and returns the statements that go with the commit.
func (g *group) run(ctx context.Context, l link) ([]statement, error) {
	// One member that has to wait for another replica must not hold up the rest.
	round := []statement{{query: `SET LOCAL lock_timeout = 200`}}
	for {
		progress := false
		for _, m := range g.members {
			// A member with statements pending is waiting for a lock, not for an answer.
			if len(m.pending) == 0 {
				if err := m.advance(); err != nil {
					return nil, err
				}
			}
			progress = g.collect(m) || progress
		}
		if !progress {
			return nil, errAlone // The members wait for each other.
		}
		// Replicas that take locks in the same order cannot deadlock.
		slices.SortFunc(g.locks, func(a, b statement) int { return cmp.Compare(a.lock, b.lock) })
		round = append(append(round, g.locks...), g.statements...)
		if g.members = slices.DeleteFunc(g.members, (*member).finished); len(g.members) == 0 {
			return round, nil
		}
		if err := l.run(ctx, round); err != nil {
			return nil, err
		}
		round, g.locks, g.statements = round[:0], g.locks[:0], g.statements[:0]
	}
}

// collect takes a member's statements up to a lock that another holds, and reports whether the member got on.
func (g *group) collect(m *member) bool {
	for i, s := range m.pending {
		switch owner := g.owners[s.lock]; {
		case s.lock == 0:
			m.wrote = m.wrote || !strings.HasPrefix(s.query, "SELECT")
			g.statements = append(g.statements, s)
		case owner == nil:
			g.owners[s.lock], g.locks = m, append(g.locks, s)
		case owner == m || owner.finished():
			g.owners[s.lock] = m
		default:
			m.pending = m.pending[i:]
			return i > 0
		}
	}
	m.pending = nil
	return true
}

func (m *member) finished() bool { return m.ended && len(m.pending) == 0 }
