package eyre

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
)

var errNoRequest = fault.New(fault.NotFound, "there is no request with that id")

func (a api) scry(c *gin.Context, site approvals.Site) error {
	path, ours := strings.CutPrefix(c.Param("path"), "/"+appName)
	path, asJSON := strings.CutSuffix(path, ".json")
	if !ours || !asJSON {
		return fault.New(fault.NotFound, "scry /~/scry/%s<path>.json", appName)
	}
	body, err := a.read(c.Request.Context(), site, path)
	if err == nil {
		c.Data(http.StatusOK, web.JSONType, body)
	}
	return err
}

func (a api) read(ctx context.Context, site approvals.Site, path string) (json.RawMessage, error) {
	head, rest, err := split(path)
	switch {
	case err != nil:
		return nil, err
	case head == "proof":
		return a.proof(ctx, site, rest)
	case head == "id" && len(rest) == 2 && rest[0] == "status":
		return a.status(ctx, site, rest[1])
	}
	filter, err := parseFilter(head, rest)
	if err != nil {
		return nil, err
	}
	state, _, err := a.state(ctx, site, filter)
	if err == nil && state == nil {
		err = errNoRequest
	}
	return state, err
}

func (a api) proof(ctx context.Context, site approvals.Site, segments []string) (json.RawMessage, error) {
	turf, err := parseTurf(segments)
	if err != nil {
		return nil, err
	}
	proof, err := a.approvals.Proof(ctx, site, turf)
	if err != nil {
		return nil, err
	}
	return json.Marshal(proof)
}

func (a api) status(ctx context.Context, site approvals.Site, id string) (json.RawMessage, error) {
	entries, _, err := a.approvals.Log(ctx, site, approvals.Filter{ID: id})
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 {
		return nil, errNoRequest
	}
	return json.Marshal(approvals.Update{Entry: entries[0]})
}

// snapshot is the content of initAll, initTurf and initShip.
type snapshot struct {
	Turf   string            `json:"turf,omitempty"`
	Ship   string            `json:"ship,omitempty"`
	Since  *int64            `json:"since"`
	Before *int64            `json:"before"`
	Logs   []approvals.Entry `json:"logs"`
}

// state returns the update that tells what a filter picks, and the cursor at
// which that was so. For an id it is the entry, or nil if there is none yet.
func (a api) state(ctx context.Context, site approvals.Site, filter approvals.Filter) (update json.RawMessage, cursor int64, err error) {
	entries, cursor, err := a.approvals.Log(ctx, site, filter)
	kind := "initAll"
	switch {
	case err != nil, filter.ID != "" && len(entries) == 0:
		return nil, cursor, err
	case filter.ID != "":
		update, err = json.Marshal(approvals.Update{Entry: entries[0], First: true})
		return update, cursor, err
	case filter.Turf != "":
		kind = "initTurf"
	case filter.Ship != "":
		kind = "initShip"
	}
	update, err = json.Marshal(map[string]snapshot{kind: {filter.Turf, strings.TrimPrefix(filter.Ship, "~"), filter.Since, filter.Before, entries}})
	return update, cursor, err
}
