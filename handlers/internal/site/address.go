package site

import (
	"cmp"
	"errors"
	"net/url"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/handlers/internal/web"
	"github.com/postern-id/postern/internal/fault"
	"github.com/postern-id/postern/internal/pkce"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

// SignInPrompt says what a sign-in is for.
type SignInPrompt struct {
	// Next is where it leads: a local path with its query, of up to 8 KiB.
	Next string
	// Application is named as "to continue to X".
	Application string
	// Email fills in the form, if it is an address.
	Email string
}

type addressView struct {
	Flow, Application, Email, Problem string
	// CodeFlow leads on to the code page although no new code was sent.
	CodeFlow string
}

var addressPage = NewPage[addressView](templates, "address")

// MountSignIn adds the sign-in pages and the assets to a router for the site's root.
func (s *Site) MountSignIn(router gin.IRouter) {
	router.GET(assetsPath+":name", web.Handle(s.assets.serve))
	router.GET(SignInPath, s.Handle(s.startSignIn))
	router.POST(SignInPath, s.Handle(s.flowFromForm(s.submitAddress)))
	router.GET(codePath, s.Handle(s.flowFromQuery(s.awaitingCode(s.askForCode))))
	router.POST(codePath, s.Handle(s.flowFromForm(s.awaitingCode(s.submitCode))))
	router.POST("/signin/resend", s.Handle(s.flowFromForm(s.awaitingCode(s.resend))))
	router.GET("/signin/address", s.Handle(s.flowFromQuery(s.changeAddress)))
}

// step handles one request of a flow, with its query or form.
type step func(c *gin.Context, f flow, values url.Values) error

// flowFromQuery adapts a step whose flow is in the query.
func (s *Site) flowFromQuery(next step) web.Handler {
	return func(c *gin.Context) error {
		query := c.Request.URL.Query()
		f, err := s.open(query.Get("flow"))
		if err != nil {
			return err
		}
		return next(c, f, query)
	}
}

// flowFromForm adapts a step whose flow is in a form. If the browser has lost its
// cookie, the user starts again but keeps the way back to their application.
func (s *Site) flowFromForm(next step) web.Handler {
	return func(c *gin.Context) error {
		form, err := s.readSameOrigin(c)
		if err != nil {
			return err
		}
		stale := s.checkCSRFToken(c, form)
		switch f, err := s.open(form.Get("flow")); {
		case err != nil:
			return cmp.Or(stale, err)
		case stale != nil:
			return s.askForAddress(c, f, cmp.Or(form.Get("email"), f.Email), stale)
		default:
			return next(c, f, form)
		}
	}
}

func (s *Site) startSignIn(c *gin.Context) error {
	next := cmp.Or(c.Query("next"), s.config.Home)
	_, signedIn, err := s.Visitor(c)
	if err = cmp.Or(CheckLocal(next), err); err != nil {
		return err
	}
	if signedIn {
		return Redirect(c, next)
	}
	return s.askForAddress(c, flow{Next: next}, "", nil)
}

// SignIn shows the address page, even to a visitor who is signed in. The right code then leads to prompt.Next.
func (s *Site) SignIn(c *gin.Context, prompt SignInPrompt) error {
	who, _, err := s.Visitor(c)
	if err = cmp.Or(CheckLocal(prompt.Next), err); err != nil {
		return err
	}
	hint, _ := accounts.ParseAddress(prompt.Email)
	f := flow{Next: prompt.Next, Application: prompt.Application, Session: who.TokenID}
	return s.askForAddress(c, f, cmp.Or(hint.String(), who.Email), nil)
}

func (s *Site) changeAddress(c *gin.Context, f flow, _ url.Values) error {
	if !s.startedHere(c, f) {
		f.Email = ""
	}
	return s.askForAddress(c, f, f.Email, nil)
}

// askForAddress shows the address page, with the problem beside its field if there is one.
func (s *Site) askForAddress(c *gin.Context, f flow, typed string, problem error) error {
	frame := s.FormFrame(c, tokens.Identity{}, SameOrigin)
	view := addressView{Flow: s.seal(flow{Next: f.Next, Application: f.Application, Session: f.Session}), Application: f.Application, Email: typed}
	frame.Status, view.Problem = FormError(c, problem)
	if fault.CodeOf(problem) == fault.RateLimited {
		view.CodeFlow = s.seal(f)
	}
	return addressPage.Show(s, c, frame, view)
}

func (s *Site) submitAddress(c *gin.Context, f flow, form url.Values) error {
	f.Email = form.Get("email")
	f, err := s.sendCode(c, f)
	if err != nil {
		return s.askForAddress(c, f, form.Get("email"), err)
	}
	return s.goToCode(c, f)
}

// sendCode mails a code that only this browser can use. The flow that it
// returns knows the wait for the next one, also if that is why it failed.
func (s *Site) sendCode(c *gin.Context, f flow) (flow, error) {
	address, err := accounts.ParseAddress(f.Email)
	if err != nil {
		return f, err
	}
	f.Email, f.Challenge = address.String(), pkce.Of(s.browser.read(c))
	sent, err := s.deps.SignIn.RequestCode(web.Context(c, ""), signin.Request{
		Address: address, Challenge: f.Challenge, AcceptLanguage: c.GetHeader("Accept-Language"), Client: web.Network(c),
		AccountsOnly: s.config.AccountsOnly,
	})
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		sent.ResendIn = refusal.RetryAfter
	}
	f.CodeLength, f.ResendAt, f.Resent = cmp.Or(sent.CodeLength, f.CodeLength), s.deps.Clock().Add(sent.ResendIn).UnixMilli(), false
	return f, err
}
