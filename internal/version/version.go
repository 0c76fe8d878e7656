// Package version says which Postern this is.
package version

import "runtime/debug"

// String returns the version that the Go toolchain stamped into the binary, or "dev".
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
