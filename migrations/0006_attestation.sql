-- approvals/attest
CREATE TABLE ship_keys (
    ship       {{name}} NOT NULL REFERENCES ships ON DELETE CASCADE,
    life       BIGINT NOT NULL,
    public_key {{bytes}} NOT NULL,
    sealed     {{bytes}}, -- the private key's seed, if Postern made it and the life is current
    PRIMARY KEY (ship, life)
);

-- The domains whose manifests were found valid.
CREATE TABLE attestations (
    id         {{serial key}},
    ship       {{name}} NOT NULL,
    turf       {{name}} NOT NULL,
    life       BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    UNIQUE (ship, life, turf),
    FOREIGN KEY (ship, life) REFERENCES ship_keys ON DELETE CASCADE
);
CREATE INDEX attestations_by_expiry ON attestations (expires_at);
