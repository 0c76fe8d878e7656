package releases_test

import (
	"testing"
	"time"

	h "github.com/postern-id/postern/tests/harness"
)

func proofOf(p *h.Postern, token string) string {
	reply := p.WantValid(token)
	return reply.Field("auth_time") + " " + reply.Field("amr")
}

func proofAt(at time.Time, by method) string {
	return at.UTC().Format(time.RFC3339) + map[method]string{byEmail: ` ["email"]`, byPassword: ` ["pwd"]`}[by]
}

func TestStoredDevicesShowTheirRealSignInAndGrantsMakeNoneUp(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		for name, s := range u.Sessions {
			want := " "
			if s.DeviceID != "" {
				want = proofAt(s.SignedInAt, s.Method)
			}
			h.Equal(t, "the proof of "+name, proofOf(u.Postern, s.AuthToken), want)
		}
		location := authorizeByKey(u.Postern, u.value("api_key"), u.clientOf(u.session("grant")), "max_age", "4000000000").Header.Get("Location")
		h.Contains(t, location, "error=login_required")
	})
}

func TestDeviceThatTheAuditTrailHasForgottenShowsItsFirstSignIn(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		_, err := u.Server.DB.Change(t.Context(), `UPDATE sessions SET auth_time = NULL, amr = NULL, credential = NULL`)
		h.Must(t, err)
		refreshed, again, byPassword := u.session("refreshed"), u.session("signed_in_again"), u.session("password")
		h.Equal(t, "a refreshed one", proofOf(u.Postern, refreshed.AuthToken), proofAt(refreshed.SignedInAt, byEmail))
		h.Equal(t, "one that signed in again", proofOf(u.Postern, again.AuthToken), proofAt(again.FirstSignedInAt, byEmail))
		h.Equal(t, "one that may be by password", proofOf(u.Postern, byPassword.AuthToken), proofAt(byPassword.SignedInAt, "")+" ")
	})
}

func TestRemovingAnAddressEndsWhatMayHaveComeThroughIt(t *testing.T) {
	eachUpgrade(t, func(t *testing.T, u upgraded) {
		userID, client := u.session("alias").UserID, u.clientOf(u.session("grant"))
		admin(u.Postern).Delete("/v1/admin/users/" + userID + "/addresses/" + adaAlias).Want(200)
		for name, s := range u.Sessions {
			ends := s.UserID == userID && (s.Login == adaAlias || s.ClientID != "")
			h.Equal(t, "whether "+name+" is valid", u.Validate(s.AuthToken).Field("valid") == "true", !ends)
		}
		authorizeByKey(u.Postern, u.value("api_key"), client).Want(403)
		h.Equal(t, "her OAuth codes", u.Count("oauth_codes WHERE user_id = '"+userID+"'"), 0)
	})
}

func TestKeyThatTheReleaseLeftToADisabledUserStaysDead(t *testing.T) {
	eachUpgrade(t, func(_ *testing.T, u upgraded) {
		limitSeats(u.Postern, 1)
		admin(u.Postern).Post("/v1/admin/users/"+bob+"/enable", nil).Want(200)
		authorizeByKey(u.Postern, u.value("disabled_user_api_key"), u.clientOf(u.session("grant"))).Want(403)
	})
}
