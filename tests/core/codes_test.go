package core_test

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/postern-id/postern/internal/testkit"
	h "github.com/postern-id/postern/tests/harness"
)

func TestCodeBuysAPairOnce(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		sent := p.Request(ada).Want(202)
		h.Equal(t, "the answer", sent.Body, `{"expires_in":600,"resend_in":30,"code_length":6}`)
		mail := p.Inbox.Next(t, ada)
		_, text, html := mail.Parse(t)
		h.Contains(t, text, mail.Code())
		h.Contains(t, html, mail.Code())

		reply := p.Verify(ada, mail.Code())
		pair := reply.Pair()
		h.Equal(t, "scope", pair.Scope, "app.*")
		h.Equal(t, "expires_in", reply.Field("expires_in"), "31536000")
		h.Equal(t, "Cache-Control", reply.Header.Get("Cache-Control"), "no-store")
		h.Equal(t, "email", p.WantValid(pair.AuthToken).Field("email"), ada)
		p.Verify(ada, mail.Code()).WantProblem(401, "invalid_code")
	})
}

func TestCodeExpires(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		early, late := p.Code(ada), p.Code(bob)
		p.Clock.Advance(10*time.Minute - time.Millisecond)
		p.Verify(ada, early).Want(200)
		p.Clock.Advance(time.Millisecond)
		expired := p.Verify(bob, late).WantProblem(401, "invalid_code")
		h.Equal(t, "the detail for a used code", p.Verify(ada, early).Field("detail"), expired.Field("detail"))
	})
}

func TestCodeOpensOnlyItsOwnAddress(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		p.Code(bob)
		p.Verify(bob, p.Code(ada)).WantProblem(401, "invalid_code")
	})
}

func TestCodeIsAcceptedAsPastedOrTyped(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		for _, typed := range []string{" 012 345\n", "012-345", "０１２３４５", "٠١٢٣٤٥", "\u200e012\u00a0345"} {
			p.Request(ada).Want(202)
			p.Verify(ada, "12345").WantProblem(401, "invalid_code")
			p.Verify(ada, typed).Want(200)
		}
	}, "signin.reviewer.email="+ada, "signin.reviewer.code=012345")
}

func TestFirstCodeStillWorksAfterAResend(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		first := p.Code(ada)
		p.Clock.Advance(time.Minute)
		second := p.Code(ada)
		p.Clock.Advance(6 * time.Minute)
		p.Verify(ada, first).Want(200)
		p.Verify(ada, second).WantProblem(401, "invalid_code")
	})
}

func TestOnlyTheLastThreeCodesAreLive(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		codes := []string{p.Code(ada), p.Code(ada), p.Code(ada), p.Code(ada)}
		p.Verify(ada, codes[0]).WantProblem(401, "invalid_code")
		p.Verify(ada, codes[1]).Want(200)
	}, "codes.resend_after=0")
}

func TestParallelVerifiesGiveOnePair(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		code := p.Code(ada)
		replies := testkit.Together(20, func(int) h.Reply { return p.Verify(ada, code) })
		h.Equal(t, "pairs", h.CountStatus(replies, 200), 1)
		h.Equal(t, "refusals", h.CountStatus(replies, 401), 19)
		h.Equal(t, "the next code's length", len(p.Code(ada)), 6)
	})
}

func TestParallelGuessesAreAllCounted(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		// If the count lost an update, a code would outlive exactly five wrong guesses.
		for i, guesses := range []int{4, 5, 5, 5, 50} {
			email := fmt.Sprintf("user%d@corp.example", i)
			code := p.Code(email)
			replies := testkit.Together(guesses, func(int) h.Reply { return p.Verify(email, h.Wrong(code)) })
			h.Equal(t, "refusals", h.CountStatus(replies, 401), guesses)
			h.Equal(t, fmt.Sprint("the code works after ", guesses), p.Verify(email, code).Status == 200, guesses < 5)
		}
	})
}

func TestResendBuysNoGuesses(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		first := p.Code(ada)
		guess(p, first, 3)
		second := p.Code(ada)
		guess(p, first, 2)
		p.Verify(ada, second).WantProblem(401, "invalid_code")
		p.SignIn(ada)
	}, "codes.resend_after=0")
}

