package members

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/roster"
)

// importPlan is how a sheet differs from the accounts.
type importPlan struct {
	Imported
	edits    []accounts.Edit
	changing []roster.Row // The rows behind the edits.
	seats    seatsNeeded
	owners   *owners
}

// planner holds what is known of the users whom a sheet mentions.
type planner struct {
	*owners
	sheet         roster.Sheet
	lineOfUser    map[string]int
	lineOfAddress map[string]int
	problems      roster.Problems
}

// planImport changes nothing. Its error names each row that is at odds with the accounts.
func (s *Service) planImport(tx *database.Tx, sheet roster.Sheet, read accounts.RecordReader) (*importPlan, error) {
	p := planner{sheet: sheet, lineOfUser: map[string]int{}, lineOfAddress: make(map[string]int, len(sheet.Rows))}
	if err := p.load(tx, read); err != nil {
		return nil, err
	}
	plan := &importPlan{changing: make([]roster.Row, 0, len(sheet.Rows)), owners: p.owners}
	for _, row := range sheet.Rows {
		edit, overruled := s.merge(sheet, row, p.match(row))
		// A row that names two people is refused even where the directory overrules its addresses.
		p.report(row, edit, s.refusedNames(edit, row.Addresses, p.owners))
		if overruled {
			plan.Overruled++
		}
		switch {
		case edit.IsEmpty():
			plan.Unchanged++
			continue
		case edit.Old == nil:
			plan.Created++
		default:
			plan.Updated++
		}
		plan.seats.add(edit)
		plan.edits, plan.changing = append(plan.edits, edit), append(plan.changing, row)
	}
	if err := p.problems.Err(); err != nil {
		return nil, err
	}
	plan.Seats = plan.seats.change
	return plan, plan.findNewGroups(tx)
}

func (p *planner) load(tx *database.Tx, read accounts.RecordReader) (err error) {
	var addresses []accounts.Address
	var usernames, userIDs []string
	for _, row := range p.sheet.Rows {
		for _, addr := range row.Addresses {
			addresses, p.lineOfAddress[addr.String()] = append(addresses, addr), row.Line
		}
		if row.Username != "" {
			usernames = append(usernames, row.Username)
		}
		if row.UserID != "" {
			userIDs = append(userIDs, row.UserID)
		}
	}
	if p.owners, err = readOwners(tx, addresses, usernames); err != nil {
		return err
	}
	p.users, err = read(tx, slices.AppendSeq(slices.AppendSeq(userIDs, maps.Values(p.byAddress)), maps.Values(p.byUsername)))
	// With no lock held, an owner may have been deleted between the two reads.
	deleted := func(_, userID string) bool { return p.users[userID] == nil }
	maps.DeleteFunc(p.byAddress, deleted)
	maps.DeleteFunc(p.byUsername, deleted)
	return err
}

// match returns the account that a row is about, or nil. A user name counts only
// in a row with no address: whoever knows that user's password must not come to
// share the account of a mailbox's owner by a coincidence of names.
func (p *planner) match(row roster.Row) *accounts.Record {
	user := p.users[row.UserID]
	for _, addr := range row.Addresses {
		user = cmp.Or(user, p.ownerOf(addr))
	}
	if len(row.Addresses) == 0 {
		user = cmp.Or(user, p.users[p.byUsername[row.Username]])
	}
	if user == nil {
		return nil
	}
	if line, seen := p.lineOfUser[user.ID]; seen {
		p.problems.Add(row.Line, "", fmt.Errorf("the row is about the same user as line %d, %s", line, p.describe(user.ID)))
	}
	p.lineOfUser[user.ID] = row.Line
	return user
}

// report puts the refused names down to their columns, and refuses a user name that is another row's address.
func (p *planner) report(row roster.Row, edit accounts.Edit, refused []refusedName) {
	for _, name := range refused {
		column := roster.Aliases
		if name.field == accounts.UsernameField {
			column = roster.Username
		} else if len(row.Addresses) > 0 && name.address == row.Addresses[0] {
			column = roster.Email
		}
		p.problems.Add(row.Line, p.sheet.Headers[column], name.err)
	}
	if line, listed := p.lineOfAddress[asAddress(edit.New.Username)]; listed && line != row.Line && edit.Changes(accounts.UsernameField) {
		p.problems.Add(row.Line, p.sheet.Headers[roster.Username], fmt.Errorf("%q is the address on line %d", edit.New.Username, line))
	}
}

func (plan *importPlan) findNewGroups(tx *database.Tx) error {
	named := map[string]bool{}
	for _, row := range plan.changing {
		for _, name := range row.Groups {
			named[name] = true
		}
	}
	plan.NewGroups = append([]string{}, slices.Sorted(maps.Keys(named))...)
	existing, err := accounts.GroupScopes(tx, plan.NewGroups)
	plan.NewGroups = slices.DeleteFunc(plan.NewGroups, func(name string) bool {
		_, exists := existing[name]
		return exists
	})
	return err
}

// arranged returns the edits in the order of the indexes. New users get ascending ids in the order of their addresses.
func (plan *importPlan) arranged(now time.Time) []accounts.Edit {
	slices.SortFunc(plan.edits, func(a, b accounts.Edit) int {
		return cmp.Or(strings.Compare(a.New.ID, b.New.ID), strings.Compare(a.New.Label(), b.New.Label()))
	})
	spare := accounts.NewUserIDs(plan.Created, now)
	for _, edit := range plan.edits {
		if account := edit.New; edit.Old == nil {
			account.ID, account.CreatedAt, spare = cmp.Or(account.ID, spare[0]), now.UnixMilli(), spare[1:]
		}
	}
	return plan.edits
}
