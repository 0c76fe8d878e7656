// Package configs gathers the settings of every part, and loads them.
//
// Defaults come first, then a YAML file, then the environment. Each part
// declares its own struct, whose `key` tags name the settings.
package configs

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/postern-id/postern/approvals"
	"github.com/postern-id/postern/authenticators"
	"github.com/postern-id/postern/handlers"
	"github.com/postern-id/postern/internal/audit"
	"github.com/postern-id/postern/internal/brand"
	"github.com/postern-id/postern/internal/database"
	"github.com/postern-id/postern/internal/secrets"
	"github.com/postern-id/postern/mailer"
	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/seats"
	"github.com/postern-id/postern/signin"
	"github.com/postern-id/postern/tokens"
)

// Config is every setting.
type Config struct {
	DataDir     string                           `key:"data_dir"`
	PublicURL   handlers.BaseURL                 `key:"public_url"`
	Listen      handlers.Listen                  `key:"listen"`
	HTTP        handlers.Settings                `key:"http"`
	Log         Log                              `key:"log"`
	Brand       brand.Settings                   `key:"brand"`
	Database    database.Settings                `key:"database"`
	Secrets     secrets.Settings                 `key:"secrets"`
	Mail        mailer.Settings                  `key:"mail"`
	Whitelist   authenticators.WhitelistSettings `key:"whitelist"`
	LDAP        authenticators.DirectorySettings `key:"ldap"`
	Seats       seats.Settings                   `key:"seats"`
	SignIn      signin.Settings                  `key:"signin"`
	Codes       signin.CodeSettings              `key:"codes"`
	Limits      signin.Limits                    `key:"limits"`
	Tokens      tokens.Settings                  `key:"tokens"`
	OAuth       oauth.Settings                   `key:"oauth"`
	SimpleCloud Switch                           `key:"simplecloud"`
	Delegation  Switch                           `key:"delegation"`
	Approvals   approvals.Settings               `key:"approvals"`
	Audit       audit.Settings                   `key:"audit"`
}

func defaults() Config {
	return Config{
		DataDir:     "./data",
		Listen:      handlers.DefaultListen(),
		Log:         Log{Format: "text"},
		Brand:       brand.Defaults(),
		Database:    database.Defaults(),
		Mail:        mailer.Defaults(),
		LDAP:        authenticators.DirectoryDefaults(),
		Seats:       seats.Defaults(),
		SignIn:      signin.Defaults(),
		Codes:       signin.CodeDefaults(),
		Limits:      signin.DefaultLimits(),
		Tokens:      tokens.Defaults(),
		OAuth:       oauth.Defaults(),
		SimpleCloud: Switch{true},
		Delegation:  Switch{true},
		Approvals:   approvals.Defaults(),
		Audit:       audit.Defaults(),
	}
}

// check returns everything that is wrong, so that one attempt shows it all.
func (c *Config) check() error {
	errs := []error{
		c.Listen.Check(), c.HTTP.Check(), c.Log.check(), c.Brand.Check(), c.Database.Check(), c.Secrets.Check(),
		c.Mail.Check(), c.Whitelist.Check(), c.LDAP.Check(), c.Seats.Check(), c.SignIn.Check(), c.Codes.Check(),
		c.Tokens.Check(), c.OAuth.Check(), c.Approvals.Check(), c.Audit.Check(),
	}
	if c.DataDir == "" {
		errs = append(errs, errors.New("data_dir is empty; name a directory, such as ./data"))
	}
	if c.Mail.Host == "" && !c.Mail.Terminal && c.Listen.Exposed() {
		errs = append(errs, fmt.Errorf("listen.public %s is open to other machines, but codes would be printed, not mailed; "+
			"set mail.host, or set mail.terminal to true if you mean that", c.Listen.Public))
	}
	return errors.Join(errs...)
}

// Switch is the section of an API that has nothing else to set.
type Switch struct {
	Enabled bool `key:"enabled"`
}

// Log is how much is logged, and in what form.
type Log struct {
	Level  Level  `key:"level"`
	Format string `key:"format"`
}

func (l Log) check() error {
	if l.Format != "text" && l.Format != "json" {
		return fmt.Errorf(`log.format is %q; use "text" or "json"`, l.Format)
	}
	return nil
}

// Level is the least severe level that is logged.
type Level slog.Level

// UnmarshalText parses the name of a level.
func (l *Level) UnmarshalText(text []byte) error {
	if (*slog.Level)(l).UnmarshalText(text) != nil {
		return errors.New("use debug, info, warn or error")
	}
	return nil
}
