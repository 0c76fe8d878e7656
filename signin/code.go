package signin

import (
	"crypto/rand"
	"fmt"
	"math/big"
	"unicode"

	"github.com/postern-id/postern/internal/fault"
)

// The lengths of a code, in digits.
const (
	shortCode = 6
	longCode  = 12
)

// Code is a sign-in code: 6 or 12 ASCII digits.
type Code string

func newCode(length int) Code {
	limit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(length)), nil)
	number, _ := rand.Int(rand.Reader, limit) // rand.Reader never fails.
	return Code(fmt.Sprintf("%0*d", length, number))
}

// ParseCode reads a code as people type and paste it: in the digits of any
// script, with spaces, dashes and invisible marks anywhere.
func ParseCode(text string) (Code, error) {
	digits := make([]byte, 0, longCode)
	for _, r := range text {
		switch {
		case unicode.IsDigit(r):
			digits = append(digits, '0'+digitValue(r))
		case unicode.In(r, unicode.White_Space, unicode.Dash, unicode.Cf), r == 'ー': // The dash key of Japanese keyboards.
		default:
			return "", fault.New(fault.InvalidCode, "a code has only digits")
		}
	}
	if len(digits) != shortCode && len(digits) != longCode {
		return "", fault.New(fault.InvalidCode, "a code has %d or %d digits, and this has %d", shortCode, longCode, len(digits))
	}
	return Code(digits), nil
}

// digitValue relies on Unicode keeping each script's digits in a run from 0 to 9.
func digitValue(r rune) byte {
	var value byte
	for ; unicode.IsDigit(r - 1); r-- {
		value++
	}
	return value % 10
}
