package access_test

import (
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// withDirectory starts a Postern on PostgreSQL, where a test can hold locks.
func withDirectory(t *testing.T) (*h.Postern, *testkit.Directory) {
	t.Helper()
	t.Parallel()
	d := testkit.StartSlapd(t)
	return h.Start(t, testkit.PostgresURL(t), h.DirectorySettings(d, "codes.resend_after=0s")...), d
}

func addUser(p *h.Postern, email string) string {
	return admin(p).Post("/users", h.JSON{"email": email}).Want(201).Field("user_id")
}

func stored(t *testing.T, p *h.Postern, userID string) accounts.User {
	t.Helper()
	user, err := database.Read(t.Context(), p.Server.DB, func(tx *database.Tx) (accounts.User, error) { return accounts.Get(tx, userID) })
	h.Must(t, err)
	return user
}

// entryLock names the lock on the entry that has an address. It learns that from an account, which it deletes again.
func entryLock(t *testing.T, p *h.Postern, email string) string {
	t.Helper()
	user := stored(t, p, p.SignIn(email).UserID)
	admin(p).Delete("/users/" + user.ID).Want(204)
	return "entry " + user.DirectoryID
}

func TestAdministratorCannotChangeTheAddressesThatTheDirectoryGives(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("ada", ada)
	path := "/users/" + p.SignIn(ada).UserID + "/addresses"
	admin(p).Post(path, h.JSON{"email": alias}).WantProblem(409, "conflict", "come from the directory")
	admin(p).Delete(path+"/"+ada).WantProblem(409, "conflict", "come from the directory")
}

func TestOnlyTheDirectoryRenamesWithoutSigningOut(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("ada", ada, alias)
	pair := p.SignIn(ada)
	admin(p.Replica("ldap.url=", "ldap.base_dn=", "ldap.bind_dn=", "ldap.bind_password=", "ldap.ca_file=")).
		Delete("/users/" + pair.UserID + "/addresses/" + ada).Want(200)
	p.WantInvalid(pair.AuthToken, "revoked")
}

func TestLinkingAnAccountEndsWhatCameThroughAnAddressThatItsEntryLacks(t *testing.T) {
	p, d := withDirectory(t)
	h.Must(t, tryImport(t, p, "email,aliases", ada+","+alias))
	pair := p.SignIn(ada)
	d.AddPerson("adam", alias)
	h.Equal(t, "the user", p.SignIn(alias).UserID, pair.UserID)
	p.WantInvalid(pair.AuthToken, "revoked")
}

func TestEntryWithAnAccountTakesNothingFromAnAddedOne(t *testing.T) {
	p, d := withDirectory(t)
	dn := d.AddPerson("ada", ada)
	adas, bobs := p.SignIn(ada).UserID, addUser(p, bob)
	d.SetAddresses(dn, ada, bob)
	h.Equal(t, "ada's user", p.SignIn(ada).UserID, adas)
	h.Equal(t, "bob's user", p.SignIn(bob).UserID, bobs)
	h.Equal(t, "bob's entry", stored(t, p, bobs).DirectoryID, "")
}

func TestNewcomerGetsNoAliasThatHasBeenTakenSinceTheirCode(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("ada", ada, alias)
	code, other := p.Code(ada), addUser(p, alias)
	p.Verify(ada, code).Want(200)
	h.Equal(t, "the alias's owner", admin(p).Get("/users/"+alias).Field("user_id"), other)
}

func TestNewcomersCodeDoesNotOpenTheAccountOfTheAddressesNextOwner(t *testing.T) {
	p, d := withDirectory(t)
	dn := d.AddPerson("ada", ada)
	earlier := p.Code(ada)
	d.Delete(dn)
	d.AddPerson("another ada", ada)
	later := p.Code(ada)
	p.Verify(ada, earlier).WantProblem(401, "invalid_code")
	p.Verify(ada, later).Want(200)
}

func TestAliasesOfOneEntryTakeTurns(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("ada", ada, alias)
	lock, code := entryLock(t, p, ada), p.Code(ada)
	h.Overtake(p.BlockLock(lock), func() h.Reply { return p.Request(alias) }).Want(202)
	h.Overtake(p.BlockLock(lock), func() h.Reply { return p.Verify(ada, code) }).Want(200)
}

func TestNewcomerWhoseAccountIsMadeAndDisabledMeanwhileGetsNoTokens(t *testing.T) {
	p, d := withDirectory(t)
	d.AddPerson("ada", ada)
	lock, code := entryLock(t, p, ada), p.Code(ada)
	// The account is locked before it gets her address, so no attempt of the verify can find it unlocked.
	disabling := p.Block(addUser(p, bob), disable)
	turn := p.BlockLock(lock, `UPDATE addresses SET address = '`+ada+`'`)
	verified := h.Waiting(turn, func() h.Reply { return p.Verify(ada, code) })
	turn.Release()
	h.Overtake(disabling, func() h.Reply { return <-verified }).WantProblem(403, "account_disabled")
}

func TestAliasThatTheDirectoryRemovesWaitsForWhatIsBeingIssued(t *testing.T) {
	p, d := withDirectory(t)
	dn := d.AddPerson("ada", ada, alias)
	id := p.SignIn(ada).UserID
	d.SetAddresses(dn, ada)
	h.Overtake(p.Block(id, issueKey), func() h.Reply { return p.Request(ada) }).Want(202)
	h.Equal(t, "active keys", p.Count("api_keys WHERE active"), 0)
}

func TestUserWhoIsDeletedMeanwhileIsNoNewcomerDuringAnOutage(t *testing.T) {
	d := testkit.StartSlapd(t)
	proxy := testkit.StartProxy(t, strings.TrimPrefix(d.URL, "ldap://"))
	p := onPostgres(t, h.DirectorySettings(d, "ldap.url=ldap://"+proxy.Address)...)
	addUser(p, ada)
	proxy.Refuse()
	p.Request(bob).WantProblem(503, "unavailable")
	h.Overtake(p.BlockLock("mailbox "+ada, `DELETE FROM users`), func() h.Reply { return p.Request(ada) }).WantProblem(503, "unavailable")
}
