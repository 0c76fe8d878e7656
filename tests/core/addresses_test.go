package core_test

import (
	"crypto/rand"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/seats"
	h "github.com/postern-id/postern/tests/harness"
)

func TestSpellingsOfOneAddressAreOneUser(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		first := p.Verify("bob@corp.example", p.Code("Bob@Corp.example ")).Pair()
		h.Equal(t, "the user", p.SignIn("BOB@CORP.EXAMPLE").UserID, first.UserID)
		h.Equal(t, "seats", p.Seats(), seats.Usage{Accounts: 1})
	})
}

func TestUnusualAddressesWorkThroughLDAPAndSQLAndSMTP(t *testing.T) {
	directory := testkit.StartSlapd(t)
	stored := map[string]string{
		"o'neill@corp.example": "o'neill@corp.example", "a+x@corp.example": "a+x@corp.example",
		"a@bücher.example": "a@xn--bcher-kva.example", "st*r@corp.example": "st*r@corp.example",
	}
	for _, address := range stored {
		directory.AddPerson(rand.Text(), address)
	}
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for typed, canonical := range stored {
			h.Equal(t, "email", p.WantValid(p.SignIn(typed).AuthToken).Field("email"), canonical)
		}
		p.Request("*@corp.example").WantProblem(403, "not_in_directory")
		p.Request("a@corp.example").WantProblem(403, "not_in_directory")
	}, h.DirectorySettings(directory)...)
}

func TestTaggedAddressIsItsOwnAccountOnASharedMailBudget(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		code := p.Code("a+x@corp.example")
		p.Request("a@corp.example").WantProblem(429, "rate_limited")
		p.Request("a+y@corp.example").WantProblem(429, "rate_limited")
		p.Verify("a@corp.example", code).WantProblem(401, "invalid_code")
		if p.Verify("a+x@corp.example", code).Pair().UserID == p.SignIn("a@corp.example").UserID {
			t.Error("a+x@ and a@ are one user")
		}
	})
}

func TestNoAddressBecomesSomeoneElses(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		victim := p.SignIn("kate@corp.example")
		for _, email := range []string{
			"kate@corp.example, eve@evil.example", "kate@corp.example\r\nBcc: eve@evil.example", "Kate <kate@corp.example>",
			"kate\n@corp.example", "ka\u200bte@corp.example", "eve%evil.example@corp.example", `"kate"@corp.example`, "",
		} {
			p.Request(email).WantProblem(400, "invalid_email")
		}
		// The Kelvin sign, a Cyrillic a and a Cyrillic o.
		for _, email := range []string{"\u212aate@corp.example", "k\u0430te@corp.example", "kate@c\u043erp.example"} {
			if p.SignIn(email).UserID == victim.UserID {
				t.Errorf("%+q signed in as kate@corp.example", email)
			}
		}
	})
}

func TestWhitelistAdmitsOnlyItsDomains(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for _, email := range []string{"a@notcorp.example", "a@corp.example.evil.example", "a@sub.corp.example", "a@lab.example"} {
			p.Request(email).WantProblem(403, "domain_not_allowed")
		}
		h.Equal(t, "audited refusals", p.Events("code_refused"), 4)
		h.Equal(t, "seats", p.Seats(), seats.Usage{})
		p.SignIn("a@CORP.example")
		p.SignIn("a@one.two.lab.example")
	}, "whitelist.domains=corp.example,*.lab.example")
}

func TestKnownAddressPassesWithNoFurtherCheck(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		user := p.SignIn(ada).UserID
		p.Stop()
		strict := p.Replica("whitelist.domains=other.example")
		h.Equal(t, "the user", strict.SignIn(ada).UserID, user)
		strict.Request(bob).WantProblem(403, "domain_not_allowed")
	})
}
