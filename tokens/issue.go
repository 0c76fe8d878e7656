package tokens

import (
	"cmp"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/tokens/scope"
)

const devicePrefix = "dev_"

// Request is what a device asks for when it signs in.
type Request struct {
	// Scope must be held by the user. If it is empty, the device gets all that is held.
	Scope scope.Set
	// Lifetime is that of each auth token. Zero is the default, and more than the maximum is cut to it.
	Lifetime time.Duration
	Refresh  bool
	// DeviceID, if it is one of the user's, has its tokens replaced.
	DeviceID   string
	DeviceName string
}

// Pair is the tokens of one device or client.
type Pair struct {
	Session          int64
	UserID, DeviceID string
	AuthToken        string
	// RefreshToken is empty if none was asked for.
	RefreshToken string
	Scope        scope.Set
	ExpiresAt    time.Time
	ExpiresIn    time.Duration
}

// Held returns all the scopes that a user holds.
func (s *Service) Held(user accounts.User) scope.Set { return s.everyone.Union(user.HeldScope) }

// Issue signs a device in. If that puts the user over the cap on devices, the
// one that was used longest ago is signed out, starting with those that cannot refresh.
func (s *Service) Issue(tx *database.Tx, user accounts.User, req Request) (Pair, error) {
	held := s.Held(user)
	granted, err := grant(req.Scope, held)
	if err != nil {
		return Pair{}, err
	}
	device, err := claimDevice(tx, user.ID, req.DeviceID)
	if err != nil {
		return Pair{}, err
	}
	return s.open(tx, opening{
		userID: user.ID, scope: granted, narrowed: !granted.Names(scope.Admin) && !granted.Covers(withoutAdmin(held)),
		refresh: req.Refresh, lifetime: min(cmp.Or(req.Lifetime, s.settings.Lifetime), s.settings.MaxLifetime),
		device: Device{ID: device.ID, Name: cmp.Or(req.DeviceName, device.Name), CreatedAt: device.CreatedAt},
	}), nil
}

// opening describes a new session.
type opening struct {
	userID, clientID, apiKeyID string
	device                     Device
	scope                      scope.Set
	lifetime                   time.Duration
	narrowed, refresh          bool
}

func (s *Service) open(tx *database.Tx, o opening) Pair {
	now := tx.Now.UnixMilli()
	row := &session{
		id: newSessionID(), userID: o.userID, deviceID: o.device.ID, issuedAt: now, refreshedAt: now,
		lifetime: o.lifetime.Milliseconds(),
	}
	auth, refresh := newToken(row.id), newToken(row.id)
	if o.refresh {
		row.refreshHash = refresh.hash()
	}
	const insert = `INSERT INTO sessions (id, client_id, api_key_id, device_id, device_name, scope, lifetime, auth_hash, refresh_hash,
		issued_at, refreshed_at, last_used_at, created_at, expires_at, narrowed, auth_presented, user_id, email, held_scope)
		SELECT ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, TRUE, `
	values := []any{
		row.id, o.clientID, o.apiKeyID, o.device.ID, o.device.Name, o.scope.String(), row.lifetime, auth.hash(), row.refreshHash,
		now, now, now, o.device.CreatedAt.UnixMilli(), s.rowExpiry(row), o.narrowed,
	}
	if o.userID == "" {
		tx.Exec(insert+`NULL, '', ''`, values...)
		return s.pair(row, o.scope, auth, refresh, tx.Now)
	}
	tx.Exec(`DELETE FROM sessions WHERE id IN (SELECT id FROM sessions WHERE user_id = ? AND client_id = ? AND parent_id IS NULL
		ORDER BY refresh_hash IS NULL, last_used_at DESC LIMIT 10000 OFFSET ?)`, o.userID, o.clientID, s.settings.MaxDevices-1)
	// The lock on the user puts this either before a change to them, which then
	// reaches the session, or after it. So a disabled user has no session.
	tx.Exec(insert+`id, email, held_scope FROM users WHERE id = ? AND disabled_by = '' FOR SHARE`, append(values, o.userID)...)
	return s.pair(row, o.scope, auth, refresh, tx.Now)
}

// grant returns the scope of a token that asked for wanted.
func grant(wanted, held scope.Set) (scope.Set, error) {
	if wanted.IsEmpty() {
		return withoutAdmin(held), nil
	}
	if missing := held.Missing(wanted); !missing.IsEmpty() {
		return scope.Set{}, fault.New(fault.InvalidScope, "this account does not hold the scope %q", missing)
	}
	return wanted, nil
}

func withoutAdmin(held scope.Set) scope.Set {
	return held.Filter(func(word string) bool { return word != scope.Admin })
}

// claimDevice ends the session of the user's device with that id, and returns
// the device; for any other id it returns a new one. The next session is
// another row, so the old refresh token is unknown to it and not a replay.
func claimDevice(tx *database.Tx, userID, deviceID string) (Device, error) {
	if ids.Valid(devicePrefix, deviceID) {
		tx.Lock("device " + deviceID)
		var name string
		var createdAt int64
		found, err := tx.Query(`DELETE FROM sessions WHERE user_id = ? AND device_id = ? RETURNING device_name, created_at`,
			userID, deviceID).Scan(&name, &createdAt)
		if found || err != nil {
			return Device{ID: deviceID, Name: name, CreatedAt: database.Time(createdAt)}, err
		}
	}
	return Device{ID: ids.New(devicePrefix, tx.Now), CreatedAt: tx.Now}, nil
}

func (s *Service) pair(row *session, granted scope.Set, auth, refresh token, now time.Time) Pair {
	pair := Pair{
		Session: row.id, UserID: row.userID, DeviceID: row.deviceID, AuthToken: s.mint.write(authToken, auth), Scope: granted,
		ExpiresAt: row.authExpiry(), ExpiresIn: max(0, row.authExpiry().Sub(now)),
	}
	if row.refreshHash != nil {
		pair.RefreshToken = s.mint.write(refreshToken, refresh)
	}
	return pair
}
