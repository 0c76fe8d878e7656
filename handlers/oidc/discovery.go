package oidc

import (
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/postern-id/postern/oauth"
	"github.com/postern-id/postern/tokens/scope"
)

type discovery struct {
	Issuer        string `json:"issuer"`
	Authorization string `json:"authorization_endpoint"`
	Token         string `json:"token_endpoint"`
	UserInfo      string `json:"userinfo_endpoint"`
	JWKS          string `json:"jwks_uri"`
	Introspection string `json:"introspection_endpoint"`
	Revocation    string `json:"revocation_endpoint"`
	Logout        string `json:"end_session_endpoint"`

	Scopes           []string             `json:"scopes_supported"`
	ResponseTypes    []oauth.ResponseType `json:"response_types_supported"`
	ResponseModes    []string             `json:"response_modes_supported"`
	GrantTypes       []oauth.GrantType    `json:"grant_types_supported"`
	SubjectTypes     []string             `json:"subject_types_supported"`
	Signing          []string             `json:"id_token_signing_alg_values_supported"`
	KeyAlgorithms    []string             `json:"id_token_encryption_alg_values_supported"`
	Encryptions      []string             `json:"id_token_encryption_enc_values_supported"`
	Authentication   []string             `json:"token_endpoint_auth_methods_supported"`
	ChallengeMethods []string             `json:"code_challenge_methods_supported"`
	Prompts          []string             `json:"prompt_values_supported"`
	Claims           []string             `json:"claims_supported"`
	IssuerInResponse bool                 `json:"authorization_response_iss_parameter_supported"`
	RequestURI       bool                 `json:"request_uri_parameter_supported"`
}

func (a API) discovery(c *gin.Context) {
	issuer, list := a.OAuth.Issuer(), strings.Fields
	writePublic(c, discovery{
		Issuer: issuer, Authorization: issuer + authorizationPath, Token: issuer + tokenPath, UserInfo: issuer + userInfoPath,
		JWKS: issuer + jwksPath, Introspection: issuer + IntrospectionPath, Revocation: issuer + revocationPath, Logout: issuer + logoutPath,

		Scopes:           scope.Identity().Words(),
		ResponseTypes:    []oauth.ResponseType{oauth.CodeResponse, oauth.TokenResponse, oauth.IDTokenResponse},
		ResponseModes:    list("query fragment"),
		GrantTypes:       []oauth.GrantType{oauth.AuthorizationCode, "implicit", oauth.RefreshToken, oauth.ClientCredentials},
		SubjectTypes:     list("public"),
		Signing:          list("RS256"),
		KeyAlgorithms:    list("RSA-OAEP-256 RSA-OAEP RSA1_5 ECDH-ES ECDH-ES+A128KW ECDH-ES+A256KW"),
		Encryptions:      list("A256GCM A128GCM A256CBC-HS512 A128CBC-HS256"),
		Authentication:   list("client_secret_basic client_secret_post none"),
		ChallengeMethods: list("S256"),
		Prompts:          list("none login consent select_account"),
		Claims:           list("iss sub aud azp exp iat auth_time amr nonce at_hash email email_verified name preferred_username"),
		IssuerInResponse: true,
	})
}

// writePublic answers with a document that anyone may read and cache.
func writePublic[Document any](c *gin.Context, document Document) {
	c.Header("Cache-Control", "public, max-age=300")
	c.Header("Access-Control-Allow-Origin", "*")
	c.JSON(http.StatusOK, document)
}
