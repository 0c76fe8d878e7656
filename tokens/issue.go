package tokens

import (
	"cmp"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/tokens/scope"
)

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
	// Proof has no Credential after a refresh.
	Proof Proof
}

// Held returns all the scopes that a user holds.
func (s *Service) Held(user accounts.User) scope.Set { return s.everyone.Union(user.HeldScope) }

// Issue signs a device in. The caller has locked the user, who is enabled.
func (s *Service) Issue(tx *database.Tx, user accounts.User, proof Proof, req Request) (Pair, error) {
	held := s.Held(user)
	granted, err := grant(req.Scope, held)
	if err != nil {
		return Pair{}, err
	}
	device, err := claimDevice(tx, user.ID, req.DeviceID)
	if err != nil {
		return Pair{}, err
	}
	return s.open(tx, newSession{
		userID: user.ID, proof: proof, scope: granted, narrowed: !granted.Names(scope.Admin) && !granted.Covers(withoutAdmin(held)),
		refresh: req.Refresh, lifetime: min(cmp.Or(req.Lifetime, s.settings.Lifetime), s.settings.MaxLifetime),
		device: Device{ID: device.ID, Name: cmp.Or(req.DeviceName, device.Name), CreatedAt: device.CreatedAt},
	}), nil
}

// newSession describes a session that is about to be opened.
type newSession struct {
	userID, clientID, apiKeyID string
	proof                      Proof
	device                     Device
	scope                      scope.Set
	lifetime                   time.Duration
	narrowed, refresh          bool
}

// insertSession goes on with the user's id, address and scopes. Its parameters are the values that prepare returns.
const insertSession = `INSERT INTO sessions (id, client_id, api_key_id, device_id, device_name, scope, lifetime, auth_hash, refresh_hash,
	issued_at, refreshed_at, last_used_at, created_at, expires_at, narrowed, auth_time, amr, credential, auth_presented, user_id, email, held_scope)
	SELECT ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, TRUE, `

// prepare makes the tokens of a session, and the values of its row.
func (s *Service) prepare(n newSession, at time.Time) (Pair, []any) {
	now := at.UnixMilli()
	row := &session{
		id: newSessionID(), userID: n.userID, deviceID: n.device.ID, issuedAt: now, refreshedAt: now,
		lifetime: n.lifetime.Milliseconds(), proof: n.proof,
	}
	auth, refresh := newToken(row.id), newToken(row.id)
	if n.refresh {
		row.refreshHash = refresh.hash()
	}
	return s.pair(row, n.scope, auth, refresh, at), []any{
		row.id, n.clientID, n.apiKeyID, n.device.ID, n.device.Name, n.scope.String(), row.lifetime, auth.hash(), row.refreshHash,
		now, now, now, n.device.CreatedAt.UnixMilli(), s.rowExpiry(row), n.narrowed, n.proof.AuthTime, string(n.proof.AMR), string(n.proof.Credential),
	}
}

// open writes a session. If that puts its user over the cap, the one that was
// used longest ago ends, starting with those that cannot refresh.
func (s *Service) open(tx *database.Tx, n newSession) Pair {
	pair, values := s.prepare(n, tx.Now)
	if n.userID == "" {
		tx.Exec(insertSession+`NULL, '', ''`, values...)
		return pair
	}
	tx.Exec(`DELETE FROM sessions WHERE id IN (SELECT id FROM sessions WHERE user_id = ? AND client_id = ? AND parent_id IS NULL
		ORDER BY refresh_hash IS NULL, last_used_at DESC LIMIT 10000 OFFSET ?)`, n.userID, n.clientID, s.settings.MaxDevices-1)
	tx.Exec(insertSession+`id, email, held_scope FROM users WHERE id = ?`, append(values, n.userID)...)
	return pair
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

func (s *Service) pair(row *session, granted scope.Set, auth, refresh token, now time.Time) Pair {
	pair := Pair{
		Session: row.id, UserID: row.userID, DeviceID: row.deviceID, AuthToken: s.mint.write(authToken, auth), Scope: granted,
		ExpiresAt: row.authExpiry(), ExpiresIn: max(0, row.authExpiry().Sub(now)), Proof: row.proof,
	}
	if row.refreshHash != nil {
		pair.RefreshToken = s.mint.write(refreshToken, refresh)
	}
	return pair
}
