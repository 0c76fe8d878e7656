package access_test

import (
	"testing"

	"github.com/postern-id/postern/events"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/testkit"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/signin"
	h "github.com/postern-id/postern/tests/harness"
)

// Each test here holds a change open, lets a request pass its first checks, and commits the change while the request waits.

const (
	lockUser       = `SELECT 1 FROM users WHERE id = $1 FOR UPDATE`
	endSessions    = `DELETE FROM sessions WHERE user_id = $1`
	changePassword = `UPDATE passwords SET hash = 'another' WHERE user_id = $1`
	disable        = `UPDATE users SET disabled_by = 'administrator' WHERE id = $1`
	issueKey       = `INSERT INTO api_keys (id, user_id, hash, active, created_at, ends_at) VALUES (random(), $1, sha256(random()::text::bytea), TRUE, 0, 0)`
)

func TestPasswordThatChangesWhileItIsCheckedOpensNothing(t *testing.T) {
	p := onPostgres(t)
	id := p.SignIn(ada).UserID
	for _, attempt := range []func() h.Reply{
		func() h.Reply { return logIn(p, ada, password) },
		func() h.Reply { return newKey(p.Public.Basic(ada, password)) },
	} {
		setUser(p, id, h.JSON{"password": password})
		h.Overtake(p.Block(id, lockUser, changePassword), attempt).Want(401)
	}
	h.Equal(t, "sessions and keys", p.Count("sessions")+p.Count("api_keys"), 0)
}

func TestPasswordIdentityMakesNoKeyOnceItsGroundHasGone(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		id := p.SignIn(ada).UserID
		for name, change := range map[string]func(){
			"a new password": func() { setUser(p, id, h.JSON{"password": "another"}) },
			"a lost scope":   func() { setUser(p, id, h.JSON{"scope": ""}) },
			"disabling":      func() { admin(p).Post("/users/"+id+"/disable", nil).Want(200) },
		} {
			admin(p).Post("/users/"+id+"/enable", nil).Want(200)
			setUser(p, id, h.JSON{"password": password, "scope": "wiki"})
			who, err := p.Server.SignIn.Authenticate(t.Context(), signin.Password{Name: ada, Text: password})
			h.Must(t, err)
			change()
			_, err = p.Server.OAuth.NewKey(t.Context(), who, 0)
			h.Equal(t, "the refusal after "+name, fault.CodeOf(err), fault.InvalidToken)
		}
	})
}

func TestSignInThatWaitsForADisablingGetsNoTokens(t *testing.T) {
	p := onPostgres(t)
	id := p.SignIn(ada).UserID
	setUser(p, id, h.JSON{"password": password})
	code := p.Code(ada)
	for _, attempt := range []func() h.Reply{func() h.Reply { return p.Verify(ada, code) }, func() h.Reply { return logIn(p, ada, password) }} {
		h.Overtake(p.Block(id, disable), attempt).Want(403)
		p.Block(id, `UPDATE users SET disabled_by = '' WHERE id = $1`).Release()
	}
	h.Equal(t, "sessions", p.Count("sessions"), 0)
}

func TestCodeThatWaitsForTheRemovalOfItsAddressOpensNothing(t *testing.T) {
	p := onPostgres(t)
	id := p.SignIn(ada).UserID
	admin(p).Post("/users/"+id+"/addresses", h.JSON{"email": alias}).Want(200)
	code := p.Code(alias)
	h.Overtake(p.Block(id, lockUser, `DELETE FROM addresses WHERE address = '`+alias+`'`), func() h.Reply { return p.Verify(alias, code) }).
		WantProblem(401, "invalid_code")
}

