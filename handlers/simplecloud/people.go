package simplecloud

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/members"
	"github.com/postern-id/postern/tokens/scope"
)

type groupResponse struct {
	Name  string    `json:"group_name"`
	Scope scope.Set `json:"scope"`
}

func newGroupResponse(group accounts.Group) (string, groupResponse) {
	return group.Name, groupResponse(group)
}

// scopeParameter takes either name, since groups are saved with one and read with the other.
func (r request) scopeParameter() (scope.Set, error) {
	return scope.Parse(cmp.Or(r.form.Get("scopes"), r.form.Get("scope")))
}

func (a API) saveGroup(r request) error {
	granted, err := r.scopeParameter()
	if err != nil {
		return err
	}
	if err := a.Members.SaveGroup(r.context(), r.authority(), r.form.Get("group_name"), granted); err != nil {
		return err
	}
	return r.confirm("The group was saved.")
}

func (a API) readGroup(r request) error {
	group, err := database.Read(r.context(), a.DB, func(tx *database.Tx) (accounts.Group, error) {
		return accounts.GetGroup(tx, r.form.Get("group_name"))
	})
	if err == nil {
		r.JSON(http.StatusOK, groupResponse(group))
	}
	return err
}

func (a API) listGroups(r request) error {
	return writeAll(r, a.DB, accounts.ListGroups, newGroupResponse)
}

func (a API) deleteGroup(r request) error {
	if err := a.Members.DeleteGroup(r.context(), r.authority(), r.form.Get("group_name")); err != nil {
		return err
	}
	return r.confirm("The group was deleted.")
}

type userResponse struct {
	UserID   string    `json:"user_id"`
	Username string    `json:"username"`
	Scope    scope.Set `json:"scope"`
	Groups   string    `json:"groups"`
}

func newUserResponse(user accounts.Listed) (string, userResponse) {
	return user.ID, userResponse{user.ID, cmp.Or(user.Username, user.Email), user.OwnScope, strings.Join(user.Groups, " ")}
}

func (a API) saveUser(r request) error {
	granted, err := r.scopeParameter()
	if err != nil {
		return err
	}
	change := members.Change{Password: new(r.form.Get("password")), Scope: &granted, Groups: new(strings.Fields(r.form.Get("groups")))}
	if _, err := a.Members.Save(r.context(), r.authority(), r.form.Get("username"), change); err != nil {
		return err
	}
	return r.confirm("The user was saved.")
}

func (a API) readUser(r request) error {
	user, err := database.Read(r.context(), a.DB, func(tx *database.Tx) (accounts.Listed, error) {
		user, found, err := accounts.ByName(tx, r.form.Get("username"))
		if !found {
			return accounts.Listed{}, cmp.Or(err, error(fault.New(fault.NotFound, "User not found.")))
		}
		profile, err := accounts.ProfileOf(tx, user.ID)
		return accounts.Listed{User: user, Profile: profile}, err
	})
	if _, response := newUserResponse(user); err == nil {
		r.JSON(http.StatusOK, response)
	}
	return err
}

func (a API) listUsers(r request) error {
	return writeAll(r, a.DB, accounts.ListUsers, newUserResponse)
}

func (a API) deleteUser(r request) error {
	if err := a.Members.Delete(r.context(), r.authority(), r.form.Get("user_id")); err != nil {
		return err
	}
	return r.confirm("The user was deleted.")
}

// writeAll sends a whole list as one array, a page at a time, so that its length
// costs no memory. After a failure part-way the array is left unclosed, and cannot pass for whole.
func writeAll[Row, Item any](r request, db *database.DB, page func(*database.Tx, string, int) ([]Row, error), render func(Row) (key string, item Item)) error {
	const size = 500
	out := []byte("[")
	for after := ""; ; out = out[:0] {
		rows, err := database.Read(r.context(), db, func(tx *database.Tx) ([]Row, error) { return page(tx, after, size) })
		if err != nil {
			return err
		}
		for _, row := range rows {
			if after != "" {
				out = append(out, ',')
			}
			key, item := render(row)
			encoded, err := json.Marshal(item)
			if err != nil {
				return err
			}
			after, out = key, append(out, encoded...)
		}
		r.Header("Content-Type", web.JSONType)
		if len(rows) < size {
			_, err = r.Writer.Write(append(out, ']'))
			return err
		}
		if _, err := r.Writer.Write(out); err != nil {
			return err
		}
	}
}
