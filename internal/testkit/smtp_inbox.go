package testkit

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

var codePattern = regexp.MustCompile(`[0-9]{6,}`)

// Mail is a mail as the relay received it.
type Mail struct {
	From, To  string // The envelope.
	Helo      string
	Mechanism string // How the client logged in, if it did.
	Encrypted bool
	UTF8      bool // Whether the client asked for SMTPUTF8.
	Raw       string
}

// Subject returns the decoded subject, without the cost of parsing the mail.
func (m Mail) Subject() string {
	header, _, _ := strings.Cut(m.Raw, "\r\n\r\n")
	_, rest, _ := strings.Cut(strings.ReplaceAll(header, "\r\n ", " "), "\r\nSubject: ")
	encoded, _, _ := strings.Cut(rest, "\r\n")
	subject, _ := new(mime.WordDecoder).DecodeHeader(encoded)
	return subject
}

// Code returns the sign-in code in the subject.
func (m Mail) Code() string { return codePattern.FindString(m.Subject()) }

// Parse returns the header and the decoded parts, with "\n" line ends.
func (m Mail) Parse(t testing.TB) (header mail.Header, text, html string) {
	t.Helper()
	message, err := mail.ReadMessage(strings.NewReader(m.Raw))
	must(t, err)
	_, parameters, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	must(t, err)
	parts, bodies := multipart.NewReader(message.Body, parameters["boundary"]), map[string]string{}
	for {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) {
			return message.Header, bodies["text/plain"], bodies["text/html"]
		}
		must(t, err)
		body, err := io.ReadAll(part)
		must(t, err)
		kind, _, _ := strings.Cut(part.Header.Get("Content-Type"), ";")
		bodies[kind] = strings.ReplaceAll(string(body), "\r\n", "\n")
	}
}

// Inbox is a relay that keeps what it accepts.
type Inbox struct {
	*SMTP

	mu     sync.Mutex
	all    []Mail
	unread map[string][]Mail
}

// StartSMTP starts a relay that lasts as long as the test.
func StartSMTP(t testing.TB, options SMTPOptions) *Inbox {
	t.Helper()
	inbox := &Inbox{unread: map[string][]Mail{}}
	var err error
	inbox.SMTP, err = NewSMTP(options, func(m Mail) {
		inbox.mu.Lock()
		defer inbox.mu.Unlock()
		inbox.all, inbox.unread[m.To] = append(inbox.all, m), append(inbox.unread[m.To], m)
	})
	must(t, err)
	t.Cleanup(inbox.Stop)
	return inbox
}

// Mails returns every mail so far, read or not.
func (i *Inbox) Mails() []Mail {
	i.mu.Lock()
	defer i.mu.Unlock()
	return slices.Clone(i.all)
}

// Next waits for the oldest mail to an address that it has not returned before.
func (i *Inbox) Next(t testing.TB, to string) (next Mail) {
	t.Helper()
	Eventually(t, "a mail to "+to, func() bool {
		i.mu.Lock()
		defer i.mu.Unlock()
		unread := i.unread[to]
		if len(unread) > 0 {
			next, i.unread[to] = unread[0], unread[1:]
		}
		return len(unread) > 0
	})
	return next
}

// NextCode returns the code in the mail that Next returns.
func (i *Inbox) NextCode(t testing.TB, to string) string {
	t.Helper()
	return i.Next(t, to).Code()
}
