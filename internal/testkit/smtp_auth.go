package testkit

import (
	"slices"
	"strings"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

func (s *smtpSession) AuthMechanisms() []string { return s.relay.options.Mechanisms }

func (s *smtpSession) Auth(mechanism string) (sasl.Server, error) {
	if !slices.Contains(s.AuthMechanisms(), mechanism) {
		return nil, smtp.ErrAuthUnknownMechanism
	}
	login := func(username, secret string) error {
		if !s.relay.options.Login(username, secret) {
			return smtp.ErrAuthFailed
		}
		s.mail.Mechanism = mechanism
		return nil
	}
	switch mechanism {
	case "LOGIN":
		return &loginExchange{login: login}, nil
	case "XOAUTH2":
		return xoauth2Exchange(login), nil
	}
	return sasl.NewPlainServer(func(_, username, password string) error { return login(username, password) }), nil
}

type loginExchange struct {
	login    func(username, password string) error
	username string
}

func (e *loginExchange) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case e.username == "":
		e.username = string(response)
		return []byte("Password:"), false, nil
	}
	return nil, true, e.login(e.username, string(response))
}

type xoauth2Exchange func(username, token string) error

func (login xoauth2Exchange) Next(response []byte) (challenge []byte, done bool, err error) {
	username, token, _ := strings.Cut(string(response), "\x01auth=Bearer ")
	return nil, true, login(strings.TrimPrefix(username, "user="), strings.TrimSuffix(token, "\x01\x01"))
}
