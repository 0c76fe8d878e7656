package attest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/sync/singleflight"

	"github.com/postern-id/postern/internal/trust"
)

const (
	manifestPath = "/.well-known/appspecific/org.urbit.auth.json"
	maxManifest  = 256 << 10
	maxHeaders   = 32 << 10
	maxRedirects = 5
	maxRetries   = 3
	maxFetches   = 64
	// firstPause comes before the first retry, and doubles for each further one.
	firstPause = 50 * time.Millisecond
)

// fetcher gets manifests from domains that sites name, so it trusts nothing about them.
type fetcher struct {
	plainHosts map[string]string
	timeout    time.Duration
	guard      *guard
	transport  *http.Transport
	slots      *semaphore.Weighted
	running    singleflight.Group
	log        *slog.Logger
}

func newFetcher(settings Settings, log *slog.Logger) (*fetcher, error) {
	plainHosts, err := settings.plainHosts()
	if err != nil {
		return nil, err
	}
	authorities, err := trust.Config(settings.CAFile)
	if err != nil {
		return nil, fmt.Errorf("approvals.attestation.ca_file: %w", err)
	}
	guard := &guard{
		allowed: settings.AllowedNetworks, timeout: settings.Timeout,
		resolve: net.DefaultResolver.LookupNetIP, connect: new(net.Dialer).DialContext,
	}
	return &fetcher{
		plainHosts: plainHosts, timeout: settings.Timeout, guard: guard, slots: semaphore.NewWeighted(maxFetches), log: log,
		// There is no proxy, because one would connect to addresses that the guard never saw.
		transport: &http.Transport{
			DialContext: guard.dial, TLSClientConfig: authorities, TLSHandshakeTimeout: settings.Timeout,
			DisableKeepAlives: true, MaxResponseHeaderBytes: maxHeaders,
		},
	}, nil
}

// manifest returns a domain's proofs, or logs why there are none. Concurrent
// callers share one fetch, which goes on if some of them stop waiting, and its
// result, which they must not change.
func (f *fetcher) manifest(ctx context.Context, turf string) (proofs []Proof, found bool) {
	outcome := f.running.DoChan(turf, func() (any, error) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), f.timeout)
		defer cancel()
		proofs, err := f.fetch(ctx, turf)
		if err != nil {
			f.log.WarnContext(ctx, "cannot get the manifest", "turf", turf, "error", fmt.Sprintf("%.500v", err))
		}
		return proofs, err
	})
	select {
	case result := <-outcome:
		return result.Val.([]Proof), result.Err == nil
	case <-ctx.Done():
		return nil, false
	}
}

// fetch follows redirects and retries. Each has one allowance for the whole fetch.
func (f *fetcher) fetch(ctx context.Context, turf string) ([]Proof, error) {
	if err := f.slots.Acquire(ctx, 1); err != nil {
		return nil, fmt.Errorf("waiting behind %d other fetches: %w", maxFetches, err)
	}
	defer f.slots.Release(1)
	target := "https://" + turf + manifestPath
	if host, listed := f.plainHosts[turf]; listed {
		target = "http://" + host + manifestPath
	}
	for redirects, retries := 0, 0; ; {
		body, location, err := f.get(ctx, target)
		switch {
		case err != nil:
			if retries == maxRetries || hopeless(err) || !pause(ctx, firstPause<<retries) {
				return nil, err
			}
			retries++
		case location != "":
			if redirects++; redirects > maxRedirects {
				return nil, fmt.Errorf("more than %d redirects", maxRedirects)
			}
			if err := f.checkRedirect(location); err != nil {
				return nil, err
			}
			target = location
		case len(body) > maxManifest:
			return nil, fmt.Errorf("the manifest is larger than %d KiB", maxManifest>>10)
		default:
			return parseManifest(body)
		}
	}
}

// get makes one request. It returns the body of a success, cut just past the limit, or where a redirect leads.
func (f *fetcher) get(ctx context.Context, target string) (body []byte, location string, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, target, nil)
	if err != nil {
		return nil, "", err
	}
	request.Header.Set("Accept", "application/json")
	request.Header.Set("User-Agent", "Postern")
	response, err := f.transport.RoundTrip(request)
	if err != nil {
		return nil, "", err
	}
	defer response.Body.Close()
	switch class, location := response.StatusCode/100, response.Header.Get("Location"); {
	case class == 2:
		body, err = io.ReadAll(io.LimitReader(response.Body, maxManifest+1))
		// A server may end its answer cleanly when it sees Postern hang up, but that is still a time-out.
		return body, "", cmp.Or(err, ctx.Err())
	case class == 3 && location != "":
		return nil, location, nil
	default:
		return nil, "", fmt.Errorf("%s answered with status %d", request.URL.Host, response.StatusCode)
	}
}

// checkRedirect does not quote the location in its errors, because a URL may hold a secret.
func (f *fetcher) checkRedirect(location string) error {
	target, err := url.Parse(location)
	if err != nil || target.Scheme != "https" && target.Scheme != "http" || target.Hostname() == "" {
		return errors.New("a redirect must be an absolute URL that begins with https://")
	}
	if target.Scheme == "https" {
		return nil
	}
	if turf, err := ParseTurf(target.Hostname()); err != nil || f.plainHosts[turf] == "" {
		return fmt.Errorf("a redirect leads to plain HTTP on %s, which is not in approvals.attestation.plain_http", target.Hostname())
	}
	return nil
}

// hopeless reports whether a retry would only fail in the same way.
func hopeless(err error) bool {
	lookup, isLookup := errors.AsType[*net.DNSError](err)
	return isLookup && lookup.IsNotFound || errors.Is(err, errNotPublic)
}

// pause reports whether the time passed before ctx ended.
func pause(ctx context.Context, length time.Duration) bool {
	select {
	case <-time.After(length):
		return true
	case <-ctx.Done():
		return false
	}
}
