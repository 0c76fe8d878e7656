package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/postern-id/postern/internal/testkit"
)

const (
	idleStreams = 5000
	idleTime    = 3 * time.Second
	deliveries  = 20
)

// measureStreams holds idle approval streams open, and reports their memory,
// the database's load with and without them, and how long news takes to cross replicas.
func (s *site) measureStreams(ctx context.Context) error {
	// A fresh process, so that its memory owes nothing to earlier operations.
	if err := s.serve([]string{"POSTERN_APPROVALS_PROMPTS=off"}); err != nil {
		return err
	}
	without, err := s.idleLoad(ctx)
	if err != nil {
		return err
	}
	count := min(idleStreams, len(s.devices))
	for i := range count {
		stream, err := openStream(s.public, "/v1/approvals/inbox/events", "Authorization: Bearer "+string(s.devices[i].auth[:])+"\r\n")
		if err != nil {
			return err
		}
		defer stream.Close()
		if err := stream.await(`{"requests":[]}`); err != nil {
			return err
		}
	}
	with, err := s.idleLoad(ctx)
	if err != nil {
		return err
	}
	resident, _, err := s.memory()
	if err != nil {
		return err
	}
	fmt.Printf("\n%d idle streams: %.1f MiB resident; %.1f database calls a second, and %.1f with none\n", count, resident, with, without)
	if s.postgres == nil {
		return nil
	}
	slowest, err := s.crossReplicas()
	fmt.Printf("an update reaches a stream on another replica in at most %s ms, of %d\n", millis(slowest), deliveries)
	return err
}

// idleLoad returns how many times a second the server turns to its database while it is left alone.
func (s *site) idleLoad(ctx context.Context) (float64, error) {
	const metric = "postern_database_calls_total"
	before, err := s.metric(metric)
	if err != nil {
		return 0, err
	}
	select {
	case <-time.After(idleTime):
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	after, err := s.metric(metric)
	return (after - before) / idleTime.Seconds(), err
}

// crossReplicas times updates from their request, on one replica, to a site's stream on another.
func (s *site) crossReplicas() (slowest time.Duration, err error) {
	address := testkit.FreeAddress()
	cmd := exec.Command(s.binary, "serve")
	cmd.Env = append(slices.Clone(s.env), "POSTERN_LISTEN_PUBLIC="+address, "POSTERN_LISTEN_INTERNAL="+testkit.FreeAddress())
	replica, err := testkit.Start(cmd, testkit.Accepts(address))
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, replica.Stop(os.Interrupt)) }()
	stream, err := openStream(address, "/v1/approvals/events", s.asClient)
	if err != nil {
		return 0, err
	}
	defer stream.Close()
	w, err := dial(s.public, time.Minute)
	if err = cmp.Or(err, stream.await("cursor")); err != nil {
		return 0, err
	}
	defer w.conn.Close()
	for range deliveries {
		id, began := uuid.NewString(), time.Now()
		// A request that has expired is an update like any other, and fetches no manifest.
		err := w.expect(http.StatusCreated, id, "/v1/approvals", s.asClient, `{"id":"`, id, `","request":{"ship":"zod","turf":"localhost","time":1,"expire":1}}`)
		if err != nil {
			return 0, err
		}
		if err := stream.await(id); err != nil {
			return 0, err
		}
		slowest = max(slowest, time.Since(began))
	}
	return slowest, nil
}

type stream struct {
	net.Conn
	lines *bufio.Scanner
}

func openStream(address, path, headers string) (stream, error) {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return stream{}, err
	}
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	_, err = fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: postern\r\n%s\r\n", path, headers)
	return stream{conn, bufio.NewScanner(conn)}, err
}

func (s stream) await(piece string) error {
	for s.lines.Scan() {
		if strings.Contains(s.lines.Text(), piece) {
			return nil
		}
	}
	return fmt.Errorf("a stream ended before %s came: %w", piece, cmp.Or(s.lines.Err(), io.EOF))
}
