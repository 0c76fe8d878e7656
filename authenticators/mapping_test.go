package authenticators

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
)

func mapping(dn string) change { return func(s *DirectorySettings) { s.GroupsDN = dn } }

// wantMapped expects the same of a look-up and of a review.
func (c client) wantMapped(email, want string) {
	c.t.Helper()
	found := c.admits(email)
	for _, entry := range []Entry{found, c.review(found.ID)[found.ID]} {
		if got := fmt.Sprint(entry.Groups, entry.Posix); got != want {
			c.t.Errorf("got %s, want %s", got, want)
		}
	}
}

func onlyGroupsInTheSubtreeAreMapped(t *testing.T, server *testkit.Directory) {
	const email = "mapped@corp.example"
	class := "groupOfNames"
	if server.ActiveDirectory {
		class = "group"
	}
	dn := server.AddPerson("mapped", email)
	outside := server.Add("cn=elsewhere,"+server.PeopleDN, testkit.Attributes{"objectClass": {class}, "member": {dn}})
	top := server.AddGroup("Site Reliability", server.AddGroup("R&D, (east)", outside))
	server.AddGroup("others", server.AddPerson("unmapped", "unmapped@corp.example"))

	const want = "[R&D,-(east) Site-Reliability] <nil>"
	connect(t, server).wantMapped(email, "[] <nil>")
	connect(t, server, mapping(strings.ToUpper(server.GroupsDN))).wantMapped(email, want)
	connect(t, server, mapping(server.GroupsDN), requiring(outside)).wantMapped(email, want)
	connect(t, server, mapping(top)).wantMapped(email, "[Site-Reliability] <nil>")
	wantError(t, connect(t, server, mapping("ou=none,"+server.BaseDN)).try(email), "ldap.groups_dn")
}

func posixAccountNeedsAllItsParts(t *testing.T, server *testkit.Directory) {
	const email = "unix@corp.example"
	dn := server.AddPerson("unix", email)
	if server.ActiveDirectory {
		server.Set(dn, "sAMAccountName", "unix")
		server.Set(server.AddGroup("unix users", dn), "gidNumber", "701")
	} else {
		server.Set(dn, "uid", "unix")
		server.Add("cn=unix users,"+server.GroupsDN, testkit.Attributes{"objectClass": {"posixGroup"}, "gidNumber": {"701"}, "memberUid": {"unix"}})
	}
	c := connect(t, server, func(s *DirectorySettings) { s.BaseDN = server.PeopleDN })
	server.Set(dn, "gidNumber", "700")
	c.wantMapped(email, "[] <nil>")
	server.Set(dn, "uidNumber", "-1")
	c.wantMapped(email, "[] <nil>")
	server.Set(dn, "uidNumber", "1234")
	c.wantMapped(email, "[] &{unix 1234 700 [701]}")
	connect(t, server, mapping(server.GroupsDN)).wantMapped(email, "[unix-users] &{unix 1234 700 [701]}")
}

func overlongGroupNameIsLeftOut(t *testing.T, server *testkit.Directory) {
	server.AddGroup("above", server.AddGroup(strings.Repeat("n", 101), server.AddPerson("long", "long@corp.example")))
	c := connect(t, server, mapping(server.BaseDN))
	c.wantMapped("long@corp.example", "[above] <nil>")
	if !strings.Contains(c.logs.String(), "longer than 100 characters") {
		t.Errorf("the log is %q", c.logs)
	}
}
