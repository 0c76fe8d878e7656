package tokens

import (
	"math"

	"gorm.io/gorm"

	"github.com/postern-id/postern/internal/database"
)

// sessionRow is a row of sessions, for the paths that are not in the benchmark.
type sessionRow struct {
	ID                                         int64
	UserID                                     *string
	Email, HeldScope                           string
	ClientID, APIKeyID                         string
	ParentID                                   *int64
	DeviceID, DeviceName                       string
	Scope                                      string
	Narrowed, AuthPresented                    bool
	AuthHash, RefreshHash, PreviousHash, Salt  []byte
	Lifetime, IssuedAt, RefreshedAt, ExpiresAt int64
	CreatedAt, LastUsedAt                      int64
	AuthTime                                   *int64
	AMR, Credential                            *string
}

func (sessionRow) TableName() string { return "sessions" }

func sessions(tx *database.Tx) *gorm.DB { return tx.ORM().Model(&sessionRow{}) }

func sessionsOfClient(tx *database.Tx, clientID string) *gorm.DB {
	return sessions(tx).Where("client_id = ? AND client_id <> ''", clientID) // The index leaves devices out.
}

// keepFirst deletes the sessions that a query picks, but for the first few in its order.
func keepFirst(tx *database.Tx, count int, ordered *gorm.DB) error {
	return sessions(tx).Where("id IN (?)", ordered.Select("id").Limit(math.MaxInt32).Offset(count)).Delete(&sessionRow{}).Error
}
