// Service is an example of a service that greets the users whom Postern knows.
package main

import (
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/postern-id/postern/client"
)

func main() {
	postern := flag.String("postern", "http://127.0.0.1:8081", "the `URL` of Postern's internal listener")
	secretFile := flag.String("secret", "data/trusted.secret", "the `file` with the trusted secret")
	listen := flag.String("listen", "127.0.0.1:9000", "the `address` to serve on")
	flag.Parse()

	secret, err := os.ReadFile(*secretFile)
	if err != nil {
		log.Fatal(err)
	}
	validator, err := client.NewValidator(*postern, string(secret))
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("GET /hello", validator.Require("app.hello")(http.HandlerFunc(hello)))
	log.Printf("serving http://%s/hello", *listen)
	log.Fatal((&http.Server{Addr: *listen, Handler: mux, ReadHeaderTimeout: 5 * time.Second}).ListenAndServe())
}

func hello(w http.ResponseWriter, r *http.Request) {
	who, _ := client.IdentityFrom(r.Context())
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	fmt.Fprintf(w, "Hello, %s.\n", who.Email)
}
