package authenticators

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
)

type change = func(*DirectorySettings)

// client is a Directory under test.
type client struct {
	*Directory
	t     *testing.T
	clock *testkit.Clock
	logs  *testkit.Buffer
}

func connect(t *testing.T, server *testkit.Directory, changes ...change) client {
	t.Helper()
	s := DirectoryDefaults()
	s.URLs, s.CAFile, s.BaseDN = []string{server.URL}, server.CAFile, server.BaseDN
	s.BindDN, s.BindPassword = server.BindDN, secrets.Text(server.BindPassword)
	for _, apply := range changes {
		apply(&s)
	}
	c := client{t: t, clock: testkit.NewClock(), logs: &testkit.Buffer{}}
	var err error
	c.Directory, err = NewDirectory(s, c.clock.Now, slog.New(slog.NewTextHandler(c.logs, nil)))
	must(t, err)
	t.Cleanup(c.Close)
	return c
}

func urls(list ...string) change { return func(s *DirectorySettings) { s.URLs = list } }
func requiring(dn string) change { return func(s *DirectorySettings) { s.RequiredGroup = dn } }

func (c client) try(email string) error {
	_, err := c.Find(c.t.Context(), address(c.t, email))
	return err
}

func (c client) admits(email string) Entry {
	c.t.Helper()
	entry, err := c.Find(c.t.Context(), address(c.t, email))
	if err != nil {
		c.t.Fatalf("%s: %v", email, err)
	}
	return entry
}

func (c client) refuses(email, reason string) {
	c.t.Helper()
	if err := c.try(email); fault.CodeOf(err) != fault.NotInDirectory || !strings.Contains(err.Error(), reason) {
		c.t.Errorf("%s: got %v, want a refusal with %q", email, err, reason)
	}
}

func (c client) review(ids ...string) map[string]Entry {
	c.t.Helper()
	staying, err := c.Review(c.t.Context(), ids)
	must(c.t, err)
	return staying
}

func address(t *testing.T, text string) accounts.Address {
	t.Helper()
	parsed, err := accounts.ParseAddress(text)
	must(t, err)
	return parsed
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError expects an error that is no refusal.
func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || fault.CodeOf(err) != "" || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want a plain error with %q", err, text)
	}
}

func wantAddresses(t *testing.T, entry Entry, want string) {
	t.Helper()
	if got := fmt.Sprint(entry.Addresses); got != "["+want+"]" {
		t.Errorf("got addresses %s, want [%s]", got, want)
	}
}
