package attest

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/internal/testkit"
)

func TestRedirectAndRetryRules(t *testing.T) {
	type answers = []http.HandlerFunc
	const next = "https://example.com/next"
	hop, failure := redirect(302, next), answer(503, "")
	hangUp := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	for name, c := range map[string]struct {
		first    answers // The manifest comes after these.
		requests int64
		cause    string // What is logged, if the fetch is to fail.
	}{
		"five redirects":             {answers{redirect(301, next), hop, redirect(303, next), redirect(307, next), redirect(308, next)}, 6, ""},
		"six redirects":              {slices.Repeat(answers{hop}, 6), 6, "more than 5 redirects"},
		"relative redirect":          {answers{redirect(302, "/next")}, 1, "absolute URL"},
		"redirect without a scheme":  {answers{redirect(302, "//example.com/next")}, 1, "absolute URL"},
		"redirect to another scheme": {answers{redirect(302, "ftp://example.com/next")}, 1, "absolute URL"},
		"redirect to plain HTTP":     {answers{redirect(302, "http://example.com/next")}, 1, "plain_http"},
		"redirect to a listed host":  {answers{redirect(302, "http://listed.example/next")}, 2, ""},
		"redirect to a private host": {answers{redirect(302, "https://intranet.example/")}, 1, "allowed_networks"},
		"redirect to a wrong name":   {answers{redirect(302, "https://other.example/")}, 1, "certificate"},
		"redirect to nowhere":        {answers{redirect(302, "")}, 2, ""},
		"three failures":             {answers{answer(404, ""), hangUp, failure}, 4, ""},
		"four failures":              {slices.Repeat(answers{failure}, 4), 4, "status 503"},
		"failures between redirects": {slices.Repeat(answers{failure, hop}, 4), 7, "status 503"},
		"page in place of JSON":      {answers{answer(200, "<html>")}, 1, "not a JSON array"},
		"proof outside an array":     {answers{answer(200, `{"turf": "example.com"}`)}, 1, "not a JSON array"},
		"no content":                 {answers{answer(204, "")}, 1, "not a JSON array"},
		"no proofs":                  {answers{answer(200, "[]")}, 1, "no proofs"},
		"too large":                  {answers{answer(200, strings.Repeat(" ", maxManifest+1))}, 1, "larger than 256 KiB"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, "", func(s *Settings) { s.PlainHTTP = []string{"listed.example"} })
			r.serve(append(c.first, manifestOf(r.proof(turf)))...)
			if c.cause == "" {
				r.expect(turf, OK, c.requests)
			} else {
				r.expect(turf, Unknown, c.requests)
				r.expectLogged(c.cause)
			}
		})
	}
}

func TestManifestComesFromTheWellKnownPath(t *testing.T) {
	r := newRig(t, "", func(s *Settings) {
		s.PlainHTTP, s.AllowedNetworks = []string{"intranet.example:80"}, []netip.Prefix{netip.MustParsePrefix("10.0.0.0/24")}
	})
	for domain, want := range map[string]string{turf: "example.com true", "intranet.example": "intranet.example:80 false"} {
		manifest := manifestOf(r.proof(domain))
		r.serve(func(w http.ResponseWriter, request *http.Request) {
			got := fmt.Sprint(request.Host, " ", request.TLS != nil, " ", request.URL)
			if got != want+" /.well-known/appspecific/org.urbit.auth.json" {
				t.Errorf("%s was fetched as %s", domain, got)
			}
			manifest(w, request)
		})
		r.expect(domain, OK, 1)
	}
}

func TestUnknownAndPrivateHostsAreNotRetried(t *testing.T) {
	r := newRig(t, "")
	r.expect("missing.example", Unknown, 0)
	r.expect("intranet.example", Unknown, 0)
	if got := r.lookups.Load(); got != 2 {
		t.Errorf("two hosts took %d look-ups", got)
	}
}

func TestManifestSavedOnWindowsReadsTheSame(t *testing.T) {
	proof := Proof{turf, 1, ship, "c2lnbg=="}
	text := encode(proof) + "\r\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	must(t, err)
	for _, saved := range []string{"\ufeff" + text, wide} {
		if got, err := parseManifest([]byte(saved)); err != nil || !slices.Equal(got, []Proof{proof}) {
			t.Errorf("%q read as %v, %v", saved, got, err)
		}
	}
}

func TestEndlessAnswerIsCutOff(t *testing.T) {
	r := newRig(t, "", func(s *Settings) { s.Timeout = 100 * time.Millisecond })
	r.serve(func(w http.ResponseWriter, request *http.Request) {
		w.(http.Flusher).Flush()
		<-request.Context().Done()
	})
	if got, err := r.Check(t.Context(), ship, turf); got != Unknown || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	r.expectLogged("deadline exceeded")
}

// watched counts the callers that have begun to wait on it.
type watched struct {
	context.Context //nolint:containedctx // It is a context.
	waiting         chan struct{}
}

func (w watched) Done() <-chan struct{} {
	w.waiting <- struct{}{}
	return w.Context.Done()
}

func TestConcurrentChecksShareAFetchThatOutlivesTheFirst(t *testing.T) {
	const callers = 20
	r := newRig(t, "")
	patient, manifest := watched{t.Context(), make(chan struct{}, callers)}, manifestOf(r.proof(turf))
	impatient, giveUp := context.WithCancel(t.Context())
	r.serve(func(w http.ResponseWriter, request *http.Request) {
		giveUp()
		for range callers {
			<-patient.waiting
		}
		manifest(w, request)
	}, manifest)
	if got, err := r.Check(impatient, ship, turf); got != Unknown || err != nil {
		t.Errorf("the caller that gave up got %q, %v", got, err)
	}
	found := testkit.Together(callers, func(int) bool {
		_, found := r.fetcher.manifest(patient, turf)
		return found
	})
	if slices.Contains(found, false) || r.requests.Load() != 1 {
		t.Errorf("found %v after %d requests", found, r.requests.Load())
	}
}

func TestFetchWaitsForAFreeSlot(t *testing.T) {
	r := newRig(t, "", func(s *Settings) { s.Timeout = 100 * time.Millisecond })
	must(t, r.fetcher.slots.Acquire(t.Context(), maxFetches))
	r.expect(turf, Unknown, 0)
	r.expectLogged("behind 64 other fetches")
}
