// Package operations_test tests what an operator relies on: directories, abuse, replicas and faults.
package operations_test

import (
	"fmt"
	"testing"

	"github.com/postern-id/postern/internal/testkit"
)

const (
	ada = "ada@corp.example"
	bob = "bob@corp.example"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func user(i int) string { return fmt.Sprintf("user%d@corp.example", i) }
