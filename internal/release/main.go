// Release builds Postern's archives and their checksums. Run it from the root of the repository:
//
//	go run ./internal/release
//
// The same source, version and Go release give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/version"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"

var semanticVersion = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$`)

func main() {
	number := flag.String("version", version.String(), "the `version` to stamp")
	targets := flag.String("targets", allTargets, "the `list` of systems to build for")
	out := flag.String("out", "dist", "the `folder` to write to")
	flag.Parse()
	err := errors.New("there are flags, but no arguments; see -help")
	if flag.NArg() == 0 {
		err = release(strings.TrimPrefix(*number, "v"), *targets, *out)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(number, list, out string) error {
	if !semanticVersion.MatchString(number) {
		return fmt.Errorf("-version is %q; use one like 1.2.3 or 1.2.3-rc.1", number)
	}
	targets, err := parseTargets(list)
	if err != nil {
		return err
	}
	documents, err := readDocuments(os.DirFS("."))
	if err != nil {
		return fmt.Errorf("%w; run this from the root of the repository", err)
	}
	var sums bytes.Buffer
	for _, t := range targets {
		program, err := t.build(number)
		if err != nil {
			return err
		}
		name, archive, err := t.pack(number, append([]file{program}, documents...))
		if err != nil {
			return err
		}
		if err := publish(out, name, archive); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return publish(out, "SHA256SUMS", sums.Bytes())
}

func parseTargets(list string) ([]target, error) {
	var targets []target
	for name := range strings.SplitSeq(list, ",") {
		if name = strings.TrimSpace(name); !slices.Contains(strings.Split(allTargets, ","), name) {
			return nil, fmt.Errorf("-targets has %q; choose from %s", name, allTargets)
		}
		system, arch, _ := strings.Cut(name, "/")
		if t := (target{system, arch}); !slices.Contains(targets, t) {
			targets = append(targets, t)
		}
	}
	return targets, nil
}

//nolint:gosec // A release is for everyone to read.
func publish(dir, name string, content []byte) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, content, 0o644); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}
