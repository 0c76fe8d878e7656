// Package brand holds how a deployment presents itself to its users.
package brand

import (
	"errors"
	"regexp"

	"github.com/postern-id/postern/internal/label"
)

var hexColor = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)

// Settings are the name and colour in mail and on pages, and the logo on pages.
type Settings struct {
	Name  string `key:"name"`
	Color string `key:"color"`
	Logo  Logo   `key:"logo"`
}

// Defaults are Postern's own.
func Defaults() Settings { return Settings{Name: "Postern", Color: "#2f5d50"} }

// Check refuses what could not be shown.
func (s Settings) Check() error {
	if name, err := label.Clean("brand.name", s.Name, 60); err != nil {
		return err
	} else if name == "" {
		return errors.New("brand.name is empty; give the name that users know the service by")
	}
	if !hexColor.MatchString(s.Color) {
		return errors.New(`brand.color must be like "#2f5d50", in quotes`)
	}
	return nil
}
