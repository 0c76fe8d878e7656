package signin

import (
	"time"

	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/fault"
)

// mailings is the mail that one mailbox was sent since its owner last signed in. Times are Unix milliseconds.
type mailings struct {
	NextAt    int64 `json:"next_at"`
	Count     int64 `json:"count"`
	PeriodEnd int64 `json:"period_end"`
}

// wait returns how long it is until the mailbox may be sent another mail.
func (m *mailings) wait(now time.Time, limit budget.Rate) time.Duration {
	next := m.NextAt
	if !limit.Off() && m.Count >= limit.Count {
		next = max(next, m.PeriodEnd)
	}
	return time.Duration(max(0, next-now.UnixMilli())) * time.Millisecond
}

// spend counts a mail, or refuses it with the time to wait.
func (m *mailings) spend(now time.Time, coolDown time.Duration, limit budget.Rate) error {
	if wait := m.wait(now, limit); wait > 0 {
		return fault.Wait(wait, "a code was sent to this mailbox a short while ago; use it, or wait before asking for another")
	}
	if m.PeriodEnd <= now.UnixMilli() {
		m.Count, m.PeriodEnd = 0, now.Add(limit.Per).UnixMilli()
	}
	m.Count++
	if coolDown > 0 {
		m.NextAt = now.Add(coolDown).UnixMilli()
	}
	return nil
}

func (m *mailings) keepUntil() int64 { return max(m.NextAt, m.PeriodEnd) }
