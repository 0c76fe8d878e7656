package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestArchivesHoldTheProgramAndTheManual(t *testing.T) {
	files := append([]file{{"postern", 0o755, []byte("a program")}}, must(readDocuments(os.DirFS("../..")))...)
	for _, want := range []string{"README.md", "docs/api.md", "configs/postern.example.yaml", "deploy/postern.service"} {
		if !slices.ContainsFunc(files, func(f file) bool { return f.path == want }) {
			t.Errorf("%s is not packed", want)
		}
	}

	name, archive, err := target{"linux", "arm64"}.pack("1.2.3", files)
	if err != nil || name != "postern_1.2.3_linux_arm64.tar.gz" {
		t.Fatal(name, err)
	}
	entries := tar.NewReader(must(gzip.NewReader(bytes.NewReader(archive))))
	for _, f := range files {
		header := must(entries.Next())
		if header.Name != "postern_1.2.3_linux_arm64/"+f.path || header.FileInfo().Mode() != f.mode ||
			header.ModTime.Unix() != modified || !bytes.Equal(must(io.ReadAll(entries)), f.content) {
			t.Errorf("%s is packed as %+v", f.path, header)
		}
	}

	name, archive, err = target{"windows", "amd64"}.pack("1.2.3", files)
	if err != nil || name != "postern_1.2.3_windows_amd64.zip" {
		t.Fatal(name, err)
	}
	zipped := must(zip.NewReader(bytes.NewReader(archive), int64(len(archive))))
	for _, f := range files {
		path := "postern_1.2.3_windows_amd64/" + f.path
		if must(fs.Stat(zipped, path)).ModTime().Unix() != modified || !bytes.Equal(must(fs.ReadFile(zipped, path)), f.content) {
			t.Errorf("%s is changed in the zip file", f.path)
		}
	}
}

func TestMistakesAreNamedBeforeAnythingIsBuilt(t *testing.T) {
	for _, c := range []struct{ number, targets, want string }{
		{"latest", allTargets, "-version"},
		{"1.0.0 beta", allTargets, "-version"},
		{"1.0.0", "linux/amd64,linux/mips", `"linux/mips"`},
		{"1.0.0", "", "choose from"},
		{"1.0.0", allTargets, "root of the repository"},
	} {
		if err := release(c.number, c.targets, t.TempDir()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
