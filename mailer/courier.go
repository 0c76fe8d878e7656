package mailer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/textproto"
	"strings"
	"time"
	"unicode"
)

// The SMTP replies that are treated apart.
const (
	replyClosing      = 421
	replyAuthRequired = 530
)

// step is how far a mail got on its connection.
type step int

const (
	atSender step = iota
	atRecipient
	atData
	atContent
)

// courier is the SMTP transport. It keeps one connection for many mails.
type courier struct {
	relay *relay
	conn  *connection
	data  bytes.Buffer

	// dialErr is why the connection attempt begun at dialedAt failed, if it did.
	dialErr  error
	dialedAt time.Time
}

func (c *courier) deliver(ctx context.Context, m *message) error {
	if c.conn != nil {
		// A relay may have dropped the connection, or had enough of it. That is
		// no fault of this mail, and before the content nothing can be doubled.
		reached, err := c.transmit(m)
		code := replyCode(err)
		stale := reached == atSender || reached < atContent && (code == 0 || code == replyClosing)
		if err == nil || !stale || errors.Is(err, errNoUTF8) {
			return classify(reached, err)
		}
	}
	// Mails that were already waiting share one failure, instead of a time-out each.
	if c.dialErr == nil || !m.claimedAt.Before(c.dialedAt) {
		c.dialedAt = time.Now()
		c.conn, c.dialErr = c.relay.connect(ctx)
	}
	if c.dialErr != nil {
		return c.dialErr
	}
	return classify(c.transmit(m))
}

func (c *courier) rest() {
	if c.conn != nil {
		c.conn.quit()
		c.conn = nil
	}
}

var errNoUTF8 = errors.New("the address is not ASCII before the \"@\", and the relay in mail.host does not offer SMTPUTF8")

// transmit sends one mail, in two round trips if the relay pipelines. After a
// failure it closes the connection, which is in no known state.
func (c *courier) transmit(m *message) (reached step, err error) {
	sender := "MAIL FROM:" + c.relay.returnPath
	if strings.ContainsFunc(sender+m.to, func(r rune) bool { return r > unicode.MaxASCII }) {
		if !c.conn.offers("SMTPUTF8") {
			return atRecipient, errNoUTF8
		}
		sender += " SMTPUTF8"
	}
	c.data.Reset()
	if err := m.compose(&c.data, c.relay.from); err != nil {
		return atContent, err
	}
	if reached, err = c.exchange(sender+"\r\n", "RCPT TO:<"+m.to+">\r\n"); err != nil {
		c.conn.close()
		c.conn = nil
	}
	return reached, err
}

// exchange speaks on go-mail's text connection, because its client neither
// pipelines nor asks for SMTPUTF8 mail by mail.
func (c *courier) exchange(sender, recipient string) (step, error) {
	if err := c.conn.UpdateDeadline(c.relay.Timeout); err != nil {
		return atSender, err
	}
	commands := [...]string{atSender: sender, atRecipient: recipient, atData: "DATA\r\n"}
	if c.conn.offers("PIPELINING") {
		commands = [...]string{sender + recipient + commands[atData], "", ""}
	}
	// Each number is the first digit of the reply that lets the mail go on.
	for at, want := range [...]int{atSender: 2, atRecipient: 2, atData: 3} {
		if err := c.conn.say([]byte(commands[at]), want); err != nil {
			return step(at), err
		}
	}
	content := c.conn.Text.DotWriter()
	_, _ = content.Write(c.data.Bytes()) // Close reports the error.
	if err := content.Close(); err != nil {
		return atContent, err
	}
	return atContent, c.conn.say(nil, 2)
}

// classify explains a failure, and marks it as a refusal if it is final.
func classify(reached step, err error) error {
	code := replyCode(err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errNoUTF8):
		return refusal{err}
	case code == 0:
		return fmt.Errorf("the relay in mail.host hung up, or did not answer within mail.timeout: %w", err)
	case reached == atSender || code == replyAuthRequired:
		err = fmt.Errorf("%s: %w", senderAdvice(err), err)
	case reached == atRecipient:
		err = fmt.Errorf("the relay did not accept the recipient: %w", err)
	default:
		err = fmt.Errorf("the relay did not accept the mail: %w", err)
	}
	if code >= 500 && code != replyAuthRequired {
		return refusal{err}
	}
	return err
}

func senderAdvice(err error) string {
	if replyCode(err) == replyAuthRequired {
		return "the relay wants a login or encryption first; check mail.username, mail.password and mail.tls"
	}
	return "the relay did not accept the sender in mail.from"
}

// replyCode returns the relay's reply code, or 0 if the error is not a reply.
func replyCode(err error) int {
	if reply, ok := errors.AsType[*textproto.Error](err); ok {
		return reply.Code
	}
	return 0
}
