package mailer

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/mail"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail/smtp"

	"github.com/postern-id/postern/internal/trust"
)

// moment is how long Postern waits for what a healthy relay does at once.
const moment = time.Second

// relay makes connections to the SMTP server. It is safe for concurrent use.
type relay struct {
	Settings
	address    string
	from       mail.Address
	returnPath string // The sender's address in angle brackets.
	tls        *tls.Config
	tokens     *tokenSource // Nil without mail.oauth.
}

func newRelay(settings Settings, product string) (*relay, error) {
	r := &relay{Settings: settings, address: net.JoinHostPort(settings.Host, strconv.Itoa(settings.Port))}
	r.from, _ = parseFrom(settings.From)
	r.from.Name = cmp.Or(r.from.Name, product)
	r.returnPath = (&mail.Address{Address: r.from.Address}).String()
	r.Helo = cmp.Or(r.Helo, fullName(domainOf(r.from.Address)))
	var err error
	if r.tls, err = trust.Config(settings.CAFile); err != nil {
		return nil, fmt.Errorf("mail.ca_file: %w", err)
	}
	r.tls.ServerName = settings.Host
	if settings.OAuth.TokenURL != "" {
		r.tokens = &tokenSource{settings: settings.OAuth}
	}
	return r, nil
}

// fullName returns the machine's name if it is a full one. Relays turn away
// "localhost" and the bare name of a container.
func fullName(otherwise string) string {
	name, err := os.Hostname()
	if err != nil || !isHostName(name) || !strings.Contains(name, ".") || strings.HasPrefix(name, "localhost") {
		return otherwise
	}
	return name
}

// connect returns a connection that is ready for mail, and lasts no longer than ctx.
func (r *relay) connect(ctx context.Context) (*connection, error) {
	socket, err := (&net.Dialer{Timeout: r.Timeout}).DialContext(ctx, "tcp", r.address)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the relay; check mail.host and mail.port: %w", err)
	}
	conn := &connection{socket: socket}
	conn.unwatch = context.AfterFunc(ctx, func() { _ = socket.Close() })
	if err = r.greet(ctx, conn); err == nil {
		err = r.logIn(ctx, conn)
	}
	if err != nil {
		conn.close()
		return nil, err
	}
	return conn, nil
}

func (r *relay) greet(ctx context.Context, conn *connection) error {
	stream, err := r.open(ctx, conn.socket)
	if err != nil {
		return err
	}
	if conn.Client, err = smtp.NewClient(stream, r.Host); err != nil {
		return fmt.Errorf("%s gave no SMTP greeting; check mail.port, mail.tls and mail.timeout: %w", r.address, err)
	}
	if err := conn.Hello(r.Helo); err != nil {
		return fmt.Errorf("the relay did not accept the name %q; set mail.helo to this machine's full name: %w", r.Helo, err)
	}
	if r.encryption() != startTLS {
		return nil
	}
	if !conn.offers("STARTTLS") {
		return fmt.Errorf(`%s does not offer STARTTLS; choose another mail.port, or set mail.tls to "none" to send in the clear`, r.address)
	}
	return r.explainTLS(conn.StartTLS(r.tls))
}

// open returns the stream that the greeting will come on.
func (r *relay) open(ctx context.Context, socket net.Conn) (net.Conn, error) {
	deadline := time.Now().Add(r.Timeout)
	if r.encryption() == implicitTLS {
		stream := tls.Client(socket, r.tls)
		_ = socket.SetDeadline(deadline) // On a closed socket, the next read fails too.
		return stream, r.explainTLS(stream.HandshakeContext(ctx))
	}
	// A port that expects TLS says nothing, so each side would wait for the other.
	stream := peekedConn{socket, bufio.NewReader(socket)}
	_ = socket.SetDeadline(time.Now().Add(min(moment, r.Timeout/2)))
	if _, err := stream.reader.Peek(1); errors.Is(err, os.ErrDeadlineExceeded) && r.expectsTLS(ctx) {
		return nil, fmt.Errorf(`mail.port %d expects TLS from the first byte; set mail.tls to "tls"`, r.Port)
	}
	return stream, socket.SetDeadline(deadline)
}

// expectsTLS tries a handshake on a connection of its own.
func (r *relay) expectsTLS(ctx context.Context) bool {
	dialer := tls.Dialer{NetDialer: &net.Dialer{Timeout: min(moment, r.Timeout/4)}, Config: r.tls}
	probe, err := dialer.DialContext(ctx, "tcp", r.address)
	if err == nil {
		_ = probe.Close()
	}
	return err == nil || errors.As(err, new(*tls.CertificateVerificationError))
}

func (r *relay) explainTLS(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.As(err, new(tls.RecordHeaderError)) && r.encryption() == implicitTLS:
		return fmt.Errorf(`mail.port %d does not speak TLS from the first byte; set mail.tls to "starttls"`, r.Port)
	case errors.As(err, new(x509.HostnameError)):
		return fmt.Errorf("the relay's certificate is for another name; set mail.host to that name: %w", err)
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return fmt.Errorf("the relay's certificate is not trusted; put its authority's certificate in mail.ca_file: %w", err)
	}
	return fmt.Errorf("cannot start TLS with %s; check mail.tls, mail.port and the relay's certificate: %w", r.address, err)
}

type peekedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c peekedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }

// connection is an SMTP session. It owns its socket, which go-mail would leave
// open after some failures, and would not close when a context ends.
type connection struct {
	*smtp.Client
	socket  net.Conn
	unwatch func() bool
}

func (c *connection) offers(extension string) bool {
	offered, _ := c.Extension(extension)
	return offered
}

// say writes the bytes, if any, and reads a reply that must begin with the wanted digit.
func (c *connection) say(data []byte, want int) error {
	_, _ = c.Text.W.Write(data) // Flush reports the error.
	if err := c.Text.W.Flush(); err != nil {
		return err
	}
	_, _, err := c.Text.ReadResponse(want)
	return err
}

func (c *connection) quit() {
	if c.UpdateDeadline(moment) == nil {
		_ = c.Quit()
	}
	c.close()
}

func (c *connection) close() {
	c.unwatch()
	_ = c.socket.Close()
}
