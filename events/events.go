// Package events says what happened to accounts and to their access, as typed values.
//
// An event is emitted in the transaction that makes the change, so the two
// commit together. The audit trail is written from it.
package events

import (
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
)

// Event is one of this package's types. No field holds a secret.
type Event interface {
	// entry returns the event as the audit trail keeps it. It is zero if another entry stands for it.
	entry() audit.Event
}

// Emitter passes events on to whatever keeps them.
type Emitter struct{ trail *audit.Trail }

// NewEmitter returns an emitter that writes to the audit trail.
func NewEmitter(trail *audit.Trail) *Emitter { return &Emitter{trail} }

// Emit adds events to the transaction.
func (e *Emitter) Emit(tx *database.Tx, happened ...Event) {
	for _, event := range happened {
		if entry := event.entry(); entry.Kind != "" {
			e.trail.Record(tx, entry)
		}
	}
}
