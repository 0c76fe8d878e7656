-- accounts
-- A mailed code is good only while its address has the stamp that it had at the request.
ALTER TABLE addresses ADD COLUMN stamp BIGINT NOT NULL DEFAULT 0;
