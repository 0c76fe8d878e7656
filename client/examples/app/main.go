// App is an example of an app that signs in once, stays signed in, and calls a service.
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/postern-id/postern/client"
)

func main() {
	postern := flag.String("postern", "http://127.0.0.1:8080", "the `URL` of Postern's public listener")
	service := flag.String("get", "http://127.0.0.1:9000/hello", "the `URL` to fetch")
	tokens := flag.String("tokens", "data/example-tokens.json", "the `file` to keep the tokens in")
	email := flag.String("email", "you@example.com", "the `address` to sign in with")
	signOut := flag.Bool("sign-out", false, "sign out, and fetch nothing")
	flag.Parse()

	ctx := context.Background()
	session, err := client.NewSession(*postern, client.FileStore(*tokens))
	if err != nil {
		log.Fatal(err)
	}
	if *signOut {
		err = session.SignOut(ctx)
	} else if err = fetch(session, *service); errors.Is(err, client.ErrSignedOut) {
		if err = signIn(ctx, session, *email); err == nil {
			err = fetch(session, *service)
		}
	}
	if err != nil {
		log.Fatal(err)
	}
}

func signIn(ctx context.Context, session *client.Session, email string) error {
	sent, err := session.RequestCode(ctx, email)
	if err != nil {
		return err
	}
	fmt.Printf("Enter the %d digits that were sent to %s: ", sent.CodeLength, email)
	for input := bufio.NewScanner(os.Stdin); input.Scan(); {
		err := session.Verify(ctx, email, input.Text(), client.VerifyOptions{DeviceName: "Example app"})
		if !errors.Is(err, client.InvalidCode) && !errors.Is(err, client.InvalidRequest) {
			return err
		}
		fmt.Print("That is not the code. Try again: ")
	}
	return errors.New("no code was entered")
}

func fetch(session *client.Session, url string) error {
	response, err := session.HTTPClient().Get(url)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	fmt.Println(response.Status)
	_, err = io.Copy(os.Stdout, response.Body)
	return err
}
