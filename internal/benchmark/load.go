package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"
)

// operation is one row of the report.
type operation struct {
	name    string
	address string
	// step does the operation once, and checks every answer.
	step func(*worker) error
	// noise, if set, runs on as many connections again, and is checked but not counted.
	noise func(*worker) error
	// connections overrides the option, and settings are added to the server's.
	connections int
	settings    []string
}

type result struct {
	rate     float64
	p50, p99 time.Duration
}

// drive repeats an operation on each connection, each time as soon as the last has been answered.
func drive(ctx context.Context, op operation, connections int, duration time.Duration) (result, error) {
	total := connections
	if op.noise != nil {
		total *= 2
	}
	workers := make([]*worker, total)
	for i := range workers {
		w, err := dial(op.address, duration+time.Minute)
		if err != nil {
			return result{}, err
		}
		defer w.conn.Close()
		w.index, w.peers, workers[i] = i, connections, w
	}

	group, ctx := errgroup.WithContext(ctx)
	began := time.Now()
	for _, w := range workers {
		group.Go(func() error {
			if w.index >= connections {
				_, err := w.repeat(ctx, op.noise, began.Add(duration))
				return err
			}
			var err error
			w.latencies, err = w.repeat(ctx, op.step, began.Add(duration))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return result{}, err
	}
	took := time.Since(began)
	var all []time.Duration
	for _, w := range workers {
		all = append(all, w.latencies...)
	}
	slices.Sort(all)
	return result{rate: float64(len(all)) / took.Seconds(), p50: all[len(all)/2], p99: all[len(all)*99/100]}, nil
}

// worker is one connection. It speaks just enough HTTP, because net/http would
// cost as much as the server under test and flatter every ratio.
type worker struct {
	index, peers int
	conn         net.Conn
	out, in      []byte
	random       *rand.Rand
	latencies    []time.Duration
	// body is that of the last answer. It is valid until the next request.
	body []byte
}

func dial(address string, patience time.Duration) (*worker, error) {
	conn, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	return &worker{conn: conn, in: make([]byte, 16<<10), random: rand.New(rand.NewPCG(rand.Uint64(), 0))}, conn.SetDeadline(time.Now().Add(patience))
}

func (w *worker) repeat(ctx context.Context, step func(*worker) error, end time.Time) (latencies []time.Duration, err error) {
	for last := time.Now(); err == nil && (latencies == nil || last.Before(end)); {
		err = cmp.Or(step(w), ctx.Err())
		now := time.Now()
		latencies, last = append(latencies, now.Sub(last)), now
	}
	return latencies, err
}

// expect posts the joined parts with the given header lines, and checks the status and a piece of the answer.
func (w *worker) expect(status int, piece, path, headers string, parts ...string) error {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	w.out = append(append(w.out[:0], "POST "...), path...)
	w.out = append(append(w.out, " HTTP/1.1\r\nHost: postern\r\n"...), headers...)
	w.out = append(strconv.AppendInt(append(w.out, "Content-Length: "...), int64(length), 10), "\r\n\r\n"...)
	for _, part := range parts {
		w.out = append(w.out, part...)
	}
	if _, err := w.conn.Write(w.out); err != nil {
		return err
	}
	got, err := w.receive()
	if err == nil && (got != status || !bytes.Contains(w.body, []byte(piece))) {
		err = fmt.Errorf("%s answered %d %s; want %d with %s", path, got, w.body, status, piece)
	}
	return err
}

func (w *worker) receive() (status int, err error) {
	for filled := 0; filled < len(w.in); {
		n, err := w.conn.Read(w.in[filled:])
		if err != nil {
			return 0, err
		}
		filled += n
		head, body, whole := bytes.Cut(w.in[:filled], []byte("\r\n\r\n"))
		if length, _ := strconv.Atoi(string(between(head, "Content-Length: ", '\r'))); whole && len(body) >= length {
			w.body = body
			return strconv.Atoi(string(between(head, " ", ' ')))
		}
	}
	return 0, errors.New("the answer is too long")
}

// between returns the text from the first marker up to the end byte.
func between(text []byte, marker string, end byte) []byte {
	_, rest, _ := bytes.Cut(text, []byte(marker))
	value, _, _ := bytes.Cut(rest, []byte{end})
	return value
}
