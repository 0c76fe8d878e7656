// Package accounts owns users, with their addresses, groups, POSIX data and passwords.
//
// A user has an opaque id, an optional user name and any number of addresses; an
// address belongs to at most one user. Changes to an account also move seats, end
// tokens and are audited, so callers outside the members package only read here.
package accounts
