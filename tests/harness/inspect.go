package harness

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/seats"
)

// Seats returns how the seats are used.
func (p *Postern) Seats() seats.Usage {
	p.t.Helper()
	usage, err := database.Read(p.t.Context(), p.Server.DB, p.Server.Seats.Usage)
	Must(p.t, err)
	return usage
}

// Count returns the number of rows in a table, which a WHERE clause may follow.
func (p *Postern) Count(from string) (count int) {
	p.t.Helper()
	Must(p.t, p.Server.DB.Pool().QueryRow("SELECT count(*) FROM "+from).Scan(&count))
	return count
}

// Events returns how many audit events there are of a kind.
func (p *Postern) Events(kind string) int { return p.Count("audit_events WHERE kind = '" + kind + "'") }

// Settle waits until all queued mail has been sent.
func (p *Postern) Settle() {
	p.t.Helper()
	testkit.Eventually(p.t, "an empty outbox", func() bool { return p.Count("outbox") == 0 })
}

// Dump returns every value in the database but those of the given tables, one
// to a line. Binary values appear both raw and in hexadecimal.
func (p *Postern) Dump(except ...string) string {
	p.t.Helper()
	tables := `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY 1`
	if p.Server.DB.Postgres() {
		tables = `SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`
	}
	var dump strings.Builder
	for table := range strings.FieldsSeq(p.values(tables)) {
		if !slices.Contains(except, table) {
			dump.WriteString(p.values("SELECT * FROM " + table + " ORDER BY 1"))
		}
	}
	return dump.String()
}

func (p *Postern) values(query string) string {
	rows, err := p.Server.DB.Pool().Query(query)
	Must(p.t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	Must(p.t, err)
	var text strings.Builder
	for rows.Next() {
		values := make([]any, len(columns))
		for i := range values {
			values[i] = &values[i]
		}
		Must(p.t, rows.Scan(values...))
		for _, value := range values {
			if raw, ok := value.([]byte); ok {
				value = string(raw) + "\nx" + hex.EncodeToString(raw)
			}
			fmt.Fprintln(&text, value)
		}
	}
	Must(p.t, rows.Err())
	return text.String()
}

// Store writes accounts as they are, with no rule, seat or event. It gives each its id.
func (p *Postern) Store(records []accounts.Record) {
	p.t.Helper()
	Must(p.t, p.Server.DB.Transact(p.t.Context(), func(tx *database.Tx) error {
		edits := make([]accounts.Edit, len(records))
		for i := range records {
			records[i].ID, edits[i].New = accounts.NewUserID(tx.Now), &records[i]
		}
		accounts.Save(tx, edits...)
		return nil
	}))
}
