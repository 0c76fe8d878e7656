// Package version says which Postern this is.
package version

import (
	"runtime/debug"
	"strings"
)

// base is the release that this source is, or is on its way to.
const base = "1.0.0"

// stamped is set by the linker, for the release command and the Dockerfile.
var stamped string

// String returns the version, without a leading "v".
func String() string {
	module := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return choose(stamped, module)
}

// choose prefers the linker's version to the one that Go took from the repository.
// Go calls a commit with no tag before it v0.0.0, which gives way to the base.
func choose(linker, module string) string {
	commit, untagged := strings.CutPrefix(module, "v0.0.0-")
	switch {
	case linker != "":
		return linker
	case module == "" || module == "(devel)":
		return base
	case untagged:
		return base + "+" + strings.ReplaceAll(commit, "+", ".")
	}
	return strings.TrimPrefix(module, "v")
}
