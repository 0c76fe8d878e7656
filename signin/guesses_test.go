package signin

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestCodesAreReadInAnyScript(t *testing.T) {
	for _, typed := range []string{"012 789", "012–789", "０１２ー７８９", "۰۱۲۷۸۹", "०१२७८९", "𝟘𝟙𝟚𝟟𝟠𝟡"} {
		if code, err := ParseCode(typed); code != "012789" {
			t.Errorf("%q gives %q, %v", typed, code, err)
		}
	}
	for _, typed := range []string{"", "12345", "1234567", "O12345", "12345²"} {
		if code, err := ParseCode(typed); err == nil {
			t.Errorf("%q gives %q", typed, code)
		}
	}
}

func TestNewCodesKeepLeadingZeros(t *testing.T) {
	for _, length := range []int{shortCode, longCode} {
		first := map[byte]bool{}
		for range 500 {
			code := newCode(length)
			if first[code[0]] = true; len(code) != length {
				t.Fatalf("%q does not have %d digits", code, length)
			}
		}
		if len(first) != 10 {
			t.Errorf("only %d digits ever come first", len(first))
		}
	}
}

// This is the premise of the arithmetic in docs/security.md.
func TestGuesserGetsAtMostThirtyComparisonsWithShortCodesInThirtyDays(t *testing.T) {
	challenges := rapid.SampledFrom([]pkce.Challenge{"", "", "a", "b"})
	rapid.Check(t, func(t *rapid.T) {
		var g guesses
		now, comparisons := time.UnixMilli(1e12), 0
		for i := range 300 {
			challenge := challenges.Draw(t, "challenge")
			if now = now.Add(time.Second); rapid.Bool().Draw(t, "request") {
				g.add(sentCode{Hash: []byte{byte(i), 1}, Length: g.codeLength(now), Challenge: challenge, ExpiresAt: now.Add(time.Hour).UnixMilli()}, now)
				continue
			}
			// A comparison is a code that this guess would have opened, had it been that code.
			for _, code := range g.Codes {
				trial := guesses{slices.Clone(g.Codes), slices.Clone(g.Strikes)}
				if code.Length == shortCode && trial.try(code.Hash, challenge, now) == right {
					comparisons++
				}
			}
			g.try([]byte("wrong"), challenge, now)
		}
		if comparisons == 0 || comparisons > maxStrikes*maxLiveCodes {
			t.Fatalf("%d comparisons", comparisons)
		}
	})
}
