package admin_test

import (
	"testing"

	h "github.com/postern-id/postern/tests/harness"
)

func TestAddressNamesItsOwnerAndNotWhoeverHasItAsAUserName(t *testing.T) {
	const it = "it@corp.example"
	h.Each(t, func(t *testing.T, p *h.Postern) {
		admin := asSecret(p)
		other := admin.Post("/users", h.JSON{"email": bob, "username": it}).Want(201).Field("user_id")
		admin.Do("PUT", "/groups/admins", h.JSON{"scope": "postern.admin"}).Want(200)
		for _, promotion := range []h.JSON{{"scope": "postern.admin"}, {"groups": []string{"admins"}}} {
			admin.Do("PATCH", "/users/"+it, promotion).WantProblem(409, "conflict", other)
			p.Public.Bearer(h.AdminSecret).Do("PATCH", "/v1/users/"+it, promotion).Want(409)
		}
		admin.Do("PATCH", "/users/"+it, h.JSON{"scope": "wiki"}).Want(200)

		output, ok := h.Run(t, p.Env, "admin", "add", it)
		h.Equal(t, "the success of "+output, ok, true)
		h.Equal(t, "the other's scope", admin.Get("/users/"+other).Field("scope"), "wiki")
		owner := admin.Get("/users/" + it)
		h.Equal(t, "the owner", owner.Field("email")+" "+owner.Field("scope"), it+" postern.admin")
	})
}

func TestDeletedUsersIDNamesNobody(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		admin, id := asSecret(p), p.SignIn(ada).UserID
		admin.Delete("/users/" + id).Want(204)
		admin.Post("/users", h.JSON{"email": bob, "username": id}).Want(201)
		admin.Do("PATCH", "/users/"+id, h.JSON{"scope": "postern.admin"}).WantProblem(404, "not_found")
	})
}
