package testkit

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os/exec"
	"strings"
	"testing"
)

// Commit returns the files of a commit of this repository. Without git, or in
// a copy whose history lacks the commit, it skips the test as a missing server does.
func Commit(t testing.TB, commit string) fs.FS {
	t.Helper()
	git := Need(t, "git")
	if err := run(exec.Command(git, "cat-file", "-e", commit+"^{commit}")); err != nil {
		must(t, fmt.Errorf("commit %s is %w; use a clone with the whole history: %w", commit, errMissing, err))
	}
	// In a subfolder, git would archive only that folder.
	root, err := exec.Command(git, "rev-parse", "--show-toplevel").Output()
	must(t, err)
	archive, err := exec.Command(git, "-C", strings.TrimSpace(string(root)), "archive", "--format=zip", "-0", commit).Output()
	must(t, err)
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	must(t, err)
	return files
}
