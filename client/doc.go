// Package client connects Go programs to Postern. It imports only the standard library.
//
// A service checks the tokens that it is sent with a [Validator], usually as
// the middleware [Validator.Require].
//
// An app signs its user in with a [Session], which keeps their tokens in a
// [Store], refreshes them, and adds them to requests.
//
// Both tell a "no" from an outage. An outage never admits anyone, and never
// signs anyone out.
package client
