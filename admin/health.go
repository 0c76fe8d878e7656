package admin

import (
	"context"
	"sync"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/mailer"
)

const (
	healthTimeout = 3 * time.Second
	// healthMemory spares the relay a login for each look at the console.
	healthMemory = 30 * time.Second
)

// Health is the state of what Postern depends on.
type Health struct {
	Mail       Check `json:"mail"`
	Directory  Check `json:"directory"`
	QueuedMail int   `json:"queued_mail"`
}

// Check is the state of one server. Mail that is printed is not configured.
type Check struct {
	Configured bool `json:"configured"`
	// Problem names the setting to look at. It is empty if all is well.
	Problem string `json:"problem"`
}

type healthCache struct {
	sync.Mutex
	Health
	checkedAt time.Time
}

// Health tries the relay and the directory, for a few seconds at most, unless it has just done so.
func (s *Service) Health(ctx context.Context) (Health, error) {
	health := s.servers(ctx)
	queued, err := database.Read(ctx, s.deps.DB, mailer.Waiting)
	health.QueuedMail = queued
	return health, err
}

func (s *Service) servers(ctx context.Context) Health {
	s.health.Lock()
	defer s.health.Unlock()
	if s.deps.DB.Now().Sub(s.health.checkedAt) < healthMemory {
		return s.health.Health
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), healthTimeout)
	defer cancel()
	var checks sync.WaitGroup
	try := func(result *Check, diagnose func(context.Context) error) {
		checks.Go(func() {
			*result = Check{Configured: true}
			if err := diagnose(ctx); err != nil {
				result.Problem = err.Error()
			}
		})
	}
	if !s.deps.Mailer.Prints() {
		try(&s.health.Mail, s.deps.Mailer.Diagnose)
	}
	if s.deps.Directory != nil {
		try(&s.health.Directory, s.deps.Directory.Diagnose)
	}
	checks.Wait()
	s.health.checkedAt = s.deps.DB.Now()
	return s.health.Health
}
