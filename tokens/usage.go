package tokens

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	// A device's last use is kept to about this precision.
	usagePrecision = time.Minute
	// One flush writes at most this many. A device that is left out is noted at a later use.
	maxPendingUses = 200
)

// usage collects the sessions whose last use is yet to be written, so that validation stays a read.
type usage struct {
	mu      sync.Mutex
	pending []int64
}

func (u *usage) note(row *session, now time.Time) {
	if now.UnixMilli()-row.lastUsedAt < usagePrecision.Milliseconds() {
		return
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if len(u.pending) < maxPendingUses && !slices.Contains(u.pending, row.id) {
		u.pending = append(u.pending, row.id)
	}
}

// FlushUsage writes when devices were last used. Call it about once a second.
func (s *Service) FlushUsage(ctx context.Context) error {
	s.used.mu.Lock()
	ids := s.used.pending
	s.used.pending = nil
	s.used.mu.Unlock()
	if len(ids) == 0 {
		return nil
	}
	_, err := s.db.Change(ctx, `UPDATE sessions SET last_used_at = ?
		WHERE id IN (SELECT id FROM sessions WHERE id IN (?...) FOR UPDATE SKIP LOCKED)`, s.db.Now().UnixMilli(), ids)
	return err
}
