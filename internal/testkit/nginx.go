package testkit

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// StartNginx serves the given directives of a server block, and returns the server's URL.
func StartNginx(t testing.TB, directives string) string {
	t.Helper()
	program, address := Need(t, "nginx"), FreeAddress()
	config := WriteFile(t, "nginx.conf", `daemon off; master_process off; pid nginx.pid; events {}
http {
	access_log off;
	client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
	server { listen `+address+`; `+directives+` }
}`)
	process, err := Start(exec.Command(program, "-p", filepath.Dir(config), "-c", config, "-e", "stderr"), Accepts(address))
	must(t, err)
	t.Cleanup(func() { _ = process.Stop(syscall.SIGTERM) })
	return "http://" + address
}
