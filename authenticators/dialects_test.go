package authenticators

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
)

func posixAndUniqueMembersCount(t *testing.T, server *testkit.Directory) {
	dn := server.AddPerson("posix", "posix@corp.example")
	server.Set(dn, "uid", "posix")
	server.Set(dn, "gidNumber", "500")
	for i, group := range []testkit.Attributes{
		{"objectClass": {"posixGroup"}, "gidNumber": {"500"}},
		{"objectClass": {"posixGroup"}, "gidNumber": {"501"}, "memberUid": {"posix"}},
		{"objectClass": {"groupOfUniqueNames"}, "uniqueMember": {dn}},
	} {
		connect(t, server, requiring(server.Add(fmt.Sprintf("cn=kind%d,%s", i, server.GroupsDN), group))).admits("posix@corp.example")
	}
}

func addressesAreBounded(t *testing.T, server *testkit.Directory) {
	var emails []string
	for i := range 150 {
		emails = append(emails, fmt.Sprintf("many%d@corp.example", i))
	}
	server.AddPerson("many", emails...)
	got := connect(t, server).admits(emails[149]).Addresses
	if len(got) != 100 || got[0].String() != emails[0] || !slices.Contains(got, address(t, emails[149])) {
		t.Errorf("got %v", got)
	}
}

func customAttributesAreRespected(t *testing.T, server *testkit.Directory) {
	dn := server.AddPerson("custom", "unused@corp.example")
	server.Set(dn, "description", "custom@corp.example")
	server.Set(dn, "roomNumber", "R(1)")
	server.Set(dn, "givenName", "Given")
	c := connect(t, server, func(s *DirectorySettings) {
		s.MailAttributes, s.IDAttribute, s.NameAttribute = []string{"DESCRIPTION"}, "roomnumber", "givenname"
	})
	c.refuses("unused@corp.example", "no person")
	if entry := c.review(c.admits("custom@corp.example").ID)["R(1)"]; entry.Name != "Given" {
		t.Errorf("got %+v", entry)
	}
	server.Set(server.AddPerson("copy", "copy@corp.example"), "roomNumber", "R(1)")
	_, err := c.Review(t.Context(), []string{"R(1)"})
	wantError(t, err, "ldap.id_attribute")
}

func onlyMailProxiesMatch(t *testing.T, server *testkit.Directory) {
	server.Set(server.AddPerson("proxied", "old@corp.example"), "proxyAddresses",
		"smtp:second@corp.example", "SIP:phone@corp.example", "SMTP:First@corp.example", "X500:/o=corp")
	c := connect(t, server)
	wantAddresses(t, c.admits("first@corp.example"), "first@corp.example old@corp.example second@corp.example")
	c.refuses("phone@corp.example", "no person")
}

func onlyUsersArePeople(t *testing.T, server *testkit.Directory) {
	c := connect(t, server, func(s *DirectorySettings) { s.Filter = "(objectClass=*)" })
	for _, class := range []string{"contact", "group", "computer"} {
		email := class + "@corp.example"
		server.Add("cn="+class+","+server.PeopleDN, testkit.Attributes{"objectClass": {class}, "mail": {email}})
		c.refuses(email, "no person")
		server.AddPerson("like a "+class, email)
		c.admits(email)
	}
}

func primaryGroupCounts(t *testing.T, server *testkit.Directory) {
	server.AddPerson("primary", "primary@corp.example")
	connect(t, server, requiring("cn=Domain Users,cn=Users,"+server.BaseDN)).admits("primary@corp.example")
	connect(t, server, requiring("cn=Domain Admins,cn=Users,"+server.BaseDN)).refuses("primary@corp.example", "group")
}

// The server chooses the GUIDs, and about one in nineteen has a zero byte.
func guidWithAZeroByteIsFoundAgain(t *testing.T, server *testkit.Directory) {
	c := connect(t, server)
	for i := range 400 {
		name := fmt.Sprint("guid", i)
		dn := server.AddPerson(name, name+"@corp.example")
		id := c.admits(name + "@corp.example").ID
		for pair := range slices.Chunk([]byte(strings.ReplaceAll(id, "-", "")), 2) {
			if string(pair) == "00" {
				server.Set("<GUID="+id+">", "displayName", "By GUID") // The server reads the id as we wrote it.
				if entry := c.review(id)[id]; entry.Name != "By GUID" {
					t.Errorf("%s was found again as %+v", id, entry)
				}
				return
			}
		}
		server.Delete(dn)
	}
	t.Fatal("no GUID had a zero byte")
}

func TestSizeLimitIsNeverTakenForAnAnswer(t *testing.T) {
	server := testkit.StartSlapd(t, "sizelimit 3")
	c := connect(t, server)
	var ids []string
	for i := range 5 {
		name := fmt.Sprint("p", i)
		server.AddPerson(name, name+"@corp.example", "all@corp.example")
	}
	for i := range 5 {
		entry := c.admits(fmt.Sprintf("p%d@corp.example", i))
		wantAddresses(t, entry, fmt.Sprintf("p%d@corp.example", i))
		ids = append(ids, entry.ID)
	}
	c.refuses("all@corp.example", "shared")
	_, err := c.Review(t.Context(), ids)
	wantError(t, err, "size limit")
}
