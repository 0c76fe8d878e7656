package site

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

//go:embed templates
var templates embed.FS

// Page is a template that shows a V. It is parsed on first use, so a deployment that only serves apps pays nothing.
type Page[V any] func() *template.Template

// NewPage puts the named files of the folder "templates" into the layout. They define
// "title" and "content", which is shown on a card unless they also define a "shell".
func NewPage[V any](files fs.FS, names ...string) Page[V] {
	return sync.OnceValue(func() *template.Template {
		page := template.New("layout.html").Funcs(template.FuncMap{"date": Date, "datetime": dateTime, "number": number})
		template.Must(page.ParseFS(templates, "templates/layout.html", "templates/parts.html", "templates/shell_card.html"))
		for _, name := range names {
			template.Must(page.ParseFS(files, "templates/"+name+".html"))
		}
		return page
	})
}

// Frame is what surrounds a view.
type Frame struct {
	// Status is 200 unless it is set.
	Status int
	Forms  reach
	// CSRF goes into every form. Email is the address of whoever is signed in.
	CSRF  csrfToken
	Email string
	// Section is the entry of the site's menu that the page belongs to.
	Section string
}

// document is what a template is given.
type document[V any] struct {
	Frame
	Brand, Root, Home string
	Words             Words
	Assets            assets
	View              V
}

// Show answers with the page, as part of a site.
func (t Page[V]) Show(p *Site, c *gin.Context, f Frame, view V) error {
	var body bytes.Buffer
	if err := t().Execute(&body, document[V]{f, p.deps.Brand.Name, p.config.Root, p.config.Home, p.config.Words, p.assets, view}); err != nil {
		return fault.New(fault.Internal, "the page could not be drawn: %v", err)
	}
	protect(c, f.Forms)
	c.Data(cmp.Or(f.Status, http.StatusOK), "text/html; charset=utf-8", body.Bytes())
	return nil
}

// reach is where a page's forms may lead.
type reach int

const (
	SameOrigin reach = iota
	// AnyOrigin is for forms that end at an application. Chromium holds every redirect
	// after a post to form-action, the application's own too, so no list would be whole.
	AnyOrigin
)

const policy = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"

// protect sets the headers of a page.
func protect(c *gin.Context, forms reach) {
	if forms == AnyOrigin {
		c.Header("Content-Security-Policy", policy)
	} else {
		c.Header("Content-Security-Policy", policy+"; form-action 'self'")
	}
	c.Header("X-Frame-Options", "DENY")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Header("Cache-Control", "no-store")
	// With "no-referrer", browsers would blank the Origin of our own posts too.
	c.Header("Referrer-Policy", "strict-origin")
}
