paths:
  /:
    get:
      tags: [Pages]
      operationId: home
      summary: Leads to the account page, or to sign-in
      responses: &page
        "200": {description: A page., content: {text/html: {schema: {type: string}}}}
        "303": {description: The next page., headers: {Location: {required: true, schema: {type: string}}}}
        "413": {description: The body is over 64 KiB.}
        default: {description: "The form again with its problem, or the error page.", content: {text/html: {schema: {type: string}}}}
  /signin:
    get:
      tags: [Pages]
      operationId: addressPage
      summary: The page that asks for an address
      parameters: [{name: next, in: query, description: The local path to go on to., schema: {type: string, maxLength: 8192}}]
      responses: *page
    post:
      tags: [Pages]
      operationId: submitAddress
      summary: Mails a code that works only in this browser
      responses: *page
  /signin/address:
    get:
      tags: [Pages]
      operationId: changeAddressPage
      summary: Returns a sign-in to its address page
      parameters: [{name: flow, in: query, required: true, description: The sealed state of the sign-in., schema: {type: string}}]
      responses: *page
  /signin/code:
    get:
      tags: [Pages]
      operationId: codePage
      summary: The page that asks for the code
      parameters: [{name: flow, in: query, required: true, description: The sealed state of the sign-in., schema: {type: string}}]
      responses: *page
    post:
      tags: [Pages]
      operationId: submitCode
      summary: Trades the code for a session cookie
      responses: *page
  /signin/resend:
    post:
      tags: [Pages]
      operationId: resendCode
      summary: Mails another code
      responses: *page
  /signed-out:
    get:
      tags: [Pages]
      operationId: signedOutPage
      summary: The page after signing out
      responses: *page
  /account:
    get:
      tags: [Pages]
      operationId: accountPage
      summary: The account page
      responses: *page
  /account/sign-out:
    post:
      tags: [Pages]
      operationId: submitSignOut
      summary: Signs out this browser, or another device
      responses: *page
  /account/sign-out-everywhere:
    post:
      tags: [Pages]
      operationId: submitSignOutEverywhere
      summary: Ends all of the user's tokens
      responses: *page
  /account/disconnect:
    post:
      tags: [Pages]
      operationId: submitDisconnect
      summary: Disconnects an application
      responses: *page
  /account/api-key:
    post:
      tags: [Pages]
      operationId: submitNewKey
      summary: Makes an API key, and shows it once
      responses: *page
  /account/api-key/revoke:
    post:
      tags: [Pages]
      operationId: submitRevokeKey
      summary: Revokes the API key
      responses: *page
  /account/approvals:
    get: {tags: [Pages], summary: The pending sign-in requests, responses: *page}
    post: {tags: [Pages], summary: Approves or denies a request, responses: *page}
  /account/approvals/events:
    get:
      tags: [Pages]
      summary: Tells that page when it is out of date
      responses:
        "200": {description: One event for each change., content: {text/event-stream: {}}}
        default: {description: A page.}
  /assets/{name}:
    get:
      tags: [Pages]
      operationId: pageAsset
      summary: The stylesheet, script or logo of the pages
      parameters: [{name: name, in: path, required: true, schema: {type: string, enum: [pages.css, pages.js, logo]}}]
      responses:
        "200": {description: The file., content: {text/css: {}, text/javascript: {}, image/*: {}}}
        "404": {$ref: "#/components/responses/NotFound"}
