package database

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
)

// maxGroup is how many transactions may share one commit.
const maxGroup = 128

// sqliteWriter owns the one connection that writes. Transactions that are
// waiting when it becomes free run one after another, each in a savepoint, and
// share a commit and its fsync. None waits for a group to form.
type sqliteWriter struct {
	link    *sqliteLink
	jobs    chan *sqliteJob
	stopped chan struct{}
}

type sqliteJob struct {
	work func() error
	err  error
	done chan struct{}
}

func startSQLiteWriter(l *sqliteLink) *sqliteWriter {
	w := &sqliteWriter{link: l, jobs: make(chan *sqliteJob), stopped: make(chan struct{})}
	go func() {
		defer close(w.stopped)
		for first := range w.jobs {
			w.commit(first)
		}
	}()
	return w
}

func (w *sqliteWriter) stop() error {
	close(w.jobs)
	<-w.stopped
	return w.link.close()
}

func (w *sqliteWriter) write(ctx context.Context, use transaction) error {
	return w.submit(ctx, func() error {
		if err := w.exec(`SAVEPOINT job`); err != nil {
			return err
		}
		err := w.guarded(ctx, use)
		if err != nil {
			if undo := w.exec(`ROLLBACK TO job`); undo != nil {
				return groupError{errors.Join(err, undo)}
			}
		}
		if release := w.exec(`RELEASE job`); release != nil {
			return groupError{release}
		}
		return err
	})
}

func (w *sqliteWriter) share(ctx context.Context, use transaction) error { return w.write(ctx, use) }

// guarded keeps a panic in one transaction from ending the process.
func (w *sqliteWriter) guarded(ctx context.Context, use transaction) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", cause, debug.Stack())
		}
	}()
	last, err := use(w.link)
	if err != nil {
		return err
	}
	return w.link.run(ctx, last)
}

// groupError is a failure after which nothing in the group can be committed.
type groupError struct{ error }

func (w *sqliteWriter) submit(ctx context.Context, work func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	job := &sqliteJob{work: work, done: make(chan struct{})}
	select {
	case w.jobs <- job:
		<-job.done
		return job.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *sqliteWriter) commit(first *sqliteJob) {
	group := []*sqliteJob{first}
	err := w.exec(`BEGIN IMMEDIATE`)
	for i := 0; err == nil && i < len(group); i++ {
		group[i].err = group[i].work()
		if fatal, ok := errors.AsType[groupError](group[i].err); ok {
			err = fatal.error
		} else if next := w.waiting(len(group)); next != nil {
			group = append(group, next)
		}
	}
	if err == nil {
		err = w.exec(`COMMIT`)
	}
	if err != nil {
		_ = w.exec(`ROLLBACK`) // SQLite may have done so already.
	}
	for _, job := range group {
		if err != nil {
			job.err = err // Even a refusal may rest on a write that is now undone.
		}
		close(job.done)
	}
}

// waiting returns a job that can join a group of the given size, or nil.
func (w *sqliteWriter) waiting(size int) *sqliteJob {
	if size == maxGroup {
		return nil
	}
	select {
	case job := <-w.jobs:
		return job
	default:
		return nil
	}
}

func (w *sqliteWriter) exec(query string) error { return w.link.runOne(statement{query: query}) }
