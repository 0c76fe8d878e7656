package core_test

import (
	"fmt"
	"net"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestValidateChecksUserAndScope(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair, other := p.SignIn(ada, h.JSON{"scope": "app.files.* app.mail"}), p.SignIn(bob)
		valid := p.WantValid(pair.AuthToken, h.JSON{"user_id": pair.UserID, "scope": "app.files.a.b app.mail"})
		h.Equal(t, "the identity", h.Decode[h.Pair](valid), h.Pair{UserID: pair.UserID, DeviceID: pair.DeviceID, Scope: pair.Scope, ExpiresAt: pair.ExpiresAt})
		p.WantInvalid(pair.AuthToken, "wrong_user", h.JSON{"user_id": other.UserID})
		for _, scope := range []string{"app.files", "app.*", "app.mail app.admin", "APP.MAIL"} {
			p.WantInvalid(pair.AuthToken, "insufficient_scope", h.JSON{"scope": scope})
		}
		p.WantInvalid("nonsense", "unknown")
		p.WantInvalid(pair.RefreshToken, "unknown")
	})
}

func TestCallersWhoHangUpFailNoOtherValidation(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		token := p.SignIn(ada).AuthToken
		body := `{"auth_token":"` + token + `"}`
		testkit.Together(16, func(i int) bool {
			for range 20 {
				if i%2 == 0 {
					p.WantValid(token)
				} else if conn, err := net.Dial("tcp", p.Server.Internal.Addr().String()); err == nil {
					fmt.Fprintf(conn, "POST /v1/validate HTTP/1.1\r\nHost: x\r\nX-Trusted-Secret: %s\r\nContent-Length: %d\r\n\r\n%s", h.TrustedSecret, len(body), body)
					h.Equal(t, "the error of hanging up", conn.Close(), nil)
				}
			}
			return true
		})
	})
}

func TestScopeThatIsNoLongerHeldLeavesLiveTokens(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		narrower := p.Replica("signin.scopes=app.read,other")
		h.Equal(t, "scope", narrower.WantValid(pair.AuthToken).Field("scope"), "app.read")
	})
}

func TestInternalRoutesNeedTheTrustedSecret(t *testing.T) {
	const next = "the-next-trusted-secret"
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		body := h.JSON{"auth_token": pair.AuthToken}
		for _, secret := range []string{"", "wrong", h.TrustedSecret + "x", h.AdminSecret} {
			caller := p.Internal.With("X-Trusted-Secret", secret)
			caller.Post("/v1/validate", body).WantProblem(401, "untrusted")
			caller.Bearer(pair.AuthToken).Get("/v1/me").WantProblem(401, "untrusted")
			caller.With("X-On-Behalf-Of", pair.UserID).Delete("/v1/devices").WantProblem(401, "untrusted")
		}
		p.Internal.With("X-Trusted-Secret", next).Post("/v1/validate", body).Want(200)
		p.WantValid(pair.AuthToken)

		outside := p.Public.With("X-Trusted-Secret", h.TrustedSecret)
		outside.Post("/v1/validate", body).WantProblem(404, "not_found")
		outside.Get("/metrics").WantProblem(404, "not_found")
		outside.With("X-On-Behalf-Of", pair.UserID).Get("/v1/me").WantProblem(401, "invalid_token")
	}, "secrets.trusted="+h.TrustedSecret+","+next)
}

func TestTrustedServiceActsForAUser(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		h.Equal(t, "the passed-through device", p.Trusted.Bearer(pair.AuthToken).Get("/v1/me").Field("device_id"), pair.DeviceID)

		proxy := p.Trusted.With("X-On-Behalf-Of", pair.UserID)
		h.Equal(t, "email", proxy.Get("/v1/me").Field("email"), ada)
		h.Equal(t, "current", devices(proxy)[0].Current, false)
		proxy.Bearer(pair.AuthToken).Get("/v1/me").WantProblem(400, "invalid_request", "not both")
		p.Trusted.With("X-On-Behalf-Of", "usr_nobody").Get("/v1/me").WantProblem(404, "not_found")
		proxy.Delete("/v1/devices/" + pair.DeviceID).Want(204)
		p.WantInvalid(pair.AuthToken, "revoked")
		h.Equal(t, "events by the service", p.Count("audit_events WHERE kind = 'signed_out' AND actor = 'trusted service'"), 1)
	})
}
