package mailer_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/mailer"
)

const lease = 10 * time.Second

func eachSite(t *testing.T, test func(t *testing.T, s site)) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) { test(t, newSite(t, url)) })
}

// stallingRelay holds each mail at its recipient until release is called.
func stallingRelay(t *testing.T) (inbox *testkit.Inbox, arrived <-chan string, release func()) {
	arrivals, gate := make(chan string, 10), make(chan struct{})
	inbox = testkit.StartSMTP(t, testkit.SMTPOptions{OnRecipient: func(to string) error {
		arrivals <- to
		<-gate
		return nil
	}})
	release = sync.OnceFunc(func() { close(gate) })
	t.Cleanup(release)
	return inbox, arrivals, release
}

func TestOnlyCommittedMailIsSent(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
		r := s.start(through(inbox.SMTP))
		to, _ := accounts.ParseAddress(reader)
		wantError(t, s.db.Transact(t.Context(), func(tx *database.Tx) error {
			r.Queue(tx, mailer.Code{To: to, Code: "999999", ExpiresAt: tx.Now.Add(time.Hour)})
			return errors.New("no seat")
		}), "no seat")
		r.queue(reader)
		s.awaitEmpty()
		if mails := inbox.Mails(); len(mails) != 1 || mails[0].Code() != code || r.count("sent") != 1 {
			t.Errorf("got %v, and %d counted", mails, r.count("sent"))
		}
	})
}

func TestQueuedMailIsSealed(t *testing.T) {
	s := newSite(t, "")
	s.idle(mailer.Defaults()).queueCode(reader, code, strings.Repeat("de,", 10000))
	var row []byte
	check(t, s.db.Pool().QueryRowContext(t.Context(), `SELECT sealed FROM outbox`).Scan(&row))
	if bytes.Contains(row, []byte(code)) || bytes.Contains(row, []byte(reader)) || len(row) > 256 {
		t.Errorf("the row is %q", row)
	}
}

func TestReplicasSendEachMailOnce(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
		replicas := []*replica{s.start(through(inbox.SMTP)), s.start(through(inbox.SMTP))}
		const mails = 500
		testkit.Together(20, func(worker int) bool {
			for i := worker; i < mails; i += 20 {
				replicas[i%2].queue(fmt.Sprintf("u%d@corp.example", i))
			}
			return true
		})
		s.awaitEmpty()
		seen := map[string]bool{}
		for _, mail := range inbox.Mails() {
			seen[mail.To] = true
		}
		if len(seen) != mails || len(inbox.Mails()) != mails {
			t.Errorf("%d mails reached %d addresses", len(inbox.Mails()), len(seen))
		}
		if most := 2 * mailer.Defaults().Senders; inbox.Sessions() > most {
			t.Errorf("they took %d connections, not up to %d", inbox.Sessions(), most)
		}
	})
}

func TestMailOfACrashedReplicaIsSentWhenItsLeaseEnds(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
		s.idle(through(inbox.SMTP)).queue(reader)
		_, err := s.db.Change(t.Context(), `UPDATE outbox SET attempts = 1, due_at = ?`, s.clock.Now().Add(lease).UnixMilli())
		check(t, err)
		s.start(through(inbox.SMTP)).queue("other@corp.example")
		inbox.Next(t, "other@corp.example")
		s.awaitRows(1, "true")
		s.clock.Advance(lease)
		inbox.Next(t, reader)
	})
}

func TestSlowMailKeepsItsLease(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox, arrived, release := stallingRelay(t)
		s.start(through(inbox.SMTP)).queue(reader)
		<-arrived
		s.clock.Advance(6 * time.Second)
		s.awaitDueIn(1, lease)
		s.clock.Advance(6 * time.Second)
		s.start(through(inbox.SMTP)).queue("other@corp.example")
		<-arrived
		release()
		s.awaitEmpty()
		if got := len(inbox.Mails()); got != 2 {
			t.Errorf("two mails arrived as %d", got)
		}
	})
}

