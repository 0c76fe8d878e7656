package testkit

import (
	"bytes"
	"crypto/tls"
	"io"
	"log"
	"net"
	"strconv"
	"sync/atomic"

	"github.com/emersion/go-smtp"
)

// SMTPOptions describe a relay. The zero value takes any mail, in the clear, from anyone.
type SMTPOptions struct {
	// TLS is offered by STARTTLS or, with ImplicitTLS, from the first byte.
	TLS         *tls.Config
	ImplicitTLS bool

	// Mechanisms are any of PLAIN, LOGIN and XOAUTH2. If there is one, mail
	// needs a login, and Login judges the password or token.
	Mechanisms []string
	Login      func(username, secret string) bool

	// ASCIIOnly withholds SMTPUTF8.
	ASCIIOnly bool

	// Each of these, if set, may stall, or refuse with an SMTPReply.
	OnHelo      func(name string) error
	OnRecipient func(address string) error
	OnMail      func(Mail) error
}

// SMTPReply returns the error that makes the relay answer with a code and a text.
func SMTPReply(code int, text string) error { return &smtp.SMTPError{Code: code, Message: text} }

// SMTP is a mail relay that keeps nothing.
type SMTP struct {
	Host string
	Port int

	options  SMTPOptions
	receive  func(Mail)
	sessions atomic.Int64
	listener net.Listener
	server   *smtp.Server
}

// NewSMTP starts a relay that hands each mail it accepts to receive, from several goroutines.
func NewSMTP(options SMTPOptions, receive func(Mail)) (*SMTP, error) {
	host, port, _ := net.SplitHostPort(FreeAddress())
	s := &SMTP{Host: host, options: options, receive: receive}
	s.Port, _ = strconv.Atoi(port)
	return s, s.Resume()
}

// Resume starts the relay again after Stop, on the same port.
func (s *SMTP) Resume() error {
	listener, err := net.Listen("tcp", net.JoinHostPort(s.Host, strconv.Itoa(s.Port)))
	if err != nil {
		return err
	}
	if s.options.ImplicitTLS {
		listener = tls.NewListener(listener, s.options.TLS)
	}
	server := smtp.NewServer(smtp.BackendFunc(s.newSession))
	server.Domain, server.TLSConfig = "relay.example", s.options.TLS
	server.EnableSMTPUTF8, server.AllowInsecureAuth = !s.options.ASCIIOnly, true
	server.ErrorLog = log.New(io.Discard, "", 0)
	s.listener, s.server = listener, server
	go func() { _ = server.Serve(listener) }()
	return nil
}

// Stop closes the port and drops every connection.
func (s *SMTP) Stop() {
	_ = s.server.Close()
	_ = s.listener.Close() // Serve may not have told the server of it yet.
}

// Sessions returns how many sessions clients have begun. STARTTLS begins a second one.
func (s *SMTP) Sessions() int { return int(s.sessions.Load()) }

func (s *SMTP) newSession(conn *smtp.Conn) (smtp.Session, error) {
	if s.options.OnHelo != nil {
		if err := s.options.OnHelo(conn.Hostname()); err != nil {
			return nil, err
		}
	}
	s.sessions.Add(1)
	_, encrypted := conn.TLSConnectionState()
	return &smtpSession{relay: s, mail: Mail{Helo: conn.Hostname(), Encrypted: encrypted}}, nil
}

type smtpSession struct {
	relay *SMTP
	mail  Mail
	data  bytes.Buffer
}

func (*smtpSession) Reset()        {}
func (*smtpSession) Logout() error { return nil }

func (s *smtpSession) Mail(from string, options *smtp.MailOptions) error {
	if len(s.relay.options.Mechanisms) > 0 && s.mail.Mechanism == "" {
		return SMTPReply(530, "Authentication required")
	}
	s.mail.From, s.mail.UTF8 = from, options.UTF8
	return nil
}

func (s *smtpSession) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.mail.To = to
	if judge := s.relay.options.OnRecipient; judge != nil {
		return judge(to)
	}
	return nil
}

func (s *smtpSession) Data(data io.Reader) error {
	s.data.Reset()
	if _, err := s.data.ReadFrom(data); err != nil {
		return err
	}
	s.mail.Raw = s.data.String()
	if judge := s.relay.options.OnMail; judge != nil {
		if err := judge(s.mail); err != nil {
			return err
		}
	}
	s.relay.receive(s.mail)
	return nil
}
