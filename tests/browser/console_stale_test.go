package browser_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

// changeUser is a change that someone makes elsewhere, while a page is open.
func changeUser(p *h.Postern, ref string, change h.JSON) h.Reply {
	return p.Internal.Bearer(h.AdminSecret).Do("PATCH", "/v1/admin/users/"+ref, change).Want(200)
}

func accessOf(p *h.Postern, ref string) string {
	user := changeUser(p, ref, h.JSON{})
	return user.Field("name") + ", " + user.Field("scope") + ", " + user.Field("own_groups")
}

func TestStaleFormWritesOnlyWhatWasEdited(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	id := makeAdministrator(t, p, bob)
	changeUser(p, id, h.JSON{"groups": []string{"ops"}})
	page := b.Open("/admin/users/" + id)

	changeUser(p, id, h.JSON{"scope": "", "groups": []string{}})
	page.Press("Save changes", "name", "Bob").Shows(200, "The changes were saved")
	h.Equal(t, "after a new name", accessOf(p, id), "Bob, , []")

	for field, typed := range map[string]string{"scope": "postern.admin wiki", "groups": "ops dev", "name": "Robert"} {
		refused := page.Press("Save changes", field, typed).Shows(409, "Someone else has changed")
		refused.Press("Save changes").Want(200)
		h.Equal(t, "after a stale edit of the "+field+", and a second click", accessOf(p, id), "Bob, , []")
	}
}

func TestStaleFormKeepsANameThatWasChangedElsewhere(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	id := p.SignIn(bob).UserID
	page := b.Open("/admin/users/" + id)
	changeUser(p, id, h.JSON{"name": "Robert"})
	page.Press("Save changes", "scope", "wiki").Shows(200, "The changes were saved")
	h.Equal(t, "the user", accessOf(p, id), "Robert, wiki, []")
}

func TestRefusedFormKeepsWhatWasTyped(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	id := p.SignIn(bob).UserID
	refused := b.Open("/admin/users/"+id).Press("Save changes", "name", "Bob", "scope", `"`).Shows(400)
	refused.Press("Save changes", "scope", "wiki").Want(200)
	h.Equal(t, "the user", accessOf(p, id), "Bob, wiki, []")
}

func TestFormFromAnEarlierReleaseSavesNothing(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	id := p.SignIn(bob).UserID
	action, form := b.Open("/admin/users/" + id).Form("Save changes")
	maps.DeleteFunc(form, func(name string, _ []string) bool { return strings.HasPrefix(name, "shown_") })
	form.Set("scope", "postern.admin")
	b.Submit(action, form).Shows(409, "before an upgrade").Press("Save changes").Want(200)
	h.Equal(t, "the user", accessOf(p, id), ", , []")
}

func TestRefusedEditOfAGroupStaysInItsOwnForm(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	refused := b.Open("/admin/groups").Press("Add group", "name", "ops").Press("Save group", "scope", `wiki"`).Shows(400)
	_, add := refused.Form("Add group")
	_, edit := refused.Form("Save group")
	h.Equal(t, "what the two forms show", add.Get("name")+add.Get("scope")+", "+edit.Get("scope"), `, wiki"`)
}

func TestStaleButtonDoesNotBringBackAnAddress(t *testing.T) {
	const alias = "adam@corp.example"
	p := start(t)
	b, _ := enterConsole(t, p)
	page := b.Open("/admin/users/"+p.SignIn(bob).UserID).Press("Add address", "email", alias)
	p.Internal.Bearer(h.AdminSecret).Delete("/v1/admin/users/" + bob + "/addresses/" + alias).Want(200)
	page.Press("Make "+alias+" primary").Shows(404, "does not have that address")
}

func TestStaleGroupFormBringsBackNeitherScopeNorGroup(t *testing.T) {
	p := start(t)
	b, _ := enterConsole(t, p)
	api := p.Internal.Bearer(h.AdminSecret)
	page := b.Open("/admin/groups").Press("Add group", "name", "ops", "scope", "postern.admin")
	api.Do("PUT", "/v1/admin/groups/ops", h.JSON{"scope": "wiki"}).Want(200)
	page.Press("Save group").Want(200)
	page.Press("Save group", "scope", "postern.admin mail").Shows(409, "Someone else has changed")
	page.Press("Add group", "name", "ops").Shows(409, "already")
	h.Contains(t, api.Get("/v1/admin/groups").Body, `"scope":"wiki"`)

	api.Delete("/v1/admin/groups/ops").Want(204)
	page.Press("Save group", "scope", "postern.admin mail").Want(409)
	h.Equal(t, "groups", p.Count("user_groups"), 0)
}

func TestSavingAUserKeepsAMembershipThatTheDirectoryGivesToo(t *testing.T) {
	d := testkit.StartSlapd(t)
	p := start(t, h.DirectorySettings(d, "ldap.groups_dn="+d.GroupsDN)...)
	b, _ := enterConsole(t, p)
	dn := d.AddPerson("bob", bob)
	d.AddGroup("both", dn)
	d.AddGroup("theirs", dn)
	id := p.SignIn(bob).UserID
	changeUser(p, id, h.JSON{"groups": []string{"both"}})

	page := b.Open("/admin/users/"+id).Press("Save changes", "scope", "wiki")
	h.Equal(t, "after a new scope", accessOf(p, id), `bob, wiki, ["both"]`)
	_, form := page.Form("Save changes")
	page.Press("Save changes", "groups", form.Get("groups")+" ops").Want(200)
	h.Equal(t, "after a further group", accessOf(p, id), `bob, wiki, ["both","ops"]`)
	h.Equal(t, "events that name his own groups", p.Count("audit_events WHERE detail = 'groups [both ops]'"), 1)
}

func TestAdministratorCannotLockThemselvesOutThroughAGroup(t *testing.T) {
	p := start(t)
	b, id := enterConsole(t, p)
	groups := b.Open("/admin/groups").Press("Add group", "name", "admins", "scope", "postern.admin")
	self := b.Open("/admin/users/"+id).Press("Save changes", "groups", "admins", "scope", "").Shows(200)
	self.Press("Save changes", "groups", "").Shows(403, "would lock you out")
	groups.Press("Save group", "scope", "wiki").Shows(403, "would lock you out")
	groups.Press("Delete group").Shows(403, "would lock you out")
	h.Equal(t, "where the overview leads", b.Open("/admin").Path, "/admin")
}
