paths:
  /admin:
    servers: &internal [{url: "http://127.0.0.1:8081", description: Internal listener}]
    get:
      tags: [Console]
      summary: The overview
      responses: &page
        "200": {description: A page., content: {text/html: {schema: {type: string}}}}
        "303": {description: The next page., headers: {Location: {required: true, schema: {type: string}}}}
        "413": {description: The body is over 64 KiB.}
        default: {description: "The page again with its problem, or the error page.", content: {text/html: {schema: {type: string}}}}
  /admin/:
    servers: *internal
    get: {tags: [Console], summary: Leads to the overview, responses: *page}
  /admin/assets/{name}:
    servers: *internal
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Console]
      summary: The stylesheet, script or logo
      responses:
        "200": {description: The file.}
        default: {description: There is no such file.}
  /admin/signin:
    servers: *internal
    get: {tags: [Console], summary: The page that asks for an address, responses: *page}
    post: {tags: [Console], summary: "Mails a code, if the address has an enabled account", responses: *page}
  /admin/signin/address:
    servers: *internal
    get: {tags: [Console], summary: Returns a sign-in to its address page, responses: *page}
  /admin/signin/code:
    servers: *internal
    get: {tags: [Console], summary: The page that asks for the code, responses: *page}
    post: {tags: [Console], summary: Trades an administrator's code for a session cookie, responses: *page}
  /admin/signin/resend:
    servers: *internal
    post: {tags: [Console], summary: Mails another code, responses: *page}
  /admin/sign-out:
    servers: *internal
    post: {tags: [Console], summary: Ends the console's session, responses: *page}
  /admin/seats:
    servers: *internal
    post: {tags: [Console], summary: Changes the seat limit, responses: *page}
  /admin/users:
    servers: *internal
    get: {tags: [Console], summary: The list of users, responses: *page}
    post: {tags: [Console], summary: Adds a user, responses: *page}
  /admin/users/{id}:
    servers: *internal
    parameters: &id [{name: id, in: path, required: true, schema: {type: string}}]
    get: {tags: [Console], summary: A user's page, responses: *page}
    post: {tags: [Console], summary: "Saves a user's name, groups and scopes", responses: *page}
  /admin/users/{id}/disable:
    servers: *internal
    parameters: *id
    post: {tags: [Console], summary: Disables a user, responses: *page}
  /admin/users/{id}/enable:
    servers: *internal
    parameters: *id
    post: {tags: [Console], summary: Enables a user, responses: *page}
  /admin/users/{id}/delete:
    servers: *internal
    parameters: *id
    post: {tags: [Console], summary: Deletes a user, responses: *page}
  /admin/users/{id}/sign-out:
    servers: *internal
    parameters: *id
    post: {tags: [Console], summary: "Signs a user out of one device, or everywhere", responses: *page}
  /admin/users/{id}/addresses:
    servers: *internal
    parameters: *id
    post: {tags: [Console], summary: "Adds or removes an address, or makes it the primary one", responses: *page}
  /admin/groups:
    servers: *internal
    get: {tags: [Console], summary: The list of groups, responses: *page}
    post: {tags: [Console], summary: Saves a group, responses: *page}
  /admin/groups/delete:
    servers: *internal
    post: {tags: [Console], summary: Deletes a group, responses: *page}
  /admin/clients:
    servers: *internal
    get: {tags: [Console], summary: The list of clients, responses: *page}
  /admin/clients/invalidate:
    servers: *internal
    post: {tags: [Console], summary: Invalidates a client, responses: *page}
  /admin/clients/reactivate:
    servers: *internal
    post: {tags: [Console], summary: Reactivates a client, responses: *page}
  /admin/audit:
    servers: *internal
    get: {tags: [Console], summary: The audit trail, responses: *page}
