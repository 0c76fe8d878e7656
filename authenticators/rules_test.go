package authenticators

import (
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"
)

func entryWith(attribute string, values ...string) *ldap.Entry {
	return ldap.NewEntry("cn=a", map[string][]string{attribute: values})
}

func TestStandingFollowsEachServersMarkers(t *testing.T) {
	now := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		attribute, value string
		want             standing
	}{
		{"objectclass", "Computer", notAPerson},
		{"objectClass", "contact", notAPerson},
		{"userAccountControl", "66048", enabled},
		{"USERACCOUNTCONTROL", "66050", disabled},
		{"accountExpires", "0", enabled},
		{"accountExpires", "9223372036854775807", enabled},
		{"accountExpires", "133485408000000000", expired},
		{"accountExpires", "133485408010000000", enabled},
		{"shadowExpire", "-1", enabled},
		{"shadowExpire", "19723", expired},
		{"shadowExpire", "19724", enabled},
		{"pwdAccountLockedTime", "000001010000Z", disabled},
		{"pwdAccountLockedTime", "20231231235900Z", enabled},
		{"nsaccountlock", "TRUE", disabled},
		{"nsAccountLock", "false", enabled},
		{"msDS-UserAccountDisabled", "TRUE", disabled},
	} {
		if got := standingOf(entryWith(c.attribute, c.value), now); got != c.want {
			t.Errorf("%s: %s gives standing %d, want %d", c.attribute, c.value, got, c.want)
		}
	}
}

func TestUnreadableAccountFlagsAreAnError(t *testing.T) {
	person := ldap.NewEntry("cn=a", map[string][]string{"objectClass": {"user"}, "sAMAccountName": {"a"}})
	_, err := new(Directory).read(person)
	wantError(t, err, "userAccountControl")
}

func TestGUIDWithZeroBytesIsWrittenAndSearched(t *testing.T) {
	s := newSchema(DirectorySettings{IDAttribute: "objectguid"})
	raw := "\x33\x22\x11\x00\x55\x44\x77\x66\x00\x2a\x28\x5c\xcc\xdd\xee\xff"
	id, err := s.idOf(entryWith("objectGUID", raw))
	must(t, err)
	if id != "00112233-4455-6677-002a-285cccddeeff" {
		t.Errorf("got id %s", id)
	}
	filter, err := ldap.CompileFilter(s.idFilter([]string{id}))
	must(t, err)
	if got := filter.Children[0].Children[1].Data.String(); got != raw {
		t.Errorf("the filter asks for %x, want %x", got, raw)
	}
}

func TestNameIsOneCleanBoundedLine(t *testing.T) {
	for raw, want := range map[string]string{
		"\tZoë \r\nB \x00":       "Zoë B",
		"a\u202eb\xff\u2028c":    "ab c",
		strings.Repeat("é", 999): strings.Repeat("é", 200),
	} {
		if got := newSchema(DirectoryDefaults()).nameOf(entryWith("displayname", raw)); got != want {
			t.Errorf("%q became %q, want %q", raw, got, want)
		}
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	good := DirectoryDefaults()
	must(t, good.Check())
	good.URLs, good.BaseDN, good.BindDN, good.BindPassword = []string{"ldaps://dc.corp.example", "ldap://[::1]:3268/"}, "dc=corp", "a@corp.example", "hunter2"
	must(t, good.Check())
	for _, c := range []struct {
		key   string
		apply change
	}{
		{"ldap.url", urls()},
		{"ldap.url", urls("dc.corp.example:389")},
		{"ldap.url", urls("ldap://a:hunter2@dc.corp.example")},
		{"ldap.url", urls("ldap://dc.corp.example/dc=corp")},
		{"ldap.url", urls("ldap://dc.corp.example:70000")},
		{"ldap.bind_password", func(s *DirectorySettings) { s.BindPassword = "" }},
		{"ldap.bind_dn", func(s *DirectorySettings) { s.BindDN = "" }},
		{"ldap.base_dn", func(s *DirectorySettings) { s.BaseDN = "" }},
		{"ldap.required_group", requiring("staff")},
		{"ldap.groups_dn", mapping("groups")},
		{"ldap.timeout", func(s *DirectorySettings) { s.Timeout = 0 }},
		{"ldap.pool_size", func(s *DirectorySettings) { s.PoolSize = 0 }},
		{"ldap.filter", func(s *DirectorySettings) { s.Filter = "" }},
		{"ldap.filter", func(s *DirectorySettings) { s.Filter = "(a=b)(c=d)" }},
		{"ldap.filter", func(s *DirectorySettings) { s.Filter = "(mail=%s)" }},
		{"ldap.mail_attributes", func(s *DirectorySettings) { s.MailAttributes = []string{"mail)"} }},
		{"ldap.id_attribute", func(s *DirectorySettings) { s.IDAttribute = "a b" }},
		{"ldap.sweep_interval", func(s *DirectorySettings) { s.SweepInterval = -1 }},
		{"ldap.sweep_max_percent", func(s *DirectorySettings) { s.SweepMaxPercent = 101 }},
	} {
		s := good
		c.apply(&s)
		err := s.Check()
		if wantError(t, err, c.key); err != nil && strings.Contains(err.Error(), "hunter2") {
			t.Errorf("the error shows the password: %v", err)
		}
	}
}
