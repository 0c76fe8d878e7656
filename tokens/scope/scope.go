// Package scope owns the syntax of scopes and the one rule that matches them.
//
// A scope is a word of printable ASCII. In a scope that is held, "*" stands for
// one or more characters of any kind; all else is literal and case-sensitive.
package scope

import (
	"slices"
	"strings"

	"github.com/postern-id/postern/internal/fault"
)

// Admin makes its holder an administrator. No wildcard matches it, so it is
// held and granted only by name.
const Admin = "postern.admin"

// The scopes of OpenID Connect. They ask who a user is, so every user can grant them to a client.
const (
	OpenID        = "openid"
	Email         = "email"
	Profile       = "profile"
	OfflineAccess = "offline_access"
)

// Identity returns the scopes of OpenID Connect.
func Identity() Set { return Set{OpenID + " " + Email + " " + Profile + " " + OfflineAccess} }

// Limits on what Parse accepts.
const (
	maxWord  = 200
	maxWords = 100
)

// Set is a list of distinct, well-formed scopes. The zero value is empty.
type Set struct{ text string }

// Parse reads scopes that are separated by white space, and drops repeats.
func Parse(text string) (Set, error) {
	var words []string
	for word := range strings.FieldsSeq(text) {
		switch {
		case len(word) > maxWord:
			return Set{}, fault.New(fault.InvalidScope, "the scope %.40q… is longer than %d characters", word, maxWord)
		case strings.ContainsFunc(word, forbidden):
			return Set{}, fault.New(fault.InvalidScope, "the scope %+q may hold only printable ASCII, without quotes or backslashes", word)
		case slices.Contains(words, word):
		case len(words) == maxWords:
			return Set{}, fault.New(fault.InvalidScope, "there are more than %d scopes; %q is the first too many", maxWords, word)
		default:
			words = append(words, word)
		}
	}
	return Set{strings.Join(words, " ")}, nil
}

// forbidden follows scope-token in RFC 6749, section 3.3.
func forbidden(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\\' }

// Stored returns the Set whose String is text. It checks nothing, so text must
// be a constant or have come from a Set.
func Stored(text string) Set { return Set{text} }

// String returns the scopes, separated by spaces.
func (s Set) String() string { return s.text }

// Words returns the scopes. It is never nil.
func (s Set) Words() []string { return strings.Fields(s.text) }

// IsEmpty reports whether the set has no scope.
func (s Set) IsEmpty() bool { return s.text == "" }

// Names reports whether word itself is in the set; wildcards do not count.
func (s Set) Names(word string) bool {
	for own := range strings.FieldsSeq(s.text) {
		if own == word {
			return true
		}
	}
	return false
}

// Allows reports whether some scope in the set matches word.
func (s Set) Allows(word string) bool {
	if word == Admin {
		return s.Names(Admin)
	}
	for pattern := range strings.FieldsSeq(s.text) {
		if match(pattern, word) {
			return true
		}
	}
	return false
}

// Missing returns the wanted scopes that the set does not allow.
func (s Set) Missing(wanted Set) Set {
	return wanted.Filter(func(word string) bool { return !s.Allows(word) })
}

// Covers reports whether the set allows every wanted scope.
func (s Set) Covers(wanted Set) bool { return s == wanted || s.Missing(wanted).IsEmpty() }

// Filter returns the scopes for which keep is true.
func (s Set) Filter(keep func(word string) bool) Set {
	var kept []string
	for word := range strings.FieldsSeq(s.text) {
		if keep(word) {
			kept = append(kept, word)
		}
	}
	return Set{strings.Join(kept, " ")}
}

// Union returns the scopes of both sets.
func (s Set) Union(other Set) Set {
	if other.IsEmpty() {
		return s
	}
	return Set{strings.TrimSpace(s.text + " " + other.Filter(func(word string) bool { return !s.Names(word) }).text)}
}

// Within returns what is left of s for someone who holds only held: the scopes
// of s that held allows and, in place of the others, the held ones under them.
func (s Set) Within(held Set) Set {
	if held.Covers(s) {
		return s
	}
	return s.Filter(held.Allows).Union(held.Filter(held.Missing(s).Allows))
}

// MarshalText returns the scopes, separated by spaces.
func (s Set) MarshalText() ([]byte, error) { return []byte(s.text), nil }

// UnmarshalText parses scopes.
func (s *Set) UnmarshalText(text []byte) (err error) {
	*s, err = Parse(string(text))
	return err
}

// match reports whether pattern matches word. A "*" in word is a character like
// any other, which only a "*" in pattern can match, so a pattern matches
// another only if it allows all that the other does.
//
// Taking the earliest place for each literal part is never wrong, so there is
// no backtracking.
func match(pattern, word string) bool {
	prefix, pattern, wild := strings.Cut(pattern, "*")
	if !wild {
		return prefix == word
	}
	rest, ok := strings.CutPrefix(word, prefix)
	for ok && rest != "" {
		rest = rest[1:] // The least that the "*" takes.
		var literal string
		if literal, pattern, wild = strings.Cut(pattern, "*"); !wild {
			return strings.HasSuffix(rest, literal)
		}
		_, rest, ok = strings.Cut(rest, literal)
	}
	return false
}
