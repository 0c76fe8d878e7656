package core

import (
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/tokens/scope"
)

type validateRequest struct {
	AuthToken string    `json:"auth_token"`
	UserID    string    `json:"user_id"`
	Scope     scope.Set `json:"scope"`
}

func readValidateRequest(c *gin.Context) (validateRequest, error) {
	body, err := web.ReadBody(c)
	if err != nil {
		return validateRequest{}, err
	}
	if request, plain := scanPlain(string(body)); plain {
		return request, nil
	}
	return web.DecodeJSON[validateRequest](body)
}

// scanPlain reads the body that nearly every caller sends, known fields with
// strings that need no escapes, at a fraction of the cost of encoding/json.
// Anything else is not plain, and is left to that.
func scanPlain(text string) (request validateRequest, plain bool) {
	text, plain = cutSymbol(text, "{")
	for more := plain; more; text, more = cutSymbol(text, ",") {
		name, rest, hasName := cutString(text)
		rest, hasColon := cutSymbol(rest, ":")
		value, rest, hasValue := cutString(rest)
		if text = rest; !hasName || !hasColon || !hasValue || !request.set(name, value) {
			return request, false
		}
	}
	return request, plain && strings.Trim(text, jsonSpace) == "}"
}

func (r *validateRequest) set(name, value string) (ok bool) {
	var err error
	switch name {
	case "auth_token":
		r.AuthToken = value
	case "user_id":
		r.UserID = value
	case "scope":
		r.Scope, err = scope.Parse(value)
	default:
		return false
	}
	return err == nil
}

const jsonSpace = " \t\r\n"

func cutSymbol(text, symbol string) (rest string, ok bool) {
	return strings.CutPrefix(strings.TrimLeft(text, jsonSpace), symbol)
}

func cutString(text string) (value, rest string, ok bool) {
	text, ok = cutSymbol(text, `"`)
	for i := 0; ok && i < len(text) && text[i] >= ' ' && text[i] <= '~' && text[i] != '\\'; i++ {
		if text[i] == '"' {
			return text[:i], text[i+1:], true
		}
	}
	return "", "", false
}
