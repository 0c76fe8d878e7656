package authenticators

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-ldap/ldap/v3"

	"github.com/postern-id/postern/accounts"
)

const (
	// proxyAddresses holds "SMTP:" before the primary address, "smtp:" before
	// an alias, and other prefixes before what is not mail.
	proxyAddresses = "proxyAddresses"
	objectGUID     = "objectGUID"

	maxIDBytes = 255
)

// schema says where entries keep their id, name and addresses.
//
// Its filters name the attributes of every kind of server at once, which is
// why none has to be detected: a server skips the alternatives it does not know.
type schema struct {
	ids, mail []string
	name      string
}

func newSchema(s DirectorySettings) schema {
	ids := []string{objectGUID, "entryUUID"}
	if s.IDAttribute != "" {
		ids = []string{s.IDAttribute}
	}
	return schema{ids: ids, mail: s.MailAttributes, name: s.NameAttribute}
}

// attributes lists all that Postern reads of a person.
func (s schema) attributes() []string {
	names := slices.Concat(s.ids, s.mail, []string{s.name, "cn"}, standingAttributes(), membershipAttributes())
	slices.Sort(names)
	return slices.Compact(names)
}

func (s schema) idOf(e *ldap.Entry) (string, error) {
	for _, attribute := range s.ids {
		switch id := first(e, attribute); {
		case isGUID(attribute) && len(id) == 16:
			b := swapGUID([]byte(id))
			return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]), nil
		case id != "" && len(id) <= maxIDBytes && utf8.ValidString(id) && !strings.ContainsFunc(id, unicode.IsControl):
			return id, nil
		}
	}
	return "", fmt.Errorf("the entry %q shows no %s of at most %d bytes of text; check ldap.id_attribute, and that ldap.bind_dn may read it",
		e.DN, strings.Join(s.ids, " or "), maxIDBytes)
}

func (s schema) idFilter(ids []string) string {
	var terms []string
	for _, attribute := range s.ids {
		for _, id := range ids {
			if raw, err := hex.DecodeString(strings.ReplaceAll(id, "-", "")); isGUID(attribute) && err == nil && len(raw) == 16 {
				id = string(swapGUID(raw))
			}
			terms = append(terms, equals(attribute, id))
		}
	}
	return anyOf(terms...)
}

func isGUID(attribute string) bool {
	return strings.EqualFold(attribute, objectGUID) || strings.EqualFold(attribute, "mS-DS-ConsistencyGuid")
}

// swapGUID converts in place between a GUID's stored and written byte order:
// Windows stores the first three fields little-endian.
func swapGUID(b []byte) []byte {
	slices.Reverse(b[:4])
	slices.Reverse(b[4:6])
	slices.Reverse(b[6:8])
	return b
}

// nameOf returns one bounded line, free of controls that could reorder the text around it.
func (s schema) nameOf(e *ldap.Entry) string {
	name := strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case r == utf8.RuneError, unicode.Is(unicode.Bidi_Control, r):
			return -1
		}
		return r
	}, cmp.Or(first(e, s.name), first(e, "cn")))
	runes := []rune(strings.Join(strings.Fields(name), " "))
	return strings.TrimSpace(string(runes[:min(len(runes), accounts.MaxName)]))
}

// addressesOf returns each of an entry's valid addresses once, the primary first.
func (s schema) addressesOf(e *ldap.Entry) []accounts.Address {
	var primary, others []string
	for _, attribute := range s.mail {
		for _, value := range e.GetEqualFoldAttributeValues(attribute) {
			switch kind, rest, _ := strings.Cut(value, ":"); {
			case !strings.EqualFold(attribute, proxyAddresses):
				others = append(others, value)
			case kind == "SMTP":
				primary = append(primary, rest)
			case strings.EqualFold(kind, "smtp"):
				others = append(others, rest)
			}
		}
	}
	var addresses []accounts.Address
	seen := map[accounts.Address]bool{}
	for _, text := range slices.Concat(primary, others) {
		if address, err := accounts.ParseAddress(text); err == nil && !seen[address] {
			seen[address] = true
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// addressFilter matches the entries that may carry one of the addresses. A
// server matches loosely, so only addressesOf can tell which of them do.
func (s schema) addressFilter(addresses ...accounts.Address) string {
	var terms []string
	for _, attribute := range s.mail {
		prefix := ""
		if strings.EqualFold(attribute, proxyAddresses) {
			prefix = "smtp:"
		}
		for _, address := range addresses {
			for _, form := range slices.Compact([]string{address.String(), address.Unicode()}) {
				terms = append(terms, equals(attribute, prefix+form))
			}
		}
	}
	return anyOf(terms...)
}

func (s schema) anyAddressFilter() string {
	return "(|(" + strings.Join(s.mail, "=*)(") + "=*))"
}

func equals(attribute, value string) string {
	return "(" + attribute + "=" + ldap.EscapeFilter(value) + ")"
}

func anyOf(filters ...string) string { return "(|" + strings.Join(filters, "") + ")" }
func allOf(filters ...string) string { return "(&" + strings.Join(filters, "") + ")" }
