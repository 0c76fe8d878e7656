package accounts_test

import (
	"net/mail"
	"strings"
	"testing"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
)

func TestAddressesAreMadeCanonical(t *testing.T) {
	for typed, want := range map[string]string{
		"\tBob@Corp.Example\n":  "bob@corp.example",
		"o'neill@corp.example":  "o'neill@corp.example",
		"A.B+X@corp.example":    "a.b+x@corp.example",
		"a@BÜCHER.example":      "a@xn--bcher-kva.example",
		"a@faß.example":         "a@xn--fa-hia.example", // Not fass.example, which is someone else's.
		"a@corp。example":        "a@corp.example",
		"Über@corp.example":     "Über@corp.example",
		"\u212aim@corp.example": "\u212aim@corp.example", // Unicode would fold the Kelvin sign to k.
	} {
		if got, err := accounts.ParseAddress(typed); got.String() != want {
			t.Errorf("%+q gives %+q, %v; want %+q", typed, got, err, want)
		}
	}
}

func TestMalformedAddressesAreRefused(t *testing.T) {
	for _, text := range []string{
		"", "a", "@corp.example", "a@", "a@corp", "a@corp.example.", "a@.example", "a@corp..example", "a@-corp.example",
		"a@b@corp.example", "a@[127.0.0.1]", "a@127.0.0.1", "a b@corp.example", ".a@corp.example", "a.@corp.example",
		"a..b@corp.example", "a(b)@corp.example", `a\b@corp.example`, "a,b@corp.example", "a!b@corp.example",
		"=?utf-8?q?a?=@corp.example", "a\xff@corp.example", "a@corp\xff.example", "a@corp.example>", "a@corp_x.example",
		strings.Repeat("a", 65) + "@corp.example", "a@" + strings.Repeat("abcdefghi.", 25) + "example",
	} {
		if got, err := accounts.ParseAddress(text); fault.CodeOf(err) != fault.InvalidEmail {
			t.Errorf("%+q gives %+q, %v", text, got, err)
		}
	}
}

func TestMailboxDropsTheTag(t *testing.T) {
	for address, want := range map[string]string{"a+x+y@c.example": "a@c.example", "a@c.example": "a@c.example", "+a@c.example": "+a@c.example"} {
		if addr, _ := accounts.ParseAddress(address); addr.Mailbox().String() != want {
			t.Errorf("the mailbox of %s is %s, want %s", address, addr.Mailbox(), want)
		}
	}
}

// A canonical address is its own canonical form, and mail software reads it as that one address.
func FuzzParseAddress(f *testing.F) {
	for _, seed := range []string{"Bob@Corp.example", "a+x@bücher.example", "é@xn--fa-hia.example", "a@b\u00ad.example"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		addr, err := accounts.ParseAddress(text)
		if err != nil {
			return
		}
		for _, spelling := range []string{addr.String(), addr.Unicode()} {
			if again, err := accounts.ParseAddress(spelling); again != addr {
				t.Errorf("%+q gives %+q, %v; want %+q", spelling, again, err, addr)
			}
		}
		if parsed, err := mail.ParseAddress(addr.String()); err != nil || parsed.Address != addr.String() {
			t.Errorf("net/mail reads %+q as %v, %v", addr, parsed, err)
		}
	})
}
