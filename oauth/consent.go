package oauth

import (
	"context"
	"time"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/tokens/scope"
)

// Application is a client that a user has authorised.
type Application struct {
	ClientID string    `json:"client_id"`
	Name     string    `json:"name"`
	Scope    scope.Set `json:"scope"`
	Since    time.Time `json:"since"`
}

type consentRow struct {
	UserID    string `gorm:"primaryKey"`
	ClientID  string `gorm:"primaryKey"`
	Scope     string
	CreatedAt int64
}

func (consentRow) TableName() string { return "consents" }

func consentOf(tx *database.Tx, userID, clientID string) (scope.Set, bool, error) {
	var row consentRow
	read := tx.ORM().Where("user_id = ? AND client_id = ?", userID, clientID).Find(&row)
	return scope.Stored(row.Scope), read.RowsAffected == 1, read.Error
}

func (s *Service) recordConsent(tx *database.Tx, userID, clientID string, granted scope.Set) error {
	given, found, err := consentOf(tx, userID, clientID)
	if err != nil || userID == "" || found && given.Covers(granted) {
		return err
	}
	// A consent that would outgrow a list of scopes starts afresh.
	all, err := scope.Parse(given.Union(granted).String())
	if err != nil {
		all = granted
	}
	s.deps.Trail.Record(tx, audit.Event{Kind: audit.ClientAuthorized, UserID: userID, Subject: clientID, Detail: granted.String()})
	// UpdateAll leaves the time of the first consent as it is.
	return tx.ORM().Clauses(clause.OnConflict{UpdateAll: true}).Create(&consentRow{userID, clientID, all.String(), tx.Now.UnixMilli()}).Error
}

// Applications returns the clients that a user has authorised, by name.
func (s *Service) Applications(ctx context.Context, userID string) ([]Application, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) ([]Application, error) {
		var rows []struct {
			ClientID, Name, Scope string
			CreatedAt             int64
		}
		err := tx.ORM().Table("consents").Select("client_id, name, scope, consents.created_at").
			Joins("JOIN clients ON clients.id = client_id").Where("user_id = ?", userID).Order("name").Find(&rows).Error
		applications := make([]Application, len(rows))
		for i, row := range rows {
			applications[i] = Application{row.ClientID, row.Name, scope.Stored(row.Scope), database.Time(row.CreatedAt)}
		}
		return applications, err
	})
}
