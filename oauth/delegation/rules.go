package delegation

import "github.com/postern-id/postern/internal/fault"

const maxRules = 100

// Tier is what a rule looks at.
type Tier string

// The tiers, in the order in which they are tried.
const (
	ByOrganisation Tier = "organisation_id"
	ByServiceType  Tier = "service_type"
	ForAll         Tier = "all"
)

const deny = "-"

// Rule gives or denies access to the services that it matches.
type Rule struct {
	Type  Tier   `json:"type"`
	Value string `json:"value"`
	// Permission is "r", "w", "rw" or "-".
	Permission string `json:"permission"`
}

// allows is the rule of access. In each tier a denial denies, rules that
// together cover every letter allow, and otherwise the next tier decides.
func (r Resource) allows(client Resource, wanted Access) bool {
	for _, tier := range []Rule{{Type: ByOrganisation, Value: client.OrganisationID}, {Type: ByServiceType, Value: client.ServiceType}, {Type: ForAll}} {
		var given Access
		for _, rule := range r.Rules {
			if rule.Type != tier.Type || rule.Type != ForAll && rule.Value != tier.Value {
				continue
			}
			if rule.Permission == deny {
				return false
			}
			access, _ := ParseAccess(rule.Permission)
			given |= access
		}
		if given.covers(wanted) {
			return true
		}
	}
	return false
}

func (r Resource) defaultRules() []Rule {
	if r.isService() {
		return []Rule{{ForAll, "", "rw"}}
	}
	return []Rule{{ByOrganisation, r.OrganisationID, "rw"}, {ForAll, "", "r"}}
}

func (r Resource) checkRules() error {
	if len(r.Rules) > maxRules {
		return fault.Invalid("there are more than %d rules", maxRules)
	}
	for i, rule := range r.Rules {
		switch _, isAccess := ParseAccess(rule.Permission); {
		case !isAccess && rule.Permission != deny:
			return fault.Invalid("rule %d: permission must be r, w, rw or -", i+1)
		case rule.Type == ByServiceType && !r.isService():
			return fault.Invalid("rule %d: only a service has rules by service_type", i+1)
		case rule.Type != ByOrganisation && rule.Type != ByServiceType && rule.Type != ForAll:
			return fault.Invalid("rule %d: type must be organisation_id, service_type or all", i+1)
		case !validName(rule.Value) && (rule.Type != ForAll || rule.Value != ""):
			return fault.Invalid("rule %d: value %s", i+1, nameRule)
		}
	}
	return nil
}