func TestTenWrongGuessesLengthenCodesForThirtyDays(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		for range 2 {
			code := p.Code(ada)
			guess(p, code, 4)
			p.Verify(ada, code).Want(200)
		}
		short := p.Code(ada)
		guess(p, short, 2)
		p.Verify(ada, short).WantProblem(401, "invalid_code")

		h.Equal(t, "code_length", p.Request(ada).Field("code_length"), "12")
		p.Verify(ada, p.Inbox.NextCode(t, ada)).Want(200)
		p.Clock.Advance(30*24*time.Hour - time.Minute)
		h.Must(t, p.Server.Purge(t.Context()))
		h.Equal(t, "length just inside 30 days", len(p.Code(ada)), 12)
		p.Clock.Advance(time.Minute)
		h.Equal(t, "length after 30 days", len(p.Code(ada)), 6)
	}, "codes.resend_after=0")
}

func guess(p *h.Postern, right string, times int) {
	for range times {
		p.Verify(ada, h.Wrong(right)).WantProblem(401, "invalid_code")
	}
}

// The example in RFC 7636, appendix B.
const (
	verifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	challenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

func TestBoundCodeIsOutOfAStrangersReach(t *testing.T) {
	h.Each(t, func(_ *testing.T, p *h.Postern) {
		code := p.Code(ada, h.JSON{"code_challenge": challenge})
		p.Verify(ada, code).WantProblem(401, "invalid_code")
		p.Verify(ada, code, h.JSON{"code_verifier": challenge}).WantProblem(401, "invalid_code")
		p.Code(ada)
		p.Code(ada)
		guess(p, p.Code(ada), 12) // The stranger's own requests give them something to guess at.
		p.Verify(ada, code, h.JSON{"code_verifier": verifier}).Want(200)
	}, "codes.resend_after=0")
}

func TestMailScannerUsesNothingUp(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Request(ada).Want(202)
		mail := p.Inbox.Next(t, ada)
		_, text, html := mail.Parse(t)
		h.Equal(t, "links in the mail", regexp.MustCompile(`https?://|href=|src=`).FindString(text+html), "")
		p.Public.Get("/v1/signin/verify?email="+ada+"&code="+mail.Code()).WantProblem(405, "method_not_allowed", "POST")
		p.Verify(ada, mail.Code()).Want(200)
	})
}

func TestRefusedScopeOrLifetimeKeepsTheCode(t *testing.T) {
	h.Each(t, func(t *testing.T, p *h.Postern) {
		code := p.Code(ada)
		for range 6 {
			p.Verify(ada, code, h.JSON{"scope": "app.read billing"}).WantProblem(400, "invalid_scope", "billing")
		}
		p.Verify(ada, code, h.JSON{"scope": "*"}).WantProblem(400, "invalid_scope")
		p.Verify(ada, code, h.JSON{"lifetime": -1}).WantProblem(400, "invalid_request", "lifetime")
		h.Equal(t, "users", p.Count("users"), 0)
		h.Equal(t, "scope", p.Verify(ada, code, h.JSON{"scope": "app.read  app.files.*"}).Pair().Scope, "app.read app.files.*")
	})
}

func TestReviewerHasAFixedCodeOnTheSameBudget(t *testing.T) {
	const reviewer = "review@store.example"
	h.Each(t, func(t *testing.T, p *h.Postern) {
		p.Verify(reviewer, "424242").WantProblem(401, "invalid_code")
		p.Request(reviewer).Want(202)
		p.Verify(reviewer, "424242").Want(200)
		h.Equal(t, "audit events", p.Events("reviewer_signed_in"), 1)
		p.Settle()
		h.Equal(t, "mails", len(p.Inbox.Mails()), 0)

		p.Code(ada)
		p.Verify(ada, "424242").WantProblem(401, "invalid_code")
		for range 2 {
			p.Request(reviewer).Want(202)
			for range 5 {
				p.Verify(reviewer, "000000")
			}
			p.Verify(reviewer, "424242").WantProblem(401, "invalid_code")
		}
		h.Equal(t, "code_length", p.Request(reviewer).Field("code_length"), "12")
		p.Verify(reviewer, "424242").WantProblem(401, "invalid_code")
	}, "signin.reviewer.email="+reviewer, "signin.reviewer.code=424242", "whitelist.domains=corp.example", "codes.resend_after=0")
}
