package releases_test

import (
	"database/sql"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/database"
	h "github.com/postern-id/postern/tests/harness"
)

func TestMigratingKeepsEveryStoredValue(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		before := readTables(t, f.db, f.url)
		wantRowsInEveryTable(t, before)
		// A server would go on to change rows on purpose, by sending the queued mail for one.
		if output, ok := h.Run(t, h.Variables("database.url="+string(f.url), "data_dir="+f.dataDir), "migrate"); !ok {
			t.Fatal(output)
		}
		for name, old := range before {
			now := readTable(t, f.db, "SELECT "+strings.Join(old.columns, ", ")+" FROM "+name)
			for _, row := range old.rows {
				if !slices.Contains(now.rows, row) {
					t.Errorf("this row of %s was lost or changed:\n%s", name, row)
				}
			}
		}
	})
}

func TestBackupChangesNeitherTheDatabaseNorItsCopy(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		before, backup := fmt.Sprint(readTables(t, f.db, f.url)), filepath.Join(t.TempDir(), "backup")
		run := func(key string) (string, bool) {
			return h.Run(t, h.Variables("database.url="+string(f.url), "data_dir="+f.dataDir, "secrets.key="+key), "backup", backup)
		}
		refusal, _ := run("another master key, just as long as needed")
		h.Contains(t, refusal, "secrets.key is not the key")
		output, ok := run(h.MasterKey)
		h.Equal(t, "whether the database is as it was", fmt.Sprint(readTables(t, f.db, f.url)) == before, true)
		if f.url != "" {
			h.Contains(t, output, "pg_dump")
			return
		}
		h.Equal(t, "the success of "+output, ok, true)
		h.Equal(t, "whether the copy is the same", fmt.Sprint(readTables(t, h.Connect(t, "", backup), "")) == before, true)
	})
}

// table has each row as text that names its columns and shows the type of each value.
type table struct{ columns, rows []string }

func wantRowsInEveryTable(t *testing.T, tables map[string]table) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		if len(tables[name].rows) == 0 {
			t.Errorf("the fixture has no row in %s; make one in writeRecords", name)
		}
	}
}

func readTables(t *testing.T, db *sql.DB, url database.URL) map[string]table {
	t.Helper()
	query := `SELECT string_agg(tablename, ' ') FROM pg_tables WHERE schemaname = 'public'`
	if url == "" {
		query = `SELECT string_agg(name, ' ') FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'`
	}
	var names string
	h.Must(t, db.QueryRow(query).Scan(&names))
	tables := map[string]table{}
	for name := range strings.FieldsSeq(names) {
		tables[name] = readTable(t, db, "SELECT * FROM "+name)
	}
	return tables
}

func readTable(t *testing.T, db *sql.DB, query string) (read table) {
	t.Helper()
	rows, err := db.Query(query)
	h.Must(t, err)
	defer rows.Close()
	read.columns, err = rows.Columns()
	h.Must(t, err)
	for rows.Next() {
		values := make([]any, len(read.columns))
		for i := range values {
			values[i] = &values[i]
		}
		h.Must(t, rows.Scan(values...))
		var row strings.Builder
		for i, value := range values {
			fmt.Fprintf(&row, "%s=%T(%q) ", read.columns[i], value, fmt.Sprint(value))
		}
		read.rows = append(read.rows, row.String())
	}
	h.Must(t, rows.Err())
	return read
}
