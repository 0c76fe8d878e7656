package mailer

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/language"
)

// maxSubject keeps an unencoded subject well within SMTP's longest line.
const maxSubject = 500

// fields are what a template can use.
type fields struct {
	Code, Email, Product, Color, Language string
	Minutes                               int
	Subject, Intro, Expiry, Warning       string
}

// edition is the mail in one language.
type edition struct {
	language            string
	wording             wording
	subject, text, html template
}

// templates render the mail in the reader's language.
type templates struct {
	product, color string
	editions       []edition // The first is the fallback.
	matcher        language.Matcher
}

func loadTemplates(settings Settings, product, color string) (*templates, error) {
	files, err := readTemplates(settings.Templates)
	if err != nil {
		return nil, fmt.Errorf("mail.templates: %w", err)
	}
	words := wordings()
	tags, err := languages(settings.Language, words, files)
	if err != nil {
		return nil, err
	}
	t := &templates{product: product, color: color, matcher: language.NewMatcher(tags)}
	for _, tag := range tags {
		name, base := tag.String(), baseOf(tag)
		pick := func(kind string) template {
			return cmp.Or(files[slot{kind, name}], files[slot{kind, base}], files[slot{kind: kind}])
		}
		e := edition{
			language: name, wording: cmp.Or(words[base], words[baseOf(tags[0])], words["en"]),
			subject: pick(subjectFile), text: pick(textFile), html: pick(htmlFile),
		}
		if err := t.rehearse(e); err != nil {
			return nil, fmt.Errorf("mail.templates: %w", err)
		}
		t.editions = append(t.editions, e)
	}
	return t, nil
}

// languages returns those that have wording or a template, the fallback first.
func languages(fallback string, words map[string]wording, files map[slot]template) ([]language.Tag, error) {
	names := slices.Collect(maps.Keys(words))
	for slot := range files {
		if slot.language != "" && !slices.Contains(names, slot.language) {
			names = append(names, slot.language)
		}
	}
	slices.Sort(names)
	tags := []language.Tag{language.Make(fallback)}
	if !slices.Contains(names, tags[0].String()) && !slices.Contains(names, baseOf(tags[0])) {
		return nil, fmt.Errorf("mail.language is %q; use one of %s, or add its templates to mail.templates",
			fallback, strings.Join(names, ", "))
	}
	for _, name := range names {
		if name != tags[0].String() {
			tags = append(tags, language.Make(name))
		}
	}
	return tags, nil
}

func baseOf(tag language.Tag) string {
	base, _ := tag.Base()
	return base.String()
}

// rehearse finds at start-up the faults that show only when a template runs.
func (t *templates) rehearse(e edition) error {
	for _, code := range []string{"012345", "012345678901"} {
		sample := t.fields(e, letter{to: "someone@example.com", code: code}, 10*time.Minute)
		for _, part := range []template{e.subject, e.text, e.html} {
			var out strings.Builder
			if err := part.Execute(&out, sample); err != nil {
				return err
			}
			if part != e.subject && !strings.Contains(out.String(), code) {
				return fmt.Errorf("%s does not show the code; add {{.Code}}", part.Name())
			}
			if size := len(strings.TrimSpace(out.String())); part == e.subject && (size == 0 || size > maxSubject) {
				return fmt.Errorf("%s gives a subject of %d bytes; use 1 to %d", part.Name(), size, maxSubject)
			}
		}
	}
	return nil
}

// render fills in the message's subject and parts.
func (t *templates) render(m *message, l letter, left time.Duration) error {
	e := t.choose(l.languages)
	data := t.fields(e, l, left)
	var subject bytes.Buffer
	m.text.Reset()
	m.html.Reset()
	err := cmp.Or(e.subject.Execute(&subject, data), e.text.Execute(&m.text, data), e.html.Execute(&m.html, data))
	m.language, m.subject = e.language, strings.Join(strings.Fields(subject.String()), " ")
	return err
}

// choose returns the edition that best suits an Accept-Language header.
func (t *templates) choose(header string) edition {
	if wanted, _, err := language.ParseAcceptLanguage(header); err == nil && len(wanted) > 0 {
		if _, index, confidence := t.matcher.Match(wanted...); confidence >= language.High {
			return t.editions[index]
		}
	}
	return t.editions[0]
}

func (t *templates) fields(e edition, l letter, left time.Duration) *fields {
	f := &fields{
		Code: l.code, Email: l.to, Product: t.product, Color: t.color, Language: e.language,
		Minutes: max(1, int(left.Round(time.Minute)/time.Minute)),
		Subject: l.code + " " + fmt.Sprintf(e.wording.subject, t.product),
		Intro:   fmt.Sprintf(e.wording.intro, t.product),
		Expiry:  e.wording.expiryOne,
		Warning: e.wording.warning,
	}
	if f.Minutes > 1 {
		f.Expiry = fmt.Sprintf(e.wording.expiry, f.Minutes)
	}
	return f
}
