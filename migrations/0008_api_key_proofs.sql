-- oauth
-- How the key's maker had signed in. As columns of api_keys, these would fail
-- the "SELECT *" that a replica on schema 6 has prepared.
CREATE TABLE api_key_proofs (
    api_key_id {{name}} PRIMARY KEY REFERENCES api_keys ON DELETE CASCADE,
    auth_time  BIGINT NOT NULL,
    amr        TEXT NOT NULL,
    credential TEXT NOT NULL
) {{stored by key}};
