package simplecloud

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/handlers/internal/web"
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
	group, err := a.Members.Group(r.context(), r.form.Get("group_name"))
	if err == nil {
		r.JSON(http.StatusOK, groupResponse(group))
	}
	return err
}

func (a API) listGroups(r request) error {
	return writeAll(r, a.Members.Groups, newGroupResponse)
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
	user, found, err := a.Members.Named(r.context(), r.form.Get("username"))
	if !found || err != nil {
		return cmp.Or(err, error(fault.New(fault.NotFound, "User not found.")))
	}
	_, response := newUserResponse(user)
	r.JSON(http.StatusOK, response)
	return nil
}

func (a API) listUsers(r request) error {
	return writeAll(r, a.Members.Users, newUserResponse)
}

func (a API) deleteUser(r request) error {
	if err := a.Members.Delete(r.context(), r.authority(), r.form.Get("user_id")); err != nil {
		return err
	}
	return r.confirm("The user was deleted.")
}

// writeAll sends a whole list as one array, a page at a time, so that its length
// costs no memory. After a failure part-way the array is left unclosed, and cannot pass for whole.
func writeAll[Row, Item any](r request, page func(context.Context, string, int) ([]Row, error), render func(Row) (key string, item Item)) error {
	const size = 500
	out := []byte("[")
	for after := ""; ; out = out[:0] {
		rows, err := page(r.context(), after, size)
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
