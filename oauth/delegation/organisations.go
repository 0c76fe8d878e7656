package delegation

import (
	"cmp"
	"context"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/label"
)

const maxName = 100

// Organisation owns services and repositories.
type Organisation struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// AddOrganisation registers an organisation. An empty id is replaced by a random one.
func (s *Service) AddOrganisation(ctx context.Context, o Organisation) (_ Organisation, err error) {
	if o.Name, err = label.Clean("name", cmp.Or(o.Name, o.ID), maxName); err != nil || o.Name == "" {
		return o, cmp.Or(err, fault.Invalid("name or id is required"))
	}
	if o.ID = cmp.Or(o.ID, ids.New("org_", s.db.Now())); !validName(o.ID) {
		return o, fault.Invalid("id %s", nameRule)
	}
	return o, s.db.Transact(ctx, func(tx *database.Tx) error {
		s.trail.Record(tx, audit.Event{Kind: audit.ResourceSaved, Subject: o.ID, Detail: "organisation"})
		if added := tx.ORM().Clauses(clause.OnConflict{DoNothing: true}).Create(&o); added.RowsAffected == 0 {
			return cmp.Or(added.Error, fault.Invalid("there is an organisation %q already", o.ID))
		}
		return nil
	})
}

// Organisations returns up to limit organisations whose id sorts after the given one.
func (s *Service) Organisations(ctx context.Context, after string, limit int) ([]Organisation, error) {
	return page[Organisation](ctx, s.db, after, limit)
}

// DeleteOrganisation removes an organisation that owns nothing.
func (s *Service) DeleteOrganisation(ctx context.Context, id string) error {
	return s.db.Transact(ctx, func(tx *database.Tx) error {
		lockRegister(tx)
		if err := checkOrganisation(tx, id); fault.CodeOf(err) != "" {
			return fault.New(fault.NotFound, "there is no organisation with that id")
		} else if err != nil {
			return err
		}
		s.trail.Record(tx, audit.Event{Kind: audit.ResourceDeleted, Subject: id, Detail: "organisation"})
		if err := checkUnused(tx, "organisation_id", id); err != nil {
			return err
		}
		return tx.ORM().Where("id = ?", id).Delete(&Organisation{}).Error
	})
}

func checkOrganisation(tx *database.Tx, id string) (err error) {
	var count int64
	if validName(id) {
		err = tx.ORM().Model(&Organisation{}).Where("id = ?", id).Count(&count).Error
	}
	if err == nil && count == 0 {
		return fault.Invalid("organisation_id must be the id of an organisation")
	}
	return err
}
