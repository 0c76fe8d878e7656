package authenticators

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"math"

	"github.com/go-ldap/ldap/v3"
)

// maxGroups bounds the walk for one person.
const maxGroups = 10_000

func membershipAttributes() []string {
	return []string{"uid", "uidNumber", "gidNumber", "objectSid", "primaryGroupID"}
}

// gate applies ldap.required_group during one look-up or review. The zero gate admits everybody.
type gate struct {
	group *ldap.DN
	walk  *groupWalk
}

// newGate fails if the group is missing, since a group that was renamed or
// hidden must not read as everybody having left it.
func (d *Directory) newGate(ctx context.Context) (gate, error) {
	name := d.settings.RequiredGroup
	if name == "" {
		return gate{}, nil
	}
	group, err := d.locate(ctx, name, "ldap.required_group")
	if err != nil {
		return gate{}, err
	}
	walk, err := d.newGroupWalk(ctx, group, "ldap.required_group")
	return gate{group, walk}, err
}

// locate returns the DN in a setting as the server spells it.
func (d *Directory) locate(ctx context.Context, name, setting string) (*ldap.DN, error) {
	found, err := d.searchAll(ctx, oneEntry(name, setting, "cn"))
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("the directory hides %q from ldap.bind_dn; check %s", name, setting)
	}
	dn, err := ldap.ParseDN(found[0].DN)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", setting, err)
	}
	return dn, nil
}

func (g gate) admits(ctx context.Context, person *ldap.Entry) (bool, error) {
	if g.group == nil {
		return true, nil
	}
	for group, err := range g.walk.groupsOf(ctx, person) {
		if err != nil {
			return false, err
		}
		if dn, err := ldap.ParseDN(group.DN); err == nil && dn.EqualFold(g.group) {
			return true, nil
		}
	}
	return false, nil
}

// groupWalk finds people's groups by asking who lists them, which needs no
// memberOf and never reads a long list of members. It remembers its answers, so
// it serves one look-up or review.
type groupWalk struct {
	directory *Directory
	root      string
	setting   string                   // The key that the walk is for.
	answers   map[string][]*ldap.Entry // By filter.
}

// newGroupWalk returns a walk over the whole naming context that holds inside,
// because ldap.base_dn often covers the people but not their groups.
func (d *Directory) newGroupWalk(ctx context.Context, inside *ldap.DN, setting string) (*groupWalk, error) {
	found, err := d.searchAll(ctx, oneEntry("", setting, "namingContexts"))
	if err != nil {
		return nil, err
	}
	var candidates []string
	for _, rootDSE := range found {
		candidates = rootDSE.GetEqualFoldAttributeValues("namingContexts")
	}
	for _, root := range append(candidates, d.settings.BaseDN) {
		if dn, err := ldap.ParseDN(root); err == nil && holds(dn, inside) {
			return &groupWalk{directory: d, root: root, setting: setting, answers: map[string][]*ldap.Entry{}}, nil
		}
	}
	return nil, fmt.Errorf("the server names no naming context that holds %q; widen ldap.base_dn to cover %s", inside, setting)
}

// groupsOf yields each group of a person once, the nearest first. An error ends the sequence.
func (w *groupWalk) groupsOf(ctx context.Context, person *ldap.Entry) iter.Seq2[*ldap.Entry, error] {
	return func(yield func(*ldap.Entry, error) bool) {
		seen := map[string]bool{}
		for pending := directGroups(person); len(pending) > 0; {
			size := min(len(pending), batchSize)
			groups, err := w.matching(ctx, anyOf(pending[:size]...))
			if err == nil && len(seen) > maxGroups {
				err = fmt.Errorf("%q is in more than %d groups, too many to follow for %s", person.DN, maxGroups, w.setting)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			pending = pending[size:]
			for _, group := range groups {
				if seen[group.DN] {
					continue
				}
				if !yield(group, nil) {
					return
				}
				seen[group.DN] = true
				pending = append(pending, listing(group.DN))
			}
		}
	}
}

func (w *groupWalk) matching(ctx context.Context, filter string) ([]*ldap.Entry, error) {
	if groups, ok := w.answers[filter]; ok {
		return groups, nil
	}
	groups, err := w.directory.searchAll(ctx, query{
		base: w.root, setting: w.setting, scope: ldap.ScopeWholeSubtree, filter: filter, attributes: []string{"cn", "gidNumber"}, limit: maxEntries,
	})
	if err == nil {
		w.answers[filter] = groups
	}
	return groups, err
}

// directGroups returns filters for the groups that hold a person directly. A
// primary group does not list its members, in POSIX or in Active Directory.
func directGroups(person *ldap.Entry) []string {
	const posixGroup = "(objectClass=posixGroup)"
	filters := []string{listing(person.DN)}
	if uid := first(person, "uid"); uid != "" {
		filters = append(filters, allOf(posixGroup, equals("memberUid", uid)))
	}
	if gid := first(person, "gidNumber"); gid != "" {
		filters = append(filters, allOf(posixGroup, equals("gidNumber", gid)))
	}
	// The primary group's SID is the person's with another last number.
	if sid, rid := []byte(first(person, "objectSid")), number(person, "primaryGroupID"); len(sid) > 4 && rid > 0 && rid <= math.MaxUint32 {
		sid = binary.LittleEndian.AppendUint32(sid[:len(sid)-4], uint32(rid))
		filters = append(filters, equals("objectSid", string(sid)))
	}
	return filters
}

// holds reports whether dn is the root of a subtree or lies below it.
func holds(root, dn *ldap.DN) bool { return root.EqualFold(dn) || root.AncestorOfFold(dn) }

// listing matches the groups that name dn as a member.
func listing(dn string) string { return anyOf(equals("member", dn), equals("uniqueMember", dn)) }

func oneEntry(dn, setting, attribute string) query {
	return query{base: dn, setting: setting, scope: ldap.ScopeBaseObject, filter: "(objectClass=*)", attributes: []string{attribute}}
}
