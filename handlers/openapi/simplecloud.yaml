paths:
  /oauth/register_client:
    servers: &internal [{url: "http://127.0.0.1:8081", description: Internal listener}]
    post:
      tags: [SimpleCloud]
      summary: Register or update a client
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [master_token, client_id, redirect_uri, grant_types]
              properties: {master_token: &text {type: string}, client_id: *text, redirect_uri: *text, grant_types: *text, scope: *text, client_secret: *text}
      responses: &client
        "200":
          description: The client.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [client_id]
                properties: {client_id: *text, client_secret: *text, redirect_uri: *text, grant_types: *text, scope: *text}
        <<: &errors
          "400": &said {description: "What happened, in plain text.", content: {text/plain: {schema: *text}}}
          "401": *said
          "403": *said
          "404": *said
          "429": *said
          "503": *said
  /oauth/client:
    servers: *internal
    get:
      tags: [SimpleCloud]
      summary: Read a client
      description: The form body has `client_id`, and `master_token` or `client_secret`.
      responses: *client
  /oauth/authorize:
    servers: *internal
    post:
      tags: [SimpleCloud]
      summary: Get a code, for the signed-in user or for the client alone
      security: [{}, {bearer: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [client_id, redirect_uri, code_challenge_method, code_challenge, scope]
              properties: {client_id: *text, redirect_uri: *text, code_challenge_method: *text, code_challenge: *text, scope: *text}
      responses:
        "200":
          description: The redirect URI with the code.
          content: {application/json: {schema: {type: object, required: [redirectUri], properties: {redirectUri: *text}}}}
        <<: *errors
  /oauth/token:
    servers: *internal
    post:
      tags: [SimpleCloud]
      summary: Trade a code, or the client's credentials alone, for a token
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [client_id, client_secret]
              properties: {client_id: *text, client_secret: *text, code: *text, code_verifier: *text, grant_type: *text, scope: *text}
      responses: &token
        "200":
          description: The token.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [access_token, scope, exp, client_id]
                properties:
                  access_token: *text
                  scope: *text
                  exp: &exp {type: integer, description: "Seconds left, or -1 for never."}
                  user_id: *text
                  client_id: *text
        <<: *errors
  /oauth/revoke:
    servers: *internal
    post:
      tags: [SimpleCloud]
      summary: End one access token
      requestBody: {content: {application/x-www-form-urlencoded: {schema: {type: object, required: [access_token], properties: {access_token: *text}}}}}
      responses: {"200": *said, "400": *said, "500": *said}
  /oauth/introspect:
    servers: *internal
    post:
      tags: [SimpleCloud]
      summary: Check a token
      requestBody: {content: {application/x-www-form-urlencoded: {schema: {type: object, required: [token], properties: {token: *text}}}}}
      responses:
        "200":
          description: The verdict.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [active]
                properties: {active: {type: boolean}, token_id: *text, client_id: *text, user_id: *text, scope: *text, exp: *exp}
        <<: *errors
  /login:
    servers: *internal
    post:
      tags: [SimpleCloud]
      summary: Sign in with a password
      requestBody:
        content:
          application/x-www-form-urlencoded: {schema: {type: object, required: [username, password], properties: {username: *text, password: *text}}}
      responses: *token
  /group:
    servers: *internal
    put:
      tags: [SimpleCloud]
      summary: Save a group
      security: &bearer [{bearer: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded: {schema: {type: object, required: [group_name], properties: {group_name: *text, scopes: *text}}}
      responses: &done {"200": *said, <<: *errors}
    get:
      tags: [SimpleCloud]
      summary: Read a group
      security: *bearer
      parameters: &groupName [{name: group_name, in: query, description: Here or in a form body., schema: *text}]
      responses:
        "200":
          description: The group.
          content:
            application/json:
              schema: &group {type: object, additionalProperties: false, required: [group_name, scope], properties: {group_name: *text, scope: *text}}
        <<: *errors
    delete: {tags: [SimpleCloud], summary: Delete a group, security: *bearer, parameters: *groupName, responses: *done}
  /groups:
    servers: *internal
    get:
      tags: [SimpleCloud]
      summary: List all groups
      security: *bearer
      responses:
        "200": {description: The groups., content: {application/json: {schema: {type: array, items: *group}}}}
        <<: *errors
  /user:
    servers: *internal
    put:
      tags: [SimpleCloud]
      summary: Save a user
      security: *bearer
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {type: object, required: [username, password], properties: {username: *text, password: *text, groups: *text, scope: *text}}
      responses: *done
    get:
      tags: [SimpleCloud]
      summary: Read a user
      security: *bearer
      parameters: [{name: username, in: query, description: Here or in a form body., schema: *text}]
      responses:
        "200":
          description: The user.
          content:
            application/json:
              schema: &user
                type: object
                additionalProperties: false
                required: [user_id, username, scope, groups]
                properties: {user_id: *text, username: *text, scope: *text, groups: *text}
        <<: *errors
    delete:
      tags: [SimpleCloud]
      summary: Delete a user
      security: *bearer
      parameters: [{name: user_id, in: query, description: Here or in a form body., schema: *text}]
      responses: *done
  /users:
    servers: *internal
    get:
      tags: [SimpleCloud]
      summary: List all users
      security: *bearer
      responses:
        "200": {description: The users., content: {application/json: {schema: {type: array, items: *user}}}}
        <<: *errors