func TestMailOutlastsAnOutageOfTheRelay(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
		inbox.Stop()
		r := s.start(through(inbox.SMTP))
		r.queue(reader)
		for i, seconds := range []time.Duration{1, 2, 4, 8, 8} {
			s.awaitRows(1, "attempts = ? AND due_at = ?", i+1, s.clock.Now().Add(seconds*time.Second).UnixMilli())
			if i == 4 {
				check(t, inbox.Resume())
			}
			s.clock.Advance(seconds * time.Second)
			r.nudge()
		}
		inbox.Next(t, reader)
		if warnings := strings.Count(r.log.String(), "check mail.host and mail.port"); warnings == 0 || r.count("retried") != 5 {
			t.Errorf("%d retries were counted, and the log is:\n%s", r.count("retried"), r.log.String())
		}
	})
}

// nudge wakes the replica without leaving a mail, to spare a test the wait for a poll.
func (r *replica) nudge() {
	check(r, r.db.Transact(r.Context(), func(tx *database.Tx) error {
		r.Queue(tx, mailer.Code{ExpiresAt: database.Time(0)})
		tx.Exec(`DELETE FROM outbox WHERE expires_at = 0`)
		return nil
	}))
}

func TestExpiredAndDamagedMailIsRemoved(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		s.idle(mailer.Defaults()).queue(reader)
		_, err := s.db.Change(t.Context(), `INSERT INTO outbox (sealed, attempts, due_at, expires_at) VALUES (?, 0, 0, 0)`, []byte("torn"))
		check(t, err)
		s.clock.Advance(10 * time.Minute)
		r := s.start(mailer.Defaults())
		s.awaitEmpty()
		if r.count("expired") != 1 || r.count("failed") != 1 || r.terminal.String() != "" {
			t.Errorf("%d expired, %d failed, and printed: %s", r.count("expired"), r.count("failed"), r.terminal.String())
		}
	})
}

func TestResultIsKeptWhileTheDatabaseFails(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox, arrived, release := stallingRelay(t)
		r := s.start(through(inbox.SMTP))
		r.queue(reader)
		<-arrived
		_, err := s.db.Change(t.Context(), `ALTER TABLE outbox RENAME TO away`)
		check(t, err)
		release()
		inbox.Next(t, reader)
		testkit.Eventually(t, "a warning", func() bool { return strings.Contains(r.log.String(), "cannot reach the outbox") })
		s.clock.Advance(time.Minute)
		_, err = s.db.Change(t.Context(), `ALTER TABLE away RENAME TO outbox`)
		check(t, err)
		s.awaitEmpty()
		if got := len(inbox.Mails()); got != 1 {
			t.Errorf("the mail arrived %d times", got)
		}
	})
}

func TestStoppingFinishesMailInFlight(t *testing.T) {
	eachSite(t, func(t *testing.T, s site) {
		inbox, arrived, release := stallingRelay(t)
		r := s.start(through(inbox.SMTP))
		r.queue(reader)
		<-arrived
		time.AfterFunc(20*time.Millisecond, release)
		r.stop()
		s.awaitEmpty()
		inbox.Next(t, reader)
	})
}

func TestStoppingHandsBackMailThatIsStuck(t *testing.T) {
	t.Parallel()
	s := newSite(t, "")
	inbox, arrived, _ := stallingRelay(t)
	settings := through(inbox.SMTP)
	settings.Senders, settings.Timeout = 1, 5*time.Minute
	r := s.start(settings)
	r.queue(reader)
	r.queue("other@corp.example")
	<-arrived
	s.awaitDueIn(2, lease)
	r.stop()
	s.awaitDueIn(2, 0)
}

// BenchmarkMail measures a mail from Queue to the relay, whose work it includes.
func BenchmarkMail(b *testing.B) {
	for _, name := range []string{"sqlite", "postgres"} {
		b.Run(name, func(b *testing.B) {
			var url database.URL
			if name == "postgres" {
				url = testkit.PostgresURL(b)
			}
			const clients = 32
			received := make(chan struct{}, clients)
			relay, err := testkit.NewSMTP(testkit.SMTPOptions{}, func(testkit.Mail) { received <- struct{}{} })
			check(b, err)
			b.Cleanup(relay.Stop)
			r := newSite(b, url).start(through(relay))
			var started atomic.Int64
			b.ReportAllocs()
			b.ResetTimer()
			testkit.Together(clients, func(int) bool {
				for started.Add(1) <= int64(b.N) {
					r.queueCode(reader, code, "en-GB,en;q=0.9")
					<-received
				}
				return true
			})
		})
	}
}
