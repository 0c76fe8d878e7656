package database

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
)

type postgresEngine struct {
	pool    *sql.DB
	size    int
	retries chan struct{} // Holds a token for each transaction that is running again.
	queries sync.Map      // From a query in the shared dialect to PostgreSQL's.
}

func (db *DB) openPostgres(ctx context.Context, settings Settings) (gorm.Dialector, error) {
	config, err := pgx.ParseConfig(string(settings.URL))
	if err != nil {
		// The parser's message may quote the password.
		return nil, errors.New("database.url is not a valid PostgreSQL URL; the form is " +
			"postgres://user:password@host:5432/name?sslmode=verify-full, with special characters percent-encoded")
	}
	if config.RuntimeParams["application_name"] == "" {
		config.RuntimeParams["application_name"] = "postern"
	}
	// The pool replaces connections in one goroutine and with no deadline of its
	// own, so a single silent connect would stall it for good.
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, callTimeout)
	pooled, err := behindPooler(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("cannot use the database in database.url: %w", err)
	}
	if pooled {
		// A pooler hands each transaction another server, which knows no statement by name.
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	} else {
		maps.Copy(config.RuntimeParams, map[string]string{
			// Otherwise a query with a list of keys is planned anew each time, which costs more than running it.
			"plan_cache_mode": "force_generic_plan",
			// A plan that was made while a table was empty must still be good when it is not.
			"enable_seqscan": "off",
			// Only a plain index scan learns to skip the dead rows that holds and mails leave by the thousand.
			"enable_bitmapscan": "off",
			// It would take the penalty on a scan for the sign of a long query.
			"jit": "off",
		})
	}
	db.pool = stdlib.OpenDB(*config)
	db.pool.SetMaxOpenConns(settings.MaxConnections)
	db.pool.SetMaxIdleConns(settings.MaxConnections)
	db.pool.SetConnMaxLifetime(time.Hour)
	db.engine = &postgresEngine{pool: db.pool, size: settings.MaxConnections, retries: make(chan struct{}, settings.MaxConnections/2)}
	return postgres.New(postgres.Config{Conn: db.pool}), nil
}

// behindPooler reports whether something like PgBouncer stands before the
// server: a pooler makes up the process id that it announces.
func behindPooler(ctx context.Context, config *pgx.ConnConfig) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*callTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return false, err
	}
	defer conn.Close(ctx)
	var pid uint32
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&pid)
	return pid != conn.PgConn().PID(), err
}

func (e *postgresEngine) close() error { return nil }

func (e *postgresEngine) read(ctx context.Context, use func(link) error) error {
	return e.lend(ctx, func(l *postgresLink) error { return use(l) })
}

// lend calls use with a connection. If one breaks, the idle ones are dropped
// too: after a failover each of them would cost a request its whole deadline.
func (e *postgresEngine) lend(ctx context.Context, use func(*postgresLink) error) error {
	conn, err := e.pool.Conn(ctx)
	broken := err != nil
	if err == nil {
		defer conn.Close()
		l := &postgresLink{engine: e, Conn: conn}
		if err = use(l); err != nil {
			broken = l.closed()
		}
	}
	if broken {
		e.pool.SetMaxIdleConns(0)
		e.pool.SetMaxIdleConns(e.size)
	}
	return err
}

// translate rewrites a query from the shared dialect.
func (e *postgresEngine) translate(query string) string {
	if known, ok := e.queries.Load(query); ok {
		return known.(string)
	}
	var out strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(query, "IN (?...)", "= ANY(?)"), "?") {
		if i > 0 {
			out.WriteString("$" + strconv.Itoa(i))
		}
		out.WriteString(part)
	}
	e.queries.Store(query, out.String())
	return out.String()
}

type postgresLink struct {
	*sql.Conn
	engine *postgresEngine
	begin  []string // Sent ahead of the first statements.
}

func (l *postgresLink) conn() *sql.Conn { return l.Conn }

// run sends the statements in one round trip.
func (l *postgresLink) run(ctx context.Context, statements []statement) error {
	var batch pgx.Batch
	for _, query := range l.begin {
		batch.Queue(query)
	}
	l.begin = nil
	for _, s := range statements {
		batch.Queue(l.engine.translate(s.query), s.args...).Fn = s.receive
	}
	if batch.Len() == 0 {
		return nil
	}
	return l.with(func(conn *pgx.Conn) error { return conn.SendBatch(ctx, &batch).Close() })
}

func (s statement) receive(results pgx.BatchResults) error {
	if s.each == nil {
		tag, err := results.Exec()
		if s.query == `COMMIT` && tag.String() == "ROLLBACK" {
			return pgx.ErrTxCommitRollback
		}
		if s.changed != nil {
			*s.changed = tag.RowsAffected()
		}
		return err
	}
	rows, err := results.Query()
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := s.each(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// rollBack ends the transaction if it is still open. A connection that cannot
// do so is closed, which releases its locks as well.
func (l *postgresLink) rollBack(ctx context.Context) {
	_ = l.with(func(conn *pgx.Conn) error {
		if conn.PgConn().TxStatus() == 'I' {
			return nil
		}
		if _, err := conn.Exec(ctx, `ROLLBACK`); err != nil {
			return conn.Close(ctx)
		}
		return nil
	})
}

func (l *postgresLink) closed() bool {
	closed := true
	_ = l.with(func(conn *pgx.Conn) error {
		closed = conn.IsClosed()
		return nil
	})
	return closed
}

func (l *postgresLink) with(fn func(*pgx.Conn) error) error {
	return l.Raw(func(driver any) error { return fn(driver.(*stdlib.Conn).Conn()) })
}
