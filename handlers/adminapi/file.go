package adminapi

import (
	"errors"
	"strings"

	"github.com/postern-id/postern/handlers/internal/web"
)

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
