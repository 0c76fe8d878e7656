package admin_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// run runs a command beside a running server, and checks that it succeeds and prints each of the parts.
func run(t *testing.T, p *h.Postern, line string, parts ...string) string {
	t.Helper()
	output, ok := h.Run(t, p.Env, strings.Fields(line)...)
	if !ok {
		t.Fatalf("postern %s failed:\n%s", line, output)
	}
	h.Contains(t, output, parts...)
	return output
}

func TestCommandsActOnARunningServer(t *testing.T) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		p := h.StartBinary(t, url)
		run(t, p, "admin add "+ada, "postern.admin")
		token := p.SignIn(ada, h.JSON{"scope": "postern.admin"}).AuthToken
		p.Internal.Bearer(token).Get("/v1/admin/users").Want(200)

		run(t, p, "groups set ops servers.*", "Saved")
		run(t, p, "users add "+bob+" --name Bob --groups ops", "app.* servers.*")
		run(t, p, "users set "+bob+" --username bob --password-file "+testkit.WriteFile(t, "password", "\ufeffcorrect horse\r\n"), "Bob")
		p.Internal.Post("/login", h.Form("username", "bob", "password", "correct horse")).Want(200)
		run(t, p, "users add-address bob b@corp.example --primary", "email      b@corp.example")
		run(t, p, "users remove-address bob b@corp.example", "email      "+bob)
		pair := p.SignIn(bob, h.JSON{"device_name": "phone"})
		run(t, p, "users show bob", pair.DeviceID, "phone")
		run(t, p, "users list --limit 1", "There are more: add --after usr_")
		var listed []admin.User
		h.Must(t, json.Unmarshal([]byte(run(t, p, "users list bob --json")), &listed))
		h.Equal(t, "the user found", listed[0].ID, pair.UserID)
		run(t, p, "users disable bob", "disabled by the administrator")
		p.WantInvalid(pair.AuthToken, "revoked")

		run(t, p, "seats set 1", "1 used", "limit 1")
		p.Request("new@corp.example").WantProblem(403, "no_seats")
		run(t, p, "seats reset", "no limit")
		run(t, p, "users enable bob", "enabled")
		run(t, p, "users delete bob", "Removed")
		run(t, p, "audit --kind account_deleted", bob, "command line: ")

		registration, _ := json.Marshal(h.Registration(h.JSON{"name": "Wiki"}))
		run(t, p, "clients add "+testkit.WriteFile(t, "client.json", string(registration)), "postern_cs_")
		run(t, p, "resources add-organisation acme")
		run(t, p, "resources add-service store acme repository", "postern_cs_")
		run(t, p, "resources add-repository photos acme store", "organisation_id acme: rw")
		run(t, p, "resources set-rules photos "+testkit.WriteFile(t, "rules.json", `[{"type": "all", "permission": "-"}]`), "all: -")
		run(t, p, "clients disable store", "false")
		run(t, p, "clients list", "Wiki", "store")
		run(t, p, "keys rotate", "signing")
		run(t, p, "mail list --json", "[]")
	})
}

func TestMistakenCommandSaysWhatIsWrong(t *testing.T) {
	t.Parallel()
	p := h.StartBinary(t, "")
	for line, cause := range map[string]string{
		"users disable": "usage: postern users disable USER", "users disable nobody": `no user "nobody"`, "users disabel x": "disabel",
		"users add nonsense": `"@"`, "seats set many": "whole number", "seats sett 3": "usage", "users list --limit 0": "--limit",
		"backup " + p.DataDir: "exists",
	} {
		output, ok := h.Run(t, p.Env, strings.Fields(line)...)
		h.Equal(t, "success of "+line, ok, false)
		h.Contains(t, output, cause)
	}
	output, _ := h.Run(t, nil, "users", "list")
	h.Contains(t, output, "there is no database in ./data")
}

func TestBackupUnderLoadRestoresWithItsTokens(t *testing.T) {
	t.Parallel()
	p := h.StartBinary(t, "", "secrets.key=", "limits.client_codes=off")
	resting := p.SignIn(ada)
	var stop atomic.Bool
	var signIns atomic.Int32
	var load sync.WaitGroup
	for worker := range 4 {
		load.Go(func() {
			for i := 0; !stop.Load(); i++ {
				pair := p.SignIn(fmt.Sprintf("user%d.%d@corp.example", worker, i))
				h.Equal(t, "the status of a refresh", p.Refresh(pair).Status, 200)
				signIns.Add(1)
			}
		})
	}
	testkit.Eventually(t, "some load", func() bool { return signIns.Load() >= 20 })
	backup := filepath.Join(t.TempDir(), "nightly", "monday")
	run(t, p, "backup "+backup, "postern.db, master.key")
	stop.Store(true)
	load.Wait()
	p.Stop()

	restored := p.Replica("data_dir=" + backup)
	restored.WantValid(resting.AuthToken)
	restored.Refresh(resting).Want(200)
	users := strings.Count(run(t, restored, "users list --limit 10000"), "usr_")
	h.Equal(t, "the users from before the backup are in it", users > 20, true)
	run(t, restored, "seats", fmt.Sprintf("(accounts %d,", users))
}
