package signin

import (
	"crypto/hmac"
	"slices"
	"time"

	"github.com/postern-id/postern/internal/pkce"
)

// The guess budget. docs/security.md has its arithmetic.
const (
	maxLiveCodes = 3
	maxMisses    = 5  // Wrong guesses that end a code.
	maxStrikes   = 10 // Wrong guesses at an address, within strikeWindow, that end short codes.
	strikeWindow = 30 * 24 * time.Hour
)

// guesses is the codes of one address and the wrong guesses at them. Times are Unix milliseconds.
type guesses struct {
	Codes []sentCode `json:"codes,omitempty"`
	// Strikes are the times of the latest wrong guesses. A success does not
	// clear them, or each sign-in by the owner would give a guesser a new budget.
	Strikes []int64 `json:"strikes,omitempty"`
}

type sentCode struct {
	// Hash is nil for a decoy, which no guess matches.
	Hash      []byte         `json:"hash"`
	Length    int            `json:"length"`
	Challenge pkce.Challenge `json:"challenge,omitempty"`
	ExpiresAt int64          `json:"expires_at"`
	Misses    int            `json:"misses,omitempty"`
}

func (c sentCode) ended() bool { return c.Misses >= maxMisses }

func (c sentCode) decoy() bool { return c.Hash == nil }

// codeLength is the length of the next code.
func (g *guesses) codeLength(now time.Time) int {
	if len(g.Strikes) == maxStrikes && g.Strikes[0] > now.Add(-strikeWindow).UnixMilli() {
		return longCode
	}
	return shortCode
}

// add makes a code live. It takes over the misses of those that it joins, so a resend buys no guesses.
func (g *guesses) add(code sentCode, now time.Time) {
	g.Codes = slices.DeleteFunc(g.Codes, func(c sentCode) bool { return c.ended() || c.ExpiresAt <= now.UnixMilli() })
	for _, earlier := range g.Codes {
		if earlier.Challenge == code.Challenge {
			code.Misses = max(code.Misses, earlier.Misses)
		}
	}
	if len(g.Codes) == maxLiveCodes {
		// A decoy makes room first, and takes no real code's place. Then a requester's own oldest goes, before anyone else's.
		oldest := slices.IndexFunc(g.Codes, sentCode.decoy)
		if oldest < 0 && code.decoy() {
			return
		} else if oldest < 0 {
			oldest = max(0, slices.IndexFunc(g.Codes, func(c sentCode) bool { return c.Challenge == code.Challenge }))
		}
		g.Codes = slices.Delete(g.Codes, oldest, oldest+1)
	}
	g.Codes = append(g.Codes, code)
}

// outcome is the result of a guess.
type outcome int

const (
	futile outcome = iota // There was nothing to guess at, and nothing changed.
	wrong
	right
)

// try judges a guess by someone who can answer the given challenge. A code
// that is bound to another is out of their reach: it is neither compared nor ended.
func (g *guesses) try(hash []byte, answered pkce.Challenge, now time.Time) outcome {
	var reached []*sentCode
	for i := range g.Codes {
		code := &g.Codes[i]
		if code.ExpiresAt <= now.UnixMilli() || (code.Challenge != "" && code.Challenge != answered) {
			continue
		}
		if !code.ended() && hmac.Equal(code.Hash, hash) {
			g.Codes = nil
			return right
		}
		reached = append(reached, code)
	}
	if len(reached) == 0 {
		return futile
	}
	g.Strikes = append(g.Strikes[max(0, len(g.Strikes)-maxStrikes+1):], now.UnixMilli())
	for _, code := range reached {
		if code.Misses++; code.Length < g.codeLength(now) {
			code.Misses = maxMisses
		}
	}
	return wrong
}

// keepUntil is when nothing here matters any more.
func (g *guesses) keepUntil() int64 {
	var until int64
	for _, code := range g.Codes {
		until = max(until, code.ExpiresAt)
	}
	for _, strike := range g.Strikes {
		until = max(until, strike+strikeWindow.Milliseconds())
	}
	return until
}
