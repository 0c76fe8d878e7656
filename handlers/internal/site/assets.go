package site

import (
	"crypto/sha256"
	_ "embed"
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/fault"
)

const assetsPath = "/assets/"

var (
	//go:embed assets/pages.css
	stylesheet string
	//go:embed assets/pages.js
	script string
)

// asset is a file that pages refer to.
type asset struct {
	root, name, mediaType, content string
	// version changes with the content, so that browsers may keep the file for good.
	version string
}

func newAsset(root, name, mediaType, content string) asset {
	sum := sha256.Sum256([]byte(content))
	return asset{root, name, mediaType, content, fmt.Sprintf("%x", sum[:6])}
}

// URL is how a template refers to the asset.
func (a asset) URL() string { return a.root + assetsPath + a.name + "?v=" + a.version }

type assets struct{ Style, Script, Logo asset }

func newAssets(settings brand.Settings, root, extraStyle string) assets {
	light, dark, logo := settings.Palette(lightSurface), settings.Palette(darkSurface), settings.Mark()
	colors := fmt.Sprintf(":root { %s }\n@media (prefers-color-scheme: dark) { :root { %s } }\n", properties(light), properties(dark))
	return assets{
		Style:  newAsset(root, "pages.css", "text/css; charset=utf-8", stylesheet+extraStyle+colors),
		Script: newAsset(root, "pages.js", "text/javascript; charset=utf-8", script),
		Logo:   newAsset(root, "logo", logo.MediaType, logo.Content),
	}
}

// Of the stylesheet's backgrounds, these are the ones on which the brand's colour is hardest to read.
const (
	lightSurface = "#f5f5f3"
	darkSurface  = "#1a1c1e"
)

func properties(p brand.Palette) string {
	return fmt.Sprintf("--fill: %s; --on-fill: %s; --accent: %s;", p.Fill, p.OnFill, p.Text)
}

func (all assets) serve(c *gin.Context) error {
	for _, a := range []asset{all.Style, all.Script, all.Logo} {
		if a.name != c.Param("name") {
			continue
		}
		// During an upgrade, a replica may be asked for a version that it does not have.
		if c.Query("v") == a.version {
			c.Header("Cache-Control", "public, max-age=31536000, immutable")
		}
		// An SVG logo that is opened by itself is a document, and must run nothing on this origin.
		c.Header("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox")
		c.Data(http.StatusOK, a.mediaType, []byte(a.content))
		return nil
	}
	return fault.New(fault.NotFound, "there is no such asset")
}
