package pages

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/fault"
)

//go:embed templates
var templates embed.FS

// page is a template that shows a V. It is parsed on first use, so a deployment that only serves apps pays nothing.
type page[V any] func() *template.Template

// newPage puts a template into the layout, inside one of its shells: "card", "area" or "console".
func newPage[V any](shell, name string) page[V] {
	return sync.OnceValue(func() *template.Template {
		layout := template.New("layout.html").Funcs(template.FuncMap{"date": date, "moment": moment, "number": number})
		return template.Must(layout.ParseFS(templates,
			"templates/layout.html", "templates/parts.html", "templates/shell_"+shell+".html", "templates/"+name+".html"))
	})
}

// frame is what surrounds a view.
type frame struct {
	// Status is 200 unless it is set.
	Status int
	Forms  reach
	// Guard goes into every form. Email is the address of whoever is signed in.
	Guard guard
	Email string
	// Section is the entry of the console's menu that the page belongs to.
	Section string
}

// document is what a template is given.
type document[V any] struct {
	frame
	Brand, Root, Home string
	Console           bool
	Assets            assets
	View              V
}

func (t page[V]) show(p *Pages, c *gin.Context, f frame, view V) error {
	var body bytes.Buffer
	if err := t().Execute(&body, document[V]{f, p.deps.Brand.Name, p.root, p.home, p.entrance.forAdmins, p.assets, view}); err != nil {
		return fault.New(fault.Internal, "the page could not be drawn: %v", err)
	}
	protect(c, f.Forms)
	c.Data(cmp.Or(f.Status, http.StatusOK), "text/html; charset=utf-8", body.Bytes())
	return nil
}

// reach is where a page's forms may lead.
type reach int

const (
	stays reach = iota
	// leaves is for forms that end at an application. Chromium holds every redirect
	// after a post to form-action, the application's own too, so no list would be whole.
	leaves
)

const policy = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; frame-ancestors 'none'"

// protect sets the headers of a page.
func protect(c *gin.Context, forms reach) {
	if forms == leaves {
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
