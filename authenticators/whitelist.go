package authenticators

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/fault"
)

// WhitelistSettings are the section "whitelist".
type WhitelistSettings struct {
	// Domains holds "example.com" for that domain alone, and "*.example.com"
	// for its subdomains at any depth. An empty list admits everybody.
	Domains []string `key:"domains"`
}

// Check refuses patterns that no address could match.
func (s WhitelistSettings) Check() error {
	var errs []error
	for _, pattern := range s.Domains {
		if _, ok := suffixOf(pattern); !ok {
			errs = append(errs, fmt.Errorf("whitelist.domains has %q; write a domain such as example.com, or *.example.com for its subdomains", pattern))
		}
	}
	return errors.Join(errs...)
}

// suffixOf returns how the addresses that match a pattern end.
func suffixOf(pattern string) (string, bool) {
	name, subdomains := strings.CutPrefix(strings.TrimSpace(pattern), "*.")
	domain, ok := accounts.CanonicalDomain(name)
	if subdomains {
		return "." + domain, ok
	}
	return "@" + domain, ok && strings.Contains(domain, ".")
}

// Whitelist admits addresses by their domain.
type Whitelist struct {
	open     bool
	suffixes []string
}

// NewWhitelist returns the whitelist. A pattern that Check refuses matches nothing.
func NewWhitelist(s WhitelistSettings) *Whitelist {
	w := &Whitelist{open: len(s.Domains) == 0}
	for _, pattern := range s.Domains {
		if suffix, ok := suffixOf(pattern); ok {
			w.suffixes = append(w.suffixes, suffix)
		}
	}
	return w
}

// Admit returns a DomainNotAllowed refusal unless the address may join.
func (w *Whitelist) Admit(address accounts.Address) error {
	matches := func(suffix string) bool { return strings.HasSuffix(address.String(), suffix) }
	if w.open || slices.ContainsFunc(w.suffixes, matches) {
		return nil
	}
	return fault.New(fault.DomainNotAllowed, "addresses at %s may not sign up here; use your organisation's address", address.Domain())
}
