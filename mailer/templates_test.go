package mailer_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/mailer"
)

func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func TestMailIsWellFormedInEveryLanguage(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	settings := through(inbox.SMTP)
	settings.From = "Bücher <signin@bücher.example>"
	r := newSite(t, "").start(settings)
	const to = "u1234567@corp.example"
	digits, ids := regexp.MustCompile(`[0-9]{6,}`), map[string]bool{}
	for _, language := range []string{"en", "es", "fr", "de", "pt", "ja"} {
		for _, code := range []string{code, "004291700123"} {
			r.queueCode(to, code, language)
			mail := inbox.Next(t, to)
			header, text, html := mail.Parse(t)
			if runs := digits.FindAllString(mail.Subject()+"\n"+text, -1); !slices.Equal(runs, []string{code, code}) {
				t.Errorf("%s: the runs of digits are %q", language, runs)
			}
			wantText(t, text, "Acme & Co", "10")
			wantText(t, html, ">"+code+"<", "Acme &amp; Co", "#2f5bea", `lang="`+language+`"`)
			if strings.Contains(text+html, "http") || strings.Contains(mail.Subject()+text, "%!") {
				t.Errorf("%s: there is a link or a broken sentence in:\n%s%s", language, text, html)
			}
			from, _ := header.AddressList("From")
			date, _ := header.Date()
			id := header.Get("Message-ID")
			if len(from) != 1 || from[0].Name != "Bücher" || mail.From != "signin@xn--bcher-kva.example" || !date.Equal(r.db.Now()) ||
				ids[id] || !strings.HasSuffix(id, "@xn--bcher-kva.example>") || header.Get("Auto-Submitted") != "auto-generated" {
				t.Errorf("the mail from %s has the header %v", mail.From, header)
			}
			ids[id] = true
		}
	}
}

func TestLanguageFollowsAcceptLanguage(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	settings := through(inbox.SMTP)
	settings.Language = "fr"
	r := newSite(t, "").start(settings)
	for accept, want := range map[string]string{
		"": "fr", "*": "fr", "ko": "fr", "de;q=0": "fr", "\r\nBcc: x@corp.example\xff": "fr",
		"de-CH": "de", "en-GB": "en", "pt-PT": "pt", "pt-BR": "pt", "es-419": "es", "JA-jp": "ja",
		"ko, de;q=0.5, es;q=0.8": "es", "de-AT,en;q=0.5": "de", "pt-PT,en;q=0.5": "pt", "it-IT,it;q=0.9,en;q=0.8": "en",
		"ja," + strings.Repeat("ko;q=0.5,", 1000): "ja",
	} {
		r.queueCode(reader, code, accept)
		if header, _, _ := inbox.Next(t, reader).Parse(t); header.Get("Content-Language") != want {
			t.Errorf("%.40q gave %q, not %q", accept, header.Get("Content-Language"), want)
		}
	}
}

func TestTemplatesAreOverriddenByKindAndLanguage(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	settings := through(inbox.SMTP)
	settings.Templates = folder(t, map[string]string{
		"subject.txt":    "\ufeffCode {{.Code}}\r\nfor {{.Email}}\r\n",
		"subject.it.txt": "{{.Code}} è il tuo codice",
		"body.de.txt":    "Grüße: {{.Code}}, {{.Minutes}} Minuten\r\n",
		"Body.HTML":      "<b>{{.Code}} {{.Product}}</b>",
		"body.txt~":      "{{",
		".body.txt":      "{{",
	})
	r := newSite(t, "").start(settings)
	for _, c := range []struct{ language, subject, text string }{
		{"en", "Code 042917 for " + reader, "Enter this code"},
		{"de-AT", "Code 042917 for " + reader, "Grüße: 042917, 10 Minuten\n"},
		{"it", "042917 è il tuo codice", "Enter this code"},
	} {
		r.queueCode(reader, code, c.language)
		mail := inbox.Next(t, reader)
		_, text, html := mail.Parse(t)
		if mail.Subject() != c.subject || !strings.HasPrefix(text, c.text) || html != "<b>042917 Acme &amp; Co</b>" {
			t.Errorf("%s gave %q, %q and %q", c.language, mail.Subject(), text, html)
		}
	}
}

func TestBrokenTemplateIsRefusedAtStart(t *testing.T) {
	s := newSite(t, "")
	for _, c := range []struct{ file, content, want string }{
		{"body.txt", "{{.Code}}\n{{if}}", "body.txt:2"},
		{"body.de.html", "{{.Code}}\n\n{{.Token}}", "body.de.html:3"},
		{"body.html", `{{.Code}}<a href="`, "body.html"},
		{"body.txt", "Hello", "body.txt does not show the code"},
		{"body.txt", "{{.Code}}\nGr\xfc\xdfe", "body.txt: line 2"},
		{"subject.txt", "\n", "subject.txt gives a subject of 0 bytes"},
		{"mail.html", "{{.Code}}", "mail.html is not the name of a template"},
		{"body.txt.txt", "{{.Code}}", "body.txt.txt is not the name of a template"},
	} {
		settings := mailer.Defaults()
		settings.Templates = folder(t, map[string]string{c.file: c.content})
		_, err := s.build(settings)
		wantError(t, err, "mail.templates", c.want)
	}
}

func TestAnyTextSurvivesEncoding(t *testing.T) {
	pieces := []string{".", "\n", "\n.\n", " ", "\t", "=", "é", "語", "\n--=_postern\n", "x", strings.Repeat("y", 74)}
	random := rand.New(rand.NewPCG(1, 2))
	var body strings.Builder
	for range 20000 {
		body.WriteString(pieces[random.IntN(len(pieces))])
	}
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	settings := through(inbox.SMTP)
	settings.Templates = folder(t, map[string]string{"body.txt": "{{.Code}}" + body.String() + " "})
	newSite(t, "").start(settings).queue(reader)
	mail := inbox.Next(t, reader)
	if _, text, _ := mail.Parse(t); text != code+body.String()+" " {
		t.Error("the text changed on the way")
	}
	if line := regexp.MustCompile(`[^\r\n]{77}|[^\x00-\x7f]|[^\r]\n`).FindString(mail.Raw); line != "" {
		t.Errorf("%q is not allowed in a mail", line)
	}
}

func TestWithoutAHostMailIsPrinted(t *testing.T) {
	r := newSite(t, "").start(mailer.Defaults())
	check(t, r.Diagnose(t.Context()))
	r.queue(reader)
	r.awaitEmpty()
	wantText(t, r.terminal.String(), "mail.host is not set", "\nTo: "+reader+"\n", fmt.Sprintf("\nSubject: %s is your", code), "in 10 minutes")
	if strings.Contains(r.terminal.String(), "%!") || r.log.String() != "" {
		t.Errorf("printed %s\nand logged %s", r.terminal.String(), r.log.String())
	}
}
