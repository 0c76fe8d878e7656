-- oauth/delegation
CREATE TABLE organisations (
    id   {{name}} PRIMARY KEY,
    name TEXT NOT NULL
) {{stored by key}};

-- A service has the id of its client. A repository has a host.
CREATE TABLE resources (
    id              {{name}} PRIMARY KEY,
    name            TEXT NOT NULL,
    organisation_id {{name}} NOT NULL REFERENCES organisations,
    service_type    TEXT NOT NULL,
    location        {{name}} NOT NULL,
    service_id      {{name}} NOT NULL, -- of a repository's host, or '' for a service
    rules           TEXT NOT NULL      -- JSON
);
CREATE UNIQUE INDEX resources_by_location ON resources (location) WHERE location <> '';
