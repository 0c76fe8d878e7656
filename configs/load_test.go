package configs

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/internal/textfile"
)

const sample = `# Réglages
seats:
  limit: 25
whitelist:
  domains:
    - corp.example
    - "*.bücher.example"
signin:
  reviewer: {email: Review@store.example, code: 012345}
codes.ttl: 5m
audit:
  retention: 30d
`

func load(t *testing.T, file string, environ ...string) (Config, error) {
	return Load(testkit.WriteFile(t, "postern.yaml", file), environ)
}

func TestEnvironmentOverridesTheFileAndTheFileTheDefaults(t *testing.T) {
	got, err := load(t, sample, "POSTERN_SEATS_LIMIT=30", "POSTERN_SIGNIN_SCOPES=a.*, b", "POSTERN_CODES_TTL=",
		"POSTERN_SERVICE_HOST=10.0.0.1", "POSTERN_PORT=tcp://10.0.0.1:80", "HOME=/")
	if err != nil {
		t.Fatal(err)
	}
	if text, want := fmt.Sprint(got.Seats, got.Whitelist, got.Codes, got.SignIn.Everyone(), got.Audit.Retention, " ", string(got.SignIn.Reviewer.Code)),
		"{30 on_request} {[corp.example *.bücher.example]} {5m0s 30s} a.* b 720h0m0s 012345"; text != want {
		t.Errorf("got %s\nwant %s", text, want)
	}
}

func TestFileLoadsAlikeHoweverItWasSaved(t *testing.T) {
	want, _ := load(t, sample)
	encode := func(e encoding.Encoding, text string) string {
		encoded, _ := e.NewEncoder().String(text)
		return encoded
	}
	crlf := strings.ReplaceAll(sample, "\n", "\r\n")
	for name, saved := range map[string]string{
		"BOM and CRLF":       "\ufeff" + crlf,
		"CR":                 strings.ReplaceAll(sample, "\n", "\r"),
		"no last line end":   strings.TrimSpace(sample),
		"UTF-16 LE":          encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf),
		"UTF-16 BE":          encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), crlf),
		"UTF-16 without BOM": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), sample),
		"no-break spaces":    strings.NewReplacer("  ", "\u00a0\u00a0", "limit: ", "limit:\u00a0").Replace(sample),
		"document markers":   "---\n" + sample + "---\n",
	} {
		if got, err := load(t, saved); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
	if _, err := load(t, encode(charmap.Windows1252, sample)); err == nil || !strings.Contains(err.Error(), "line 1 is not UTF-8") {
		t.Errorf("a legacy code page gives %v", err)
	}
}

func TestSecretsAreReadFromFiles(t *testing.T) {
	got, err := load(t, "secrets:\n  admin_file: "+testkit.WriteFile(t, "admin", "\ufeffthe admin's own secret\r\n"),
		"POSTERN_SECRETS_TRUSTED_FILE="+testkit.WriteFile(t, "trusted", "the-first-trusted-one\r\nthe-second-trusted-one\r\n"))
	want := secrets.Settings{Admin: "the admin's own secret", Trusted: []secrets.Text{"the-first-trusted-one", "the-second-trusted-one"}}
	if err != nil || !reflect.DeepEqual(got.Secrets, want) {
		t.Errorf("got %#v, %v", got.Secrets, err)
	}
	if printed := fmt.Sprintf("%v %+v", got, got); strings.Contains(printed, "trusted-one") {
		t.Errorf("a secret is printed: %s", printed)
	}
}

func TestBadSettingsAreNamedWithWhatIsAllowed(t *testing.T) {
	for file, want := range map[string]string{
		"seats:\n  limt: 3":                          "line 2: \"seats.limt\" is not a setting; did you mean seats.limit?",
		"seat:\n  limit: 3":                          "did you mean seats.limit?",
		"seats: 3":                                   `such as "limit: value"`,
		"seats: {limit: 1.5}":                        "seats.limit is \"1.5\"; use a whole number",
		"seats: {limit: -1}":                         "seats.limit is -1",
		"seats: {limit: [1]}":                        "seats.limit takes a plain value",
		"seats: {limit: 1}\nseats.limit: 2":          "seats.limit is given twice",
		"seats: {provision: never}":                  `use "on_request" or "on_verify"`,
		"codes: {ttl: 600}":                          "codes.ttl is \"600\"; use a duration with its unit",
		"signin: {conceal: maybe}":                   "signin.conceal is \"maybe\"; use true or false",
		"signin: {scopes: [postern.admin]}":          "everyone an administrator",
		"signin: {reviewer: {email: a@b.example}}":   "signin.reviewer.code must be",
		"limits: {total_mails: 100}":                 "such as 300/10m",
		"whitelist:\n  domains:\n  - *.corp.example": "put quotes around",
		"mail:\n  password: !secret x":               "mail.password begins with !",
		"brand:\n  name: “Acme”":                     "typographic quotes",
		"secrets: {key_file: /no/such/file}":         "secrets.key_file",
		"listen: {public: 8080}":                     "listen.public is \"8080\"; use host:port",
		"listen: {public: ':8080'}":                  "set mail.host, or set mail.terminal",
		"public_url: id.example.com":                 "public_url",
		"http: {trusted_proxies: [nginx]}":           "http.trusted_proxies",
		"http: {cors_origins: ['*']}":                "http.cors_origins",
		"database: {url: 'mysql://db'}":              "database.url must begin with postgres://",
		"log: {level: loud}":                         "use debug, info, warn or error",
	} {
		if _, err := load(t, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v\nwant %s", file, err, want)
		}
	}
}

func TestExampleShowsTheDefaults(t *testing.T) {
	if got, err := Load("postern.example.yaml", nil); err != nil || !reflect.DeepEqual(got, defaults()) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, defaults())
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	pages, _ := filepath.Glob("../docs/*.md")
	var docs strings.Builder
	for _, page := range pages {
		text, _ := textfile.Read(page)
		docs.WriteString(text)
	}
	for _, s := range settingsOf(reflect.ValueOf(new(Config)).Elem(), "") {
		if !s.inFile && !regexp.MustCompile("(?m)^\\| [^|]*`"+regexp.QuoteMeta(s.key)+"`").MatchString(docs.String()) {
			t.Errorf("no table in docs/ has %s", s.key)
		}
	}
}
