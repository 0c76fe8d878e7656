// Package roster_test tests the import and export of users, on both databases.
package roster_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/roster"
	h "github.com/postern-id/postern/tests/harness"
	"github.com/postern-id/postern/tokens/scope"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"
	eve = "eve@corp.example"
)

var administrator = members.Authority{Scope: scope.Stored(scope.Admin)}

func TestMain(m *testing.M) {
	testkit.SetDefault("rapid.checks", "50")
	testkit.Main(m)
}

func tryImport(t *testing.T, p *h.Postern, lines ...string) (members.Imported, error) {
	sheet, err := roster.Read(strings.NewReader(strings.Join(lines, "\n")), "")
	if err != nil {
		return members.Imported{}, err
	}
	return p.Server.Members.Import(t.Context(), sheet, members.ImportOptions{Progress: func(int, int) {}})
}

// wantImport checks the numbers of created, updated and unchanged users.
func wantImport(t *testing.T, p *h.Postern, want string, lines ...string) members.Imported {
	t.Helper()
	done, err := tryImport(t, p, lines...)
	h.Must(t, err)
	h.Equal(t, "created, updated and unchanged", fmt.Sprint(done.Created, done.Updated, done.Unchanged), want)
	return done
}

// wantRefusal also checks that nothing was changed.
func wantRefusal(t *testing.T, p *h.Postern, cause string, lines ...string) {
	t.Helper()
	users, seats := export(t, p), p.Seats()
	_, err := tryImport(t, p, lines...)
	h.Contains(t, fmt.Sprint(err), cause)
	h.Equal(t, "the export", export(t, p), users)
	h.Equal(t, "the seats", p.Seats(), seats)
}

func export(t *testing.T, p *h.Postern) string {
	t.Helper()
	var file strings.Builder
	_, err := roster.Write(&file, p.Server.Members.Export(t.Context()))
	h.Must(t, err)
	return file.String()
}

func user(t *testing.T, p *h.Postern, name string) accounts.User {
	t.Helper()
	found, err := database.Read(t.Context(), p.Server.DB, func(tx *database.Tx) (accounts.User, error) {
		user, _, err := accounts.ByName(tx, name)
		return user, err
	})
	h.Must(t, err)
	return found
}
