// Package members decides who has an account, and what they hold: admission,
// joining and leaving, groups and passwords.
//
// Every change to an account, from any source, goes through update, so that the
// account, its seat, its credentials and the events always change together.
// Every end of a user's access goes through the table in end.go.
package members

import (
	"log/slog"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/seats"
	"github.com/postern-id/postern/tokens"
)

// Deps are the parts that the service joins.
type Deps struct {
	DB        *database.DB
	Seats     *seats.Quota
	Tokens    *tokens.Service
	Events    *events.Emitter
	Trail     *audit.Trail
	Log       *slog.Logger
	Hashing   accounts.HashQueue
	Whitelist *authenticators.Whitelist
	// Directory is nil if none is configured. It takes the place of the whitelist.
	Directory *authenticators.Directory
}

// Service admits, changes and removes users.
type Service struct{ deps Deps }

// New returns the service.
func New(deps Deps) *Service { return &Service{deps} }
