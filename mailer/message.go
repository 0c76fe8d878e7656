package mailer

import (
	"bytes"
	"crypto/sha256"
	"encoding/base32"
	"mime"
	"net/mail"
	"strings"
	"time"
)

// boundary cannot occur in a part, because quoted-printable never has "=_".
const boundary = "=_postern"

// maxEncodedLine leaves room for the "=" of a soft line break in RFC 2045's 76 characters.
const maxEncodedLine = 75

// message is one rendered mail.
type message struct {
	to, subject, language string
	text, html            bytes.Buffer
	date                  time.Time
	claimedAt             time.Time

	// seed is unique to the mail and the same on every attempt, so that
	// mailboxes can tell a repeat by its Message-ID.
	seed []byte
}

// appendData appends the message as it follows the DATA command, final dot included.
func (m *message) appendData(out []byte, from mail.Address) []byte {
	id := sha256.Sum256(m.seed)
	for _, piece := range [...]string{
		"From: ", from.String(),
		"\r\nSubject: ", strings.ReplaceAll(mime.QEncoding.Encode("utf-8", m.subject), "?= =?", "?=\r\n =?"),
		"\r\nTo: <", m.to,
		">\r\nDate: ", m.date.Format(time.RFC1123Z),
		"\r\nMessage-ID: <", base32.StdEncoding.EncodeToString(id[:20]), "@", domainOf(from.Address),
		">\r\nContent-Language: ", m.language,
		"\r\nAuto-Submitted: auto-generated" +
			"\r\nX-Auto-Response-Suppress: All" +
			"\r\nMIME-Version: 1.0" +
			"\r\nContent-Type: multipart/alternative; boundary=\"" + boundary + "\"\r\n",
	} {
		out = append(out, piece...)
	}
	out = appendPart(out, "text/plain", m.text.Bytes())
	out = appendPart(out, "text/html", m.html.Bytes())
	return append(out, "\r\n--"+boundary+"--\r\n.\r\n"...)
}

func appendPart(out []byte, kind string, body []byte) []byte {
	out = append(append(out, "\r\n--"+boundary+"\r\nContent-Type: "...), kind...)
	out = append(out, "; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"...)
	return appendQuotedPrintable(out, body)
}

// appendQuotedPrintable encodes text with "\n" line ends. Unlike the standard
// library it also escapes a dot that begins a line, so the result needs no
// second pass for SMTP.
func appendQuotedPrintable(out, text []byte) []byte {
	const hex = "0123456789ABCDEF"
	column := 0
	for i, b := range text {
		if b == '\n' {
			out, column = append(out, '\r', '\n'), 0
			continue
		}
		literal := '!' <= b && b <= '~' && b != '=' || b == ' ' && i+1 < len(text) && text[i+1] != '\n'
		if column >= maxEncodedLine || !literal && column+3 > maxEncodedLine {
			out, column = append(out, '=', '\r', '\n'), 0
		}
		if literal && (b != '.' || column > 0) {
			out, column = append(out, b), column+1
		} else {
			out, column = append(out, '=', hex[b>>4], hex[b&0xf]), column+3
		}
	}
	return out
}
