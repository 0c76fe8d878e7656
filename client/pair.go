package client

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"
)

// Pair is the tokens of one device. A [Store] has to keep all of its fields, for
// example as JSON. Printing or logging it shows no token.
type Pair struct {
	UserID    string `json:"user_id"`
	DeviceID  string `json:"device_id"`
	Scope     string `json:"scope"`
	AuthToken string `json:"auth_token"`
	// RefreshToken is empty if it was declined.
	RefreshToken string `json:"refresh_token,omitempty"`
	// These are by this machine's clock, which need not agree with Postern's.
	RefreshAt time.Time `json:"refresh_at"`
	ExpiresAt time.Time `json:"expires_at"`
}

func (p Pair) String() string {
	return fmt.Sprintf("tokens of user %s on device %s", p.UserID, p.DeviceID)
}

// GoString keeps the tokens out of %#v.
func (p Pair) GoString() string { return p.String() }

// LogValue keeps the tokens out of structured logs.
func (p Pair) LogValue() slog.Value { return slog.StringValue(p.String()) }

func (p Pair) expired() bool { return !time.Now().Before(p.ExpiresAt) }

// fresh reports whether the auth token can be used with no thought of a refresh.
func (p Pair) fresh(rejected string) bool {
	return p.AuthToken != "" && p.AuthToken != rejected && time.Now().Before(p.RefreshAt)
}

type pairAnswer struct {
	Pair
	ExpiresIn int64 `json:"expires_in"`
}

// fetchPair calls a route that answers with a pair.
func fetchPair[Body any](ctx context.Context, api *endpoint, path string, body Body) (Pair, error) {
	asked := time.Now().Round(0) // The monotonic clock stands still while a laptop sleeps.
	answer, err := call[pairAnswer](ctx, api, http.MethodPost, path, http.Header{}, body)
	if err != nil {
		return Pair{}, err
	}
	if answer.AuthToken == "" || answer.DeviceID == "" {
		return Pair{}, api.foreign(http.StatusOK)
	}
	lifetime := max(0, time.Duration(answer.ExpiresIn)*time.Second)
	answer.ExpiresAt = asked.Add(lifetime)
	answer.RefreshAt = answer.ExpiresAt.Add(-min(time.Minute, lifetime/4))
	return answer.Pair, nil
}
