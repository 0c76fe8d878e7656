package main

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/internal/testkit"
)

// baselineVariable makes this program the baseline server, so that it runs in a process of its own as Postern does.
const baselineVariable = "BENCHMARK_BASELINE"

type baselineRequest struct {
	Token string `json:"token"`
}

type baselineResponse struct {
	Valid bool `json:"valid"`
}

func serveBaseline(address string) {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.POST("/", func(c *gin.Context) {
		var request baselineRequest
		if c.BindJSON(&request) == nil {
			c.JSON(http.StatusOK, baselineResponse{Valid: true})
		}
	})
	fmt.Fprintln(os.Stderr, router.Run(address))
	os.Exit(1)
}

func startBaseline() (op operation, stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return op, nil, err
	}
	address := testkit.FreeAddress()
	cmd := exec.Command(self)
	cmd.Env = []string{baselineVariable + "=" + address}
	process, err := testkit.Start(cmd, testkit.Accepts(address))
	if err != nil {
		return op, nil, err
	}
	return operation{address: address, step: func(w *worker) error {
		return w.expect(http.StatusOK, `"valid":true`, "/", "", `{"token":"0123456789abcdef0123456789abcdef"}`)
	}}, func() { _ = process.Stop(os.Kill) }, nil
}
