package mailer_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/textproto"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/mailer"
)

const password = "pä ss%s"

func asking(mechanisms ...string) testkit.SMTPOptions {
	return testkit.SMTPOptions{
		Mechanisms: mechanisms,
		Login:      func(username, secret string) bool { return username == "postern" && secret == password },
	}
}

func TestEachEncryptionAndLoginDelivers(t *testing.T) {
	certificate := testkit.NewCertificate(t, "127.0.0.1")
	for _, c := range []struct{ tls, offered, auth, want string }{
		{"", "LOGIN PLAIN", "auto", "PLAIN"},
		{"tls", "LOGIN XOAUTH2", "auto", "LOGIN"},
		{"starttls", "LOGIN PLAIN", "login", "LOGIN"},
		{"starttls", "", "auto", ""},
		{"none", "PLAIN", "plain", "PLAIN"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			options := asking(strings.Fields(c.offered)...)
			options.TLS, options.ImplicitTLS = certificate.Server, c.tls == "tls"
			inbox := testkit.StartSMTP(t, options)
			settings := through(inbox.SMTP)
			settings.TLS, settings.CAFile, settings.Helo = c.tls, certificate.CAFile, "login.id.example"
			settings.Auth, settings.Username, settings.Password = c.auth, "postern", password
			r := newSite(t, "").start(settings)
			check(t, r.Diagnose(t.Context()))
			r.queue(reader)
			got := inbox.Next(t, reader)
			if got.Mechanism != c.want || got.Encrypted != (c.tls != "none") || got.Helo != settings.Helo || len(inbox.Mails()) != 1 {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestDiagnosisNamesTheSettingToChange(t *testing.T) {
	t.Parallel()
	good, other := testkit.NewCertificate(t, "127.0.0.1"), testkit.NewCertificate(t, "other.example")
	type settings = mailer.Settings
	withPassword := func(p secrets.Text) func(*settings) {
		return func(s *settings) { s.Username, s.Password = "postern", p }
	}
	site := newSite(t, "")
	for _, c := range []struct {
		want   string
		relay  testkit.SMTPOptions
		change func(*settings)
	}{
		{`set mail.tls to "tls"`, testkit.SMTPOptions{TLS: good.Server, ImplicitTLS: true}, func(s *settings) { s.TLS = "" }},
		{`set mail.tls to "starttls"`, testkit.SMTPOptions{TLS: good.Server}, func(s *settings) { s.TLS = "tls" }},
		{"does not offer STARTTLS", testkit.SMTPOptions{}, func(s *settings) { s.TLS = "" }},
		{"mail.ca_file", testkit.SMTPOptions{TLS: good.Server}, func(s *settings) { s.TLS = "" }},
		{"set mail.host to that name", testkit.SMTPOptions{TLS: other.Server}, func(s *settings) { s.TLS, s.CAFile = "", other.CAFile }},
		{"check mail.username and mail.password", asking("PLAIN"), withPassword("wrong")},
		{"set mail.oauth.token_url", asking("XOAUTH2"), withPassword(password)},
		{"the relay wants a login", asking("PLAIN"), func(*settings) {}},
		{"set mail.helo", testkit.SMTPOptions{OnHelo: func(string) error { return testkit.SMTPReply(550, "Who?") }}, func(*settings) {}},
	} {
		t.Run(c.want, func(t *testing.T) {
			s := through(testkit.StartSMTP(t, c.relay).SMTP)
			c.change(&s)
			wantError(t, site.idle(s).Diagnose(t.Context()), c.want)
		})
	}
}

func TestDefaultHeloIsAFullName(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	newSite(t, "").start(through(inbox.SMTP)).queue(reader)
	if name := inbox.Next(t, reader).Helo; !strings.Contains(name, ".") || strings.HasPrefix(name, "localhost") {
		t.Errorf("the name is %q", name)
	}
}

func TestOAuthTokenIsSharedAndRenewed(t *testing.T) {
	for _, grant := range []string{"client_credentials", "refresh_token"} {
		t.Run(grant, func(t *testing.T) {
			var issued, oldestGood, lifetime atomic.Int64
			provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				w.Header().Set("Content-Type", "application/json")
				_, secret, _ := r.BasicAuth()
				proof := r.FormValue("scope") == "smtp" || r.FormValue("refresh_token") == fmt.Sprint("refresh", issued.Load())
				if r.FormValue("grant_type") != grant || secret != "hush" || !proof {
					w.WriteHeader(http.StatusBadRequest)
					fmt.Fprint(w, `{"error":"invalid_client"}`)
					return
				}
				fmt.Fprintf(w, `{"access_token":"token%d","refresh_token":"refresh%[1]d","expires_in":%d}`, issued.Add(1), lifetime.Load())
			}))
			defer provider.Close()
			inbox := testkit.StartSMTP(t, testkit.SMTPOptions{Mechanisms: []string{"LOGIN", "XOAUTH2"}, Login: func(username, token string) bool {
				return username == "postern" && token >= fmt.Sprint("token", oldestGood.Load())
			}})
			settings := through(inbox.SMTP)
			settings.Username = "postern"
			settings.OAuth = mailer.OAuthSettings{TokenURL: provider.URL, ClientID: "id", ClientSecret: "hush", Scopes: []string{"smtp"}}
			if grant == "refresh_token" {
				settings.OAuth.RefreshToken = "refresh0"
			}
			s := newSite(t, "")
			r := s.start(settings)

			lifetime.Store(1) // Too short to be used twice.
			check(t, r.Diagnose(t.Context()))
			lifetime.Store(3600)
			check(t, r.Diagnose(t.Context()))
			check(t, r.Diagnose(t.Context()))
			oldestGood.Store(3)
			wantError(t, r.Diagnose(t.Context()), "did not accept the OAuth token")
			r.queue(reader)
			if got := inbox.Next(t, reader); got.Mechanism != "XOAUTH2" || issued.Load() != 3 {
				t.Errorf("logged in with %q after %d tokens", got.Mechanism, issued.Load())
			}

			settings.OAuth.ClientSecret = "wrong"
			wantError(t, s.idle(settings).Diagnose(t.Context()), "invalid_client", "mail.oauth.client_secret")
		})
	}
}

func TestReplyDecidesBetweenRetryingAndGivingUp(t *testing.T) {
	echo := func(reply int) func(testkit.Mail) error {
		return func(m testkit.Mail) error { return testkit.SMTPReply(reply, "Not this: "+m.Subject()) }
	}
	refuse := func(reply int) func(string) error {
		return func(string) error { return testkit.SMTPReply(reply, "Not there") }
	}
	stall := func(string) error {
		<-t.Context().Done()
		return nil
	}
	for name, c := range map[string]struct {
		relay          testkit.SMTPOptions
		result, logged string
		rowsLeft       int
	}{
		"greylisting":  {testkit.SMTPOptions{OnRecipient: refuse(450)}, "retried", "Not there", 1},
		"full disk":    {testkit.SMTPOptions{OnMail: echo(452)}, "retried", "Not this: [code]", 1},
		"time-out":     {testkit.SMTPOptions{OnRecipient: stall}, "retried", "mail.timeout", 1},
		"no login":     {asking("PLAIN"), "retried", "mail.username", 1},
		"no such user": {testkit.SMTPOptions{OnRecipient: refuse(550)}, "failed", "Not there", 0},
		"spam":         {testkit.SMTPOptions{OnMail: echo(554)}, "failed", "Not this: [code]", 0},
	} {
		t.Run(name, func(t *testing.T) {
			settings := through(testkit.StartSMTP(t, c.relay).SMTP)
			if name == "time-out" {
				settings.Timeout = 300 * time.Millisecond
			}
			r := newSite(t, "").start(settings)
			r.queue(reader)
			testkit.Eventually(t, c.result, func() bool { return r.count(c.result) == 1 })
			r.stop()
			r.awaitRows(c.rowsLeft, "true")
			if wantText(t, r.log.String(), c.logged); strings.Contains(r.log.String(), code) {
				t.Errorf("the code is in the log:\n%s", r.log.String())
			}
		})
	}
}

func TestDroppedConnectionCostsNoRetry(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	settings := through(inbox.SMTP)
	settings.Senders = 1
	r := newSite(t, "").start(settings)
	r.queue(reader)
	r.awaitEmpty()
	inbox.Stop()
	check(t, inbox.Resume())
	r.queue(reader)
	r.awaitEmpty()
	if len(inbox.Mails()) != 2 || r.count("retried") != 0 {
		t.Errorf("%d mails arrived, after %d retries", len(inbox.Mails()), r.count("retried"))
	}
}

func TestRecipientIsExactlyTheAddress(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{})
	r := newSite(t, "").start(through(inbox.SMTP))
	for _, to := range []string{"o'neill@corp.example", "a+x@corp.example", "a@xn--bcher-kva.example", "{a|b}=#$&@corp.example", "jörg@corp.example"} {
		r.queue(to)
		got := inbox.Next(t, to)
		header, _, _ := got.Parse(t)
		list, err := header.AddressList("To")
		if err != nil || len(list) != 1 || list[0].Address != to || got.UTF8 != strings.Contains(to, "ö") {
			t.Errorf("%s: the header has %v (%v), and SMTPUTF8 is %t", to, list, err, got.UTF8)
		}
	}
}

