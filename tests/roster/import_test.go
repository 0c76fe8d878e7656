package roster_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/roster"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

func TestImportChangesOnlyTheColumnsThatTheFileHas(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Must(t, p.Server.Members.SaveGroup(t.Context(), administrator, "ops", scope.Stored("servers.*")))
		done := wantImport(t, p, "3 0 0", "email,name,aliases,groups,scope,username", ada+",Ada,al@corp.example,ops dev,wiki", bob, ",,,,,robot")
		h.Equal(t, "the new groups", fmt.Sprint(done.NewGroups), "[dev]")
		h.Equal(t, "the seats", p.Seats().Accounts, 3)
		h.Equal(t, "the events of accounts with scopes", p.Events("account_created"), 1)
		pair := p.SignIn("al@corp.example")
		h.Equal(t, "the user of the alias", pair.UserID, user(t, p, ada).ID)
		h.Contains(t, p.WantValid(pair.AuthToken).Field("scope"), "servers.*", "wiki")

		wantImport(t, p, "0 0 2", "al@corp.example", bob)
		wantImport(t, p, "0 2 1", "email,username,groups", ada+",,dev", bob+",,", ",robot,ops")
		h.Equal(t, "the name", user(t, p, "al@corp.example").Name, "Ada")
		h.Equal(t, "what is held", user(t, p, ada).HeldScope.String(), "wiki")
		h.Equal(t, "what is held", user(t, p, "robot").HeldScope.String(), "servers.*")
		h.Equal(t, "a live token keeps the group's scope", strings.Contains(p.WantValid(pair.AuthToken).Field("scope"), "servers"), false)

		wantImport(t, p, "0 1 0", "user_id,email", pair.UserID+","+eve)
		h.Equal(t, "the primary address", user(t, p, "al@corp.example").Email, eve)
		h.Equal(t, "the owner of the old address", user(t, p, ada).ID, "")
		h.Equal(t, "the summaries", p.Events("users_imported"), 3)
		h.Equal(t, "the updates", p.Events("account_updated"), 3)
	})
}

func TestDisablingEndsTokensAndFreesTheSeat(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		wantImport(t, p, "1 1 0", "email,enabled", bob+",true", ada+",false")
		p.WantInvalid(pair.AuthToken, "revoked")
		wantImport(t, p, "0 0 1", "email,enabled", ada+",")
		wantRefusal(t, p, "1 lacking", "email,enabled", ada+",true")
		wantImport(t, p, "0 2 0", "email,enabled", ada+",true", bob+",false")
		p.SignIn(ada)
		h.Equal(t, "the seats", p.Seats().Accounts, 1)
		h.Equal(t, "the events", fmt.Sprint(p.Events("account_disabled"), p.Events("account_enabled")), "2 1")
	}, "seats.limit=1")
}

func TestImportUsesHeldSeatsAndNoneForDisabledRows(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		code := p.Code(ada)
		wantRefusal(t, p, "2 needed, 1 of 2 in use, 1 lacking", bob, eve)
		wantImport(t, p, "3 0 0", "email,disabled", ada+",no", bob+",no", eve+",yes")
		h.Equal(t, "the user", p.Verify(ada, code).Pair().UserID, user(t, p, ada).ID)
		h.Equal(t, "accounts and holds", fmt.Sprint(p.Seats().Accounts, p.Seats().Holds), "2 0")
	}, "seats.limit=2")
}

func TestRowAtOddsWithTheAccountsStopsTheImport(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		wantImport(t, p, "3 0 0", "email,aliases,username", ada+",al@corp.example", bob, ",,robot")
		wantRefusal(t, p, "line 3: the row is about the same user as line 2", eve, ada, "al@corp.example")
		wantRefusal(t, p, `line 3, column "aliases": "al@corp.example" belongs to the user`, "email,aliases", eve, bob+",al@corp.example")
		wantRefusal(t, p, `"robot" belongs to another user`, "email,username", eve+",robot")
		wantRefusal(t, p, `"bob@corp.example" belongs to another user`, "email,username", eve+","+bob)
		wantRefusal(t, p, "is the address on line 2", "email,username", eve, ","+eve)
	})
}