func TestSessionThatEndsMeanwhileIssuesNothing(t *testing.T) {
	p := onPostgres(t, h.ApprovalSettings(t)...)
	client, site := firstParty(p), p.NewSite("wiki")
	for name, use := range map[string]func(token string) h.Reply{
		"an API key": func(token string) h.Reply { return newKey(p.Public.Bearer(token)) },
		"a code":     func(token string) h.Reply { return byCookie(p, token).Get(authorization(client)) },
		"an approval": func(token string) h.Reply {
			return p.Public.Bearer(token).Post("/v1/approvals/"+site.Ask(h.ApprovalRequest(p, ada)).Field("id")+"/approve", nil)
		},
	} {
		pair := p.SignIn(ada)
		reply := h.Overtake(p.Block(pair.UserID, lockUser, endSessions), func() h.Reply { return use(pair.AuthToken) })
		h.Equal(t, "whether it got "+name, reply.Status < 300 || answered(reply, "code") != "", false)
	}
	h.Equal(t, "what was issued", p.Count("api_keys")+p.Count("oauth_codes")+p.Count("approval_requests WHERE NOT pending"), 0)
}

func TestTokenThatIsRevokedMeanwhileMakesNoKey(t *testing.T) {
	p := onPostgres(t)
	// Neither a revocation of one token nor a replay locks the user.
	for _, revocation := range []string{`UPDATE sessions SET auth_hash = '\x00' WHERE user_id = $1`, endSessions} {
		pair := p.SignIn(ada)
		h.Overtake(p.Block(pair.UserID, revocation), func() h.Reply { return newKey(p.Public.Bearer(pair.AuthToken)) }).Want(401)
	}
}

func TestEndingWaitsForAGrantThatTheFirstReleaseIsIssuing(t *testing.T) {
	p := onPostgres(t)
	id := p.SignIn(ada).UserID
	for _, end := range []func() h.Reply{
		func() h.Reply { return admin(p).Delete("/users/" + id + "/devices") },
		func() h.Reply { return admin(p).Post("/users/"+id+"/disable", nil) },
	} {
		h.Overtake(p.BlockLock("grants "+id), end).Want(200)
	}
}

func TestKeyOrCodeThatEndsMeanwhileBuysNothing(t *testing.T) {
	p := onPostgres(t)
	client, pair := firstParty(p), p.SignIn(ada)
	key := newKey(p.Public.Bearer(pair.AuthToken)).Field("api-key")
	ask := func() h.Reply { return byKey(p, key).Get(authorization(client)) }
	code := answered(ask(), "code")
	h.Overtake(p.Block(pair.UserID, lockUser, `DELETE FROM oauth_codes`), func() h.Reply { return client.Redeem(code) }).WantError(400, "invalid_grant")
	h.Overtake(p.Block(pair.UserID, lockUser, `UPDATE api_keys SET active = FALSE`), ask).Want(403)
}

func TestEndingWaitsForWhatIsBeingIssued(t *testing.T) {
	p := onPostgres(t)
	id := p.SignIn(ada).UserID
	for _, end := range []func() error{
		func() error { return p.Server.Members.EndAccess(t.Context(), events.EverythingRevoked, id, "") },
		func() error { return p.Server.Members.Disable(t.Context(), members.FullAuthority(), id) },
		func() error { return tryImport(t, p, "email,disabled", ada+",no") },
	} {
		h.Must(t, h.Overtake(p.Block(id, issueKey), end))
		h.Equal(t, "active keys", p.Count("api_keys WHERE active"), 0)
	}
}

func TestClientThatChangesMeanwhileGetsNoToken(t *testing.T) {
	p := onPostgres(t)
	client := p.Register(h.JSON{"grant_types": []string{"client_credentials"}})
	for _, ask := range []func() h.Reply{
		func() h.Reply { return client.Token("client_credentials") },
		func() h.Reply {
			return p.Internal.Post("/oauth/token", h.Form("client_id", client.ID, "client_secret", client.Secret))
		},
	} {
		h.Overtake(p.Block(client.ID, `UPDATE clients SET revision = revision + 1 WHERE id = $1`), ask).Want(503)
	}
	h.Equal(t, "sessions", p.Count("sessions"), 0)
}

