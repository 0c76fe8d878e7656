package delegation

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strings"

	"gorm.io/gorm/clause"

	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/ids"
	"github.com/postern-id/postern/internal/label"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/scope"
)

const nameRule = "must have 1 to 64 letters, digits and _ . -"

var (
	validName     = regexp.MustCompile(`^[\w.-]{1,64}$`).MatchString
	validLocation = regexp.MustCompile(`^https?://[\w.~:/%@+=&?-]{1,110}$`).MatchString
)

// Resource is a service, or a repository that one hosts.
type Resource struct {
	ID             string `json:"id"`
	Name           string `json:"name"`
	OrganisationID string `json:"organisation_id"`
	// A service has a type and may have a location. A repository has the ServiceID of its host.
	ServiceType string `json:"service_type,omitzero"`
	Location    string `json:"location,omitzero"`
	ServiceID   string `json:"service_id,omitzero"`
	// Rules that are nil at registration become the defaults.
	Rules []Rule `json:"rules" gorm:"serializer:json"`
}

func (r Resource) isService() bool { return r.ServiceID == "" }

func (r Resource) isNamed(name string) bool { return name == r.ID || name == r.Location }

// find returns the resource with that id or location, or a NotFound refusal.
func find(tx *database.Tx, name string) (r Resource, err error) {
	var found []Resource
	if validLocation(name) {
		err = tx.ORM().Where("location = ? AND location <> ''", name).Find(&found).Error
	} else if validName(name) {
		err = tx.ORM().Where("id = ?", name).Find(&found).Error
	}
	if len(found) == 0 {
		return r, cmp.Or(err, error(fault.New(fault.NotFound, "there is no resource %.200q", name)))
	}
	return found[0], nil
}

// Resource returns a service or a repository.
func (s *Service) Resource(ctx context.Context, id string) (Resource, error) {
	return database.Read(ctx, s.db, func(tx *database.Tx) (Resource, error) { return find(tx, id) })
}

// Resources returns up to limit services and repositories whose id sorts after the given one.
func (s *Service) Resources(ctx context.Context, after string, limit int) ([]Resource, error) {
	return page[Resource](ctx, s.db, after, limit)
}

func page[Row any](ctx context.Context, db *database.DB, after string, limit int) ([]Row, error) {
	rows := []Row{}
	err := db.View(ctx, func(tx *database.Tx) error {
		return tx.ORM().Where("id > ?", after).Order("id").Limit(limit).Find(&rows).Error
	})
	return rows, err
}

// AddService registers a service. Unless there is a client with its id it makes one, and returns the secret.
func (s *Service) AddService(ctx context.Context, by string, service Resource) (added Resource, secret string, err error) {
	switch {
	case service.ServiceID != "":
		return added, "", fault.Invalid("service_id is for repositories")
	case !validName(service.ServiceType):
		return added, "", fault.Invalid("service_type %s", nameRule)
	case service.Location != "" && !validLocation(service.Location):
		return added, "", fault.Invalid("location must be an http or https URL of up to 110 characters, with no brackets")
	}
	client, err := s.clients.Save(ctx, service.ID, by, func(tx *database.Tx, c *oauth.Client) (err error) {
		added = service
		added.ID, added.Name = c.ID, cmp.Or(service.Name, c.Name, c.ID)
		if c.Type == "" {
			none := oauth.ScopesOf(scope.Set{})
			c.Registration = oauth.Registration{
				Name: added.Name, Type: oauth.Confidential, GrantTypes: []oauth.GrantType{oauth.ClientCredentials}, AllowedScopes: none, DefaultScopes: none,
			}
		} else if !c.Allows(oauth.ClientCredentials) {
			return fault.Invalid("the client %s cannot use client_credentials, as a service must", c.ID)
		}
		return s.add(tx, &added)
	})
	return added, client.Secret, err
}

// AddRepository registers a repository.
func (s *Service) AddRepository(ctx context.Context, repository Resource) (Resource, error) {
	if repository.ServiceType != "" || repository.Location != "" {
		return Resource{}, fault.Invalid("service_type and location are for services")
	}
	repository.ID = cmp.Or(repository.ID, ids.New("rep_", s.db.Now()))
	err := s.db.Transact(ctx, func(tx *database.Tx) error {
		lockRegister(tx)
		host, err := find(tx, repository.ServiceID)
		if fault.CodeOf(err) != "" || err == nil && !host.isService() {
			return fault.Invalid("service_id must be the id of the service that hosts the repository")
		}
		if err != nil {
			return err
		}
		repository.ServiceID = host.ID
		return s.add(tx, &repository)
	})
	return repository, err
}

// lockRegister makes changes to organisations and resources take turns.
func lockRegister(tx *database.Tx) { tx.Lock("resources") }

func (s *Service) add(tx *database.Tx, r *Resource) (err error) {
	if !validName(r.ID) || strings.HasPrefix(r.ID, "http") {
		return fault.Invalid("id %s, and not begin with http", nameRule)
	}
	if r.Name, err = label.Clean("name", cmp.Or(r.Name, r.ID), maxName); err != nil {
		return err
	}
	if r.Rules == nil {
		r.Rules = r.defaultRules()
	}
	lockRegister(tx)
	if err := cmp.Or(checkOrganisation(tx, r.OrganisationID), r.checkRules()); err != nil {
		return err
	}
	for _, name := range []string{r.ID, r.Location} {
		if _, err := find(tx, name); fault.CodeOf(err) != fault.NotFound {
			return cmp.Or(err, fault.Invalid("there is a resource %q already", name))
		}
	}
	s.trail.Record(tx, audit.Event{Kind: audit.ResourceSaved, Subject: r.ID, Detail: fmt.Sprint(r.Rules)})
	return tx.ORM().Create(r).Error
}

// SetRules replaces a resource's rules. An empty list denies everyone.
func (s *Service) SetRules(ctx context.Context, id string, rules []Rule) (Resource, error) {
	if rules == nil {
		return Resource{}, fault.Invalid("rules is required, as a list")
	}
	return database.Write(ctx, s.db, func(tx *database.Tx) (Resource, error) {
		lockRegister(tx)
		r, err := find(tx, id)
		r.Rules = rules
		if err = cmp.Or(err, r.checkRules()); err != nil {
			return r, err
		}
		s.trail.Record(tx, audit.Event{Kind: audit.ResourceSaved, Subject: r.ID, Detail: fmt.Sprint(r.Rules)})
		return r, tx.ORM().Model(&r).Select("rules").Updates(&r).Error
	})
}

// Delete removes a repository, or a service that hosts none. A service's client stays.
func (s *Service) Delete(ctx context.Context, id string) error {
	return s.db.Transact(ctx, func(tx *database.Tx) error {
		lockRegister(tx)
		r, err := find(tx, id)
		if err != nil {
			return err
		}
		if err := checkUnused(tx, "service_id", r.ID); err != nil {
			return err
		}
		s.trail.Record(tx, audit.Event{Kind: audit.ResourceDeleted, Subject: r.ID})
		return tx.ORM().Where("id = ?", r.ID).Delete(&Resource{}).Error
	})
}

// checkUnused refuses while some resource has the id in the given column.
func checkUnused(tx *database.Tx, column, id string) error {
	var users []string
	err := tx.ORM().Model(&Resource{}).Where(clause.Eq{Column: column, Value: id}).Limit(1).Pluck("id", &users).Error
	if len(users) > 0 {
		return fault.Invalid("%s is the %s of %s; delete that first", id, column, users[0])
	}
	return err
}
