-- accounts
CREATE TABLE user_groups (
    name  {{name}} PRIMARY KEY,
    scope TEXT NOT NULL
) {{stored by key}};

CREATE TABLE memberships (
    user_id    {{name}} NOT NULL REFERENCES users ON DELETE CASCADE,
    source     {{name}} NOT NULL, -- 'administrator' or 'directory'; each keeps rows of its own
    group_name {{name}} NOT NULL REFERENCES user_groups ON DELETE CASCADE,
    PRIMARY KEY (user_id, source, group_name)
) {{stored by key}};
CREATE INDEX memberships_by_group ON memberships (group_name, user_id);

CREATE TABLE posix_accounts (
    user_id {{name}} NOT NULL REFERENCES users ON DELETE CASCADE,
    source  {{name}} NOT NULL,
    account TEXT NOT NULL, -- JSON
    PRIMARY KEY (user_id, source)
) {{stored by key}};

CREATE TABLE passwords (
    user_id {{name}} PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    hash    TEXT NOT NULL -- Argon2id, as a PHC string
) {{stored by key}};
