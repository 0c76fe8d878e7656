// Package label checks the short texts that people give things, such as a device's name.
package label

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/postern-id/postern/internal/fault"
)

// Clean returns text without the space around it. It refuses, in the name of
// the field, more than limit characters and those that could disguise the text
// or break a line.
func Clean(field, text string, limit int) (string, error) {
	text = strings.TrimSpace(text)
	switch {
	case !utf8.ValidString(text):
		return "", fault.Invalid("%s is not UTF-8 text", field)
	case utf8.RuneCountInString(text) > limit:
		return "", fault.Invalid("%s is longer than %d characters", field, limit)
	case strings.ContainsFunc(text, disguises):
		return "", fault.Invalid("%s must not contain control characters", field)
	}
	return text, nil
}

// disguises lets the marks that right-to-left names need pass, but not overrides.
func disguises(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) || r == '\u202d' || r == '\u202e'
}
