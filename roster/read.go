package roster

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/tokens/scope"
)

const maxRows = 500_000

// Read returns the users in a file, or an error that names each bad row. The
// file is Unicode, unless it has no byte-order mark and encoding names another.
func Read(file io.Reader, encoding string) (Sheet, error) {
	text, damage, err := decode(file, encoding)
	if err != nil {
		return Sheet{}, err
	}
	top, err := findStart(text)
	if err != nil {
		return Sheet{}, err
	}
	top.dropForeignIDs()
	sheet := top.sheet()
	r := reader{layout: top.layout, damage: damage, firstSeen: map[key]int{}}
	for rec, more := top.body.next(); more; rec, more = top.body.next() {
		if len(sheet.Rows) == maxRows {
			return Sheet{}, fmt.Errorf("the file has more than %d rows; split it", maxRows)
		}
		sheet.Rows = append(sheet.Rows, r.row(rec))
	}
	if err := r.problems.Err(); err != nil {
		return Sheet{}, err
	}
	return sheet, nil
}

// reader turns records into rows.
type reader struct {
	layout
	damage    string
	problems  Problems
	firstSeen map[key]int // The line that has it.
}

// key is something that only one user can have.
type key struct{ kind, value string }

// row is of use only if it adds no problem.
func (r *reader) row(rec record) Row {
	row := Row{Line: rec.line}
	if rec.err == nil && len(rec.cells) > len(r.headers) {
		rec.err = fmt.Errorf("the row has %d cells, but the columns end at %d; name each in a header, and quote a cell that holds the separator",
			len(rec.cells), len(r.headers))
	}
	if rec.err != nil {
		r.problems.Add(rec.line, "", rec.err)
		return row
	}
	if r.cell(rec, Email) == "" && r.cell(rec, Username) == "" && r.cell(rec, UserID) == "" {
		r.problems.Add(rec.line, "", errors.New("the row has neither an email address nor a user name"))
		return row
	}
	for _, field := range [...]Field{Email, Aliases, Name, firstName, lastName, Groups, Scope, Disabled, enabled, Username, UserID} {
		var err error
		switch cell := r.cell(rec, field); {
		case cell == "":
		case r.damage != "" && strings.Contains(cell, unreadable):
			err = fmt.Errorf("%.80q %s", cell, r.damage)
		case field == Aliases && r.cell(rec, Email) == "":
			err = errors.New("the row has aliases but no email address")
		default:
			err = r.fill(&row, field, unguard(cell))
		}
		if err != nil {
			r.problems.Add(rec.line, r.headers[r.columns[field]], err)
		}
	}
	return row
}

func (r *reader) fill(row *Row, field Field, cell string) (err error) {
	switch field {
	case Email:
		return r.addAddress(row, cell)
	case Name, firstName, lastName:
		row.Name, err = label.Clean("the name", row.Name+" "+cell, accounts.MaxName)
	case Disabled, enabled:
		row.Disabled, err = parseDisabled(cell, field == Disabled)
	case Username:
		row.Username = cell
		return cmp.Or(accounts.CheckUsername(cell), r.claim(row, key{"user name", cell}))
	case UserID:
		if row.UserID = cell; !accounts.IsUserID(cell) {
			return fmt.Errorf("%.40q is no user id of Postern's; leave the cell empty for a new user", cell)
		}
		return r.claim(row, key{"user id", cell})
	default:
		return r.fillList(row, field, cell)
	}
	return err
}

func (r *reader) fillList(row *Row, field Field, cell string) error {
	items, err := splitList(cell)
	if err != nil {
		return err
	}
	switch field {
	case Aliases:
		for _, item := range items {
			err = cmp.Or(err, r.addAddress(row, item))
		}
	case Groups:
		for _, item := range items {
			err = cmp.Or(err, accounts.CheckGroupName(item))
		}
		slices.Sort(items)
		row.Groups = slices.Compact(items)
	default:
		row.Scope, err = scope.Parse(strings.Join(items, " "))
	}
	return err
}

func (r *reader) addAddress(row *Row, text string) error {
	addr, err := parseAddress(text)
	if err != nil || slices.Contains(row.Addresses, addr) {
		return err
	}
	row.Addresses = append(row.Addresses, addr)
	return r.claim(row, key{"address", addr.String()})
}

// claim refuses what an earlier row has.
func (r *reader) claim(row *Row, k key) error {
	if line, seen := r.firstSeen[k]; seen {
		return fmt.Errorf("the %s %q is on line %d too", k.kind, k.value, line)
	}
	r.firstSeen[k] = row.Line
	return nil
}
