// Package delegation lets services reach each other's resources, and act for one another.
//
// It owns organisations, services and repositories, their rules, and the JWTs
// that carry resource scopes. A token only says what was asked for: the rules
// are applied again, as they then stand, each time that it is verified.
package delegation

import (
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/keys"
)

// Service issues and verifies tokens, and keeps the register of resources.
type Service struct {
	db      *database.DB
	clients *oauth.Service
	keys    *keys.Ring
	trail   *audit.Trail
}

// New returns the service.
func New(db *database.DB, clients *oauth.Service, ring *keys.Ring, trail *audit.Trail) *Service {
	return &Service{db, clients, ring, trail}
}
