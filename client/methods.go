package client

import (
	"encoding/json"
	"slices"
	"strings"
)

// Methods are the ways in which a user signed in, such as "email" or "pwd", separated by spaces. In JSON they are a list.
type Methods string

// Has reports whether the user signed in by the given method.
func (m Methods) Has(method string) bool { return slices.Contains(strings.Fields(string(m)), method) }

// MarshalJSON returns the list.
func (m Methods) MarshalJSON() ([]byte, error) { return json.Marshal(strings.Fields(string(m))) }

// UnmarshalJSON reads a list.
func (m *Methods) UnmarshalJSON(data []byte) error {
	var list []string
	err := json.Unmarshal(data, &list)
	*m = Methods(strings.Join(list, " "))
	return err
}
