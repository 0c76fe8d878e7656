-- approvals
CREATE TABLE ships (
    ship      {{name}} PRIMARY KEY,
    client_id {{name}} UNIQUE REFERENCES clients ON DELETE CASCADE, -- if it is a site's
    user_id   {{name}} UNIQUE REFERENCES users ON DELETE CASCADE    -- if it is a person's
);

-- Times that a site gives are Unix milliseconds too.
CREATE TABLE approval_requests (
    id         {{name}} PRIMARY KEY,
    client_id  {{name}} NOT NULL,
    user_id    {{name}} NOT NULL, -- '' if it names nobody
    ship       {{name}} NOT NULL,
    turf       {{name}} NOT NULL,
    user_name  TEXT,
    code       BIGINT,
    msg        TEXT,
    expire     BIGINT NOT NULL,
    time       BIGINT NOT NULL,
    result     TEXT NOT NULL,
    pending    BOOLEAN NOT NULL,
    verdict    TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL    -- when the row is deleted
);
CREATE INDEX approval_requests_by_site ON approval_requests (client_id, time);
CREATE INDEX approval_requests_by_user ON approval_requests (user_id, created_at);
CREATE INDEX approval_requests_pending ON approval_requests (expire) WHERE pending;
CREATE INDEX approval_requests_by_expiry ON approval_requests (expires_at);

-- Writers take turns, so events commit in the order of seq.
CREATE TABLE approval_events (
    seq        {{serial key}},
    request_id {{name}} NOT NULL REFERENCES approval_requests ON DELETE CASCADE,
    client_id  {{name}} NOT NULL,
    user_id    {{name}} NOT NULL,
    kind       TEXT NOT NULL,
    result     TEXT NOT NULL
);
CREATE INDEX approval_events_by_request ON approval_events (request_id, seq);
CREATE INDEX approval_events_by_site ON approval_events (client_id, seq);
