// Package openapi serves the OpenAPI document, which is written as one YAML file per API.
package openapi

import (
	"embed"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"
	"go.yaml.in/yaml/v3"
)

//go:embed *.yaml
var files embed.FS

// object is a JSON object of any shape.
type object = map[string]any

// Document returns the whole document, as JSON.
func Document() ([]byte, error) { return document() }

var document = sync.OnceValues(func() ([]byte, error) {
	entries, err := files.ReadDir(".")
	if err != nil {
		return nil, err
	}
	whole := object{}
	for _, entry := range entries {
		text, err := files.ReadFile(entry.Name())
		if err != nil {
			return nil, err
		}
		var part object
		if err := yaml.Unmarshal(text, &part); err != nil {
			return nil, err
		}
		merge(whole, part)
	}
	return json.Marshal(whole)
})

func merge(into, from object) {
	for key, value := range from {
		existing, wasObject := into[key].(object)
		if addition, isObject := value.(object); wasObject && isObject {
			merge(existing, addition)
		} else {
			into[key] = value
		}
	}
}

// Serve answers with the document.
func Serve(c *gin.Context) error {
	body, err := document()
	if err == nil {
		c.Data(http.StatusOK, "application/json", body)
	}
	return err
}
