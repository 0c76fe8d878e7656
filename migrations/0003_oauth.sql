-- tokens/keys
CREATE TABLE signing_keys (
    id         {{name}} PRIMARY KEY,
    sealed     {{bytes}} NOT NULL,
    active_at  BIGINT NOT NULL, -- when it begins to sign; it is published before that
    expires_at BIGINT NOT NULL  -- when it is no longer published
) {{stored by key}};

-- oauth
CREATE TABLE clients (
    id           {{name}} PRIMARY KEY,
    name         {{name}} NOT NULL UNIQUE,
    secret_hash  {{bytes}},
    registration TEXT NOT NULL,    -- JSON
    audience     BOOLEAN NOT NULL, -- whether it is the audience for some scope
    active       BOOLEAN NOT NULL,
    revision     BIGINT NOT NULL UNIQUE, -- rises with each change to any client
    revoked_at   BIGINT NOT NULL,  -- when its own tokens were last ended
    created_at   BIGINT NOT NULL,
    created_by   TEXT NOT NULL
);
CREATE INDEX clients_by_secret ON clients (secret_hash);

CREATE TABLE api_keys (
    id         {{name}} PRIMARY KEY,
    user_id    {{name}} NOT NULL REFERENCES users ON DELETE CASCADE,
    hash       {{bytes}} NOT NULL UNIQUE,
    active     BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    ends_at    BIGINT NOT NULL
);
CREATE INDEX api_keys_by_user ON api_keys (user_id);

CREATE TABLE consents (
    user_id    {{name}} NOT NULL REFERENCES users ON DELETE CASCADE,
    client_id  {{name}} NOT NULL REFERENCES clients ON DELETE CASCADE,
    scope      TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, client_id)
) {{stored by key}};

CREATE TABLE oauth_codes (
    hash       {{bytes}} PRIMARY KEY,
    client_id  {{name}} NOT NULL,
    user_id    {{name}} NOT NULL, -- '' if the code is for the client alone
    api_key_id {{name}} NOT NULL,
    terms      TEXT NOT NULL,     -- JSON
    session_id BIGINT NOT NULL,   -- of the tokens that it bought, or 0
    expires_at BIGINT NOT NULL
) {{stored by key}};
CREATE INDEX oauth_codes_by_user ON oauth_codes (user_id);
CREATE INDEX oauth_codes_by_expiry ON oauth_codes (expires_at);
