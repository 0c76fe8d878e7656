-- tokens
-- How the session's user signed in. These are NULL in a row that a replica on schema 6 wrote.
ALTER TABLE sessions ADD COLUMN auth_time BIGINT;
ALTER TABLE sessions ADD COLUMN amr TEXT;        -- the methods, separated by spaces
ALTER TABLE sessions ADD COLUMN credential TEXT; -- the address or password that opened it
