package adminapi

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
)

// List is web.List for a list that has the given filters. It refuses any other
// parameter, because a misspelt filter would otherwise match everything.
func List[Item any](name string, page func(ctx context.Context, after string, limit int) ([]Item, error), key func(Item) string, filters ...string) web.AdminHandler {
	known, answer := slices.Concat(filters, []string{"after", "limit"}), web.List(name, page, key)
	return func(ctx context.Context, c *gin.Context, actor string) error {
		for _, given := range slices.Sorted(maps.Keys(c.Request.URL.Query())) {
			if !slices.Contains(known, given) {
				return fault.New(fault.InvalidRequest, "the parameter %.60q is not known here; use %s", given, strings.Join(known, ", "))
			}
		}
		return answer(ctx, c, actor)
	}
}

// inFile puts what is said of a request's body in words that fit a file.
var inFile = strings.NewReplacer("the body", "the file", "; send JSON", "")

// DecodeFile decodes the text of a file by the rules for a body, so that a command takes and refuses what its route does.
func DecodeFile[T any](text string) (T, error) {
	value, err := web.DecodeJSON[T]([]byte(text))
	if err != nil {
		return value, errors.New(inFile.Replace(err.Error()))
	}
	return value, nil
}
