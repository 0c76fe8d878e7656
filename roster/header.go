package roster

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/postern-id/postern/accounts"
)

// maxTitleRows is how many rows that are not empty may stand above the header.
const maxTitleRows = 50

// The columns that stand in for a field's own.
const (
	firstName Field = "first name"
	lastName  Field = "last name"
	enabled   Field = "enabled"
)

// spellings returns the headers of each field as fold gives them. If a file has several, the earliest here is used.
func spellings() map[Field][]string {
	return map[Field][]string{
		Email: {
			"primaryemail", "primaryemailaddress", "primarysmtpaddress", "email", "emailaddress", "mail", "mailaddress",
			"workemail", "useremail", "memberemail", "email1value", "emails", "emailaddresses",
			"emailadresse", "adresseemail", "courriel", "correo", "userprincipalname", "upn",
		},
		Name:      {"displayname", "fullname", "name"},
		firstName: {"firstname", "givenname"},
		lastName:  {"lastname", "surname", "familyname", "sn"},
		Aliases:   {"aliases", "emailaliases", "otheraddresses", "furtheraddresses"},
		Groups:    {"groups", "group"},
		Scope:     {"scope", "scopes"},
		Disabled:  {"disabled", "accountdisabled", "suspended", "blocked", "blocksignin", "blockcredential"},
		enabled:   {"enabled", "accountenabled", "active", "accountstatus", "status"},
		Username:  {"username", "login"},
		UserID:    {"userid"},
	}
}

// fold keeps a header's letters and digits in lower case, up to a remark such as "[Required]".
func fold(header string) string {
	header = strings.ToLower(header)
	if strings.Contains(header, "[userprincipalname]") { // Entra's template calls it "User name".
		return "userprincipalname"
	}
	if remark := strings.IndexAny(header, "[("); remark > 0 {
		header = header[:remark]
	}
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, header)
}

// layout says which cell of a row holds which field.
type layout struct {
	headers []string
	columns map[Field]int
}

// layoutOf takes a row for the header, and reports whether it names a column that identifies users.
func layoutOf(headers []string) (layout, bool) {
	l, folded := layout{headers, map[Field]int{}}, make([]string, len(headers))
	for i, header := range headers {
		if !strings.Contains(header, "@") { // The address e@mail is no header.
			folded[i] = fold(header)
		}
	}
	for field, names := range spellings() {
		for _, name := range slices.Backward(names) {
			if column := slices.Index(folded, name); column >= 0 {
				l.columns[field] = column
			}
		}
	}
	if l.has(Name) {
		delete(l.columns, firstName)
		delete(l.columns, lastName)
	}
	if l.has(Disabled) {
		delete(l.columns, enabled)
	}
	return l, l.has(Email) || l.has(Username)
}

func (l layout) has(field Field) bool {
	_, ok := l.columns[field]
	return ok
}

// cell is empty if the file has no such column, or the row ends before it.
func (l layout) cell(rec record, field Field) string {
	if column, ok := l.columns[field]; ok && column < len(rec.cells) {
		return rec.cells[column]
	}
	return ""
}

// checkDistinct refuses two columns that have the same claim to a field.
func (l layout) checkDistinct(line int) error {
	for _, used := range l.used() {
		for i, header := range l.headers {
			if i != used && fold(header) == fold(l.headers[used]) {
				return fmt.Errorf("line %d: columns %d and %d are both named %.60q; rename or remove one", line, used+1, i+1, header)
			}
		}
	}
	return nil
}

// used returns the columns that are read, from left to right.
func (l layout) used() []int {
	var columns []int
	for _, column := range l.columns {
		columns = append(columns, column)
	}
	slices.Sort(columns)
	return columns
}

// sheet returns a Sheet with the headers and no rows.
func (l layout) sheet() Sheet {
	s := Sheet{Headers: map[Field]string{}, Ignored: []string{}}
	for field, column := range l.columns {
		s.Headers[field] = l.headers[column]
	}
	for _, standIn := range [][2]Field{{firstName, Name}, {lastName, Name}, {enabled, Disabled}} {
		if header := s.Headers[standIn[0]]; header != "" {
			s.Headers[standIn[1]] = strings.TrimPrefix(s.Headers[standIn[1]]+" + "+header, " + ")
			delete(s.Headers, standIn[0])
		}
	}
	used := l.used()
	for i, header := range l.headers {
		if header == "" {
			header = fmt.Sprintf("column %d", i+1)
		}
		if !slices.Contains(used, i) {
			s.Ignored = append(s.Ignored, header)
		}
	}
	return s
}

// start is one way to read the top of a file.
type start struct {
	layout
	line int // Of the header, or of the first address in a bare list.
	body records
}

// findStart tries each separator, and takes the one that gives the most fields, and then the earliest and widest header.
func findStart(text string) (start, error) {
	top, separators := records{rest: text}, ",;\t|"
	first, rest, _ := strings.Cut(text, "\n")
	if declared, ok := strings.CutPrefix(strings.ToLower(strings.Trim(first, `" `)), "sep="); ok && declared != "" {
		top, separators = records{rest: rest, linesRead: 1}, declared[:1]
	}
	var best start
	for _, top.separator = range []byte(separators) {
		if found, ok := startOf(top); ok && found.beats(best) {
			best = found
		}
	}
	switch {
	case strings.TrimSpace(text) == "":
		return best, errors.New("the file is empty")
	case best.line == 0:
		return best, errors.New(`the file has no header that names a column "email" or "username", and is no list of addresses, one to a line`)
	}
	return best, best.checkDistinct(best.line)
}

func (s start) beats(other start) bool {
	if len(s.columns) != len(other.columns) {
		return len(s.columns) > len(other.columns)
	}
	return s.line < other.line || s.line == other.line && len(s.headers) > len(other.headers)
}

// startOf looks for a header above the first address. If there is none and that address stands
// alone, the file is a bare list, in which nothing is skipped: a title cannot be told from a mistyped address.
func startOf(top records) (best start, found bool) {
	body := top
	for range maxTitleRows + 1 {
		rec, _ := body.next()
		l, isHeader := layoutOf(rec.cells)
		switch {
		case isHeader && len(l.headers) > len(best.headers): // A title such as "Emails" gives way to a wider header.
			best, found = start{l, rec.line, body}, true
		case found:
			return best, true
		case len(rec.cells) == 1 && isAddress(rec.cells[0]):
			return start{layout{[]string{string(Email)}, map[Field]int{Email: 0}}, rec.line, top}, true
		}
	}
	return best, found
}

func isAddress(cell string) bool {
	_, err := parseAddress(cell)
	return err == nil
}

// dropForeignIDs ignores a column of user ids if none is Postern's: other systems export theirs under that header too.
func (s start) dropForeignIDs() {
	for s.has(UserID) {
		if rec, more := s.body.next(); !more {
			delete(s.columns, UserID)
		} else if accounts.IsUserID(s.cell(rec, UserID)) {
			return
		}
	}
}
