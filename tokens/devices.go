package tokens

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
)

// MaxDeviceName is the length of a device's name, in characters.
const MaxDeviceName = 100

var errNoDevice = fault.New(fault.NotFound, "this user has no device with that id")

// Device is a place where a user is signed in.
type Device struct {
	ID         string    `json:"device_id"`
	Name       string    `json:"name"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at"`
}

// sessionRow is the part of a session that GORM reads and writes.
type sessionRow struct {
	DeviceID, DeviceName  string
	CreatedAt, LastUsedAt int64
}

func (sessionRow) TableName() string { return "sessions" }

// Devices returns a user's devices, oldest first.
func (s *Service) Devices(ctx context.Context, userID string) ([]Device, error) {
	return database.Read(ctx, s.db, func(tx *database.Tx) ([]Device, error) {
		var rows []sessionRow
		err := sessionsOf(tx, userID).Where("client_id = '' AND (expires_at = 0 OR expires_at > ?)", tx.Now.UnixMilli()).
			Order("created_at, device_id").Find(&rows).Error
		devices := make([]Device, len(rows))
		for i, row := range rows {
			devices[i] = Device{row.DeviceID, row.DeviceName, database.Time(row.CreatedAt), database.Time(row.LastUsedAt)}
		}
		return devices, err
	})
}

// SignOut ends both tokens of one of the user's devices.
func (s *Service) SignOut(ctx context.Context, userID, deviceID string) error {
	return s.revokeOne(ctx, audit.SignedOut, userID, deviceID, endSessions)
}

// SignOutAll ends all of the user's tokens.
func (s *Service) SignOutAll(ctx context.Context, userID string) error {
	return s.revokeAll(ctx, audit.SignedOut, userID, endSessions)
}

// RevokeRefresh ends the refresh token of one of the user's devices. Its auth token lives on.
func (s *Service) RevokeRefresh(ctx context.Context, userID, deviceID string) error {
	return s.revokeOne(ctx, audit.RefreshRevoked, userID, deviceID, endRefresh)
}

// RevokeAllRefresh ends the refresh tokens of all of the user's devices.
func (s *Service) RevokeAllRefresh(ctx context.Context, userID string) error {
	return s.revokeAll(ctx, audit.RefreshRevoked, userID, endRefresh)
}

// EndAll ends all of the user's tokens as part of a larger change.
func (s *Service) EndAll(tx *database.Tx, userID string) error {
	return endSessions(sessionsOf(tx, userID)).Error
}

// revocation is a statement on the selected sessions.
type revocation func(selected *gorm.DB) *gorm.DB

func endSessions(selected *gorm.DB) *gorm.DB { return selected.Delete(&sessionRow{}) }

func endRefresh(selected *gorm.DB) *gorm.DB {
	return selected.Updates(map[string]any{
		"refresh_hash": nil, "previous_hash": nil, "salt": nil, "expires_at": gorm.Expr("issued_at + lifetime"),
	})
}

func sessionsOf(tx *database.Tx, userID string) *gorm.DB {
	return tx.ORM().Model(&sessionRow{}).Where("user_id = ?", userID)
}

func (s *Service) revokeOne(ctx context.Context, kind audit.Kind, userID, deviceID string, revoke revocation) error {
	if !ids.Valid(devicePrefix, deviceID) {
		return errNoDevice
	}
	return s.db.Transact(ctx, func(tx *database.Tx) error {
		result := revoke(sessionsOf(tx, userID).Where("device_id = ?", deviceID))
		if result.Error == nil && result.RowsAffected == 0 {
			return errNoDevice
		}
		s.trail.Record(tx, audit.Event{Kind: kind, UserID: userID, Subject: deviceID})
		return result.Error
	})
}

func (s *Service) revokeAll(ctx context.Context, kind audit.Kind, userID string, revoke revocation) error {
	return s.db.Transact(ctx, func(tx *database.Tx) error {
		s.trail.Record(tx, audit.Event{Kind: kind, UserID: userID, Detail: "all devices"})
		return revoke(sessionsOf(tx, userID)).Error
	})
}
