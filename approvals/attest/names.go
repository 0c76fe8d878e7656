package attest

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/postern-id/postern/internal/fault"
)

const (
	maxTurf = 253
	// maxTurfInput leaves room for a domain that is longer in UTF-8 than in its canonical form.
	maxTurfInput = 4 * maxTurf
)

var (
	// Real host names have underscores and doubled hyphens, so turfForm checks the characters in place of IDNA.
	turfProfile = idna.New(idna.MapForLookup(), idna.Transitional(false), idna.BidiRule(),
		idna.StrictDomainName(false), idna.CheckHyphens(false))
	turfForm = regexp.MustCompile(`^([a-z0-9_-]{1,63}\.)*[a-z0-9_-]{1,63}$`)
	// Resolvers read a name that ends in a number, such as 127.1 or 0x7f000001, as an IPv4 address.
	endsInNumber = regexp.MustCompile(`(^|\.)([0-9]+|0x[0-9a-f]*)$`)
	shipForm     = regexp.MustCompile(`^[a-z0-9-]{1,60}$`)
)

// ParseTurf returns the canonical form of a domain: lower case, with no final
// dot, and in ASCII, so that a look-alike letter cannot pass for another domain.
func ParseTurf(text string) (string, error) {
	tooLong := fault.Invalid("turf is longer than %d bytes", maxTurf)
	if len(text) > maxTurfInput {
		return "", tooLong
	}
	turf, err := turfProfile.ToASCII(strings.TrimSpace(text))
	turf = strings.TrimSuffix(turf, ".")
	switch {
	case len(turf) > maxTurf:
		return "", tooLong
	case err != nil || !utf8.ValidString(text) || !turfForm.MatchString(turf):
		return "", fault.Invalid("turf must be a domain such as example.com, with no scheme, port or path")
	case endsInNumber.MatchString(turf):
		return "", fault.Invalid("turf must be a domain, not an IP address")
	}
	return turf, nil
}

// ParseWoodTurf is ParseTurf for a domain in wood encoding. It drops the "~."
// with which Urbit prints such text. To unwood that is a dot, but no domain begins with one.
func ParseWoodTurf(text string) (string, error) {
	domain, err := unwood(strings.TrimPrefix(text, "~."))
	if err != nil {
		return "", err
	}
	return ParseTurf(domain)
}

// ParseShip returns a ship name without its leading "~".
func ParseShip(text string) (string, error) {
	ship := strings.TrimPrefix(text, "~")
	if !shipForm.MatchString(ship) {
		return "", fault.Invalid("ship must be 1 to 60 lower-case letters, digits and hyphens, such as sampel-palnet")
	}
	return ship, nil
}
