package authenticators

import (
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/fault"
)

func TestWhitelistAdmitsOnlyItsDomains(t *testing.T) {
	for _, c := range []struct {
		domains, email string
		admitted       bool
	}{
		{"", "a@any.example", true},
		{"corp.example", "a@CORP.example", true},
		{"other.example Corp.Example", "a@corp.example", true},
		{"corp.example", "a@notcorp.example", false},
		{"corp.example", "a@corp.example.evil.example", false},
		{"corp.example", "a@eu.corp.example", false},
		{"corp.example", "corp.example@evil.example", false},
		{"corp.example", "a@c\u043erp.example", false},
		{"*.corp.example", "a@lab.eu.corp.example", true},
		{"*.corp.example", "a@corp.example", false},
		{"*.corp.example", "a@notcorp.example", false},
		{"*.example", "a@corp.example", true},
		{"bücher.example", "a@xn--bcher-kva.example", true},
		{"*.xn--bcher-kva.example", "a@x.BÜCHER.example", true},
		{"*", "a@corp.example", false},
	} {
		err := NewWhitelist(WhitelistSettings{Domains: strings.Fields(c.domains)}).Admit(address(t, c.email))
		if (err == nil) != c.admitted || (err != nil && fault.CodeOf(err) != fault.DomainNotAllowed) {
			t.Errorf("%s against %q: %v", c.email, c.domains, err)
		}
	}
}

func TestWhitelistRefusesPatternsThatMatchNothing(t *testing.T) {
	for _, pattern := range []string{"", "*", "*.", "corp", "@corp.example", ".corp.example", "corp.example.", "*corp.example", "a.*.example", "https://corp.example"} {
		t.Run(pattern, func(t *testing.T) {
			wantError(t, WhitelistSettings{Domains: []string{pattern}}.Check(), "whitelist.domains")
		})
	}
	must(t, WhitelistSettings{Domains: []string{"corp.example", "*.bücher.example"}}.Check())
}
