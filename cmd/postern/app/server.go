package app

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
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
	a.Metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), a.Seats,
		prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "postern_database_calls_total", Help: "Transactions and reads."}, a.DB.Calls))
	config := a.Config
	s.PublicRouter, s.InternalRouter, err = handlers.New(config.HTTP, handlers.Deps{
		DB: a.DB, Key: a.Key, Log: a.Log, Metrics: a.Metrics, Brand: config.Brand, Secrets: config.Secrets, Version: version.String(),
		SignIn: a.SignIn, Tokens: a.Tokens, Members: a.Members, Keys: a.Keys, OAuth: a.OAuth, Delegation: a.Delegation, Approvals: a.Approvals,
		Admin: a.Admin,
		Enabled: handlers.APIs{
			OAuth: config.OAuth.Enabled, SimpleCloud: config.SimpleCloud.Enabled, Delegation: config.Delegation.Enabled, Approvals: config.Approvals.Enabled,
		},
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
