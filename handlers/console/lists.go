package console

import (
	"maps"
	"net/url"
)

const pageSize = 25

// notices say what has just been done. A link can pick one, but not write its own.
var notices = map[string]string{
	"limit":       "The seat limit was changed.",
	"added":       "The user was added, and can sign in now.",
	"saved":       "The changes were saved.",
	"disabled":    "The user was disabled. Their tokens have ended and their seat is free.",
	"enabled":     "The user was enabled, and can sign in again.",
	"deleted":     "The user was deleted.",
	"device":      "The device was signed out.",
	"everywhere":  "The user was signed out everywhere.",
	"addresses":   "The addresses were changed.",
	"group":       "The group was saved.",
	"ungrouped":   "The group was deleted.",
	"invalidated": "The client was invalidated, and its tokens have ended.",
	"reactivated": "The client can get tokens again.",
}

// listing is one page of a list.
type listing[Item any] struct {
	Items []Item
	// First and Next are links, and empty where there is no such other page.
	First, Next string
}

// paged cuts a page from up to pageSize+1 items. Its links keep the filters in the query.
func paged[Item any](path string, query url.Values, items []Item, key func(Item) string) listing[Item] {
	page, filters := listing[Item]{Items: items[:min(len(items), pageSize)]}, url.Values{}
	maps.Copy(filters, query)
	filters.Del("done")
	if filters.Del("after"); query.Get("after") != "" {
		page.First = path + "?" + filters.Encode()
	}
	if len(items) > pageSize {
		filters.Set("after", key(items[pageSize-1]))
		page.Next = path + "?" + filters.Encode()
	}
	return page
}

// backTo returns the page of a list that a form was on, with a notice.
func backTo(path string, form url.Values, notice string) string {
	return path + "?" + url.Values{"after": {form.Get("after")}, "done": {notice}}.Encode()
}
