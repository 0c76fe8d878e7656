package access_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func trySweep(t *testing.T, p *h.Postern) error { return p.Server.Members.Sweep(t.Context(), 20) }

// overtakeSweep commits a change to the users after the sweep has surveyed them, and before it writes.
func overtakeSweep(t *testing.T, p *h.Postern, lock, change string) {
	t.Helper()
	h.Must(t, h.Overtake(p.BlockLock(lock, `UPDATE users SET `+change), func() error { return trySweep(t, p) }))
}

func TestSweepSparesALeaversAccountThatHasChangedMeanwhile(t *testing.T) {
	for change, want := range map[string]accounts.Disabler{
		`name = 'Ada'`:                  accounts.ByDirectory,
		`directory_id = 'another'`:      accounts.Nobody,
		`email = '` + alias + `'`:       accounts.Nobody,
		`disabled_by = 'administrator'`: accounts.ByAdministrator,
	} {
		t.Run(change, func(t *testing.T) {
			p, d := withDirectory(t)
			d.AddPerson("bob", bob)
			dn := d.AddPerson("ada", ada)
			lock, id := entryLock(t, p, ada), addUser(p, ada)
			d.Disable(dn)
			overtakeSweep(t, p, lock, change)
			h.Equal(t, "who has disabled the account", stored(t, p, id).DisabledBy, want)
		})
	}
}

func TestSweepWaitsForASignInOfALeaversEntry(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("bob", bob)
	dn := d.AddPerson("ada", ada)
	user := stored(t, p, p.SignIn(ada).UserID)
	d.Disable(dn)
	h.Must(t, h.Overtake(p.BlockLock("entry "+user.DirectoryID), func() error { return trySweep(t, p) }))
	h.Equal(t, "who has disabled the account", stored(t, p, user.ID).DisabledBy, accounts.ByDirectory)
}

func TestSweepDoesNotEnableWhomAnAdministratorHasDisabledMeanwhile(t *testing.T) {
	p, d := withDirectory(t)
	dn := d.AddPerson("ada", ada)
	user := stored(t, p, p.SignIn(ada).UserID)
	d.AddPerson("bob", bob)
	d.Disable(dn)
	h.Must(t, trySweep(t, p))
	d.Enable(dn)
	overtakeSweep(t, p, "entry "+user.DirectoryID, `disabled_by = 'administrator'`)
	h.Equal(t, "who has disabled the account", stored(t, p, user.ID).DisabledBy, accounts.ByAdministrator)
}

func TestSweepLeavesAnAccountThatWasSyncedMeanwhile(t *testing.T) {
	p, d := withDirectory(t)
	dn := d.AddPerson("ada", ada)
	user := stored(t, p, p.SignIn(ada).UserID)
	d.SetAddresses(dn, ada, alias)
	overtakeSweep(t, p, "entry "+user.DirectoryID, `name = 'A later name'`)
	h.Equal(t, "the name", stored(t, p, user.ID).Name, "A later name")
	h.Equal(t, "addresses", p.Count("addresses"), 1)
}

func TestLeaversSecondAccountIsDisabledAndDoesNotReturnWithThem(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("bob", bob)
	dn := d.AddPerson("ada", ada)
	linked, added := p.SignIn(ada).UserID, addUser(p, alias)
	d.SetAddresses(dn, ada, alias)
	d.Disable(dn)
	h.Must(t, trySweep(t, p))
	h.Equal(t, "disabled accounts", p.Count("users WHERE disabled_by = 'directory'"), 2)
	d.Enable(dn)
	h.Must(t, trySweep(t, p))
	h.Equal(t, "whether the entry's account is disabled", stored(t, p, linked).Disabled(), false)
	h.Equal(t, "whether the added account is disabled", stored(t, p, added).Disabled(), true)
}

func TestEarlierLeaversDoNotMakeASweepDoubtful(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("bob", bob)
	for i := range 7 {
		email := fmt.Sprintf("user%d@corp.example", i)
		dn := d.AddPerson(email, email)
		pair := p.SignIn(email)
		d.Disable(dn)
		h.Must(t, trySweep(t, p))
		p.WantInvalid(pair.AuthToken, "revoked")
	}
}

func TestSweepFailsIfItCannotLookUpAnAddedAccount(t *testing.T) {
	d := testkit.StartSlapd(t)
	proxy := testkit.StartProxy(t, strings.TrimPrefix(d.URL, "ldap://"))
	p := onPostgres(t, h.DirectorySettings(d, "ldap.url=ldap://"+proxy.Address)...)
	addUser(p, ada)
	proxy.Refuse()
	h.Equal(t, "whether the sweep fails", trySweep(t, p) != nil, true)
}
