package delegation

import (
	"cmp"
	"regexp"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

// Access is a set of the letters r and w.
type Access uint8

// The letters.
const (
	read Access = 1 << iota
	write
)

// ParseAccess reads "r", "w" or "rw".
func ParseAccess(text string) (Access, bool) {
	access, ok := map[string]Access{"r": read, "w": write, "rw": read | write}[text]
	return access, ok
}

func (a Access) covers(wanted Access) bool { return a&wanted == wanted }

// right is one word of a scope. Names are ids, or the locations of services.
type right struct {
	access Access
	// resource is empty in a bare "read", which is for any resource.
	resource string
	// delegate, if set, is the service that may trade the token for this right. The bearer does not have it.
	delegate string
}

var rightPattern = regexp.MustCompile(`^(?:delegate\[([^\[\]]+)\]:)?(read|write)\[([^\[\]]+)\]$`)

// parseScope reads a scope in the grammar of this package. Its words have the limits of any scope.
func parseScope(text string) (scope.Set, []right, error) {
	set, err := scope.Parse(text)
	var rights []right
	for _, word := range set.Words() {
		switch parts := rightPattern.FindStringSubmatch(word); {
		case word == "read":
			rights = append(rights, right{access: read})
		case parts == nil:
			return set, nil, fault.New(fault.InvalidScope,
				"the scope %q is not read, read[X], write[X], delegate[S]:read[X] or delegate[S]:write[X]", word)
		default:
			access, _ := ParseAccess(parts[2][:1])
			rights = append(rights, right{access, parts[3], parts[1]})
		}
	}
	return set, rights, err
}

// accessTo returns what the rights give their bearer on a resource.
func accessTo(rights []right, target Resource) (given Access) {
	for _, r := range rights {
		if r.resource == "" || target.isNamed(cmp.Or(r.delegate, r.resource)) {
			given |= r.access
		}
	}
	return given
}
