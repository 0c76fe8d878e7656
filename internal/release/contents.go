package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const versionVariable = "github.com/postern-id/postern/internal/version.stamped"

// file is one entry of an archive.
type file struct {
	path    string
	mode    fs.FileMode
	content []byte
}

// target is a system to build for.
type target struct{ system, arch string }

// build compiles the program, with nothing in it that depends on this machine.
func (t target) build(number string) (file, error) {
	dir, err := os.MkdirTemp("", "postern-release-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	name := "postern"
	if t.system == "windows" {
		name += ".exe"
	}
	// The tag leaves out a codec of Gin's that Postern does not use, and with it 3 MiB of resident memory.
	cmd := exec.Command("go", "build", "-tags", "nomsgpack", "-trimpath", "-buildvcs=false", //nolint:gosec // The version has been checked.
		"-ldflags", "-s -w -X "+versionVariable+"="+number, "-o", filepath.Join(dir, name), "./cmd/postern")
	cmd.Env = append(os.Environ(),
		"GOOS="+t.system, "GOARCH="+t.arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly", "GOWORK=off")
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return file{}, fmt.Errorf("building for %s/%s: %w", t.system, t.arch, err)
	}
	content, err := fs.ReadFile(os.DirFS(dir), name)
	return file{name, 0o755, content}, err
}

// readDocuments returns what goes with the program. Each file keeps its path, so that the links between them hold.
func readDocuments(repository fs.FS) ([]file, error) {
	var files []file
	for _, root := range []string{"README.md", "configs/postern.example.yaml", "deploy/postern.service", "docs"} {
		err := fs.WalkDir(repository, root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.Contains(path, "/.") {
				return err
			}
			content, err := fs.ReadFile(repository, path)
			files = append(files, file{path, 0o644, content})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}
