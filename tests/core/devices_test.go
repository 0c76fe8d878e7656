package core_test

import (
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

type device struct {
	DeviceID   string    `json:"device_id"`
	Name       string    `json:"name"`
	LastUsedAt time.Time `json:"last_used_at"`
	Current    bool      `json:"current"`
}

func devices(client h.Client) []device {
	return h.Decode[struct{ Devices []device }](client.Get("/v1/devices").Want(200)).Devices
}

func TestDevicesAreListedWithTheCurrentOneMarked(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		const name = `Ada's <phone>"; DROP TABLE users; -- 📱`
		phone := p.SignIn(ada, h.JSON{"device_name": name})
		p.Clock.Advance(time.Second)
		laptop := p.SignIn(ada)
		p.SignIn(bob)
		p.Clock.Advance(time.Hour)
		p.WantValid(phone.AuthToken)
		h.Must(t, p.Server.Tokens.FlushUsage(t.Context()))

		var list []device
		testkit.Eventually(t, "the last use to be written", func() bool {
			list = devices(p.Public.Bearer(laptop.AuthToken))
			return list[0].LastUsedAt.Equal(p.Clock.Now())
		})
		h.Equal(t, "devices", len(list), 2)
		h.Equal(t, "the first", list[0], device{phone.DeviceID, name, list[0].LastUsedAt, false})
		h.Equal(t, "the second", list[1], device{laptop.DeviceID, "", list[1].LastUsedAt, true})
	})
}

func TestSigningOutASecondDeviceLeavesTheFirst(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		first, second := p.SignIn(ada), p.SignIn(ada)
		p.Public.Bearer(second.AuthToken).Delete("/v1/devices/" + second.DeviceID).Want(204)
		p.WantInvalid(second.AuthToken, "revoked")
		p.Refresh(second).WantProblem(401, "invalid_refresh_token")
		p.WantValid(first.AuthToken)
		p.Refresh(first).Want(200)
	})
}

func TestSigningOutEverywhereLeavesOtherUsers(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		first, second, other := p.SignIn(ada), p.SignIn(ada), p.SignIn(bob)
		p.Public.Bearer(first.AuthToken).Delete("/v1/devices/").WantProblem(404, "not_found")
		p.Public.Bearer(first.AuthToken).Delete("/v1/devices").Want(204)
		p.Public.Bearer(first.AuthToken).Get("/v1/me").WantProblem(401, "invalid_token")
		p.Refresh(second).WantProblem(401, "invalid_refresh_token")
		p.WantValid(other.AuthToken)
	})
}

func TestRevokedRefreshTokenLeavesItsAuthToken(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		spent, second, other := p.SignIn(ada), p.SignIn(ada), p.SignIn(bob)
		first := p.Refresh(spent).Pair()
		user := p.Public.Bearer(second.AuthToken)
		user.Delete("/v1/devices/" + first.DeviceID + "/refresh-token").Want(204)
		p.Refresh(first).WantProblem(401, "invalid_refresh_token")
		p.Refresh(spent).WantProblem(401, "invalid_refresh_token")
		p.WantValid(first.AuthToken)

		second = p.Refresh(second).Pair()
		p.Public.Bearer(first.AuthToken).Delete("/v1/refresh-tokens").Want(204)
		p.Refresh(second).WantProblem(401, "invalid_refresh_token")
		p.WantValid(second.AuthToken)
		p.Refresh(other).Want(200)
	})
}

func TestAnotherUsersDeviceIsNotFound(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		own, other := p.SignIn(ada), p.SignIn(bob)
		for _, id := range []string{other.DeviceID, other.DeviceID + "/refresh-token", "nope", "%00", "%ff", "1%20OR%201=1"} {
			p.Public.Bearer(own.AuthToken).Delete("/v1/devices/"+id).WantProblem(404, "not_found")
		}
		claimed := p.SignIn(ada, h.JSON{"device_id": other.DeviceID})
		h.Equal(t, "the other's device id was given out", claimed.DeviceID == other.DeviceID, false)
		p.Refresh(other).Want(200)
	})
}

func TestSigningInAgainReplacesADevicesTokens(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		old := p.SignIn(ada, h.JSON{"device_name": "phone"})
		fresh := p.SignIn(ada, h.JSON{"device_id": old.DeviceID})
		h.Equal(t, "device", fresh.DeviceID, old.DeviceID)
		p.WantInvalid(old.AuthToken, "revoked")
		p.Refresh(old).WantProblem(401, "invalid_refresh_token")
		list := devices(p.Public.Bearer(fresh.AuthToken))
		h.Equal(t, "devices", len(list), 1)
		h.Equal(t, "name", list[0].Name, "phone")
	})
}

func TestDeviceOverTheCapSignsOutTheIdlest(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		busy := p.SignIn(ada)
		p.Clock.Advance(time.Hour)
		idle := p.SignIn(ada)
		p.Clock.Advance(time.Hour)
		busy = p.Refresh(busy).Pair()
		p.WantValid(p.SignIn(ada).AuthToken)
		p.WantValid(busy.AuthToken)
		p.WantInvalid(idle.AuthToken, "revoked")
	}, "tokens.max_devices=2")
}

func TestBasicAuthenticationTakesTheUserOrDeviceID(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		own, other := p.SignIn(ada), p.SignIn(bob)
		for _, name := range []string{own.UserID, own.DeviceID} {
			h.Equal(t, "email", p.Public.Basic(name, own.AuthToken).Get("/v1/me").Field("email"), ada)
		}
		for _, name := range []string{other.UserID, other.DeviceID, ""} {
			p.Public.Basic(name, own.AuthToken).Get("/v1/me").WantProblem(401, "invalid_token")
		}
		refused := p.Public.Bearer(own.RefreshToken).Get("/v1/me").WantProblem(401, "invalid_token")
		h.Contains(t, refused.Header.Get("WWW-Authenticate"), "Bearer")
	})
}
