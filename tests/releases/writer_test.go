package releases_test

import (
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

var toWrite = flag.String("write", "", "write the fixtures of the release with this `name`")

// TestWriteFixtures has a release's own program store a record of every kind, and
// saves the result. It needs git, slapd, sqlite3 and pg_dump:
//
//	go test ./tests/releases -run TestWriteFixtures -write schema6
func TestWriteFixtures(t *testing.T) {
	if *toWrite == "" {
		t.Skip("only runs with -write")
	}
	at := slices.IndexFunc(releases, func(r release) bool { return r.name == *toWrite })
	if at < 0 {
		t.Fatalf("there is no release %q; add it to releases first", *toWrite)
	}
	r := releases[at]
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		path := fixturePath(r, url)
		if _, err := os.Stat(path + ".sql"); err == nil {
			t.Fatalf("%s.sql exists; delete it if you mean to replace it", path)
		}
		t.Parallel()
		w := &writer{t: t, release: r, url: url, dataDir: t.TempDir(), notes: notes{
			Settings: []string{"secrets.key=" + h.MasterKey, "public_url=" + issuer},
			Sessions: named[session]{}, Clients: named[h.OAuthClient]{}, Values: named[string]{}, Answers: named[json.RawMessage]{},
		}}
		w.writeRecords()
		wantRowsInEveryTable(t, readTables(t, h.Connect(t, url, w.dataDir), url))
		if !t.Failed() {
			w.save(path)
		}
	})
}

// writer uses a release as its users would, and notes what they are told.
type writer struct {
	notes
	t       *testing.T
	release release
	url     database.URL
	dataDir string
	p       *h.Postern
}

func (w *writer) start(settings ...string) {
	w.p = h.StartRelease(w.t, w.release.commit, w.url, slices.Concat(w.Settings, []string{"data_dir=" + w.dataDir}, settings)...)
}

// timed runs a step in a second of its own, and returns that second. A release reads only the real clock, so this sleeps.
func (w *writer) timed(step func()) time.Time {
	w.t.Helper()
	second := time.Now().UTC().Truncate(time.Second).Add(2 * time.Second)
	time.Sleep(time.Until(second))
	if step(); time.Since(second) >= time.Second {
		w.t.Fatal("a step outlasted its second, so its time is not known; try again with less load")
	}
	return second
}

// keep notes a session, with what the release says of its token.
func (w *writer) keep(name string, s session) session {
	s.identity = h.Decode[identity](w.p.WantValid(s.AuthToken))
	w.Sessions[name] = s
	return s
}

func (w *writer) save(path string) {
	text, err := json.MarshalIndent(w.notes, "", "\t")
	h.Must(w.t, err)
	dump := w.dump()
	h.Must(w.t, os.MkdirAll(filepath.Dir(path), 0o755))
	h.Must(w.t, os.WriteFile(path+".json", append(text, '\n'), 0o644))
	h.Must(w.t, os.WriteFile(path+".sql", dump, 0o644))
}

// psqlOnly matches the lines of a dump that are comments, empty, or about psql's own connection.
var psqlOnly = regexp.MustCompile(`(?m)^(--.*|\\.*|SET .*|SELECT pg_catalog\.set_config.*|)\n`)

func (w *writer) dump() []byte {
	if w.url == "" {
		dump, err := exec.Command(testkit.Need(w.t, "sqlite3"), filepath.Join(w.dataDir, database.SQLiteFile), ".dump").Output()
		h.Must(w.t, err)
		return dump
	}
	dump, err := exec.Command(testkit.Need(w.t, "pg_dump"), "--inserts", "--no-owner", "--no-privileges", string(w.url)).Output()
	h.Must(w.t, err)
	return psqlOnly.ReplaceAll(dump, nil)
}
