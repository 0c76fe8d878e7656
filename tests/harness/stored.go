package harness

import (
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib" // The driver "pgx".
	"github.com/libtnb/sqlite"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

// Connect opens a database with none of Postern's code in between, so it
// migrates nothing. If the URL is empty, that is the SQLite file in dataDir.
func Connect(t testing.TB, url database.URL, dataDir string) *sql.DB {
	t.Helper()
	driver, name := "pgx", string(url)
	if url == "" {
		driver, name = sqlite.DriverName, filepath.Join(dataDir, database.SQLiteFile)+"?_pragma=busy_timeout(5000)"
	}
	db, err := sql.Open(driver, name)
	Must(t, err)
	t.Cleanup(func() { Must(t, db.Close()) })
	return db
}

// StartAt is Start for data that is already there, with the clock set to a moment when that data was current.
func StartAt(t testing.TB, now time.Time, url database.URL, dataDir string, settings ...string) *Postern {
	t.Helper()
	p := prepare(t, url, append([]string{"data_dir=" + dataDir}, settings...))
	p.DataDir, p.Clock = dataDir, testkit.NewClock()
	p.Clock.Advance(now.Sub(p.Clock.Now()))
	Must(t, p.run())
	return p
}