func TestNarrowerTokenDoesNotKeepAScopeThatIsLostMeanwhile(t *testing.T) {
	p := onPostgres(t)
	client, id := p.Register(h.JSON{"first_party": true, "allowed_scopes": []string{"*"}}), p.SignIn(ada).UserID
	setUser(p, id, h.JSON{"scope": "wiki"})
	grant := client.Redeem(answered(byCookie(p, p.SignIn(ada).AuthToken).Get(authorization(client, "scope", "openid wiki")), "code"))
	// A change to a group locks its members only this much, which a new session's foreign key does not wait for.
	blocker := p.Block(id, `SELECT 1 FROM users WHERE id = $1 FOR NO KEY UPDATE`)
	narrowed := h.Overtake(blocker, func() h.Reply {
		return client.Token("refresh_token", "refresh_token", grant.Field("refresh_token"), "scope", "wiki")
	})
	setUser(p, id, h.JSON{"scope": ""})
	p.WantInvalid(narrowed.Want(200).Field("access_token"), "insufficient_scope", h.JSON{"scope": "wiki"})
}

func TestAdministratorWhoIsDemotedMeanwhileChangesNothing(t *testing.T) {
	p := onPostgres(t)
	id := admin(p).Post("/users", h.JSON{"email": ada, "scope": "postern.admin"}).Field("user_id")
	self := admin(p).Bearer(p.SignIn(ada, h.JSON{"scope": "postern.admin"}).AuthToken)
	demotion := p.BlockLock("rights", `UPDATE users SET own_scope = '', held_scope = ''`)
	h.Overtake(demotion, func() h.Reply { return self.Do("PATCH", "/users/"+id, h.JSON{"scope": "postern.admin"}) }).Want(401)
	h.Equal(t, "the scope", admin(p).Get("/users/"+id).Field("scope"), "")
}

func TestImportWaitsForAChangeToItsGroup(t *testing.T) {
	p := onPostgres(t)
	admin(p).Do("PUT", "/groups/ops", h.JSON{"scope": "servers.*"}).Want(200)
	change := p.BlockLock("rights", `UPDATE user_groups SET scope = 'wiki'`)
	h.Must(t, h.Overtake(change, func() error { return tryImport(t, p, "email,groups", ada+",ops") }))
	h.Equal(t, "what is held", admin(p).Get("/users/"+ada).Field("held_scope"), "app.* wiki")
}

func TestDirectoryMemberWaitsForAChangeToTheirGroup(t *testing.T) {
	d := testkit.StartSlapd(t)
	p := onPostgres(t, h.DirectorySettings(d, "ldap.groups_dn="+d.GroupsDN)...)
	admin(p).Do("PUT", "/groups/ops", h.JSON{"scope": "servers.*"}).Want(200)
	adaDN, bobDN := d.AddPerson("ada", ada), d.AddPerson("bob", bob)
	p.SignIn(bob)
	d.AddGroup("ops", adaDN, bobDN)
	code := p.Code(ada)
	h.Overtake(p.BlockLock("rights", `UPDATE user_groups SET scope = 'wiki'`), func() h.Reply { return p.Verify(ada, code) }).Want(200)
	h.Overtake(p.BlockLock("rights"), func() h.Reply { return p.Request(bob) }).Want(202)
	h.Equal(t, "holders", p.Count("users WHERE held_scope = 'wiki'"), 2)
}

func TestNothingOutlivesAnEndingThatItRacesWith(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		client, replicas := firstParty(p), []*h.Postern{p, p.Replica()}
		for round := range 12 {
			pair := p.SignIn(ada)
			key := newKey(p.Public.Bearer(pair.AuthToken)).Field("api-key")
			testkit.Together(10, func(i int) h.Reply {
				switch r := replicas[i%2]; {
				case i == round%10:
					return admin(r).Delete("/users/" + ada + "/devices")
				case i%3 == 0:
					return newKey(r.Public.Bearer(pair.AuthToken))
				case i%3 == 1:
					return client.Redeem(answered(byKey(r, key).Get(authorization(client)), "code"))
				default:
					return byCookie(r, pair.AuthToken).Get(authorization(client))
				}
			})
			h.Equal(t, "what is left", p.Count("sessions")+p.Count("oauth_codes")+p.Count("api_keys WHERE active")+p.Count("consents"), 0)
		}
	})
}
