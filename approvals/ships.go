package approvals

import (
	"cmp"
	"context"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
)

// shipRow is a ship name, which belongs to either a site or a user.
type shipRow struct {
	Ship             string
	ClientID, UserID *string
}

func (shipRow) TableName() string { return "ships" }

// findShip returns the row that has a value in the given column, or the zero row.
func findShip(tx *database.Tx, column, value string) (ship shipRow, err error) {
	err = tx.ORM().Where(clause.Eq{Column: column, Value: value}).Find(&ship).Error
	return ship, err
}

// addShip reports false if the name is taken, or its owner has one already.
func addShip(tx *database.Tx, ship shipRow) (bool, error) {
	added := tx.ORM().Clauses(clause.OnConflict{DoNothing: true}).Create(&ship)
	return added.Error == nil && added.RowsAffected > 0, added.Error
}

// Lookup finds the user whom a call is about.
type Lookup func(*database.Tx) (accounts.User, error)

// UserShip is the name by which sites can address a user. It is empty if they have none.
type UserShip struct {
	Ship string `json:"ship"`
}

// ShipOf returns a user's ship name.
func (s *Service) ShipOf(ctx context.Context, find Lookup) (UserShip, error) {
	return database.Read(ctx, s.deps.DB, func(tx *database.Tx) (UserShip, error) {
		user, err := find(tx)
		if err != nil {
			return UserShip{}, err
		}
		ship, err := findShip(tx, "user_id", user.ID)
		return UserShip{ship.Ship}, err
	})
}

// NameShip gives a user a ship name by which sites can address them, or none if it is empty.
func (s *Service) NameShip(ctx context.Context, find Lookup, ship string) (err error) {
	if ship != "" {
		if ship, err = attest.ParseShip(ship); err != nil {
			return err
		}
	}
	return s.deps.DB.Transact(ctx, func(tx *database.Tx) error {
		user, err := find(tx)
		if err != nil {
			return err
		}
		s.deps.Trail.Record(tx, audit.Event{Kind: audit.ShipNamed, UserID: user.ID, Detail: ship})
		if err := tx.ORM().Where("user_id = ?", user.ID).Delete(&shipRow{}).Error; err != nil || ship == "" {
			return err
		}
		if added, err := addShip(tx, shipRow{Ship: ship, UserID: &user.ID}); !added {
			return cmp.Or(err, error(fault.New(fault.Conflict, "the ship %s is taken", ship)))
		}
		return nil
	})
}

// recipient returns the id of the enabled user whom a request names, or "".
func recipient(tx *database.Tx, name string) (string, error) {
	user, err := userNamed(tx, name)
	if err != nil || user.Disabled() {
		return "", err
	}
	return user.ID, nil
}

// userNamed returns the user who has an address or a ship name, or the zero user.
func userNamed(tx *database.Tx, name string) (accounts.User, error) {
	if addr, err := accounts.ParseAddress(name); err == nil {
		user, _, err := accounts.ByAddress(tx, addr)
		return user, err
	}
	ship, err := findShip(tx, "ship", name)
	if err != nil || ship.UserID == nil {
		return accounts.User{}, err
	}
	return accounts.Get(tx, *ship.UserID)
}
