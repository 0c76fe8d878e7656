package authenticators

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/postern-id/postern/accounts"
)

// probeSize leaves room for the contacts that may come before the first person.
const probeSize = 200

var errNobody = errors.New("the directory shows no person with an address; " +
	"check ldap.base_dn, ldap.filter and ldap.mail_attributes, and what ldap.bind_dn may read")

// Review returns, by id, those of the given people who may still sign in: the
// ones whom Find would return for some address. Whoever is missing has left, so
// any doubt is an error. ldap.timeout applies to each request.
func (d *Directory) Review(ctx context.Context, ids []string) (map[string]Entry, error) {
	staying := make(map[string]Entry, len(ids))
	if len(ids) == 0 {
		return staying, nil
	}
	gate, err := d.newGate(ctx)
	if err != nil {
		return nil, err
	}
	mapper, err := d.newMapper(ctx, gate)
	if err != nil {
		return nil, err
	}
	for batch := range slices.Chunk(ids, batchSize) {
		entries, err := d.admitted(ctx, gate, mapper, batch)
		if err != nil {
			return nil, err
		}
		if err := d.keepReachable(ctx, entries, staying); err != nil {
			return nil, err
		}
	}
	if len(staying) == 0 {
		if err := d.probe(ctx); err != nil {
			return nil, err
		}
	}
	return staying, nil
}

// admitted returns the enabled people among ids who pass the gate.
func (d *Directory) admitted(ctx context.Context, gate gate, mapper *mapper, ids []string) ([]Entry, error) {
	people, err := d.searchAll(ctx, d.people(d.settings.Filter, d.schema.idFilter(ids)))
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, person := range people {
		if standingOf(person, d.now()) != enabled {
			continue
		}
		entry, err := d.read(person)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(entries, func(other Entry) bool { return other.ID == entry.ID }) {
			return nil, fmt.Errorf("two entries have the id %q; set ldap.id_attribute to an attribute that is unique", entry.ID)
		}
		member, err := gate.admits(ctx, person)
		if err != nil {
			return nil, err
		}
		if member && slices.Contains(ids, entry.ID) {
			if err := mapper.complete(ctx, &entry, person); err != nil {
				return nil, err
			}
			entries = append(entries, entry)
		}
	}
	return entries, nil
}

// keepReachable adds to staying the entries that have an address of their own.
func (d *Directory) keepReachable(ctx context.Context, entries []Entry, staying map[string]Entry) error {
	var addresses []accounts.Address
	for _, entry := range entries {
		addresses = append(addresses, entry.Addresses...)
	}
	shared, err := d.sharedAmong(ctx, addresses)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.Addresses = slices.DeleteFunc(entry.Addresses, shared.has); len(entry.Addresses) > 0 {
			staying[entry.ID] = entry
		} else {
			d.log.WarnContext(ctx, "a directory entry has no address that is its alone", "id", entry.ID)
		}
	}
	return nil
}

// probe tells a directory that people have left from one that shows nobody.
func (d *Directory) probe(ctx context.Context) error {
	q := d.people(d.settings.Filter, d.schema.anyAddressFilter())
	q.limit = probeSize
	found, err := d.search(ctx, q)
	if err != nil {
		return err
	}
	for _, e := range found.entries {
		if standingOf(e, d.now()) != notAPerson && len(d.schema.addressesOf(e)) > 0 {
			_, err := d.read(e)
			return err
		}
	}
	return errNobody
}