func TestAddressThatTheRelayCannotTakeIsGivenUpAlone(t *testing.T) {
	inbox := testkit.StartSMTP(t, testkit.SMTPOptions{ASCIIOnly: true})
	settings := through(inbox.SMTP)
	settings.Senders = 1
	r := newSite(t, "").start(settings)
	r.queue("jörg@corp.example")
	r.queue(reader)
	r.awaitEmpty()
	if wantText(t, r.log.String(), "SMTPUTF8"); len(inbox.Mails()) != 1 || r.count("failed") != 1 {
		t.Errorf("%d mails arrived, and %d failed", len(inbox.Mails()), r.count("failed"))
	}
}

// oneConnection returns the settings for a relay that a test plays itself.
func oneConnection(t *testing.T, serve func(*textproto.Conn)) mailer.Settings {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			serve(textproto.NewConn(conn))
		}
	}()
	return through(&testkit.SMTP{Host: "127.0.0.1", Port: listener.Addr().(*net.TCPAddr).Port})
}

func TestRelayWithoutPipeliningGetsOneCommandAtATime(t *testing.T) {
	heard := make(chan string, 1)
	r := newSite(t, "").start(oneConnection(t, func(conn *textproto.Conn) {
		var verbs string
		for _, reply := range []string{"220 Old", "502 What?", "250 Hello", "250 OK", "251 Forwarding"} {
			_ = conn.PrintfLine("%s", reply)
			line, _ := conn.ReadLine()
			verbs += fmt.Sprintf("%.4s+%d ", line, conn.R.Buffered())
		}
		_ = conn.PrintfLine("354 Go on")
		_, _ = conn.ReadDotBytes()
		_ = conn.PrintfLine("250 Taken")
		heard <- verbs
	}))
	r.queue(reader)
	r.awaitEmpty()
	if got := <-heard; got != "EHLO+0 HELO+0 MAIL+0 RCPT+0 DATA+0 " || r.count("sent") != 1 {
		t.Errorf("the relay heard %q, and %d were sent", got, r.count("sent"))
	}
}

func TestSocketIsClosedAfterAFailedGreeting(t *testing.T) {
	var closed atomic.Bool
	settings := oneConnection(t, func(conn *textproto.Conn) {
		_ = conn.PrintfLine("220 Hello\r\n550 No\r\n550 No")
		_, _ = io.Copy(io.Discard, conn.R)
		closed.Store(true)
	})
	wantError(t, newSite(t, "").idle(settings).Diagnose(t.Context()), "mail.helo")
	testkit.Eventually(t, "the socket to close", closed.Load)
}
