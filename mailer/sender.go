package mailer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/postern-id/postern/internal/database"
)

// idleFor is how long an unused connection stays open.
const idleFor = 30 * time.Second

// transport takes mail out of Postern. One goroutine uses it.
type transport interface {
	// deliver returns nil once the mail is in other hands, and a refusal if it never will be.
	deliver(ctx context.Context, m *message) error
	// rest gives up what the transport holds open.
	rest()
}

// refusal is an error that trying again would not cure.
type refusal struct{ error }

// sender sends one claimed mail after another.
type sender struct {
	*Mailer
	transport transport
	message   message // Reused for its buffers.
}

func (s *sender) run(ctx context.Context, work <-chan *claim, done chan<- *claim) {
	defer s.transport.rest()
	idle := time.NewTimer(idleFor)
	defer idle.Stop()
	for {
		select {
		case c, ok := <-work:
			if !ok {
				return
			}
			if c.outcome, c.cause = s.send(ctx, c); c.outcome != released {
				s.metrics.results[c.outcome].Inc()
			}
			done <- c
			idle.Reset(idleFor)
		case <-idle.C:
			s.transport.rest()
		}
	}
}

func (s *sender) send(ctx context.Context, c *claim) (outcome, error) {
	now := s.db.Now()
	if ctx.Err() != nil || now.UnixMilli() >= c.leasedTo.Load() {
		return released, ctx.Err() // Past its lease, the row may be with another replica.
	}
	l, err := openLetter(s.key, c.sealed)
	if err != nil {
		s.log.Error("gave up a mail", "error", err)
		return failed, nil
	}
	if now.UnixMilli() >= c.expiresAt {
		s.log.Warn("a code expired before its mail could be sent", "to", l.to)
		return expired, nil
	}
	m := &s.message
	m.to, m.date, m.seed, m.claimedAt = l.to, now, c.sealed, c.claimedAt
	if err = s.templates.render(m, l, database.Time(c.expiresAt).Sub(now)); err != nil {
		err = refusal{err}
	} else {
		err = s.transport.deliver(ctx, m)
	}
	switch {
	case err == nil:
		s.metrics.delay.Observe(s.db.Now().Sub(l.queuedAt).Seconds())
		return sent, nil
	case errors.As(err, new(refusal)):
		s.log.Error("gave up a mail", "to", l.to, "error", redact(err, l.code))
		return failed, nil
	case ctx.Err() != nil:
		return released, ctx.Err()
	}
	return retried, redact(err, l.code)
}

// redact makes an error fit for the log. A relay's reply may quote the mail, at any length.
func redact(err error, code string) error {
	return fmt.Errorf("%.600s", strings.ReplaceAll(err.Error(), code, "[code]"))
}

// printer is the transport for trying Postern without a relay.
type printer struct{ terminal io.Writer }

func (p printer) deliver(_ context.Context, m *message) error {
	const rule = "------------------------------------------------------------------------"
	_, err := fmt.Fprintf(p.terminal, "\n%s\nThis mail is printed here, and not sent, because mail.host is not set.\n\n"+
		"To: %s\nSubject: %s\n\n%s\n%[1]s\n\n", rule, m.to, m.subject, strings.TrimSpace(m.text.String()))
	return err
}

func (printer) rest() {}
