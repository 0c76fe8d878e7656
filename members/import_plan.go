package members

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/roster"
	"github.com/postern-id/postern/tokens/scope"
)

// importPlan is how a sheet differs from the accounts.
type importPlan struct {
	Imported
	created  []*accounts.Record
	edits    []accounts.Edit
	changing []roster.Row         // The rows behind created and edits.
	granted  map[string]scope.Set // By those of their groups that exist.
}

// planner holds what is known of the users whom a sheet mentions.
type planner struct {
	sheet                 roster.Sheet
	byAddress, byUsername map[string]string
	users                 map[string]*accounts.Record
	lineOfUser            map[string]int
	lineOfAddress         map[string]int
	problems              roster.Problems
}

// planImport changes nothing. Its error names each row that is at odds with the accounts.
func (s *Service) planImport(tx *database.Tx, sheet roster.Sheet) (*importPlan, error) {
	p := planner{sheet: sheet, lineOfUser: map[string]int{}, lineOfAddress: make(map[string]int, len(sheet.Rows))}
	if err := p.load(tx); err != nil {
		return nil, err
	}
	plan := &importPlan{changing: make([]roster.Row, 0, len(sheet.Rows))}
	for _, row := range sheet.Rows {
		old := p.match(row)
		user, overruled := merge(sheet, row, old, s.deps.Directory != nil)
		p.checkClaims(row, old, user)
		if overruled {
			plan.Overruled++
		}
		switch {
		case old == nil:
			plan.created, plan.Seats = append(plan.created, user), plan.Seats+seatsOf(user)
		case user.DisabledBy != old.DisabledBy || len(differences(old, user)) > 0:
			plan.edits, plan.Seats = append(plan.edits, accounts.Edit{Old: old, New: user}), plan.Seats+seatsOf(user)-seatsOf(old)
		default:
			plan.Unchanged++
			continue
		}
		plan.changing = append(plan.changing, row)
	}
	if err := p.problems.Err(); err != nil {
		return nil, err
	}
	plan.Created, plan.Updated = len(plan.created), len(plan.edits)
	return plan, plan.findGroups(tx)
}

func (p *planner) load(tx *database.Tx) (err error) {
	var addresses, usernames, userIDs []string
	for _, row := range p.sheet.Rows {
		for _, addr := range row.Addresses {
			addresses, p.lineOfAddress[addr.String()] = append(addresses, addr.String()), row.Line
		}
		if row.Username != "" {
			usernames = append(usernames, row.Username)
		}
		if addr := asAddress(row.Username); addr != "" {
			addresses = append(addresses, addr)
		}
		if row.UserID != "" {
			userIDs = append(userIDs, row.UserID)
		}
	}
	if p.byAddress, err = accounts.AddressOwners(tx, addresses); err != nil {
		return err
	}
	if p.byUsername, err = accounts.UsernameOwners(tx, usernames); err != nil {
		return err
	}
	p.users, err = accounts.Records(tx, slices.AppendSeq(slices.AppendSeq(userIDs, maps.Values(p.byAddress)), maps.Values(p.byUsername)))
	return err
}

// match returns the account that a row is about, or nil. A user name counts only
// in a row with no address: whoever knows that user's password must not come to
// share the account of a mailbox's owner by a coincidence of names.
func (p *planner) match(row roster.Row) *accounts.Record {
	user := p.users[row.UserID]
	for _, addr := range row.Addresses {
		user = cmp.Or(user, p.users[p.byAddress[addr.String()]])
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

// checkClaims refuses addresses and a user name that lead to someone else.
func (p *planner) checkClaims(row roster.Row, old, user *accounts.Record) {
	refuseOwner := func(field roster.Field, claimed, ownerID string) {
		if ownerID != "" && (old == nil || ownerID != old.ID) {
			p.problems.Add(row.Line, p.sheet.Headers[field], fmt.Errorf("%q belongs to another user, %s", claimed, p.describe(ownerID)))
		}
	}
	if len(user.Addresses) > maxAddresses && (old == nil || !sameAddresses(old, user)) {
		p.problems.Add(row.Line, p.sheet.Headers[roster.Aliases], fmt.Errorf("a user has at most %d addresses", maxAddresses))
	}
	field := roster.Email
	for _, addr := range row.Addresses {
		refuseOwner(field, addr.String(), p.byAddress[addr.String()])
		field = roster.Aliases
	}
	if old != nil && user.Username == old.Username {
		return
	}
	addr := asAddress(user.Username)
	refuseOwner(roster.Username, user.Username, cmp.Or(p.byUsername[user.Username], p.byAddress[addr]))
	if line, listed := p.lineOfAddress[addr]; listed && line != row.Line {
		p.problems.Add(row.Line, p.sheet.Headers[roster.Username], fmt.Errorf("%q is the address on line %d", user.Username, line))
	}
}

func (p *planner) describe(userID string) string {
	if user := p.users[userID]; user != nil && subject(user.User) != "" {
		return fmt.Sprintf("%s (%s)", subject(user.User), userID)
	}
	return userID
}

// asAddress returns the address that a user name spells, if it does.
func asAddress(username string) string {
	if !strings.Contains(username, "@") {
		return ""
	}
	addr, _ := accounts.ParseAddress(username)
	return addr.String()
}

func (plan *importPlan) findGroups(tx *database.Tx) error {
	missing := map[string]bool{}
	for _, row := range plan.changing {
		for _, name := range row.Groups {
			missing[name] = true
		}
	}
	groups, err := accounts.GroupsNamed(tx, slices.AppendSeq([]string{}, maps.Keys(missing))...)
	plan.granted = make(map[string]scope.Set, len(groups))
	for _, group := range groups {
		plan.granted[group.Name] = group.Scope
		delete(missing, group.Name)
	}
	plan.NewGroups = append([]string{}, slices.Sorted(maps.Keys(missing))...)
	return err
}

// holders returns the addresses whose seat, if one is held, goes to a new account.
func (plan *importPlan) holders() (holders []string) {
	for _, user := range plan.created {
		for _, addr := range user.Addresses {
			if !user.Disabled() {
				holders = append(holders, holder(addr, nil))
			}
		}
	}
	return holders
}

func (plan *importPlan) holdsScope(user *accounts.Record) bool {
	return !user.OwnScope.IsEmpty() || slices.ContainsFunc(user.Groups, func(name string) bool { return !plan.granted[name].IsEmpty() })
}

// arrange puts the work in the order of the indexes. New users get ascending ids in the order of their addresses.
func (plan *importPlan) arrange(spare []string) {
	slices.SortFunc(plan.edits, func(a, b accounts.Edit) int { return strings.Compare(a.Old.ID, b.Old.ID) })
	slices.SortFunc(plan.created, func(a, b *accounts.Record) int {
		return cmp.Or(strings.Compare(a.ID, b.ID), strings.Compare(subject(a.User), subject(b.User)))
	})
	for i, user := range plan.created {
		user.ID = cmp.Or(user.ID, spare[i])
	}
}
