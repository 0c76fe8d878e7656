package admin_test

import (
	"encoding/json"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/admin"
	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestMissingFieldIsRefusedByName(t *testing.T) {
	t.Parallel()
	api := asSecret(h.Start(t, ""))
	api.Post("/users", h.JSON{"email": ada}).Want(201)
	api.Do("PUT", "/groups/ops", h.JSON{"scope": "servers.*"}).Want(200)
	for route, field := range map[string]string{
		"PUT /groups/ops": "scope", "PUT /seats/limit": "limit", "PUT /resources/any/rules": "rules",
		"POST /users": "email", "POST /users/" + ada + "/addresses": "email", "POST /clients": "name",
		"POST /organisations": "name", "POST /repositories": "service_id",
	} {
		method, path, _ := strings.Cut(route, " ")
		h.Contains(t, api.Do(method, path, nil).Want(400).Body, field)
		h.Contains(t, api.Do(method, path, h.JSON{}).Want(400).Body, field)
	}
	h.Contains(t, api.Post("/services", h.JSON{}).Want(400).Body, "service_type")
	api.Do("PUT", "/groups/ops", h.JSON{"scope": nil}).WantProblem(400, "invalid_request", "scope is required")
	h.Contains(t, api.Get("/groups").Body, `"scope":"servers.*"`)
	api.Do("PUT", "/groups/ops", h.JSON{"scope": ""}).Want(200)
	h.Contains(t, api.Get("/groups").Body, `"scope":""`)
}

func TestListsRefuseUnknownParameters(t *testing.T) {
	t.Parallel()
	api := asSecret(h.Start(t, ""))
	for _, list := range []string{"/users", "/groups", "/clients", "/mail", "/audit"} {
		api.Get(list+"?search=zzz").WantProblem(400, "invalid_request", "search", "after, limit")
	}
}

func TestCommandsTakeListsWithCommasAndSayWhenNoEventMatches(t *testing.T) {
	t.Parallel()
	p := h.StartBinary(t, "")
	run(t, p, "groups set ops a.read,a.write --json", `"a.read a.write"`)
	output, _ := h.Run(t, p.Env, "users", "add", ada, "--groups", "ops,dev, qa", "--scope", "b.read,b.write", "--json")
	var user admin.User
	h.Must(t, json.Unmarshal([]byte(output), &user))
	h.Equal(t, "the groups", strings.Join(user.Groups, "|"), "dev|ops|qa")
	h.Equal(t, "the scopes", user.Scope.String(), "b.read b.write")
	run(t, p, "audit --kind signin", "No event matched")
}

func TestCommandsKeepSitesAndShips(t *testing.T) {
	t.Parallel()
	p := h.StartBinary(t, "")
	id := p.Register().ID
	run(t, p, "sites add "+id+" shop", "shop  1")
	run(t, p, "manifest shop example.com", `"life":1`)
	run(t, p, "sites rotate-key "+id+" --public-key "+strings.Repeat("ab", 32), "shop  2")
	output, _ := h.Run(t, p.Env, "sites", "rotate-key", id, "--public-key", "")
	h.Contains(t, output, "64 hexadecimal digits")
	run(t, p, "sites list", id+"  shop  2")

	run(t, p, "users add "+ada)
	run(t, p, "users ship "+ada+" ~sampel-palnet")
	h.Equal(t, "the ship", run(t, p, "users ship "+ada), "sampel-palnet\n")
	output, _ = h.Run(t, p.Env, "users", "ship", ada, "")
	h.Equal(t, "the ship", output, "No ship name.\n")
}

func TestJSONFileIsReadHoweverSavedAndItsFaultsAreNamed(t *testing.T) {
	t.Parallel()
	p := h.StartBinary(t, "")
	client := func(name string) string {
		text, _ := json.MarshalIndent(h.Registration(h.JSON{"name": name}), "", " ")
		return strings.ReplaceAll(string(text), "\n", "\r\n")
	}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(client("Zoë wide"))
	h.Must(t, err)
	for name, text := range map[string]string{"Zoë wide": wide, "Zoë marked": "\ufeff" + client("Zoë marked")} {
		run(t, p, "clients add "+testkit.WriteFile(t, "client.json", text), name)
	}
	for text, cause := range map[string]string{
		"": "the file is empty or cut short\n", `{"name": 1}`: "name must be a string", "[]": "the file must be a JSON object",
		client("Junk") + "junk": "the file goes on after its JSON value", `{"title": ""}`: `the field "title" is not known`,
	} {
		output, ok := h.Run(t, p.Env, "clients", "add", testkit.WriteFile(t, "client.json", text))
		h.Equal(t, "success with "+text, ok, false)
		h.Contains(t, output, "client.json: "+cause)
	}
}
