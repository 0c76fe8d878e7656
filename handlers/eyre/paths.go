package eyre

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/approvals/attest"
	"github.com/postern-id/postern/internal/fault"
)

var errNoPath = fault.New(fault.NotFound, "%s has no such path", appName)

// split returns the first segment of a path and the others. None may be empty, since an empty filter would pick everything.
func split(path string) (head string, rest []string, err error) {
	path, rooted := strings.CutPrefix(path, "/")
	segments := strings.Split(path, "/")
	if !rooted || slices.Contains(segments, "") {
		return "", nil, errNoPath
	}
	return segments[0], segments[1:], nil
}

// parseSubscription reads a path under /new, or under /init, which also asks for the present state.
func parseSubscription(path string) (filter approvals.Filter, withState bool, err error) {
	head, rest, err := split(path)
	if err != nil || head != "new" && head != "init" || len(rest) == 0 {
		return filter, false, errNoPath
	}
	if filter, err = parseFilter(rest[0], rest[1:]); filter.Before != nil {
		err = errNoPath
	}
	return filter, head == "init", err
}

// parseFilter reads id/UUID, or else all, turf/… or ship/S with an optional since/MS or before/MS.
func parseFilter(kind string, rest []string) (filter approvals.Filter, err error) {
	if kind == "id" && len(rest) == 1 {
		return approvals.Filter{ID: rest[0]}, nil
	}
	if n := len(rest) - 2; n >= 0 && (rest[n] == "since" || rest[n] == "before") {
		bound, err := strconv.ParseInt(rest[n+1], 10, 64)
		if err != nil || bound < 0 {
			return filter, fault.Invalid("%s must be followed by milliseconds since 1970, in plain digits", rest[n])
		}
		if rest[n] == "since" {
			filter.Since = &bound
		} else {
			filter.Before = &bound
		}
		rest = rest[:n]
	}
	switch {
	case kind == "all" && len(rest) == 0:
	case kind == "ship" && len(rest) == 1:
		filter.Ship = rest[0]
	case kind == "turf":
		filter.Turf, err = parseTurf(rest)
	default:
		err = errNoPath
	}
	return filter, err
}

// parseTurf reads T or wood/W.
func parseTurf(segments []string) (string, error) {
	switch {
	case len(segments) == 1:
		return attest.ParseTurf(segments[0])
	case len(segments) == 2 && segments[0] == "wood":
		return attest.ParseWoodTurf(segments[1])
	}
	return "", errNoPath
}
