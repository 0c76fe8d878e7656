package web

import (
	"cmp"
	"context"
	"net/http"
	"strconv"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

// The size of a page.
const (
	defaultLimit = 50
	maxLimit     = 500
)

// List answers with one page of a list, under the given name. If there may be
// more, "next" is the value of the parameter "after" that asks for them.
func List[Item any](name string, page func(ctx context.Context, after string, limit int) ([]Item, error), key func(Item) string) AdminHandler {
	return func(ctx context.Context, c *gin.Context, _ string) error {
		query, err := ParseForm(c.Request.URL.RawQuery)
		if err != nil {
			return err
		}
		limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultLimit)))
		if err != nil || limit < 1 || limit > maxLimit {
			return fault.New(fault.InvalidRequest, "limit must be 1 to %d", maxLimit)
		}
		items, err := page(ctx, query.Get("after"), limit+1)
		if err != nil {
			return err
		}
		body := gin.H{name: append([]Item{}, items[:min(limit, len(items))]...)}
		if len(items) > limit {
			body["next"] = key(items[limit-1])
		}
		c.JSON(http.StatusOK, body)
		return nil
	}
}
