package web

import (
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

// ReadForm returns the parameters in the body, whatever its Content-Type and the method.
func ReadForm(c *gin.Context) (url.Values, error) {
	body, err := ReadBody(c)
	if err != nil {
		return nil, err
	}
	return ParseForm(strings.TrimSpace(string(body)))
}

// ParseForm reads a form or a query. It refuses a repeated parameter, which
// two readers might take differently, and text that a database cannot hold.
func ParseForm(text string) (url.Values, error) {
	form, err := url.ParseQuery(text)
	if err != nil {
		return nil, fault.Invalid("the parameters are not URL-encoded: %.100v", err)
	}
	for name, values := range form {
		if len(values) > 1 {
			return nil, fault.Invalid("the parameter %.60q is given twice", name)
		}
		if !utf8.ValidString(values[0]) || strings.ContainsRune(values[0], 0) {
			return nil, fault.Invalid("the parameter %.60q is not UTF-8 text", name)
		}
	}
	return form, nil
}
