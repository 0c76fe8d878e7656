package access_test

import (
	"fmt"
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

func TestNewcomersCodeEndsWithTheAccessOfTheAccountMadeForThem(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		code := p.Code(ada)
		admin(p).Delete("/users/" + addUser(p, ada) + "/devices").Want(200)
		p.Verify(ada, code).WantProblem(401, "invalid_code")
	})
}

func TestNewcomersCodeEndsWithTheAccessOfTheAccountThatWasMadeForThem(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		code := p.Code(ada)
		admin(p).Post("/users", h.JSON{"email": ada}).Want(201)
		admin(p).Delete("/users/" + ada + "/devices").Want(200)
		p.Verify(ada, code).WantProblem(401, "invalid_code")
	})
}

func TestCodeWithNoStampDoesNotFollowItsAddressToAnotherUser(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Must(t, tryImport(t, p, "email,aliases", ada+","+alias, bob+","))
		earlier := p.Code(alias)
		// The first release keeps no stamp with a code.
		execute(t, p, `UPDATE signin_records SET record = replace(record, '"stamp"', '"unused"')`)
		admin(p).Delete("/users/" + ada + "/addresses/" + alias).Want(200)
		admin(p).Post("/users/"+bob+"/addresses", h.JSON{"email": alias}).Want(200)
		p.Verify(alias, earlier).WantProblem(401, "invalid_code", "changed hands")
		later := p.Code(alias)
		p.Verify(alias, earlier).WantProblem(401, "invalid_code")
		p.Verify(alias, later).Want(200)
	}, "codes.resend_after=0s")
}

func TestTaggedAddressWaitsForItsMailbox(t *testing.T) {
	p := onPostgres(t)
	h.Overtake(p.BlockLock("mailbox "+ada), func() h.Reply { return p.Request("ada+wiki@corp.example") }).Want(202)
}

func TestAddressIsRemovedOnlyFromItsOwner(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		h.Must(t, tryImport(t, p, "email,aliases", ada+","+alias, bob+","))
		admin(p).Delete("/users/"+ada+"/addresses/"+bob).WantProblem(404, "not_found", "does not have that address")
	})
}

func TestUserHasAtMostAHundredAddresses(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		path := "/users/" + addUser(p, ada) + "/addresses"
		for i := range 99 {
			admin(p).Post(path, h.JSON{"email": fmt.Sprintf("ada%d@corp.example", i)}).Want(200)
		}
		admin(p).Post(path, h.JSON{"email": alias}).WantProblem(400, "invalid_request", "at most 100")
	})
}

func TestAddressIsNotAddedWithAPassword(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin(p).Post("/users", h.JSON{"email": ada, "password": password}).WantProblem(400, "invalid_request", "add the user first")
		h.Equal(t, "users", p.Count("users"), 0)
	})
}
