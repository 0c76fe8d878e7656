package accounts

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/postern-id/postern/internal/fault"
)

// The limits of RFC 5321, in bytes.
const (
	maxLocalPart = 64
	maxAddress   = 254
)

// localSymbols are RFC 5322's, less "%" and "!": relays read those as a route
// to another domain, which would carry a code past the whitelist.
const localSymbols = "#$&'*+-/=?^_`{|}~."

var domainProfile = idna.New(idna.MapForLookup(), idna.Transitional(false), idna.BidiRule(), idna.VerifyDNSLength(true))

// Address is an email address in canonical form. Two different mailboxes never
// have the same Address. The zero value is no address.
type Address struct{ text string }

// ParseAddress returns the canonical form of one bare address: trimmed, with
// the ASCII letters of the local part in lower case and the domain in its
// IDNA ASCII form.
func ParseAddress(text string) (Address, error) {
	text = strings.TrimSpace(text)
	switch {
	case text == "":
		return Address{}, invalidAddress("is empty")
	case len(text) > 4*maxAddress: // IDNA may shorten a domain, but not by more.
		return Address{}, invalidAddress("is longer than 254 bytes")
	case strings.Count(text, "@") != 1:
		return Address{}, invalidAddress(`must have exactly one "@"`)
	}
	local, domain, _ := strings.Cut(text, "@")
	if err := checkLocalPart(local); err != nil {
		return Address{}, err
	}
	domain, ok := CanonicalDomain(domain)
	if !ok || !strings.Contains(domain, ".") {
		return Address{}, invalidAddress(`needs a domain name such as example.com after the "@"`)
	}
	text = strings.Map(lowerASCII, local) + "@" + domain
	if len(text) > maxAddress {
		return Address{}, invalidAddress("is longer than 254 bytes")
	}
	return Address{text}, nil
}

// CanonicalDomain returns a domain name as it stands in an Address, and
// whether it is a domain name at all.
func CanonicalDomain(domain string) (string, bool) {
	ascii, err := domainProfile.ToASCII(domain)
	topLevel := ascii[strings.LastIndexByte(ascii, '.')+1:]
	return ascii, err == nil && utf8.ValidString(domain) && strings.Trim(topLevel, "0123456789") != ""
}

func checkLocalPart(local string) error {
	switch {
	case local == "":
		return invalidAddress(`has nothing before the "@"`)
	case len(local) > maxLocalPart:
		return invalidAddress(`has more than 64 bytes before the "@"`)
	case strings.HasPrefix(local, "."), strings.HasSuffix(local, "."), strings.Contains(local, ".."):
		return invalidAddress(`has a misplaced dot before the "@"`)
	case strings.Contains(local, "=?"): // Some relays decode an encoded word into another address.
		return invalidAddress(`must not contain "=?"`)
	}
	for _, r := range local {
		if !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) && !strings.ContainsRune(localSymbols, r) {
			return fault.New(fault.InvalidEmail, "the email address must not contain %+q", r)
		}
	}
	return nil
}

func invalidAddress(reason string) error {
	return fault.New(fault.InvalidEmail, "the email address %s", reason)
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}

func (a Address) String() string { return a.text }

// IsZero reports whether a is no address.
func (a Address) IsZero() bool { return a.text == "" }

// Domain returns the part after the "@", in ASCII.
func (a Address) Domain() string { return a.text[strings.IndexByte(a.text, '@')+1:] }

// Unicode returns the address with its domain as people write it.
func (a Address) Unicode() string {
	domain, err := domainProfile.ToUnicode(a.Domain())
	if err != nil {
		return a.text
	}
	return strings.TrimSuffix(a.text, a.Domain()) + domain
}

// Mailbox returns the address without its "+tag". Such addresses are separate
// accounts, but their mail usually lands in one inbox.
func (a Address) Mailbox() Address {
	if plus := strings.IndexByte(a.text, '+'); plus > 0 {
		return Address{strings.TrimSuffix(a.text[:plus], ".") + "@" + a.Domain()}
	}
	return a
}

// MarshalText returns the canonical form.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.text), nil }

// UnmarshalText parses an address. Empty text gives the zero Address.
func (a *Address) UnmarshalText(text []byte) (err error) {
	if *a = (Address{}); len(text) > 0 {
		*a, err = ParseAddress(string(text))
	}
	return err
}
