package web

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
