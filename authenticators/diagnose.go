package authenticators

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
)

// Diagnose dials, binds to and searches every server, and explains each failure
// by the setting to change. It uses connections of its own.
func (d *Directory) Diagnose(ctx context.Context) error {
	errs := make([]error, len(d.pool.servers))
	var running sync.WaitGroup
	for i, s := range d.pool.servers {
		running.Go(func() { errs[i] = d.diagnose(ctx, s) })
	}
	running.Wait()
	return errors.Join(errs...)
}

func (d *Directory) diagnose(ctx context.Context, s server) error {
	alone := &Directory{settings: d.settings, schema: d.schema, pool: newPool(d.pool.dialer, []server{s}, d.log), now: d.now, log: d.log}
	defer alone.Close()
	err := alone.probe(ctx)
	if err == nil {
		_, err = alone.newGate(ctx)
	}
	if err == nil {
		_, err = alone.newMapper(ctx, gate{})
	}
	if err != nil && !strings.HasPrefix(err.Error(), s.String()) {
		return fmt.Errorf("%s: %w", s, err)
	}
	return err
}
