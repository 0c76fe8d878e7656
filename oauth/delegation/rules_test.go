package delegation

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestTiersAreTriedInOrder(t *testing.T) {
	client := Resource{OrganisationID: "acme", ServiceType: "query"}
	org := func(permission string) Rule { return Rule{ByOrganisation, "acme", permission} }
	kind := func(permission string) Rule { return Rule{ByServiceType, "query", permission} }
	all := func(permission string) Rule { return Rule{ForAll, "", permission} }
	for want, cases := range map[string][][]Rule{
		"":       {nil, {org("-"), all("rw")}, {org("rw"), org("-")}, {all("-")}, {{ByOrganisation, "other", "rw"}}, {{ByServiceType, "acme", "rw"}}},
		"r":      {{all("r")}, {org("r"), kind("-"), all("rw")}},
		"r w":    {{org("r"), all("w")}},
		"r w rw": {{org("r"), org("w")}, {org("r"), all("rw")}, {all("-"), kind("rw")}, {kind("-"), org("rw")}, {{ByOrganisation, "other", "-"}, all("rw")}},
	} {
		for _, rules := range cases {
			got := slices.DeleteFunc([]string{"r", "w", "rw"}, func(letters string) bool {
				access, _ := ParseAccess(letters)
				return !Resource{Rules: rules}.allows(client, access)
			})
			if strings.Join(got, " ") != want {
				t.Errorf("%v allow %q, want %q", rules, got, want)
			}
		}
	}
}

func (r right) String() string {
	text := map[Access]string{read: "read", write: "write"}[r.access]
	if r.resource != "" {
		text += "[" + r.resource + "]"
	}
	if r.delegate != "" {
		text = "delegate[" + r.delegate + "]:" + text
	}
	return text
}

func TestGrammarReadsWhatWasWrittenAndNothingWithABracketLess(t *testing.T) {
	names := rapid.StringMatching(`[a-z0-9:/.*]{1,12}`)
	rapid.Check(t, func(t *rapid.T) {
		written := right{rapid.SampledFrom([]Access{read, write}).Draw(t, "access"), names.Draw(t, "resource"), rapid.OneOf(rapid.Just(""), names).Draw(t, "delegate")}
		word := written.String()
		if _, rights, err := parseScope("read " + word); err != nil || !slices.Equal(rights, []right{{access: read}, written}) {
			t.Fatalf("%s gives %v, %v", word, rights, err)
		}
		for i := range word {
			if broken := word[:i] + word[i+1:]; word[i] == '[' || word[i] == ']' {
				if _, _, err := parseScope("read " + broken); err == nil || !strings.Contains(err.Error(), broken) {
					t.Fatalf("%s gives %v", broken, err)
				}
			}
		}
	})
}

func FuzzParseScope(f *testing.F) {
	f.Add("read write[1234] read[http://test.com] delegate[1234]:write[5678]")
	f.Add("delegate[1]:delegate[2]:read[3] write delegate[1]:read")
	f.Fuzz(func(t *testing.T, text string) {
		set, rights, err := parseScope(text)
		if err != nil && fault.CodeOf(err) != fault.InvalidScope {
			t.Fatal(err)
		}
		if got := strings.TrimSuffix(strings.TrimPrefix(fmt.Sprint(rights), "["), "]"); err == nil && got != set.String() {
			t.Errorf("%q is read as %q", set, got)
		}
	})
}
