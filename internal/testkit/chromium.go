package testkit

import (
	"os"
	"testing"
)

// Chromium returns the browser's path, and the flags (by name, without dashes)
// that keep it on loopback. The caller's driver starts it, so that only the tests of pages link one.
func Chromium(t testing.TB) (program string, flags map[string]string) {
	t.Helper()
	flags = map[string]string{
		"host-resolver-rules": "MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"no-proxy-server":     "", "disable-background-networking": "", "disable-component-update": "", "disable-sync": "",
		"disable-quic": "", "disable-gpu": "",
	}
	if os.Geteuid() == 0 {
		flags["no-sandbox"] = "" // It does not start as root otherwise.
	}
	return Need(t, "chromium"), flags
}
