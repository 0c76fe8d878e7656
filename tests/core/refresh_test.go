package core_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestRefreshRotatesAndEndsTheOldAuthToken(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		old := p.SignIn(ada, h.JSON{"scope": "app.read", "lifetime": 3600})
		p.Clock.Advance(time.Minute)
		fresh := p.Refresh(old).Pair()
		h.Equal(t, "the refresh token is kept", fresh.RefreshToken == old.RefreshToken, false)
		h.Equal(t, "device", fresh.DeviceID, old.DeviceID)
		h.Equal(t, "scope", fresh.Scope, "app.read")
		h.Equal(t, "expiry", fresh.ExpiresAt.Sub(p.Clock.Now()), time.Hour)
		p.WantInvalid(old.AuthToken, "revoked")
		p.WantValid(fresh.AuthToken)
	})
}

func TestLostRefreshResponseIsAnsweredAgain(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		old := p.SignIn(ada)
		lost := p.Refresh(old).Pair()
		p.Clock.Advance(5 * time.Hour)
		p.WantInvalid(old.AuthToken, "revoked")
		p.Stop()
		h.Equal(t, "the pair after a restart", p.Replica().Refresh(old).Pair(), lost)
	})
}

func TestRetryInsideTheWindowIsAnsweredEvenAfterUse(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		old := p.SignIn(ada)
		fresh := p.Refresh(old).Pair()
		p.WantValid(fresh.AuthToken)
		p.Clock.Advance(30*time.Second - time.Millisecond)
		h.Equal(t, "the pair", p.Refresh(old).Pair(), fresh)

		p.Clock.Advance(time.Millisecond)
		p.Refresh(old).WantProblem(401, "invalid_refresh_token", "used before")
		p.WantInvalid(fresh.AuthToken, "revoked")
		p.Refresh(fresh).WantProblem(401, "invalid_refresh_token")
		h.Equal(t, "audit events", p.Events("refresh_replayed"), 1)
	})
}

func TestOlderRefreshTokenRevokesOnlyItsDevice(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		first, other := p.SignIn(ada), p.SignIn(ada)
		latest := first
		for range 20 {
			latest = p.Refresh(latest).Pair()
		}
		h.Equal(t, "rows", p.Count("sessions"), 2)
		p.Refresh(first).WantProblem(401, "invalid_refresh_token")
		p.WantInvalid(latest.AuthToken, "revoked")
		p.WantValid(other.AuthToken)
	})
}

func TestTokenThatWasNeverIssuedRevokesNothing(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		own, other := p.SignIn(ada), p.SignIn(bob)
		forged := []string{"nonsense", own.AuthToken, other.RefreshToken, strings.Replace(own.AuthToken, "_at_", "_rt_", 1)}
		for i := len("postern_rt_"); i < len(own.RefreshToken); i += 7 {
			altered := []byte(own.RefreshToken)
			altered[i] = map[bool]byte{true: 'B', false: 'A'}[altered[i] == 'A']
			forged = append(forged, string(altered))
		}
		for _, token := range forged {
			p.Refresh(h.Pair{DeviceID: own.DeviceID, RefreshToken: token}).WantProblem(401, "invalid_refresh_token")
		}
		p.WantValid(own.AuthToken)
		p.Refresh(own).Want(200)
		p.Refresh(other).Want(200)
	})
}

func TestParallelRefreshesOverTwoReplicasGetOnePair(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		replicas := []*h.Postern{p, p.Replica()}
		pair := p.SignIn(ada)
		for range 5 {
			replies := testkit.Together(20, func(i int) h.Reply { return replicas[i%2].Refresh(pair) })
			pair = replies[0].Pair()
			for _, reply := range replies {
				h.Equal(t, "the pair", reply.Pair(), pair)
			}
			p.WantValid(pair.AuthToken)
		}
	})
}

func TestRefreshWithoutRotationKeepsTheRefreshToken(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		first := p.SignIn(ada)
		second := p.Refresh(first).Pair()
		p.WantValid(second.AuthToken)
		p.Clock.Advance(time.Hour)
		third := p.Refresh(first).Pair()
		h.Equal(t, "the refresh token", third.RefreshToken, first.RefreshToken)
		p.WantInvalid(first.AuthToken, "revoked")
		p.WantInvalid(second.AuthToken, "revoked")
		p.WantValid(third.AuthToken)
	}, "tokens.rotate_refresh=false")
}

func TestRefreshTokenOutlivesItsAuthToken(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		pair := p.SignIn(ada, h.JSON{"lifetime": 60})
		p.Clock.Advance(time.Minute)
		p.WantInvalid(pair.AuthToken, "expired")
		p.Clock.Advance(10 * 365 * 24 * time.Hour)
		h.Must(t, p.Server.Purge(t.Context()))
		p.WantValid(p.Refresh(pair).Pair().AuthToken)
	})
}

func TestUnusedRefreshTokenExpiresIfSetTo(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		pair := p.SignIn(ada)
		for range 2 {
			p.Clock.Advance(29 * 24 * time.Hour)
			pair = p.Refresh(pair).Pair()
		}
		p.Clock.Advance(30 * 24 * time.Hour)
		p.Refresh(pair).WantProblem(401, "invalid_refresh_token", "expired")
	}, "tokens.refresh_lifetime=30d")
}

func TestLifetimeIsCutToTheMaximumAndRefreshCanBeDeclined(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for _, c := range []struct {
			asked h.JSON
			want  string
		}{{h.JSON{}, "600"}, {h.JSON{"lifetime": 900}, "900"}, {h.JSON{"lifetime": math.MaxInt64}, "3600"}} {
			h.Equal(t, "expires_in", p.Verify(ada, p.Code(ada), c.asked).Field("expires_in"), c.want)
		}
		declined := p.Verify(ada, p.Code(ada), h.JSON{"refresh": false}).Want(200)
		h.Equal(t, "refresh_token is there", strings.Contains(declined.Body, "refresh_token"), false)
	}, "tokens.lifetime=10m", "tokens.max_lifetime=1h")
}
