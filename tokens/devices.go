package tokens

import (
	"context"
	"time"

	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/ids"
)

// MaxDeviceName is the length of a device's name, in characters.
const MaxDeviceName = 100

const devicePrefix = "dev_"

// Device is a place where a user is signed in.
type Device struct {
	ID         string    `json:"device_id"`
	Name       string    `json:"name"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at"`
}

// Devices returns a user's devices, oldest first.
func (s *Service) Devices(ctx context.Context, userID string) ([]Device, error) {
	return database.Read(ctx, s.db, func(tx *database.Tx) ([]Device, error) {
		var rows []sessionRow
		err := sessions(tx).Where("user_id = ? AND client_id = '' AND (expires_at = 0 OR expires_at > ?)", userID, tx.Now.UnixMilli()).
			Order("created_at, device_id").Find(&rows).Error
		devices := make([]Device, len(rows))
		for i, row := range rows {
			devices[i] = Device{row.DeviceID, row.DeviceName, database.Time(row.CreatedAt), database.Time(row.LastUsedAt)}
		}
		return devices, err
	})
}

// claimDevice ends the session of the user's device with that id, and returns
// the device; for any other id it returns a new one. The next session is
// another row, so the old refresh token is unknown to it and not a replay.
func claimDevice(tx *database.Tx, userID, deviceID string) (Device, error) {
	var row sessionRow
	if ids.Valid(devicePrefix, deviceID) {
		if err := sessions(tx).Where("user_id = ? AND device_id = ?", userID, deviceID).Find(&row).Error; err != nil {
			return Device{}, err
		}
	}
	if row.DeviceID == "" {
		return Device{ID: ids.New(devicePrefix, tx.Now), CreatedAt: tx.Now}, nil
	}
	return Device{ID: deviceID, Name: row.DeviceName, CreatedAt: database.Time(row.CreatedAt)}, EndSession(tx, row.ID)
}
