package core_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestNeitherDatabaseNorLogHoldsACodeOrToken(t *testing.T) {
	// The relay keeps one mail queued, and quotes it back as some filters do.
	queued := make(chan string, 100)
	relay := testkit.StartSMTP(t, testkit.SMTPOptions{OnMail: func(mail testkit.Mail) error {
		if !strings.Contains(mail.Raw, bob) {
			return nil
		}
		queued <- mail.Code()
		return testkit.SMTPReply(451, "try "+mail.Subject()+" later")
	}})
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Inbox = relay
		first := p.SignIn(ada)
		second := p.Refresh(first).Pair()
		p.WantValid(second.AuthToken)
		p.Public.Basic(second.UserID, second.AuthToken).Get("/v1/me?token=" + second.AuthToken).Want(200)
		p.Public.Bearer(second.AuthToken).Delete("/v1/devices/" + second.RefreshToken).Want(404)
		p.Public.Get("/" + second.AuthToken).Want(404)
		p.Validate(second.AuthToken, h.JSON{second.RefreshToken: 1}).Want(400)
		live := p.Code(ada)
		p.Verify(ada, live, h.JSON{"scope": second.AuthToken}).Want(400)
		p.Request(bob).Want(202)
		unsent := <-queued
		testkit.Eventually(t, "the relay's refusal in the log", func() bool { return strings.Contains(p.Log.String(), "451") })
		h.Equal(t, "queued mails", p.Count("outbox") > 0, true)

		for place, text := range map[string]string{"database": p.Dump(), "log": p.Log.String(), "metrics": p.Internal.Get("/metrics").Body} {
			h.Contains(t, text, map[string]string{"database": first.DeviceID, "log": first.DeviceID, "metrics": "/v1/me"}[place])
			for _, secret := range []string{h.MasterKey, h.TrustedSecret, h.AdminSecret} {
				h.Equal(t, "a secret is in the "+place, strings.Contains(text, secret), false)
			}
			for _, code := range []string{live, unsent} {
				plainHash := sha256.Sum256([]byte(code))
				found := regexp.MustCompile(`(^|[^0-9a-z.])` + code + `([^0-9a-z.]|$)|` + hex.EncodeToString(plainHash[:8])).MatchString(text)
				h.Equal(t, "a code is in the "+place, found, false)
			}
			for _, token := range []string{first.AuthToken, first.RefreshToken, second.AuthToken, second.RefreshToken} {
				for _, form := range secretForms(t, token) {
					h.Equal(t, "a token is in the "+place, strings.Contains(text, form), false)
				}
			}
		}
	}, "mail.port="+strconv.Itoa(relay.Port))
}

// secretForms returns a stretch of a token's secret part as text, raw bytes and hexadecimal.
func secretForms(t *testing.T, token string) []string {
	text := token[len("postern_at_")+12:][:16]
	raw, err := base64.RawURLEncoding.DecodeString(text)
	h.Must(t, err)
	return []string{text, string(raw), hex.EncodeToString(raw)}
}
