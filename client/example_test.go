package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"

	"github.com/postern-id/postern/client"
)

func ExampleValidator_Require() {
	validator, err := client.NewValidator("http://127.0.0.1:8081", os.Getenv("TRUSTED_SECRET"))
	if err != nil {
		log.Fatal(err)
	}
	files := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		who, _ := client.IdentityFrom(r.Context())
		fmt.Fprintln(w, "The files of", who.Email)
	})
	http.Handle("GET /files", validator.Require("app.files")(files))
}

func ExampleValidator_Validate() {
	validator, err := client.NewValidator("http://127.0.0.1:8081", "the secret of this deployment")
	if err != nil {
		log.Fatal(err)
	}
	who, err := validator.Validate(context.Background(), "", "app.files")
	if rejection, ok := errors.AsType[client.Rejection](err); ok {
		fmt.Println("No:", string(rejection))
	} else if err != nil {
		fmt.Println("Not known; try again:", err)
	} else {
		fmt.Println("Yes:", who.Email)
	}
	// Output: No: unknown
}

func ExampleSession() {
	ctx := context.Background()
	session, err := client.NewSession("https://id.example.com", client.FileStore("tokens.json"))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := session.Token(ctx); errors.Is(err, client.ErrSignedOut) {
		if _, err := session.RequestCode(ctx, "you@example.com"); err != nil {
			log.Fatal(err)
		}
		var code string
		_, _ = fmt.Scanln(&code)
		if err := session.Verify(ctx, "you@example.com", code, client.VerifyOptions{DeviceName: "Laptop"}); err != nil {
			log.Fatal(err)
		}
	}
	response, err := session.HTTPClient().Get("https://files.example.com/files")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	fmt.Println(response.Status)
}

func ExampleError() {
	session, err := client.NewSession("https://id.example.com", new(client.MemoryStore))
	if err != nil {
		log.Fatal(err)
	}
	_, err = session.RequestCode(context.Background(), "you@example.com")
	if errors.Is(err, client.NoSeats) {
		fmt.Println("Ask your administrator for a seat.")
	} else if failure, ok := errors.AsType[*client.Error](err); ok && failure.RetryAfter > 0 {
		fmt.Println("Try again in", failure.RetryAfter)
	}
}
