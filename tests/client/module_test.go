package client_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

const module = "github.com/postern-id/postern"

// goCommand runs Go without the network, and returns what it printed.
func goCommand(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var failure strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = dir, &failure
	cmd.Env = append(os.Environ(), "GOPROXY=off", "GOSUMDB=off", "GOWORK=off", "GOFLAGS=-buildvcs=false")
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", args[0], err, &failure)
	}
	return strings.TrimSpace(string(output))
}

func TestTheClientImportsOnlyTheStandardLibrary(t *testing.T) {
	t.Parallel()
	imports := goCommand(t, ".", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", module+"/client")
	h.Equal(t, "what is outside the standard library", imports, module+"/client")
}

const program = `package main

import (
	"context"
	"fmt"
	"os"

	"github.com/postern-id/postern/client"
)

func main() {
	validator, err := client.NewValidator(os.Args[1], os.Args[2])
	if err != nil {
		panic(err)
	}
	who, err := validator.Validate(context.Background(), os.Args[3], "app.files")
	fmt.Println(who.Email, err)
}
`

func TestASeparateModuleValidatesAToken(t *testing.T) {
	p := start(t)
	root, err := filepath.Abs("../..")
	h.Must(t, err)
	dir := t.TempDir()
	goMod := fmt.Sprintf("module example.com/files\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, root)
	h.Must(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte(goMod+"\ngo "+goCommand(t, root, "list", "-m", "-f", "{{.GoVersion}}")), 0o600))
	h.Must(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(program), 0o600))
	output := goCommand(t, dir, "run", ".", p.Internal.URL, h.TrustedSecret, p.SignIn(ada).AuthToken)
	h.Equal(t, "the output", output, ada+" <nil>")
}
