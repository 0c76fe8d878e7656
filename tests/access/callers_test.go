package access_test

import (
	"testing"

	"github.com/postern-id/postern/internal/fault"
	h "github.com/postern-id/postern/tests/harness"
)

// serviceToken returns a client's own token with the given scope.
func serviceToken(p *h.Postern, scope string) string {
	return p.Register(h.JSON{"allowed_scopes": []string{scope}, "default_scopes": []string{scope}}).Token("client_credentials").Want(200).Field("access_token")
}

func TestAdministratorWhosePasswordChangesMeanwhileChangesNothing(t *testing.T) {
	p := onPostgres(t)
	setUser(p, addUser(p, ada), h.JSON{"password": password, "scope": "postern.admin"})
	id := addUser(p, bob)
	h.Overtake(p.BlockLock("rights", `UPDATE passwords SET hash = 'another'`), func() h.Reply {
		return p.Public.Basic(ada, password).Do("PATCH", "/v1/users/"+id, h.JSON{"scope": "wiki"})
	}).Want(401)
	h.Equal(t, "the scope", admin(p).Get("/users/"+id).Field("scope"), "")
}

func TestClientWhoseTokenEndsMeanwhileChangesNothing(t *testing.T) {
	p := onPostgres(t)
	caller := p.Internal.Bearer(serviceToken(p, "simplecloud.auth.*"))
	h.Overtake(p.BlockLock("rights", `DELETE FROM sessions`), func() h.Reply { return caller.Do("PUT", "/group", h.Form("group_name", "ops")) }).Want(401)
	h.Equal(t, "groups", p.Count("user_groups"), 0)
}

// The password is hashed before the change waits for its turn, in a time that tells whether it is the present one.
func TestWeakerCallerIsRefusedBeforeAPasswordIsCompared(t *testing.T) {
	p := onPostgres(t)
	setUser(p, addUser(p, ada), h.JSON{"password": password, "scope": "wiki"})
	caller := p.Internal.Bearer(serviceToken(p, "simplecloud.auth.*"))
	p.BlockLock("rights")
	caller.Do("PUT", "/user", h.Form("username", ada, "password", password)).Want(403)
}

func TestDeviceWithNoScopeLeftApprovesNothingOnceItHasEnded(t *testing.T) {
	p := onPostgres(t, h.ApprovalSettings(t)...)
	id := setUser(p, addUser(p, ada), h.JSON{"scope": "wiki"}).Field("user_id")
	device := p.Public.Bearer(p.SignIn(ada, h.JSON{"scope": "wiki"}).AuthToken)
	setUser(p, id, h.JSON{"scope": ""})
	request := p.NewSite("wiki").Ask(h.ApprovalRequest(p, ada)).Field("id")
	h.Overtake(p.Block(id, lockUser, endSessions), func() h.Reply { return device.Post("/v1/approvals/"+request+"/approve", nil) }).Want(401)
}

func TestClientCannotApproveARequestThatReachedNobody(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		request := p.NewSite("wiki").Ask(h.ApprovalRequest(p, ada)).Field("id")
		who, err := p.Server.Tokens.Validate(serviceToken(p, "app.read"))
		h.Must(t, err)
		_, err = p.Server.Approvals.Answer(t.Context(), who, request, true)
		h.Equal(t, "the refusal", fault.CodeOf(err), fault.NotFound)
	}, h.ApprovalSettings(t)...)
}

func TestBasicAuthenticationWithNoNameIsNobodys(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		token := connect(p, firstParty(p), p.SignIn(ada)).Field("access_token") // It has no device id.
		p.Trusted.Bearer(token).Get("/v1/forward-auth").Want(200)
		p.Trusted.Basic("", token).Get("/v1/forward-auth").Want(401)
	})
}
