// Package roster reads and writes lists of users as CSV, the way spreadsheets
// and directory tools save it. It owns the format, and knows nothing of the
// accounts that exist.
package roster

import (
	"fmt"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/tokens/scope"
)

// Field is something that a file can say of a user. Its value is the header that an export gives it.
type Field string

// The fields.
const (
	Email    Field = "email"
	Name     Field = "name"
	Aliases  Field = "aliases"
	Groups   Field = "groups"
	Scope    Field = "scope"
	Disabled Field = "disabled"
	Username Field = "username"
	UserID   Field = "user_id"
)

// Row is what a file says of one user. It has an address, a user name or an id.
type Row struct {
	// Line is where the row begins, counted from 1.
	Line int
	// Addresses has the primary one first, and none twice.
	Addresses              []accounts.Address
	UserID, Name, Username string
	// Groups is sorted, and has none twice.
	Groups []string
	Scope  scope.Set
	// Disabled is nil if the row does not say.
	Disabled *bool
}

// Sheet is a file whose rows are well-formed, and share no address, user name or id.
type Sheet struct {
	Rows []Row
	// Headers has the file's own spelling for each field that it has a column for.
	Headers map[Field]string
	// Ignored has the headers of the other columns.
	Ignored []string
}

// Has reports whether the file has a column for the field.
func (s Sheet) Has(field Field) bool { return s.Headers[field] != "" }

// maxProblems is how many problems are spelled out.
const maxProblems = 100

// Problems collects what is wrong with the rows of a file.
type Problems struct {
	listed []string
	count  int
}

// Add notes a problem. The header is empty if no one column is at fault.
func (p *Problems) Add(line int, header string, cause error) {
	switch p.count++; {
	case p.count > maxProblems:
	case header == "":
		p.listed = append(p.listed, fmt.Sprintf("line %d: %v", line, cause))
	default:
		p.listed = append(p.listed, fmt.Sprintf("line %d, column %.60q: %v", line, header, cause))
	}
}

// Err returns the problems, one to a line, or nil if there are none.
func (p *Problems) Err() error {
	if p.count == 0 {
		return nil
	}
	tally := fmt.Sprintf("%d problems", p.count)
	if p.count == 1 {
		tally = "1 problem"
	} else if p.count > maxProblems {
		tally += fmt.Sprintf(", of which these are the first %d", maxProblems)
	}
	return fmt.Errorf("%s\nnothing was imported: the file has %s", strings.Join(p.listed, "\n"), tally)
}
