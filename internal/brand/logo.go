package brand

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
)

const (
	maxLogo = 256 << 10
	svgType = "image/svg+xml"
)

// defaultMark is a small arched door, ajar. It takes the colours of its tile and of the door.
const defaultMark = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" width="32" height="32">` +
	`<rect width="32" height="32" rx="8" fill="%[1]s"/>` +
	`<path d="M9.5 24.5V14a6.5 6.5 0 0 1 13 0v10.5z" fill="%[2]s" opacity=".35"/>` +
	`<path d="M9.5 24.5V14a6.5 6.5 0 0 1 8.5-6.18V22z" fill="%[2]s"/></svg>`

// Logo is an image. As a setting it is the path of a file, which is read once.
type Logo struct{ MediaType, Content string }

// Mark returns the logo or, if none is set, a plain one in the brand's colour.
func (s Settings) Mark() Logo {
	if s.Logo != (Logo{}) {
		return s.Logo
	}
	tile := parseColor(s.Color)
	return Logo{svgType, fmt.Sprintf(defaultMark, tile, tile.ink())}
}

// UnmarshalText reads the file at a path. Its content decides its type, not its name.
func (l *Logo) UnmarshalText(path []byte) error {
	if *l = (Logo{}); len(path) == 0 {
		return nil
	}
	switch info, err := os.Stat(string(path)); {
	case err != nil:
		return fmt.Errorf("use the path of an image file: %w", err)
	case !info.Mode().IsRegular() || info.Size() > maxLogo:
		return errors.New("use an image file of up to 256 KiB")
	}
	content, err := os.ReadFile(string(path))
	if err != nil {
		return err
	}
	switch sniffed := http.DetectContentType(content); {
	case sniffed == "image/png", sniffed == "image/jpeg", sniffed == "image/webp":
		*l = Logo{sniffed, string(content)}
	case isSVG(content):
		*l = Logo{svgType, string(content)}
	default:
		return errors.New("use a PNG, JPEG or WebP image, or an SVG one that has its xmlns attribute")
	}
	return nil
}

// isSVG looks at the root element. Browsers draw nothing for one without a namespace.
func isSVG(content []byte) bool {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	// Drawing programs declare entities and old character sets, and neither changes the name of the root.
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := decoder.Token()
		if err != nil {
			return false
		}
		if root, ok := token.(xml.StartElement); ok {
			return root.Name.Local == "svg" && root.Name.Space != ""
		}
	}
}
