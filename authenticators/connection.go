package authenticators

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

// server is one element of ldap.url.
type server struct {
	scheme, host, port string
}

func (s server) String() string { return s.scheme + "://" + net.JoinHostPort(s.host, s.port) }

func parseServers(urls []string) ([]server, error) {
	servers := make([]server, len(urls))
	for i, text := range urls {
		// The errors do not quote the URL, which might hold a password.
		u, err := url.Parse(strings.TrimSpace(text))
		if err != nil || u.Hostname() == "" || (u.Scheme != "ldap" && u.Scheme != "ldaps") {
			return nil, fmt.Errorf("ldap.url: server %d is not of the form ldaps://host[:port] or ldap://host[:port]", i+1)
		}
		if u.User != nil || u.RawQuery != "" || strings.Trim(u.Path, "/") != "" {
			return nil, fmt.Errorf("ldap.url: server %d has more than a host and a port; the rest belongs in ldap.bind_dn, ldap.bind_password and ldap.base_dn", i+1)
		}
		port := cmp.Or(u.Port(), ldap.DefaultLdapPort)
		if u.Scheme == "ldaps" {
			port = cmp.Or(u.Port(), ldap.DefaultLdapsPort)
		}
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
			return nil, fmt.Errorf("ldap.url: server %d has port %s; use 1 to 65535", i+1, port)
		}
		servers[i] = server{u.Scheme, u.Hostname(), port}
	}
	return servers, nil
}

// connection is a bound connection that serves one search at a time.
//
// go-ldap takes no context, so every step is ended by closing the socket. That
// also stops the library's goroutines.
type connection struct {
	server server
	socket net.Conn
	client *ldap.Conn
}

func (c *connection) close() { _ = c.socket.Close() }

// dialer opens connections.
type dialer struct {
	settings DirectorySettings
	tls      *tls.Config
}

func (d dialer) dial(ctx context.Context, to server) (*connection, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(to.host, to.port))
	if err != nil {
		return nil, fmt.Errorf("cannot connect; check the host and port in ldap.url: %w", err)
	}
	c := &connection{server: to, socket: socket}
	defer context.AfterFunc(ctx, c.close)()
	stream, err := d.secure(ctx, socket, to)
	if err != nil {
		c.close()
		return nil, err
	}
	c.client = ldap.NewConn(stream, stream != socket)
	c.client.Start()
	if d.settings.BindDN != "" {
		if err := c.client.Bind(d.settings.BindDN, string(d.settings.BindPassword)); err != nil {
			c.close()
			return nil, explainBind(err)
		}
	}
	return c, nil
}

func (d dialer) secure(ctx context.Context, socket net.Conn, to server) (net.Conn, error) {
	if to.scheme == "ldap" {
		if d.settings.AllowPlaintext {
			return socket, nil
		}
		if err := startTLS(socket); err != nil {
			return nil, err
		}
	}
	config := d.tls.Clone()
	config.ServerName = to.host
	stream := tls.Client(socket, config)
	if err := stream.HandshakeContext(ctx); err != nil {
		return nil, explainHandshake(err)
	}
	return stream, nil
}

// startTLS asks the server to expect a handshake (RFC 4511, section 4.14).
// go-ldap's own method flattens the handshake's error into text, and Postern
// needs its type to name the setting at fault.
func startTLS(socket net.Conn) error {
	const (
		request     = "\x30\x1d\x02\x01\x01\x77\x18\x80\x16" + "1.3.6.1.4.1.1466.20037"
		maxResponse = 4096
	)
	var response *ber.Packet
	_, err := io.WriteString(socket, request)
	if err == nil {
		response, err = ber.ReadPacket(io.LimitReader(socket, maxResponse))
	}
	if err != nil {
		return fmt.Errorf("no answer to StartTLS; %s: %w", checkScheme, err)
	}
	if err := ldap.GetLDAPError(response); err != nil {
		return fmt.Errorf("the server refuses StartTLS; give it a certificate, or set ldap.allow_plaintext: %w", err)
	}
	return nil
}

// query is one search.
type query struct {
	base       string
	setting    string // The key that base comes from.
	scope      int
	filter     string
	attributes []string
	limit      int
}

// answer holds the entries that a search found. Referrals are not followed,
// since that would take the bind password to a server that nobody configured.
type answer struct {
	entries []*ldap.Entry
	cut     bool // A size limit left entries out.
}

// search runs a query. After an error the connection is closed.
func (c *connection) search(ctx context.Context, q query) (answer, error) {
	stop := context.AfterFunc(ctx, c.close)
	result, err := c.client.Search(&ldap.SearchRequest{
		BaseDN: q.base, Scope: q.scope, Filter: q.filter, Attributes: q.attributes, SizeLimit: q.limit,
	})
	if !stop() {
		err = ctx.Err()
	}
	cut := ldap.IsErrorWithCode(err, ldap.LDAPResultSizeLimitExceeded)
	if err != nil && !cut {
		c.close()
		return answer{}, explainSearch(err, q)
	}
	return answer{entries: result.Entries, cut: cut}, nil
}
