// Package accounts owns users and their addresses.
//
// A user has an opaque id and any number of addresses; an address belongs to
// at most one user. Making, enabling and disabling an account also moves a
// seat, so callers outside the members package do not do those here.
package accounts
