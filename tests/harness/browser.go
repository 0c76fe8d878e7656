package harness

import (
	"cmp"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"

	"golang.org/x/net/html"

	"github.com/postern-id/postern/accounts"
)

// Browser keeps cookies and fills in forms over plain HTTP, as a browser
// without JavaScript does. Its own Get and Post follow no redirects.
type Browser struct {
	Client
	p *Postern
}

// Browser returns a browser with no cookies.
func (p *Postern) Browser() *Browser {
	client := p.Public.With("Accept", "text/html").With("User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0")
	withCookies := *client.HTTP
	withCookies.Jar, _ = cookiejar.New(nil)
	client.HTTP = &withCookies
	return &Browser{client, p}
}

// Console returns a browser with no cookies, on the internal listener.
func (p *Postern) Console() *Browser {
	b := p.Browser()
	b.Client = b.At(p.Internal.URL)
	return b
}

// Page is where a browser has come to rest: a page, or a redirect that leaves Postern.
type Page struct {
	Reply
	// Path is the page's own, with its query.
	Path    string
	browser *Browser
}

// Open goes to a path or a URL of Postern's, and follows the redirects that stay there.
func (b *Browser) Open(target string) Page {
	b.t.Helper()
	return b.follow(http.MethodGet, strings.TrimPrefix(target, b.URL), nil)
}

// Submit posts a form, and follows redirects as Open does.
func (b *Browser) Submit(action string, form url.Values) Page {
	b.t.Helper()
	return b.follow(http.MethodPost, action, form)
}

func (b *Browser) follow(method, path string, body any) Page {
	b.t.Helper()
	for range 10 {
		reply := b.Do(method, path, body)
		next := strings.TrimPrefix(reply.Header.Get("Location"), b.URL)
		if !strings.HasPrefix(next, "/") {
			return Page{reply, path, b}
		}
		method, path, body = http.MethodGet, next, nil
	}
	b.t.Fatalf("the redirects go round in a circle at %s", path)
	return Page{}
}

// SignIn signs the browser in, and returns the account page.
func (b *Browser) SignIn(email string) Page {
	b.t.Helper()
	return b.Open("/signin").SignIn(email)
}

// SignIn goes on from an address page, with the code from the mail, to wherever that leads.
func (p Page) SignIn(email string) Page {
	p.t.Helper()
	codePage, code := p.AskForCode(email)
	return codePage.EnterCode(code)
}

// AskForCode fills in an address page. It returns the code page, and the code from the mail.
func (p Page) AskForCode(email string) (Page, string) {
	p.t.Helper()
	next := p.Press("Email me a code", "email", email)
	next.Want(http.StatusOK)
	addr, err := accounts.ParseAddress(email)
	Must(p.t, err)
	return next, p.browser.p.Inbox.NextCode(p.t, addr.String())
}

// EnterCode fills in a code page.
func (p Page) EnterCode(code string) Page {
	p.t.Helper()
	return p.Press("Continue", "code", code)
}

// Press submits the form of the button with that label. The fields are pairs of name and value.
func (p Page) Press(label string, fields ...string) Page {
	p.t.Helper()
	action, form := p.Form(label)
	for i := 0; i < len(fields); i += 2 {
		form.Set(fields[i], fields[i+1])
	}
	return p.browser.Submit(action, form)
}

// Form returns where the button with that label posts, and what.
func (p Page) Form(label string) (action string, form url.Values) {
	p.t.Helper()
	button := p.find("button", label)
	for parent := range button.Ancestors() {
		if parent.Data != "form" {
			continue
		}
		form = url.Values{}
		for field := range parent.Descendants() {
			if name := attribute(field, "name"); name != "" && (field.Data == "input" || field == button) {
				form.Set(name, attribute(field, "value"))
			}
		}
		return attribute(parent, "action"), form
	}
	p.t.Fatalf("the button %q is in no form", label)
	return "", nil
}

// Follow opens the link with that label.
func (p Page) Follow(label string) Page {
	p.t.Helper()
	return p.browser.Open(attribute(p.find("a", label), "href"))
}

// Text returns the words of the page, with single spaces between them.
func (p Page) Text() string { return textOf(p.parse()) }

// Shows fails the test unless the page has the status, and each part among its words.
func (p Page) Shows(status int, parts ...string) Page {
	p.t.Helper()
	p.Want(status)
	Contains(p.t, p.Text(), parts...)
	return p
}

func (p Page) parse() *html.Node {
	root, err := html.Parse(strings.NewReader(p.Body))
	Must(p.t, err)
	return root
}

// find returns the first element that a screen reader would call by the label.
func (p Page) find(element, label string) *html.Node {
	p.t.Helper()
	for node := range p.parse().Descendants() {
		if node.Type == html.ElementNode && node.Data == element && cmp.Or(attribute(node, "aria-label"), textOf(node)) == label {
			return node
		}
	}
	p.t.Fatalf("%.200s (%d) has no <%s> %q:\n%s", p.Path, p.Status, element, label, p.Text())
	return nil
}

func attribute(node *html.Node, name string) string {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

func textOf(root *html.Node) string {
	var words []string
	for node := range root.Descendants() {
		if node.Type == html.TextNode {
			words = append(words, strings.Fields(node.Data)...)
		}
	}
	return strings.Join(words, " ")
}
