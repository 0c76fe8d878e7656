package releases_test

import (
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

func TestStoredSessionsValidateAsBefore(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		for name, s := range u.Sessions {
			h.Equal(t, name, h.Decode[identity](u.WantValid(s.AuthToken)), s.identity)
		}
		u.WantInvalid(u.session("narrowed").AuthToken, "insufficient_scope", h.JSON{"scope": "app.write"})
		u.Public.Bearer(u.session("narrowed").AuthToken).Post("/v1/api-keys", nil).Want(403)
		u.Internal.Bearer(u.session("administrator").AuthToken).Get("/v1/admin/seats").Want(200)
		u.Clock.Advance(24 * time.Hour)
		u.WantInvalid(u.session("narrowed").AuthToken, "expired")
	})
}

// refresh returns the auth token that a device or a client gets for the session's refresh token.
func (u upgraded) refresh(s session) string {
	u.t.Helper()
	if s.ClientID == "" {
		return u.Refresh(s.pair()).Pair().AuthToken
	}
	return tokensIn(refreshGrant(u.clientOf(s), s.RefreshToken)).Access
}

func TestStoredSessionsRefresh(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		for name, s := range u.Sessions {
			if s.RefreshToken == "" {
				continue
			}
			renewed := h.Decode[identity](u.WantValid(u.refresh(s)))
			h.Equal(t, "whether "+name+" lasts longer", renewed.ExpiresAt.After(s.ExpiresAt), true)
			renewed.ExpiresAt = s.ExpiresAt
			h.Equal(t, name, renewed, s.identity)
			u.WantInvalid(s.AuthToken, "revoked")
		}
		revoked := h.Pair{DeviceID: u.session("refreshed_then_refresh_revoked").DeviceID, RefreshToken: u.value("revoked_refresh_token")}
		u.Refresh(revoked).WantProblem(401, "invalid_refresh_token")
	})
}

func TestSpentRefreshTokenIsStillToldAsRetryOrReplay(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		u.Clock.Advance(time.Minute) // Past tokens.retry_window.
		unused, used := u.session("refreshed_unused"), u.session("refreshed")
		again := u.Refresh(h.Pair{DeviceID: unused.DeviceID, RefreshToken: unused.SpentRefreshToken}).Pair()
		h.Equal(t, "the repeated pair", again.AuthToken+" "+again.RefreshToken, unused.AuthToken+" "+unused.RefreshToken)

		u.Refresh(h.Pair{DeviceID: used.DeviceID, RefreshToken: used.SpentRefreshToken}).WantProblem(401, "invalid_refresh_token")
		u.WantInvalid(used.AuthToken, "revoked")
	})
}

func TestStoredDevicesAreReplacedAndSignedOut(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		replaced, other := u.session("signed_in_again"), u.session("alias")
		pair := u.Verify(adaAlias, u.value("alias_code"), h.JSON{"device_id": replaced.DeviceID}).Pair()
		h.Equal(t, "the device", pair.DeviceID, replaced.DeviceID)
		u.WantInvalid(replaced.AuthToken, "revoked")

		phone := u.Public.Bearer(u.session("fresh").AuthToken)
		h.Contains(t, phone.Get("/v1/devices").Want(200).Body, other.DeviceID, `"name":"signed_in_again"`)
		phone.Delete("/v1/devices/" + other.DeviceID).Want(204)
		u.WantInvalid(other.AuthToken, "revoked")

		phone.Delete("/v1/devices").Want(204)
		for name, s := range u.Sessions {
			h.Equal(t, "whether "+name+" is valid", u.Validate(s.AuthToken).Field("valid") == "true", s.UserID != pair.UserID)
		}
	})
}

func TestStoredBrowsersStaySignedIn(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		h.Contains(t, u.browser("browser", u.Public).Get("/account").Want(200).Body, ada)
		h.Contains(t, u.browser("console", u.Internal).Get("/admin/users").Want(200).Body, dora)
	})
}
