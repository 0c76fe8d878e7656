-- Times are Unix milliseconds, and 0 means never.

-- internal/secrets
CREATE TABLE root_key (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    sealed {{bytes}} NOT NULL
);

-- accounts
CREATE TABLE users (
    id           {{name}} PRIMARY KEY,
    email        {{name}} NOT NULL, -- the primary one of the user's addresses
    name         TEXT NOT NULL,
    username     {{name}} NOT NULL DEFAULT '',
    own_scope    TEXT NOT NULL DEFAULT '',
    directory_id {{name}} NOT NULL, -- the stable id of the user's directory entry, or ''
    unconfirmed  BOOLEAN NOT NULL,  -- someone signed in whom the directory has not vouched for yet
    disabled_by  TEXT NOT NULL,     -- '' while the account is enabled
    held_scope   TEXT NOT NULL,     -- own_scope and the scopes of the user's groups
    created_at   BIGINT NOT NULL
) {{stored by key}};
CREATE UNIQUE INDEX users_by_username ON users (username) WHERE username <> '';
CREATE UNIQUE INDEX users_by_directory_id ON users (directory_id) WHERE directory_id <> '';

CREATE TABLE addresses (
    address {{name}} PRIMARY KEY,
    user_id {{name}} NOT NULL REFERENCES users ON DELETE CASCADE
) {{stored by key}};
CREATE INDEX addresses_by_user ON addresses (user_id);

-- seats
CREATE TABLE seat_counts (
    stripe {{number key}},
    taken  BIGINT NOT NULL
);

CREATE TABLE seat_limit ( -- in place of the setting, if there is a row
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    seats BIGINT NOT NULL
);

CREATE TABLE seat_holds (
    holder     {{name}} PRIMARY KEY,
    expires_at BIGINT NOT NULL
) {{stored by key}};
CREATE INDEX seat_holds_by_expiry ON seat_holds (expires_at);

-- signin
CREATE TABLE signin_records (
    address    {{name}} PRIMARY KEY,
    record     TEXT NOT NULL, -- JSON: keyed hashes of codes, times of wrong guesses and of mails
    expires_at BIGINT NOT NULL
) {{stored by key}};
CREATE INDEX signin_records_by_expiry ON signin_records (expires_at);

-- tokens
CREATE TABLE sessions (
    id              {{number key}},
    user_id         {{name}} REFERENCES users ON DELETE CASCADE,
    email           TEXT NOT NULL,   -- this and held_scope are the user's, so that validation reads one row
    held_scope      TEXT NOT NULL,
    client_id       {{name}} NOT NULL, -- of the OAuth client that holds the tokens, or '' for a device
    api_key_id      {{name}} NOT NULL, -- of the key that authorised the client, or ''
    parent_id       BIGINT REFERENCES sessions ON DELETE CASCADE, -- whose refresh token bought this narrower auth token
    device_id       {{name}} NOT NULL,
    device_name     TEXT NOT NULL,
    scope           TEXT NOT NULL,
    narrowed        BOOLEAN NOT NULL, -- the scope was less than the user held
    lifetime        BIGINT NOT NULL, -- of each auth token, in milliseconds
    auth_hash       {{bytes}} NOT NULL,
    auth_presented  BOOLEAN NOT NULL,
    refresh_hash    {{bytes}},
    previous_hash   {{bytes}},       -- of the refresh token that bought the current pair
    salt            {{bytes}},       -- with that token, it gives the current pair again
    issued_at       BIGINT NOT NULL, -- of the auth token
    refreshed_at    BIGINT NOT NULL, -- of the refresh token
    created_at      BIGINT NOT NULL,
    last_used_at    BIGINT NOT NULL,
    expires_at      BIGINT NOT NULL  -- when neither token is of use any more
) {{updated in place}};
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_client ON sessions (client_id) WHERE client_id <> '';
CREATE INDEX sessions_by_parent ON sessions (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX sessions_by_expiry ON sessions (expires_at) WHERE expires_at > 0;

{{on postgres}}
CREATE FUNCTION sessions_follow_user() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    UPDATE sessions SET email = NEW.email, held_scope = NEW.held_scope WHERE user_id = NEW.id;
    RETURN NULL;
END $$;
CREATE TRIGGER sessions_follow_user AFTER UPDATE OF email, held_scope ON users
    FOR EACH ROW EXECUTE FUNCTION sessions_follow_user();
{{end postgres}}
{{on sqlite}}
CREATE TRIGGER sessions_follow_user AFTER UPDATE OF email, held_scope ON users BEGIN
    UPDATE sessions SET email = NEW.email, held_scope = NEW.held_scope WHERE user_id = NEW.id;
END;
{{end sqlite}}

-- mailer
CREATE TABLE outbox (
    id         {{serial key}},
    sealed     {{bytes}} NOT NULL,
    attempts   INTEGER NOT NULL,
    due_at     BIGINT NOT NULL, -- when a sender may next claim the mail
    expires_at BIGINT NOT NULL
);
CREATE INDEX outbox_by_due ON outbox (due_at);

-- internal/budget
CREATE TABLE budgets (
    bucket     {{name}} PRIMARY KEY,
    drawn      BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
) {{stored by key}};
CREATE INDEX budgets_by_expiry ON budgets (expires_at);

-- internal/jobs
CREATE TABLE jobs (
    name   {{name}} PRIMARY KEY,
    due_at BIGINT NOT NULL
) {{stored by key}};

-- internal/audit
CREATE TABLE audit_events (
    id         {{serial key}},
    at         BIGINT NOT NULL,
    kind       {{name}} NOT NULL,
    user_id    {{name}} NOT NULL,
    subject    TEXT NOT NULL,
    detail     TEXT NOT NULL,
    actor      TEXT NOT NULL,
    ip         TEXT NOT NULL,
    request_id TEXT NOT NULL
);
CREATE INDEX audit_events_by_user ON audit_events (user_id, id) WHERE user_id <> '';
CREATE INDEX audit_events_by_kind ON audit_events (kind, at);
