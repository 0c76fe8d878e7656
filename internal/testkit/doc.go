// Package testkit starts the real servers that tests and the benchmark run
// against, each on loopback and in a temporary folder.
//
// Where a server is not installed its tests are skipped, unless CI=true.
package testkit
