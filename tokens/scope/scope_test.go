package scope_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/tokens/scope"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestWildcardMatchesOneOrMoreCharacters(t *testing.T) {
	for _, c := range []struct {
		held, wanted string
		covers       bool
	}{
		{"test.*", "test.a.b", true},
		{"test.*", "test.*", true},
		{"test.*", "test", false},
		{"test.*", "test.", false},
		{"test.a", "test.*", false},
		{"test.a", "Test.a", false},
		{"a.c", "abc", false},
		{"*.read", "files.read", true},
		{"*.read", ".read", false},
		{"a*b*c", "axbxc", true},
		{"a*b*c", "abxc", false},
		{"**", "a", false},
		{"a b.*", "b.c a", true},
		{"a b.*", "b.c d", false},
		{"", "a", false},
		{"", "", true},
		{"* postern.*", scope.Admin, false},
		{scope.Admin, scope.Admin, true},
	} {
		if got := scope.Stored(c.held).Covers(scope.Stored(c.wanted)); got != c.covers {
			t.Errorf("%q covers %q: %t, want %t", c.held, c.wanted, got, c.covers)
		}
	}
}

func TestMalformedScopeNamesTheWord(t *testing.T) {
	var many []string
	for i := range 101 {
		many = append(many, fmt.Sprint("s", i))
	}
	for text, word := range map[string]string{
		`ok a"b`: `a\"b`, `ok a\b`: `a\\b`, "ok é": `\u00e9`, "ok " + strings.Repeat("x", 201): "xxx", strings.Join(many, " "): "s100",
	} {
		if _, err := scope.Parse(text); fault.CodeOf(err) != fault.InvalidScope || !strings.Contains(err.Error(), word) {
			t.Errorf("%.30q gives %v, want a refusal that names %s", text, err, word)
		}
	}
}

func asRegexp(pattern string) *regexp.Regexp {
	return regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".+") + "$")
}

var words = rapid.StringMatching(`[ab.*]{1,6}`)

func TestMatchingAgreesWithARegularExpression(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern := words.Draw(t, "pattern")
		for _, word := range rapid.SliceOfN(words, 50, 50).Draw(t, "words") {
			if got := scope.Stored(pattern).Allows(word); got != asRegexp(pattern).MatchString(word) {
				t.Fatalf("%q allows %q: %t", pattern, word, got)
			}
		}
	})
}

func TestWithinAllowsNothingThatEitherSideDoesNot(t *testing.T) {
	sets := rapid.Map(rapid.SliceOfN(words, 0, 4), func(list []string) scope.Set { return scope.Stored(strings.Join(list, " ")) })
	rapid.Check(t, func(t *rapid.T) {
		token, held := sets.Draw(t, "token"), sets.Draw(t, "held")
		left := token.Within(held)
		for _, word := range slices.Concat(rapid.SliceOfN(words, 50, 50).Draw(t, "words"), token.Words(), held.Words()) {
			both := token.Allows(word) && held.Allows(word)
			if left.Allows(word) && !both || both && (token.Names(word) || held.Names(word)) && !left.Allows(word) {
				t.Fatalf("%q within %q is %q, which is wrong about %q", token, held, left, word)
			}
		}
	})
}

// A backtracking matcher would not finish this in a lifetime.
func TestManyWildcardsAreMatchedInOnePass(t *testing.T) {
	if scope.Stored(strings.Repeat("*a", 60) + "b").Allows(strings.Repeat("a", 200)) {
		t.Error("the pattern matched")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("app.* a  b\ta", "app.x")
	f.Fuzz(func(t *testing.T, text, word string) {
		set, err := scope.Parse(text)
		if err != nil {
			return
		}
		if again, _ := scope.Parse(set.String()); again != set || !set.Missing(set).IsEmpty() {
			t.Errorf("%q is not stable", set)
		}
		if wanted, err := scope.Parse(word); err == nil && len(wanted.Words()) == 1 && !wanted.Names(scope.Admin) {
			want := slices.ContainsFunc(set.Words(), func(pattern string) bool { return asRegexp(pattern).MatchString(wanted.String()) })
			if set.Covers(wanted) != want {
				t.Errorf("%q covers %q: %t", set, wanted, !want)
			}
		}
	})
}
