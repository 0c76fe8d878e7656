package attest

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/postern-id/postern/internal/fault"
)

func unescaped(char rune) bool {
	return 'a' <= char && char <= 'z' || '0' <= char && char <= '9' || char == '-'
}

// unwood reverses Urbit's ++wood, which makes text fit in a path. It also reads a character
// that is escaped as two UTF-16 surrogates, which is what encoders in JavaScript write.
func unwood(text string) (string, error) {
	var units []uint16
	for rest := text; rest != ""; {
		char, after, ok := cutWood(rest)
		if !ok {
			return "", fault.Invalid(
				"byte %d is not wood encoding, in which example.com is example~.com and _ is ~5f.", len(text)-len(rest)+1)
		}
		if rest = after; utf16.IsSurrogate(char) {
			units = append(units, uint16(char)) //nolint:gosec // A surrogate has 16 bits.
		} else {
			units = utf16.AppendRune(units, char)
		}
	}
	chars := utf16.Decode(units)
	if !slices.Equal(utf16.Encode(chars), units) {
		return "", fault.Invalid("the wood encoding holds half of a surrogate pair")
	}
	return string(chars), nil
}

// cutWood reads the first character of text, which is not empty.
func cutWood(text string) (char rune, rest string, ok bool) {
	switch {
	case text[0] == '.':
		return ' ', text[1:], true
	case text[0] != '~':
		return rune(text[0]), text[1:], unescaped(rune(text[0]))
	case strings.HasPrefix(text, "~."), strings.HasPrefix(text, "~~"):
		return rune(text[1]), text[2:], true
	}
	digits, rest, closed := strings.Cut(text[1:], ".")
	code, err := strconv.ParseUint(digits, 16, 21)
	return rune(code), rest, closed && err == nil && code <= unicode.MaxRune
}
