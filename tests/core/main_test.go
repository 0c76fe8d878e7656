// Package core_test tests the email-code API through HTTP, on both databases.
package core_test

import (
	"testing"

	"github.com/postern-id/postern/internal/testkit"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"
)

func TestMain(m *testing.M) {
	testkit.SetDefault("rapid.checks", "25") // Each check is dozens of requests. Raise it by the flag for a deep run.
	testkit.Main(m)
}
