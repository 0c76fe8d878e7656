package web

import (
	"strings"

	"github.com/postern-id/postern/tokens"
)

// JSONType is the Content-Type of JSON.
const JSONType = "application/json; charset=utf-8"

// AppendPlain adds string fields, as pairs of name and value, to a JSON object
// that has a field already. It escapes nothing, and so spares the busiest
// routes encoding/json: no id, address, scope or time has a character that needs it.
func AppendPlain(object []byte, fields ...string) []byte {
	for i := 0; i < len(fields); i += 2 {
		object = append(append(append(object, `,"`...), fields[i]...), `":"`...)
		object = append(append(object, fields[i+1]...), '"')
	}
	return object
}

// AppendMethods adds "amr" in the same way, if the methods are known.
func AppendMethods(object []byte, methods tokens.Methods) []byte {
	if methods == "" {
		return object
	}
	return append(append(append(object, `,"amr":["`...), strings.ReplaceAll(string(methods), " ", `","`)...), `"]`...)
}
