// Package approvals lets a site ask a person to confirm a sign-in on a device that they already hold.
//
// It owns sites, people's ship names, requests and the log of their changes.
// Subscribers read that log from where they left off, so nothing is buffered
// for them and a reconnect misses nothing.
package approvals

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/budget"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
)

// Settings bound what sites can ask.
type Settings struct {
	Enabled             bool            `key:"enabled"`
	MaxPendingPerSite   int             `key:"max_pending_per_site"`
	MaxPendingPerPerson int             `key:"max_pending_per_person"`
	Prompts             budget.Rate     `key:"prompts"`
	MaxStreams          int             `key:"max_streams"`
	Retention           time.Duration   `key:"retention"`
	Attestation         attest.Settings `key:"attestation"`
}

// Defaults keep any one site from wearing a person down.
func Defaults() Settings {
	return Settings{
		Enabled: true, MaxPendingPerSite: 1000, MaxPendingPerPerson: 3, Prompts: budget.Rate{Count: 20, Per: time.Hour},
		MaxStreams: 20, Retention: 30 * 24 * time.Hour, Attestation: attest.Defaults(),
	}
}

// Check refuses limits that would allow nothing.
func (s Settings) Check() error {
	errs := []error{s.Attestation.Check()}
	for key, value := range map[string]int{"max_pending_per_site": s.MaxPendingPerSite, "max_pending_per_person": s.MaxPendingPerPerson, "max_streams": s.MaxStreams} {
		if value < 1 {
			errs = append(errs, fmt.Errorf("approvals.%s is %d; use 1 or more", key, value))
		}
	}
	if s.Retention < max(time.Hour, s.Prompts.Per) {
		errs = append(errs, fmt.Errorf("approvals.retention is %s; use 1h or more, and at least the period of approvals.prompts", s.Retention))
	}
	return errors.Join(errs...)
}

// Deps are the parts that the flow joins.
type Deps struct {
	DB       *database.DB
	OAuth    *oauth.Service
	Tokens   *tokens.Service
	Registry *attest.Registry
	Trail    *audit.Trail
	Log      *slog.Logger
}

// Service carries requests between sites and people.
type Service struct {
	deps     Deps
	settings Settings
	watchers watchers
	// written wakes Run after this replica has added events.
	written chan struct{}
}

// New returns the service. Nothing expires and no watcher wakes until Run.
func New(deps Deps, settings Settings) *Service {
	return &Service{deps: deps, settings: settings, watchers: watchers{byKey: map[string][]*Watch{}}, written: make(chan struct{}, 1)}
}

// Purge deletes the requests that are past their retention, and stale attestations.
func (s *Service) Purge(ctx context.Context) error {
	return errors.Join(s.deps.DB.Purge(ctx, "approval_requests", "id"), s.deps.Registry.Purge(ctx))
}