// On PostgreSQL others commit while an import runs.
func TestNewcomerDuringAnImportIsNeitherDuplicatedNorOverTheQuota(t *testing.T) {
	t.Parallel()
	const rows = 2001 // The last is written after the first report of progress.
	var file strings.Builder
	for i := range rows - 1 {
		fmt.Fprintf(&file, "a%d@corp.example\n", i)
	}
	sheet, err := roster.Read(strings.NewReader(file.String()+eve), "")
	h.Must(t, err)
	importWhile := func(newcomer string) (members.Imported, int, error) {
		p := h.Start(t, testkit.PostgresURL(t), fmt.Sprint("seats.limit=", rows))
		signIn := sync.OnceFunc(func() { p.SignIn(newcomer) })
		done, err := p.Server.Members.Import(t.Context(), sheet, members.ImportOptions{Progress: func(int, int) { signIn() }})
		h.Equal(t, "the seats", p.Seats().Accounts, p.Count("users"))
		return done, p.Count("users"), err
	}
	done, users, err := importWhile(eve)
	h.Must(t, err)
	h.Equal(t, "created, unchanged and users", fmt.Sprint(done.Created, done.Unchanged, users), "2000 1 2001")
	_, users, err = importWhile(bob)
	h.Contains(t, fmt.Sprint(err), "1 lacking")
	h.Equal(t, "the users", users, 1)
}

func TestImportLeavesWhatTheDirectoryDecides(t *testing.T) {
	t.Parallel()
	d := testkit.StartSlapd(t)
	p := h.Start(t, "", h.DirectorySettings(d, "ldap.groups_dn="+d.GroupsDN)...)
	dn := d.AddPerson("ada", ada)
	d.AddGroup("team", dn)
	p.SignIn(ada)
	d.Disable(dn)
	h.Must(t, p.Server.Members.Sweep(t.Context(), 20))
	before := user(t, p, ada)

	wantImport(t, p, "0 0 1", export(t, p))
	done := wantImport(t, p, "0 1 0", "email,name,aliases,groups,disabled", ada+",Other,"+eve+",ops,no")
	h.Equal(t, "the overruled rows", done.Overruled, 1)
	h.Equal(t, "the user", user(t, p, ada), before)
	h.Equal(t, "the memberships", p.Count("memberships"), 2)
	h.Equal(t, "the addresses", p.Count("addresses"), 1)

	wantImport(t, p, "1 0 0", bob)
	wantRefusal(t, p, `"bob@corp.example" belongs to the user`, "user_id,email,scope", before.ID+","+bob+",postern.admin")
	wantRefusal(t, p, `"bob@corp.example" belongs to the user`, "email,aliases,groups", ada+","+bob+",admins")
}

func TestCommandsImportAndExportBesideARunningServer(t *testing.T) {
	t.Parallel()
	testkit.EachDatabase(t, func(t *testing.T, url database.URL) {
		p := h.Start(t, url)
		path := filepath.Join(t.TempDir(), "staff.csv")
		h.Must(t, os.WriteFile(path, []byte("Mail;Name;Room\r\n"+ada+";Ada M\xfcller;7\r\n"), 0o600))
		run := func(succeeds bool, args ...string) string {
			output, ok := h.Run(t, p.Env, append([]string{"users"}, args...)...)
			h.Equal(t, "the success of "+output, ok, succeeds)
			return output
		}
		h.Contains(t, run(false, "import", path), `line 2, column "Name"`, "--encoding", "nothing was imported")
		h.Contains(t, run(true, "import", path, "--encoding", "cp1252", "--dry-run", "--json"), `"created": 1`, `"Room"`)
		h.Equal(t, "the users after a dry run", p.Count("users"), 0)
		h.Contains(t, run(true, "import", path, "--encoding", "cp1252"), "Writing users: 1 of 1", `email from "Mail"`)
		h.Equal(t, "the summaries with an actor", p.Count("audit_events WHERE kind = 'users_imported' AND actor <> ''"), 1)

		run(true, "export", path)
		saved, err := os.ReadFile(path)
		h.Must(t, err)
		h.Equal(t, "the file", string(saved), run(true, "export"))
		h.Contains(t, string(saved), "\ufeffemail,", ada+",Ada Müller,,,,no,,usr_")
		piped := h.Command(t, p.Env, "users", "import", "-", "--json")
		piped.Stdin = strings.NewReader(string(saved))
		output, err := piped.Output()
		h.Must(t, err)
		h.Contains(t, string(output), `"unchanged": 1`)
	})
}
