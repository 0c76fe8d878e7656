package attest

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postern-id/postern/internal/fault"
)

func expectParsing(t *testing.T, parse func(string) (string, error), named string, accepted map[string]string, refused ...string) {
	t.Helper()
	for text, want := range accepted {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
	for _, text := range refused {
		if got, err := parse(text); fault.CodeOf(err) != fault.InvalidRequest || !strings.Contains(err.Error(), named) {
			t.Errorf("%q: got %q, %v; want a refusal that names %s", text, got, err, named)
		}
	}
}

func TestDomainsHaveOneForm(t *testing.T) {
	longest := strings.Repeat("a.", 126) + "a"
	expectParsing(t, ParseTurf, "turf", map[string]string{
		"Example.COM.": "example.com", "localhost": "localhost", "my_site.r3--a.example": "my_site.r3--a.example", longest: longest,
		"Bücher.example": "xn--bcher-kva.example", "xn--bcher-kva.example": "xn--bcher-kva.example", "1.example": "1.example",
	}, "", ".", ".a", "a..b", "https://example.com", "example.com:443", "example.com/a", "a@example.com", "a b", "a\nb", "a／b", "\xff.example",
		"127.0.0.1", "127.1", "2130706433", "0x7f000001", "１.２.３.４", "::1", "[::1]", longest+"a", strings.Repeat("a", 64), strings.Repeat("a", 5000))
}

func TestShipsLoseTheirSig(t *testing.T) {
	expectParsing(t, ParseShip, "ship", map[string]string{"~sampel-palnet": "sampel-palnet", "site2": "site2"},
		"", "~", "~~zod", "Zod", "zod\n", "a.b", strings.Repeat("a", 61))
}

// wood encodes text as Urbit's ++wood does. Only clients need to.
func wood(text string) string {
	var out strings.Builder
	for _, char := range text {
		switch {
		case unescaped(char):
			out.WriteRune(char)
		case char == ' ':
			out.WriteByte('.')
		case char == '.' || char == '~':
			out.WriteString("~" + string(char))
		default:
			out.WriteString("~" + strconv.FormatInt(int64(char), 16) + ".")
		}
	}
	return out.String()
}

func TestWoodMatchesUrbitAndJavaScript(t *testing.T) {
	if got := wood("some Chars!.~😀"); got != "some.~43.hars~21.~.~~~1f600." {
		t.Errorf("got %s", got)
	}
	expectParsing(t, unwood, "wood", map[string]string{"~d83d.~de00.": "😀", "~1f600.": "😀", "~.a": ".a", "~fffd.": "\ufffd"},
		"~", "~41", "~zz.", "~-1.", "~110000.", "~d83d.", "~de00.~d83d.", "A", "ü")
	expectParsing(t, ParseWoodTurf, "turf", map[string]string{"~.example~.com": turf, "b~fc.cher~.example": "xn--bcher-kva.example"},
		"example.com")
}

func TestWoodRoundTrips(t *testing.T) {
	pathSafe := regexp.MustCompile(`^[a-z0-9.~-]*$`)
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.OneOf(rapid.String(), rapid.StringMatching(`[~. a-f0-9]*`)).Draw(t, "text")
		encoded := wood(text)
		if got, err := unwood(encoded); got != text || err != nil || !pathSafe.MatchString(encoded) {
			t.Fatalf("%q came back as %q, %v", encoded, got, err)
		}
	})
}

func TestJamRefersBackOnlyWhereThatIsSmaller(t *testing.T) {
	for domain, want := range map[string]string{
		"example.com":                 "016fecad1de02dc30b6b83632b0b",
		"localhost":                   "013cd8dec6c2d8d0dee6e802",
		"com.example.com":             "016fecad1de02dc30b6b83632b3729",
		"www.www.www.example.com":     "016fecad1de02dc30b6b83632b07bcbbbb7be3ecc6d902",
		"a.a.example.com":             "016fecad1de02dc30b6b83632b070f070f0b",
		"a.a.a-much-longer-label.com": "016fecad1d8097b096b6ba31b416b637b7b332b916b630b13276f070f0b0",
	} {
		if got := hex.EncodeToString(jam(domain)); got != want {
			t.Errorf("%s jams to %s, want %s", domain, got, want)
		}
	}
}
