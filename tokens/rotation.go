package tokens

import "time"

// verdict is what becomes of a refresh token that a session really was issued.
type verdict int

const (
	renew  verdict = iota // It is the current one, and buys a new pair.
	repeat                // It bought the current pair, which it is given again.
	refuse                // It is dead, and harms nothing.
	replay                // Two parties hold this device's tokens, so the device is revoked.
)

// judge is the rule of rotation.
func judge(row *session, presented token, now time.Time, settings Settings) verdict {
	age := time.Duration(now.UnixMilli()-row.refreshedAt) * time.Millisecond
	switch {
	case row.refreshHash == nil:
		// The user revoked the refresh token, and was promised that the auth token lives on.
		return refuse
	case settings.RefreshLifetime > 0 && age >= settings.RefreshLifetime:
		return refuse
	case presented.matches(row.refreshHash):
		return renew
	case !presented.matches(row.previousHash):
		return replay
	case age < settings.RetryWindow:
		// Parallel refreshes: one may use the new pair while another is still on its way.
		return repeat
	case !row.authPresented:
		// Nobody has used the new pair, so the answer was lost, however long ago.
		return repeat
	default:
		return replay
	}
}
