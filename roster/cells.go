package roster

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
)

// maxListed is how many aliases, groups or scopes one cell may name.
const maxListed = 1000

// A spreadsheet runs a cell that begins with one of these signs. Where the list
// separator is the semicolon, it also begins a cell after each of those, quoted
// or not. Apostrophes before the sign count as part of it, so that unguard can
// tell the one that guard added from the user's own.
const (
	formulaSigns = "=+@\t\r＝＋－＠-"
	formula      = `(['"\pZ]*[` + formulaSigns + `])`
)

var (
	unguarded = regexp.MustCompile(`(^|;)` + formula)
	guarded   = regexp.MustCompile(`(^|;)'` + formula)
)

// guard puts an apostrophe before whatever a spreadsheet could take for a formula.
func guard(cell string) string { return unguarded.ReplaceAllString(cell, "$1'$2") }

// unguard undoes guard, and leaves every other apostrophe.
func unguard(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return guarded.ReplaceAllString(cell, "$1$2")
}

// joinList doubles the commas and semicolons that are part of an item.
func joinList(items []string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.Join(items, " "), ",", ",,"), ";", ";;")
}

// splitList splits at single commas and semicolons or, if there are none, at white space.
func splitList(cell string) ([]string, error) {
	var items []string
	var item []byte
	for i := 0; i < len(cell) && len(items) <= maxListed; i++ {
		switch c := cell[i]; {
		case c != ',' && c != ';':
			item = append(item, c)
		case i+1 < len(cell) && cell[i+1] == c:
			item, i = append(item, c), i+1
		default:
			items, item = append(items, strings.TrimSpace(string(item))), item[:0]
		}
	}
	if items == nil {
		items = strings.Fields(string(item))
	} else {
		items = append(items, strings.TrimSpace(string(item)))
	}
	if len(items) > maxListed {
		return nil, fmt.Errorf("the cell lists more than %d items", maxListed)
	}
	return slices.DeleteFunc(items, func(item string) bool { return item == "" }), nil
}

// parseAddress also takes an address as it is pasted from a mail program or a page.
func parseAddress(cell string) (accounts.Address, error) {
	text := strings.TrimPrefix(strings.Trim(cell, " \u200b\u200e\u200f\u2060\ufeff"), "mailto:")
	if name, bracketed, ok := strings.Cut(text, "<"); ok && strings.HasSuffix(text, ">") && !strings.Contains(name, "@") {
		text = strings.TrimSuffix(bracketed, ">")
	}
	addr, err := accounts.ParseAddress(text)
	if err != nil {
		return addr, fmt.Errorf("%.80q: %w", cell, err)
	}
	return addr, nil
}

// parseDisabled reads a cell of a column in which "yes" means disabled or, if yesDisables is false, enabled.
// Excel translates TRUE and FALSE when it saves.
func parseDisabled(cell string, yesDisables bool) (*bool, error) {
	switch strings.ToLower(cell) {
	case "":
		return nil, nil
	case "yes", "y", "true", "t", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar":
		return &yesDisables, nil
	case "no", "n", "false", "f", "0", "falsch", "faux", "falso", "onwaar":
		return new(!yesDisables), nil
	case "enabled", "active":
		return new(false), nil
	case "disabled", "inactive", "suspended", "blocked", "archived":
		return new(true), nil
	}
	return nil, fmt.Errorf("%.40q is none of yes, no, true, false, 1, 0, enabled and disabled", cell)
}
