paths:
  /v1/approvals:
    post:
      tags: [Approvals]
      summary: Ask a person to approve
      security: &site [{client: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id, request]
              properties: {id: {type: string, description: A version 4 UUID.}, request: {$ref: "#/components/schemas/ApprovalRequest"}}
      responses:
        "201": &entry {description: The request and its result., content: {application/json: {schema: {$ref: "#/components/schemas/ApprovalEntry"}}}}
        <<: &errors
          "400": {$ref: "#/components/responses/BadRequest"}
          "401": {$ref: "#/components/responses/Unauthorized"}
          "403": {$ref: "#/components/responses/Forbidden"}
          "404": {$ref: "#/components/responses/NotFound"}
          "409": {$ref: "#/components/responses/Conflict"}
          "429": {$ref: "#/components/responses/RateLimited"}
          "503": {$ref: "#/components/responses/Unavailable"}
    get:
      tags: [Approvals]
      summary: Read the site's requests
      security: *site
      parameters:
        - &turf {name: turf, in: query, schema: &text {type: string}}
        - &ship {name: ship, in: query, schema: *text}
        - &id {name: id, in: query, schema: *text}
        - &since {name: since, in: query, description: Only a later `time`., schema: &number {type: integer, format: int64}}
        - &before {name: before, in: query, description: Only an earlier `time`., schema: *number}
      responses:
        "200":
          description: The latest 5,000, by rising time, as they stood at `cursor`.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [logs, cursor]
                properties: {logs: {type: array, items: {$ref: "#/components/schemas/ApprovalEntry"}}, cursor: *number}
        <<: *errors
  /v1/approvals/events:
    get:
      tags: [Approvals]
      summary: Follow the site's requests
      security: *site
      parameters:
        - *turf
        - *ship
        - *id
        - *since
        - *before
        - {name: init, in: query, description: Begin with the present state., schema: {type: boolean}}
        - {name: after, in: query, description: "Resume from this cursor, as with `Last-Event-ID`.", schema: *number}
      responses:
        "200": {description: "One `init` event, then `update` events.", content: {text/event-stream: {}}}
        <<: *errors
  /v1/approvals/manifest:
    get:
      tags: [Approvals]
      summary: The manifest that proves one of the site's domains
      security: *site
      parameters: [{name: turf, in: query, required: true, schema: *text}]
      responses:
        "200":
          description: The manifest.
          content:
            application/json:
              schema:
                type: array
                items: {type: object, required: [turf, life, ship, sign], properties: {turf: *text, life: *number, ship: *text, sign: *text}}
        <<: *errors
  /v1/approvals/{id}:
    parameters: &path [{name: id, in: path, required: true, schema: *text}]
    get: {tags: [Approvals], summary: Read one request, security: *site, responses: &answers {"200": *entry, <<: *errors}}
    delete: {tags: [Approvals], summary: Cancel a request, security: *site, responses: *answers}
  /v1/approvals/inbox:
    get:
      tags: [Approvals]
      summary: The person's pending requests
      security: &person [{bearer: []}, {basic: []}]
      responses:
        "200":
          description: The requests, oldest first. Their sites now see `got`.
          content:
            application/json:
              schema:
                type: object
                required: [requests]
                properties:
                  requests:
                    type: array
                    items:
                      allOf:
                        - {$ref: "#/components/schemas/ApprovalEntry"}
                        - type: object
                          required: [site, verdict, color]
                          properties:
                            site: *text
                            verdict: {type: string, enum: [ok, bad, old, old-bad, idk, checking]}
                            color: {type: string, enum: [green, yellow, red]}
        <<: *errors
  /v1/approvals/inbox/events:
    get:
      tags: [Approvals]
      summary: Follow the person's pending requests
      security: *person
      responses:
        "200": {description: "An `inbox` event with the whole list, at once and at each change.", content: {text/event-stream: {}}}
        <<: *errors
  /v1/approvals/{id}/approve:
    parameters: *path
    post: {tags: [Approvals], summary: Approve a request, security: *person, responses: *answers}
  /v1/approvals/{id}/deny:
    parameters: *path
    post: {tags: [Approvals], summary: Deny a request, security: *person, responses: *answers}
  /v1/admin/sites:
    servers: &internal [{url: "http://127.0.0.1:8081", description: Internal listener}]
    post:
      tags: [Approvals]
      summary: Make a confidential client a site
      security: &admin [{bearer: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [client_id, ship]
              properties:
                client_id: *text
                ship: *text
                public_key: &key {type: string, description: "Ed25519 in hexadecimal. Left out, Postern makes and keeps the key."}
      responses: &siteAnswers
        "201":
          description: The site, and the life of its key.
          content: {application/json: {schema: &siteKey {type: object, required: [client_id, ship, life], properties: {client_id: *text, ship: *text, life: *number}}}}
        <<: *errors
    get:
      tags: [Approvals]
      summary: List sites
      security: *admin
      parameters: [{$ref: "#/components/parameters/After"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200":
          description: One page.
          content: {application/json: {schema: {type: object, required: [sites], properties: {sites: {type: array, items: *siteKey}, next: *text}}}}
        <<: *errors
  /v1/admin/sites/{id}/keys:
    servers: *internal
    parameters: *path
    post:
      tags: [Approvals]
      summary: Replace a site's key, and check its pending requests again
      security: *admin
      requestBody: {content: {application/json: {schema: {type: object, properties: {public_key: *key}}}}}
      responses: *siteAnswers
  /v1/admin/users/{id}/ship:
    servers: *internal
    parameters: *path
    put:
      tags: [Approvals]
      summary: Give a user a ship name, or none
      security: *admin
      requestBody: {content: &ship {application/json: {schema: {type: object, required: [ship], properties: {ship: *text}}}}}
      responses: {"204": {$ref: "#/components/responses/Done"}, <<: *errors}
    get:
      tags: [Approvals]
      summary: Read the ship name of a user, by id, address or user name
      security: *admin
      responses: {"200": {description: The name; empty if there is none., content: *ship}, <<: *errors}
components:
  schemas:
    ApprovalRequest:
      type: object
      additionalProperties: false
      required: [ship, turf, expire, time]
      properties:
        ship: {type: string, description: The person's ship name or address.}
        turf: {type: string, description: The domain that asks.}
        user: {type: string, nullable: true, maxLength: 200}
        code: {type: integer, format: int64, nullable: true}
        msg: {type: string, nullable: true, maxLength: 1000}
        expire: {type: integer, format: int64, description: Unix milliseconds.}
        time: {type: integer, format: int64, description: Unix milliseconds.}
    ApprovalEntry:
      type: object
      required: [id, request, result]
      properties:
        id: *text
        request: {$ref: "#/components/schemas/ApprovalRequest"}
        result: {type: string, enum: [sent, got, "yes", "no", expire, abort, error]}
