paths:
  /v1/auth:
    get:
      tags: [Delegation]
      summary: Name and version of the service
      responses:
        "200":
          description: The service.
          content:
            application/json:
              schema:
                type: object
                required: [status, data]
                properties:
                  status: &number {type: integer}
                  data: {type: object, required: [service_name, version], properties: {service_name: &text {type: string}, version: *text}}
  /v1/auth/token:
    post:
      tags: [Delegation]
      summary: Get a token with resource scopes, or promote a delegated one
      security: [{client: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [grant_type]
              properties:
                grant_type: {type: string, enum: [client_credentials, "urn:ietf:params:oauth:grant-type:jwt-bearer"]}
                scope: *text
                assertion: *text
      responses:
        "200":
          description: The JWT.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [access_token, token_type, expiry, status]
                properties: {access_token: *text, token_type: {type: string, enum: [bearer]}, expiry: *number, status: *number}
        <<: &errors
          "400": &error
            description: The request is refused.
            content:
              application/json:
                schema:
                  type: object
                  required: [status, errors]
                  properties:
                    status: *number
                    errors: {type: array, items: {type: object, required: [source, message], properties: {source: *text, message: *text}}}
          "401": *error
          "403": *error
          "429": *error
          "503": *error
  /v1/auth/verify:
    post:
      tags: [Delegation]
      summary: Ask whether a token may read or write the calling service, or one of its repositories
      security: [{client: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [token, requested_access]
              properties: {token: *text, requested_access: {type: string, enum: [r, w, rw]}, resource_id: *text}
      responses:
        "200":
          description: The verdict.
          content:
            application/json:
              schema: {type: object, additionalProperties: false, required: [status, has_access], properties: {status: *number, has_access: {type: boolean}}}
        <<: *errors
  /v1/admin/organisations:
    servers: &internal [{url: "http://127.0.0.1:8081", description: Internal listener}]
    post:
      tags: [Delegation]
      summary: Register an organisation
      security: &admin [{bearer: []}]
      requestBody: {content: &organisation {application/json: {schema: &organisationSchema {type: object, properties: {id: *text, name: *text}}}}}
      responses:
        "201": {description: The organisation., content: *organisation}
        <<: &adminErrors
          "400": {$ref: "#/components/responses/BadRequest"}
          "401": {$ref: "#/components/responses/Unauthorized"}
          "403": {$ref: "#/components/responses/Forbidden"}
          "404": {$ref: "#/components/responses/NotFound"}
          "503": {$ref: "#/components/responses/Unavailable"}
    get:
      tags: [Delegation]
      summary: List organisations
      security: *admin
      parameters: &paging [{$ref: "#/components/parameters/After"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200":
          description: One page.
          content: {application/json: {schema: {type: object, properties: {organisations: {type: array, items: *organisationSchema}, next: *text}}}}
        <<: *adminErrors
  /v1/admin/organisations/{id}:
    servers: *internal
    parameters: &id [{name: id, in: path, required: true, schema: *text}]
    delete:
      tags: [Delegation]
      summary: Delete an organisation that owns nothing
      security: *admin
      responses: &deleted {"204": {$ref: "#/components/responses/Done"}, <<: *adminErrors}
  /v1/admin/services:
    servers: *internal
    post:
      tags: [Delegation]
      summary: Register a service
      description: Unless a client has its id, one is made, and the answer has `client_secret`.
      security: *admin
      requestBody: {content: &resource {application/json: {schema: {$ref: "#/components/schemas/Resource"}}}}
      responses: &created {"201": &resourceAnswer {description: The resource., content: *resource}, <<: *adminErrors}
  /v1/admin/repositories:
    servers: *internal
    post: {tags: [Delegation], summary: Register a repository, security: *admin, requestBody: {content: *resource}, responses: *created}
  /v1/admin/resources:
    servers: *internal
    get:
      tags: [Delegation]
      summary: List services and repositories
      security: *admin
      parameters: *paging
      responses:
        "200":
          description: One page.
          content:
            application/json: {schema: {type: object, properties: {resources: {type: array, items: {$ref: "#/components/schemas/Resource"}}, next: *text}}}
        <<: *adminErrors
  /v1/admin/resources/{id}:
    servers: *internal
    parameters: *id
    get: {tags: [Delegation], summary: Read a service or repository, security: *admin, responses: &read {"200": *resourceAnswer, <<: *adminErrors}}
    delete: {tags: [Delegation], summary: "Delete a repository, or a service that hosts none", security: *admin, responses: *deleted}
  /v1/admin/resources/{id}/rules:
    servers: *internal
    parameters: *id
    put:
      tags: [Delegation]
      summary: Replace a resource's rules
      security: *admin
      requestBody: {content: {application/json: {schema: {type: object, required: [rules], properties: {rules: {$ref: "#/components/schemas/Rules"}}}}}}
      responses: *read
components:
  parameters:
    After: {name: after, in: query, description: The `next` of the page before., schema: *text}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
  schemas:
    Rules:
      type: array
      maxItems: 100
      items:
        type: object
        required: [type, permission]
        properties:
          type: {type: string, enum: [organisation_id, service_type, all]}
          value: *text
          permission: {type: string, enum: [r, w, rw, "-"]}
    Resource:
      type: object
      required: [organisation_id]
      properties:
        id: *text
        name: *text
        organisation_id: *text
        service_type: {type: string, description: Required of a service.}
        location: {type: string, description: "A service's URL, which names it in scopes as its id does."}
        service_id: {type: string, description: "Required of a repository: its host."}
        rules: {$ref: "#/components/schemas/Rules"}
        client_id: {type: string, readOnly: true}
        client_secret: {type: string, readOnly: true}
