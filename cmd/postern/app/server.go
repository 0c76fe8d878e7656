package app

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/errgroup"

	"github.com/postern-id/postern/handlers"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/internal/version"
)

// Server is an App with its two ports open.
type Server struct {
	*App
	Public, Internal             *handlers.Listener
	PublicRouter, InternalRouter http.Handler
}

// Listen opens the ports. Connections wait there until Run.
func (a *App) Listen(ctx context.Context) (s *Server, err error) {
	// Only a server completes a change of key, so that a check beforehand commits to nothing.
	if err := secrets.Reseal(ctx, a.DB, a.Config.Secrets); err != nil {
		return nil, err
	}
	s = &Server{App: a}
	if s.Public, s.Internal, err = a.Config.Listen.Open(a.Log); err != nil {
		return nil, err
	}
	a.Config.PublicURL = cmp.Or(a.Config.PublicURL, s.Public.URL())
	a.Metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), a.Seats)
	s.PublicRouter, s.InternalRouter, err = handlers.New(a.Config.HTTP, handlers.Deps{
		DB: a.DB, SignIn: a.SignIn, Tokens: a.Tokens, Members: a.Members, OAuth: a.OAuth, Keys: a.Keys,
		Delegation: a.Delegation, Version: version.String(),
		Enabled: handlers.APIs{OAuth: a.Config.OAuth.Enabled, SimpleCloud: a.Config.SimpleCloud.Enabled, Delegation: a.Config.Delegation.Enabled},
		Key:     a.Key, Brand: a.Config.Brand, Secrets: a.Config.Secrets, Log: a.Log, Metrics: a.Metrics,
	})
	if err != nil {
		return nil, errors.Join(err, s.Public.Close(), s.Internal.Close())
	}
	return s, nil
}

// Run serves until ctx ends. Background work goes on until the last request
// has been answered, so that its mail is still sent.
func (s *Server) Run(ctx context.Context) error {
	stopWork := s.startWork(context.WithoutCancel(ctx))
	defer stopWork()
	serving, ctx := errgroup.WithContext(ctx)
	serving.Go(func() error { return s.Public.Serve(ctx, s.PublicRouter, s.Log) })
	serving.Go(func() error { return s.Internal.Serve(ctx, s.InternalRouter, s.Log) })
	return serving.Wait()
}
