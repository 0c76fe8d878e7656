package main

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/postern-id/postern/accounts"
	"github.com/postern-id/postern/cmd/postern/app"
	"github.com/postern-id/postern/configs"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens"
	"github.com/postern-id/postern/tokens/scope"
)

// device holds no pointers, so that a million of them cost the load generator's collector nothing.
type device struct {
	id            [28]byte
	auth, refresh [75]byte
}

// address scatters the users over the alphabet, where newcomers land too.
func address(i int) string {
	return strconv.FormatUint(uint64(i)*0x9e3779b97f4a7c15, 36) + "@corp.example"
}

// seed signs devices in through Postern's own code, an hour ago, so that their first use has to be noted.
func (s *site) seed(ctx context.Context, count int) error {
	ctx, cancel := context.WithTimeout(ctx, time.Hour)
	defer cancel()
	config, err := configs.Load("", s.env)
	if err != nil {
		return err
	}
	a, err := app.Open(ctx, config, app.Env{Terminal: io.Discard, Log: io.Discard, Clock: func() time.Time { return time.Now().Add(-time.Hour) }})
	if err != nil {
		return err
	}
	defer a.Close()

	client, err := a.OAuth.Register(ctx, "benchmark", oauth.Registration{
		Name: "Benchmark", Type: oauth.Confidential, GrantTypes: []oauth.GrantType{oauth.ClientCredentials},
		AllowedScopes: oauth.ScopesOf(scope.Stored("app.*")), DefaultScopes: oauth.ScopesOf(scope.Set{}),
	})
	if err != nil {
		return err
	}
	if _, err := a.Approvals.AddSite(ctx, client.ID, "benchmark", nil); err != nil {
		return err
	}
	s.asClient = "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(client.ID+":"+client.Secret)) + "\r\n"

	const batch = 2000
	s.devices = make([]device, count)
	for first := 0; first < count; first += batch {
		err := a.DB.Transact(ctx, func(tx *database.Tx) error {
			for i := first; i < min(first+batch, count); i++ {
				if err := s.devices[i].signIn(a, tx, address(i)); err != nil {
					return err
				}
			}
			return a.Seats.In(tx).Change(min(batch, count-first), nil)
		})
		if err != nil {
			return err
		}
	}
	if a.DB.Postgres() {
		// The server would do both by itself, but in the middle of a run.
		for _, command := range []string{"VACUUM ANALYZE", "CHECKPOINT"} {
			if _, err := a.DB.Pool().ExecContext(ctx, command); err != nil {
				return err
			}
		}
	}
	return reportSize(ctx, a.DB, count)
}

func reportSize(ctx context.Context, db *database.DB, devices int) error {
	query := `SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`
	if db.Postgres() {
		query = `SELECT pg_database_size(current_database())`
	}
	var size int
	if err := db.Pool().QueryRowContext(ctx, query).Scan(&size); err != nil {
		return err
	}
	fmt.Printf("the database takes %d bytes for each user and device\n\n", size/devices)
	return nil
}

func (d *device) signIn(a *app.App, tx *database.Tx, email string) error {
	addr, err := accounts.ParseAddress(email)
	if err != nil {
		return err
	}
	account := &accounts.Record{User: accounts.User{ID: accounts.NewUserID(tx.Now), CreatedAt: tx.Now.UnixMilli()}}
	account.AddAddress(addr)
	accounts.Save(tx, accounts.Edit{New: account})
	proof := tokens.Proof{AuthTime: tx.Now.UnixMilli(), AMR: tokens.ByEmail, Credential: addr.Credential()}
	pair, err := a.Tokens.Issue(tx, account.User, proof, tokens.Request{Refresh: true, DeviceName: "Phone"})
	copy(d.id[:], pair.DeviceID)
	copy(d.auth[:], pair.AuthToken)
	copy(d.refresh[:], pair.RefreshToken)
	return err
}
