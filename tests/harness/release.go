package harness

import (
	"os"
	"sync"
	"testing"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
)

// releases holds the program of each commit that has been built.
var releases = struct {
	sync.Mutex
	built map[string]program
}{built: map[string]program{}}

// StartRelease is StartBinary for the program of an earlier commit. Replica and
// KillAndRestart then run today's program, as an upgrade does.
func StartRelease(t testing.TB, commit string, url database.URL, settings ...string) *Postern {
	t.Helper()
	return releasedProgram(t, commit).start(t, url, settings)
}

func releasedProgram(t testing.TB, commit string) program {
	t.Helper()
	releases.Lock()
	defer releases.Unlock()
	if releases.built[commit] == "" {
		source := t.TempDir()
		Must(t, os.CopyFS(source, testkit.Commit(t, commit)))
		built, err := build(source)
		Must(t, err)
		releases.built[commit] = built
	}
	return releases.built[commit]
}
