CREATE FUNCTION public.sessions_follow_user() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN
    UPDATE sessions SET email = NEW.email, held_scope = NEW.held_scope WHERE user_id = NEW.id;
    RETURN NULL;
END $$;
CREATE TABLE public.addresses (
    address text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.api_keys (
    id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    hash bytea NOT NULL,
    active boolean NOT NULL,
    created_at bigint NOT NULL,
    ends_at bigint NOT NULL
);
CREATE TABLE public.approval_events (
    seq bigint NOT NULL,
    request_id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    result text NOT NULL
);
ALTER TABLE public.approval_events ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.approval_events_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.approval_requests (
    id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    ship text NOT NULL COLLATE pg_catalog."C",
    turf text NOT NULL COLLATE pg_catalog."C",
    user_name text,
    code bigint,
    msg text,
    expire bigint NOT NULL,
    "time" bigint NOT NULL,
    result text NOT NULL,
    pending boolean NOT NULL,
    verdict text NOT NULL,
    created_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.attestations (
    id bigint NOT NULL,
    ship text NOT NULL COLLATE pg_catalog."C",
    turf text NOT NULL COLLATE pg_catalog."C",
    life bigint NOT NULL,
    expires_at bigint NOT NULL
);
ALTER TABLE public.attestations ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.attestations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.audit_events (
    id bigint NOT NULL,
    at bigint NOT NULL,
    kind text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    subject text NOT NULL,
    detail text NOT NULL,
    actor text NOT NULL,
    ip text NOT NULL,
    request_id text NOT NULL
);
ALTER TABLE public.audit_events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.budgets (
    bucket text NOT NULL COLLATE pg_catalog."C",
    drawn bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.clients (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    secret_hash bytea,
    registration text NOT NULL,
    audience boolean NOT NULL,
    active boolean NOT NULL,
    revision bigint NOT NULL,
    revoked_at bigint NOT NULL,
    created_at bigint NOT NULL,
    created_by text NOT NULL
);
CREATE TABLE public.consents (
    user_id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    scope text NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE public.jobs (
    name text NOT NULL COLLATE pg_catalog."C",
    due_at bigint NOT NULL
);
CREATE TABLE public.memberships (
    user_id text NOT NULL COLLATE pg_catalog."C",
    source text NOT NULL COLLATE pg_catalog."C",
    group_name text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.oauth_codes (
    hash bytea NOT NULL,
    client_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    api_key_id text NOT NULL COLLATE pg_catalog."C",
    terms text NOT NULL,
    session_id bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.organisations (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL
);
CREATE TABLE public.outbox (
    id bigint NOT NULL,
    sealed bytea NOT NULL,
    attempts integer NOT NULL,
    due_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
ALTER TABLE public.outbox ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.passwords (
    user_id text NOT NULL COLLATE pg_catalog."C",
    hash text NOT NULL
);
CREATE TABLE public.posix_accounts (
    user_id text NOT NULL COLLATE pg_catalog."C",
    source text NOT NULL COLLATE pg_catalog."C",
    account text NOT NULL
);
CREATE TABLE public.resources (
    id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    organisation_id text NOT NULL COLLATE pg_catalog."C",
    service_type text NOT NULL,
    location text NOT NULL COLLATE pg_catalog."C",
    service_id text NOT NULL COLLATE pg_catalog."C",
    rules text NOT NULL
);
CREATE TABLE public.root_key (
    id integer NOT NULL,
    sealed bytea NOT NULL,
    CONSTRAINT root_key_id_check CHECK ((id = 1))
);
CREATE TABLE public.schema_versions (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.schema_versions ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.schema_versions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.seat_counts (
    stripe bigint NOT NULL,
    taken bigint NOT NULL
);
CREATE TABLE public.seat_holds (
    holder text NOT NULL COLLATE pg_catalog."C",
    expires_at bigint NOT NULL
);
CREATE TABLE public.seat_limit (
    id integer NOT NULL,
    seats bigint NOT NULL,
    CONSTRAINT seat_limit_id_check CHECK ((id = 1))
);
CREATE TABLE public.sessions (
    id bigint NOT NULL,
    user_id text COLLATE pg_catalog."C",
    email text NOT NULL,
    held_scope text NOT NULL,
    client_id text NOT NULL COLLATE pg_catalog."C",
    api_key_id text NOT NULL COLLATE pg_catalog."C",
    parent_id bigint,
    device_id text NOT NULL COLLATE pg_catalog."C",
    device_name text NOT NULL,
    scope text NOT NULL,
    narrowed boolean NOT NULL,
    lifetime bigint NOT NULL,
    auth_hash bytea NOT NULL,
    auth_presented boolean NOT NULL,
    refresh_hash bytea,
    previous_hash bytea,
    salt bytea,
    issued_at bigint NOT NULL,
    refreshed_at bigint NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint NOT NULL,
    expires_at bigint NOT NULL
)
WITH (fillfactor='85');
CREATE TABLE public.ship_keys (
    ship text NOT NULL COLLATE pg_catalog."C",
    life bigint NOT NULL,
    public_key bytea NOT NULL,
    sealed bytea
);
CREATE TABLE public.ships (
    ship text NOT NULL COLLATE pg_catalog."C",
    client_id text COLLATE pg_catalog."C",
    user_id text COLLATE pg_catalog."C"
);
CREATE TABLE public.signin_records (
    address text NOT NULL COLLATE pg_catalog."C",
    record text NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.signing_keys (
    id text NOT NULL COLLATE pg_catalog."C",
    sealed bytea NOT NULL,
    active_at bigint NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE public.user_groups (
    name text NOT NULL COLLATE pg_catalog."C",
    scope text NOT NULL
);
CREATE TABLE public.users (
    id text NOT NULL COLLATE pg_catalog."C",
    email text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    username text DEFAULT ''::text NOT NULL COLLATE pg_catalog."C",
    own_scope text DEFAULT ''::text NOT NULL,
    directory_id text NOT NULL COLLATE pg_catalog."C",
    unconfirmed boolean NOT NULL,
    disabled_by text NOT NULL,
    held_scope text NOT NULL,
    created_at bigint NOT NULL
);
INSERT INTO public.addresses VALUES ('dora@corp.example', 'usr_dckq2vk2p6s3jjjp1ngw4m53');
INSERT INTO public.addresses VALUES ('explorer@corp.example', 'usr_dckq2vk2p6s3jjjp1ngw4m53');
INSERT INTO public.addresses VALUES ('ada@corp.example', 'usr_dckq2w55btgdf065t24d3qc0');
INSERT INTO public.addresses VALUES ('lovelace@corp.example', 'usr_dckq2w55btgdf065t24d3qc0');
INSERT INTO public.addresses VALUES ('root@corp.example', 'usr_dckq2w68c99pxxxxahh30g5e');
INSERT INTO public.addresses VALUES ('bob@corp.example', 'usr_dckq38jxdnb6cq2s65zyh4jh');
INSERT INTO public.api_keys VALUES ('apk_dckq36gy0kccbkxeqxtm3z81', 'usr_dckq2w55btgdf065t24d3qc0', '\x89a96c95fa15492c5ba12df7dd035e42c84561f85ba5620a53b6353e5cce0511', false, 1797747098248, 1829283098248);
INSERT INTO public.api_keys VALUES ('apk_dckq37h4j2j26c31nvgvqttr', 'usr_dckq2w55btgdf065t24d3qc0', '\x94225e9ec501c9693ec6973ac2dc05795fba8b59b59b755c6bd54bc992e17f04', true, 1797747102027, 1829283102027);
INSERT INTO public.api_keys VALUES ('apk_dckq38npxb5g3c3gzvyr11ap', 'usr_dckq38jxdnb6cq2s65zyh4jh', '\xbb566ad9a6d3bbb0c08b34a1424fc6f74cf8bc1f5149951dbfb5b252b298f281', true, 1797747106020, 1829283106020);
INSERT INTO public.approval_events OVERRIDING SYSTEM VALUE VALUES (1, 'cd5887ef-d8d3-470e-b6ff-d973f7bf267b', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'entry', 'sent');
INSERT INTO public.approval_events OVERRIDING SYSTEM VALUE VALUES (2, 'cd5887ef-d8d3-470e-b6ff-d973f7bf267b', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'status', 'got');
INSERT INTO public.approval_events OVERRIDING SYSTEM VALUE VALUES (3, 'cd5887ef-d8d3-470e-b6ff-d973f7bf267b', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'status', 'yes');
INSERT INTO public.approval_events OVERRIDING SYSTEM VALUE VALUES (4, 'ebb17037-2453-41a3-aebf-253433ec711c', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'entry', 'sent');
INSERT INTO public.approval_requests VALUES ('cd5887ef-d8d3-470e-b6ff-d973f7bf267b', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'localhost', NULL, NULL, NULL, 1797747706127, 1797747106127, 'yes', false, 'ok', 1797747106135, 1800339706127);
INSERT INTO public.approval_requests VALUES ('ebb17037-2453-41a3-aebf-253433ec711c', 'cli_dckq38pb4msskedhwpqa2088', 'usr_dckq2w55btgdf065t24d3qc0', 'sampel-palnet', 'localhost', 'ada123', 123456, 'From Firefox on Linux', 1797747706144, 1797747106144, 'sent', true, 'ok', 1797747106147, 1800339706144);
INSERT INTO public.attestations OVERRIDING SYSTEM VALUE VALUES (1, 'shop', 'localhost', 2, 1800339106133);
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (1, 1797747052145, 'group_saved', '', 'research', 'scopes [lab.*]', 'admin secret', '127.0.0.1', 'de0517b0def12fad');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (2, 1797747052166, 'code_sent', '', 'dora@corp.example', '', '', '127.0.0.1', '144e2f1ae3632892');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (3, 1797747054043, 'account_updated', 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', 'groups [research], from the directory', '', '127.0.0.1', 'c7a044c75d837f46');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (4, 1797747054043, 'account_created', 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', '', '', '127.0.0.1', 'c7a044c75d837f46');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (5, 1797747054043, 'signed_in', 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', 'dev_dckq2vpzf2mdnamb1mdnmyvs', '', '127.0.0.1', 'c7a044c75d837f46');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (6, 1797747054100, 'code_sent', 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'explorer@corp.example', '', '', '127.0.0.1', 'abee7c651957be77');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (7, 1797747056039, 'signed_in', 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'explorer@corp.example', 'dev_dckq2w4qbayefyd7cfa0n36t', '', '127.0.0.1', '8d6364f1e38a134f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (8, 1797747056056, 'code_sent', '', 'erin@corp.example', '', '', '127.0.0.1', 'df82bdb6c46fa5f7');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (9, 1797747056428, 'group_saved', '', 'ops', 'scopes [servers.*]', 'admin secret', '127.0.0.1', 'ebd3850070279c71');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (10, 1797747056498, 'account_created', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', 'admin secret', '127.0.0.1', '115f0cf4cbdaf14b');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (11, 1797747056498, 'account_updated', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'name, user name "ada", scopes [reports.read], groups [ops], POSIX account', 'admin secret', '127.0.0.1', '115f0cf4cbdaf14b');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (12, 1797747056587, 'account_updated', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'added lovelace@corp.example', 'admin secret', '127.0.0.1', '91e8186d8ab3d06b');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (13, 1797747056601, 'account_created', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', '', 'admin secret', '127.0.0.1', 'e62a2b9284508cb2');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (14, 1797747056601, 'account_updated', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', 'scopes [postern.admin]', 'admin secret', '127.0.0.1', 'e62a2b9284508cb2');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (15, 1797747056836, 'account_created', 'usr_dckq2w5evxr7ss689hegqy9y', 'grace', '', 'admin secret', '127.0.0.1', 'e6e5182578e9956a');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (16, 1797747056836, 'account_updated', 'usr_dckq2w5evxr7ss689hegqy9y', 'grace', 'groups [ops], password', 'admin secret', '127.0.0.1', 'e6e5182578e9956a');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (17, 1797747056844, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '2c9fa5b0b968202f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (18, 1797747058034, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq2wnept8zwsm7j0nys7c6', '', '127.0.0.1', '39bfa38923ac2c75');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (19, 1797747058086, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '93f8034a62b498f8');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (20, 1797747060000, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq2x529301gwbdf66atf4s', '', '127.0.0.1', '4f2fecb07e66acb1');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (21, 1797747060016, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', 'badd1b36756e5499');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (22, 1797747062002, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq2xngnzq58vjgmc0594kt', '', '127.0.0.1', 'a2675e39e0c668b4');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (23, 1797747062072, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'lovelace@corp.example', '', '', '127.0.0.1', 'e2e84f29204cf175');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (24, 1797747064002, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'lovelace@corp.example', 'dev_dckq2y4mjpkdrqp02qkvgmfc', '', '127.0.0.1', '19baef2a3a2e0bda');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (25, 1797747064013, 'code_sent', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', '', '', '127.0.0.1', '9d5a446d7b2eee39');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (26, 1797747066001, 'signed_in', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', 'dev_dckq2yjgkqhw228f5y0qt9an', '', '127.0.0.1', '7aa7b5c579ee786b');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (27, 1797747066008, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '8547c1f071c00369');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (28, 1797747068002, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq2z4ceafmrb8c91ng11qd', '', '127.0.0.1', '04e5fc7ee59750e3');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (29, 1797747070014, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '4c5957c8f6db7ac7');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (30, 1797747072007, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq302cwrmxc2cs1k6dp9ts', '', '127.0.0.1', 'fcaa39faeb55bc07');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (31, 1797747074004, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '5dc0a7d9d6c68086');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (32, 1797747076001, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq315px1vzwsxkjdpn3fje', '', '127.0.0.1', 'e674b253eb590024');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (33, 1797747076005, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', 'acbf1a58f6233a40');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (34, 1797747078006, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq315px1vzwsxkjdpn3fje', '', '127.0.0.1', '6531ceddb3c3dc1f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (35, 1797747078010, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '6b239197ee0fb98f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (36, 1797747080001, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq321md8d8c76ff1kdncry', '', '127.0.0.1', 'c88f3e999b85626f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (37, 1797747080010, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'lovelace@corp.example', '', '', '127.0.0.1', '1b82d4a9944d68b1');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (38, 1797747082013, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'lovelace@corp.example', 'dev_dckq321md8d8c76ff1kdncry', '', '127.0.0.1', '7b64804cbcaf5ee5');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (39, 1797747084017, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', '96802d7178807a88');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (40, 1797747086001, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq33jk2brfkvtg3zg8zsx9', '', '127.0.0.1', 'a28bb8ec30b6b9b9');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (41, 1797747088013, 'refresh_revoked', 'usr_dckq2w55btgdf065t24d3qc0', 'dev_dckq33jk2brfkvtg3zg8zsx9', '', 'usr_dckq2w55btgdf065t24d3qc0', '127.0.0.1', 'e2cd09ae6644f35d');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (42, 1797747090213, 'signed_in', 'usr_dckq2w5evxr7ss689hegqy9y', 'grace', 'dev_dckq34pef72t3qfjx64hg6f2, by password', '', '127.0.0.1', '69b9aacfb23dfe82');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (43, 1797747090222, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', '', '', '127.0.0.1', 'b5014ba5d7c1c3d8');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (44, 1797747092003, 'signed_in', 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'dev_dckq351bj1tvnkne6vgy0r1h', '', '127.0.0.1', 'f2a154adecebee2e');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (45, 1797747092056, 'code_sent', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', '', '', '127.0.0.1', 'f2776b395da7bd99');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (46, 1797747094005, 'signed_in', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', 'dev_dckq35gj73pma0e60e8gbcva', '', '127.0.0.1', '9930b30192044861');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (47, 1797747094054, 'client_saved', '', 'cli_dckq35hmtr3d2j208scfy445', 'Wiki', 'admin secret', '127.0.0.1', 'bffa41072e1df6af');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (48, 1797747094062, 'client_authorized', 'usr_dckq2w55btgdf065t24d3qc0', 'cli_dckq35hmtr3d2j208scfy445', 'openid email app.read app.write', 'usr_dckq2w55btgdf065t24d3qc0', '127.0.0.1', '150480c4022ada46');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (49, 1797747096254, 'signing_key_changed', '', 'key_dckq3615y7gtymrb3mp0c4vd', 'added', '', '127.0.0.1', '7bfa98efd8ce376c');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (50, 1797747098242, 'signing_key_changed', '', 'key_dckq36pn99dx76spngj5qyqk', 'added', 'admin secret', '127.0.0.1', '3f5c87d0461a17e4');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (51, 1797747098248, 'api_key_created', 'usr_dckq2w55btgdf065t24d3qc0', 'apk_dckq36gy0kccbkxeqxtm3z81', '', 'usr_dckq2w55btgdf065t24d3qc0', '127.0.0.1', 'f94e385d672c2bd5');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (52, 1797747102027, 'api_key_created', 'usr_dckq2w55btgdf065t24d3qc0', 'apk_dckq37h4j2j26c31nvgvqttr', '', 'usr_dckq2w55btgdf065t24d3qc0', '127.0.0.1', 'bb6e9d0a957b57ec');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (53, 1797747104006, 'client_saved', '', 'droplet', 'droplet', 'admin secret', '127.0.0.1', '04a79c1d6dd0d2e1');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (54, 1797747106005, 'client_saved', '', 'cli_dckq38jb5ak9etvpcsa5dvhd', 'Invalidated', 'admin secret', '127.0.0.1', '2ac99d5373935d77');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (55, 1797747106007, 'client_revoked', '', 'cli_dckq38jb5ak9etvpcsa5dvhd', 'Invalidated', 'admin secret', '127.0.0.1', '93baeda44b80fb23');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (56, 1797747106009, 'code_sent', '', 'bob@corp.example', '', '', '127.0.0.1', '80762e9c29803537');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (57, 1797747106016, 'account_created', 'usr_dckq38jxdnb6cq2s65zyh4jh', 'bob@corp.example', '', '', '127.0.0.1', '36fa3f7739b3f48e');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (58, 1797747106016, 'signed_in', 'usr_dckq38jxdnb6cq2s65zyh4jh', 'bob@corp.example', 'dev_dckq38kydh6jdvk45k9xg7ka', '', '127.0.0.1', '36fa3f7739b3f48e');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (59, 1797747106020, 'api_key_created', 'usr_dckq38jxdnb6cq2s65zyh4jh', 'apk_dckq38npxb5g3c3gzvyr11ap', '', 'usr_dckq38jxdnb6cq2s65zyh4jh', '127.0.0.1', '457506169151db16');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (60, 1797747106022, 'account_disabled', 'usr_dckq38jxdnb6cq2s65zyh4jh', 'bob@corp.example', 'by the administrator', 'admin secret', '127.0.0.1', '026158993db23aa9');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (61, 1797747106027, 'resource_saved', '', 'acme', 'organisation', 'admin secret', '127.0.0.1', 'a2df23fa96fbd048');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (62, 1797747106029, 'resource_saved', '', 'hub', 'organisation', 'admin secret', '127.0.0.1', 'c204e48e73ede30d');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (63, 1797747106030, 'resource_saved', '', 'app', '[{all  rw}]', 'admin secret', '127.0.0.1', 'f773b9f541031559');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (64, 1797747106030, 'client_saved', '', 'app', 'app', 'admin secret', '127.0.0.1', 'f773b9f541031559');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (65, 1797747106033, 'resource_saved', '', 'importer', '[{all  rw}]', 'admin secret', '127.0.0.1', '02d280550b57f946');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (66, 1797747106033, 'client_saved', '', 'importer', 'importer', 'admin secret', '127.0.0.1', '02d280550b57f946');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (76, 1797747106149, 'code_sent', '', 'newcomer@corp.example', '', '', '127.0.0.1', '8d61369cdcf08951');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (77, 1797747106153, 'code_sent', '', 'bound@corp.example', '', '', '127.0.0.1', '6c3f0f23a7efc509');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (78, 1797747106157, 'code_sent', '', 'guessed@corp.example', '', '', '127.0.0.1', '51887d1cdd09958a');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (79, 1797747106161, 'wrong_code', '', 'guessed@corp.example', '', '', '127.0.0.1', '81ced2eac3b9e162');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (80, 1797747106163, 'wrong_code', '', 'guessed@corp.example', '', '', '127.0.0.1', '4c34b1fd15a8e117');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (81, 1797747106165, 'wrong_code', '', 'guessed@corp.example', '', '', '127.0.0.1', '13a258539755c155');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (82, 1797747106167, 'wrong_code', '', 'guessed@corp.example', '', '', '127.0.0.1', 'd5958025fa66af9f');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (83, 1797747106168, 'code_sent', 'usr_dckq2w55btgdf065t24d3qc0', 'lovelace@corp.example', '', '', '127.0.0.1', '707d0f17f7c4f723');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (84, 1797747106171, 'seat_limit_set', '', '', '8', 'admin secret', '127.0.0.1', 'ed330e21058fed04');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (67, 1797747106035, 'resource_saved', '', 'store', '[{all  rw}]', 'admin secret', '127.0.0.1', '5c62ccc7ad52c263');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (68, 1797747106035, 'client_saved', '', 'store', 'store', 'admin secret', '127.0.0.1', '5c62ccc7ad52c263');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (69, 1797747106061, 'resource_saved', '', 'photos', '[{organisation_id acme rw} {all  r}]', 'admin secret', '127.0.0.1', '5671b21184bfcb74');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (70, 1797747106106, 'client_saved', '', 'cli_dckq38pb4msskedhwpqa2088', 'Shop', 'admin secret', '127.0.0.1', 'dcd4c25b39879729');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (71, 1797747106111, 'ship_named', '', 'cli_dckq38pb4msskedhwpqa2088', 'shop', 'admin secret', '127.0.0.1', '6db46795fe6c6a6c');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (72, 1797747106111, 'signing_key_changed', '', '~shop', 'life 1', 'admin secret', '127.0.0.1', '6db46795fe6c6a6c');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (73, 1797747106117, 'ship_named', 'usr_dckq2w55btgdf065t24d3qc0', '', 'sampel-palnet', 'admin secret', '127.0.0.1', 'a759d6fbb375fb25');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (74, 1797747106120, 'signing_key_changed', '', '~shop', 'life 2', 'admin secret', '127.0.0.1', '6af6f6eb118cbc23');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (75, 1797747106142, 'approval_answered', 'usr_dckq2w55btgdf065t24d3qc0', 'localhost', 'yes to cd5887ef-d8d3-470e-b6ff-d973f7bf267b', 'usr_dckq2w55btgdf065t24d3qc0', '127.0.0.1', '88a37fa23f7fb9bb');
INSERT INTO public.audit_events OVERRIDING SYSTEM VALUE VALUES (85, 1797747108063, 'code_sent', 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', '', '', '127.0.0.1', '26f639fa11265263');
INSERT INTO public.budgets VALUES ('passwords 622043', 1, 1797747990002);
INSERT INTO public.budgets VALUES ('mails 255224', 40, 1797750652155);
INSERT INTO public.budgets VALUES ('guesses 887035', 7, 1797747654029);
INSERT INTO public.budgets VALUES ('codes 887035', 26, 1797747652153);
INSERT INTO public.clients VALUES ('cli_dckq35hmtr3d2j208scfy445', 'Wiki', '\xb4845253567404b0e8783bf17899e0c652311b28c0daaa8c7b7644115f8a0772', '{"name":"Wiki","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"],"audience_for":"app.shell","audience_claims":["posix","roles"]}', true, true, 1, 0, 1797747094054, 'admin secret');
INSERT INTO public.clients VALUES ('droplet', 'droplet', '\xfed45383e2b72a0d2753e1d90411ecd4eb817420165e08e400570cc55b466160', '{"name":"droplet","type":"confidential","allowed_scopes":["servers.*"],"default_scopes":["servers.*"],"redirect_uris":["https://app.example/callback"],"grant_types":["client_credentials"]}', false, true, 2, 0, 1797747104006, 'admin secret');
INSERT INTO public.clients VALUES ('cli_dckq38jb5ak9etvpcsa5dvhd', 'Invalidated', '\x371aed90da9b54b6d80513fde95e6ab3affa38d9af97d1f49f86972f5fa95458', '{"name":"Invalidated","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"]}', false, false, 4, 1797747106007, 1797747106005, 'admin secret');
INSERT INTO public.clients VALUES ('app', 'app', '\x5e84b6fa39c2a2b22f16ca2ca13f07cedbb3c54bb4ea26ee891b7698afadb5d4', '{"name":"app","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}', false, true, 5, 0, 1797747106030, 'admin secret');
INSERT INTO public.clients VALUES ('importer', 'importer', '\x40f3d3f5adfa6831f1e31f55394117a1fcdeda720bffce95ec6118767fbaa532', '{"name":"importer","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}', false, true, 6, 0, 1797747106033, 'admin secret');
INSERT INTO public.clients VALUES ('store', 'store', '\x72f2e49829cb5ab36bce7ad3c2b3ac66794ee16c512544319483435150280eb3', '{"name":"store","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}', false, true, 7, 0, 1797747106035, 'admin secret');
INSERT INTO public.clients VALUES ('cli_dckq38pb4msskedhwpqa2088', 'Shop', '\x364289e28617eb1725088bdd2436e3b4b123fd35b40c60b5f6555f3e09e8d537', '{"name":"Shop","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"]}', false, true, 8, 0, 1797747106106, 'admin secret');
INSERT INTO public.consents VALUES ('usr_dckq2w55btgdf065t24d3qc0', 'cli_dckq35hmtr3d2j208scfy445', 'openid email app.read app.write', 1797747094062);
INSERT INTO public.jobs VALUES ('directory sweep', 1797747056434);
INSERT INTO public.memberships VALUES ('usr_dckq2vk2p6s3jjjp1ngw4m53', 'directory', 'research');
INSERT INTO public.memberships VALUES ('usr_dckq2w55btgdf065t24d3qc0', 'administrator', 'ops');
INSERT INTO public.memberships VALUES ('usr_dckq2w5evxr7ss689hegqy9y', 'administrator', 'ops');
INSERT INTO public.oauth_codes VALUES ('\xd3cc022e2411b092da914aa5eca30824bdc1e8f0e205b40a64a72c3cf21d5761', 'cli_dckq35hmtr3d2j208scfy445', 'usr_dckq2w55btgdf065t24d3qc0', '', '{"scope":"openid email app.read app.write","redirect":"https://app.example/callback","redirect_named":true,"auth_time":1797747092}', 1362792449099557340, 1797833496004);
INSERT INTO public.oauth_codes VALUES ('\x240c4654d1a910ad667f62d5641975e4643bad1445339a848b82b6a19f6caa32', 'cli_dckq35hmtr3d2j208scfy445', 'usr_dckq2w55btgdf065t24d3qc0', 'apk_dckq36gy0kccbkxeqxtm3z81', '{"scope":"openid email","redirect":"https://app.example/callback","redirect_named":true,"auth_time":1797747100}', 8027008987620807131, 1797833502012);
INSERT INTO public.oauth_codes VALUES ('\x3d77f075fd2ba1e597b2b5564e53a6edaefeba65adf7faf13f5d14355fa660f9', 'cli_dckq35hmtr3d2j208scfy445', 'usr_dckq2w55btgdf065t24d3qc0', '', '{"scope":"openid app.read","redirect":"https://app.example/callback","redirect_named":true,"challenge":"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM","nonce":"stored-nonce","auth_time":1797747092}', 0, 1797747402031);
INSERT INTO public.organisations VALUES ('acme', 'acme Ltd');
INSERT INTO public.organisations VALUES ('hub', 'hub Ltd');
INSERT INTO public.outbox OVERRIDING SYSTEM VALUE VALUES (23, '\x6acc2d32780b05a426018e2e045667be4606e6889c42667198adba5ca43e4f11753ead9809c97a181182f4c5023cade834532241c2d9f29a33f3bd46e5fd5a50c58a0dc241acf3e1d0', 1, 1797747109066, 1797747708063);
INSERT INTO public.passwords VALUES ('usr_dckq2w5evxr7ss689hegqy9y', '$argon2id$v=19$m=19456,t=2,p=1$Iax7lRVTrjbkHpusx3hBrQ$Lawy9eyWQtW5BDd0BF83KmEmwYrGqqQU/obBh5+qOK8');
INSERT INTO public.posix_accounts VALUES ('usr_dckq2vk2p6s3jjjp1ngw4m53', 'directory', '{"username":"dora","uid":20001,"gid":200,"groups":[]}');
INSERT INTO public.posix_accounts VALUES ('usr_dckq2w55btgdf065t24d3qc0', 'administrator', '{"username":"ada","uid":10001,"gid":100,"groups":[13,24]}');
INSERT INTO public.resources VALUES ('app', 'app', 'acme', 'app-type', 'https://app.example', '', '[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO public.resources VALUES ('importer', 'importer', 'hub', 'importer-type', 'https://importer.example', '', '[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO public.resources VALUES ('store', 'store', 'hub', 'store-type', 'https://store.example', '', '[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO public.resources VALUES ('photos', 'photos', 'acme', '', '', 'store', '[{"type":"organisation_id","value":"acme","permission":"rw"},{"type":"all","value":"","permission":"r"}]');
INSERT INTO public.root_key VALUES (1, '\xa1155d76b14498e868e0f61830b7340ff443af5cda9e8b1e823160ff34ea98ed12799f767af09ebc10cb29c859d90f8c92f88f3a1ef5d326482af1ec4e2574b73508c1fc12e44cf2');
INSERT INTO public.schema_versions VALUES (1, 0, true, '2026-12-20 06:10:51.817527');
INSERT INTO public.schema_versions VALUES (2, 1, true, '2026-12-20 06:10:51.827859');
INSERT INTO public.schema_versions VALUES (3, 2, true, '2026-12-20 06:10:51.872499');
INSERT INTO public.schema_versions VALUES (4, 3, true, '2026-12-20 06:10:51.90321');
INSERT INTO public.schema_versions VALUES (5, 4, true, '2026-12-20 06:10:51.916218');
INSERT INTO public.schema_versions VALUES (6, 5, true, '2026-12-20 06:10:51.936666');
INSERT INTO public.schema_versions VALUES (7, 6, true, '2026-12-20 06:10:51.982182');
INSERT INTO public.seat_counts VALUES (55, 1);
INSERT INTO public.seat_counts VALUES (58, 3);
INSERT INTO public.seat_holds VALUES ('entry 1002', 1797747656056);
INSERT INTO public.seat_holds VALUES ('newcomer@corp.example', 1797747706149);
INSERT INTO public.seat_holds VALUES ('bound@corp.example', 1797747706153);
INSERT INTO public.seat_holds VALUES ('guessed@corp.example', 1797747706157);
INSERT INTO public.seat_limit VALUES (1, 8);
INSERT INTO public.sessions VALUES (1970642785444307417, 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', 'lab.*', '', '', NULL, 'dev_dckq2vpzf2mdnamb1mdnmyvs', 'directory', 'app.* lab.*', false, 31536000000, '\x458a41c407cb944a41f63cc23eaf06ee', true, '\xcca4d65650aafa1eb00170553d5a5e7e', NULL, NULL, 1797747054043, 1797747054043, 1797747054043, 1797747054043, 0);
INSERT INTO public.sessions VALUES (5892938269332946366, 'usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', 'lab.*', '', '', NULL, 'dev_dckq2w4qbayefyd7cfa0n36t', 'directory_alias', 'app.* lab.*', false, 31536000000, '\x2dab865090dca8788372407d6d12a068', true, '\xdc6eb8ac9c6aa11e1faf82800342f4b1', NULL, NULL, 1797747056039, 1797747056039, 1797747056039, 1797747056039, 0);
INSERT INTO public.sessions VALUES (669355567390693866, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq2wnept8zwsm7j0nys7c6', 'fresh', 'app.* reports.read servers.*', false, 31536000000, '\xda2a8568b24f41e8920cd5cf08b25e49', true, '\x8deea7d1210fe35d1dd66843c9590695', NULL, NULL, 1797747058034, 1797747058034, 1797747058034, 1797747058034, 0);
INSERT INTO public.sessions VALUES (8401591127528519544, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq2x529301gwbdf66atf4s', 'narrowed', 'app.read', true, 86400000, '\xbd1ad0de089039e7e73350c352d46241', true, '\xa495f1ed62e5549e4e76ba4f116d66e3', NULL, NULL, 1797747060000, 1797747060000, 1797747060000, 1797747060000, 0);
INSERT INTO public.sessions VALUES (8898462110227815238, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq2xngnzq58vjgmc0594kt', 'no_refresh', 'app.* reports.read servers.*', false, 31536000000, '\x5fee186d224621313bd8e6d41a53b74c', true, NULL, NULL, NULL, 1797747062002, 1797747062002, 1797747062002, 1797747062002, 1829283062002);
INSERT INTO public.sessions VALUES (3976600803335510709, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq2y4mjpkdrqp02qkvgmfc', 'alias', 'app.* reports.read servers.*', false, 31536000000, '\xe74d28f17a84679cf0803d49f83b4c1d', true, '\xa2c0a32a867d5ff8d18e61df5a5278ad', NULL, NULL, 1797747064002, 1797747064002, 1797747064002, 1797747064002, 0);
INSERT INTO public.sessions VALUES (5973708746252428658, 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', 'postern.admin', '', '', NULL, 'dev_dckq2yjgkqhw228f5y0qt9an', 'administrator', 'postern.admin', false, 31536000000, '\x3623f7d5a7177f902f7b6bc0bc79f00d', true, '\x2e5dd71325373d498390a89553ef23c4', NULL, NULL, 1797747066001, 1797747066001, 1797747066001, 1797747066001, 0);
INSERT INTO public.sessions VALUES (2605068960813134860, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq2z4ceafmrb8c91ng11qd', 'refreshed', 'app.* reports.read servers.*', false, 31536000000, '\x478744a9d3d053066cedb033dd6a5ef7', true, '\x3200db1b33cee45e38246e4f16c8aaa6', '\x733f31266e276d558f8285b7a919af28', '\x9993771783d381d26ed97ecf1e302c9f', 1797747070004, 1797747070004, 1797747068002, 1797747070004, 0);
INSERT INTO public.sessions VALUES (608541464671298523, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq302cwrmxc2cs1k6dp9ts', 'refreshed_unused', 'app.* reports.read servers.*', false, 31536000000, '\x2b2f56176ebda9add66c9034327ab324', false, '\xd5203a68052047935a894ae7b787e8de', '\x605cdbe1bb0c34c3bc1b3a95b8a898c8', '\xb95d9a21e630e8683eb96d0d47530375', 1797747074001, 1797747074001, 1797747072007, 1797747074001, 0);
INSERT INTO public.sessions VALUES (4614507242202975992, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq315px1vzwsxkjdpn3fje', 'signed_in_again', 'app.* reports.read servers.*', false, 31536000000, '\x04a5d1115a995e49952b332aa98a07b8', true, '\x4457c084f80e281699fe0544d41f449f', NULL, NULL, 1797747078006, 1797747078006, 1797747076001, 1797747078006, 0);
INSERT INTO public.sessions VALUES (540450762723438369, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq321md8d8c76ff1kdncry', 'signed_in_again_by_alias_refreshed', 'app.* reports.read servers.*', false, 31536000000, '\x79a95cbe5c15e36e93403b69c52cb763', true, '\xb4a35ff8e9c47565e7064841b6abf065', '\xb1e5f6c5ff63e42ca148164593229453', '\xc59f461e14419bd6877bdc55d42cd84c', 1797747084003, 1797747084003, 1797747080001, 1797747084003, 0);
INSERT INTO public.sessions VALUES (3489556948452913579, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq33jk2brfkvtg3zg8zsx9', 'refreshed_then_refresh_revoked', 'app.* reports.read servers.*', false, 31536000000, '\x30cc74c07f14fc3906be6b373312fff5', true, NULL, NULL, NULL, 1797747088009, 1797747088009, 1797747086001, 1797747088009, 1829283088009);
INSERT INTO public.sessions VALUES (800541753541645733, 'usr_dckq2w5evxr7ss689hegqy9y', '', 'servers.*', '', '', NULL, 'dev_dckq34pef72t3qfjx64hg6f2', 'Password sign-in', 'app.* servers.*', false, 3600000, '\x5aa9cdb8be7272877e63f9c732e13d4d', true, NULL, NULL, NULL, 1797747090213, 1797747090213, 1797747090213, 1797747090213, 1797750690213);
INSERT INTO public.sessions VALUES (1385674601211422641, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', '', '', NULL, 'dev_dckq351bj1tvnkne6vgy0r1h', 'Firefox on Linux', 'app.* reports.read servers.*', false, 2592000000, '\x8a178d298fff47c2eeb3e851a5fdeeb1', true, NULL, NULL, NULL, 1797747092003, 1797747092003, 1797747092003, 1797747092003, 1800339092003);
INSERT INTO public.sessions VALUES (177276743918296461, 'usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', 'postern.admin', '', '', NULL, 'dev_dckq35gj73pma0e60e8gbcva', 'Admin console, Firefox on Linux', 'postern.admin', false, 28800000, '\x209437c3c7c4329059d635d29745e90c', true, NULL, NULL, NULL, 1797747094005, 1797747094005, 1797747094005, 1797747094005, 1797775894005);
INSERT INTO public.sessions VALUES (7000057738450563003, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', 'cli_dckq35hmtr3d2j208scfy445', '', 1362792449099557340, '', '', 'app.read', true, 3600000, '\x25b8a24504f5bd97147a2edf1702ca91', true, NULL, NULL, NULL, 1797747098004, 1797747098004, 1797747098004, 1797747098004, 1797750698004);
INSERT INTO public.sessions VALUES (4974241961473362514, NULL, '', '', 'cli_dckq35hmtr3d2j208scfy445', '', NULL, '', '', 'app.read', true, 3600000, '\x89cf0f58086cbce78af14c48cd285811', true, NULL, NULL, NULL, 1797747104002, 1797747104002, 1797747104002, 1797747104002, 1797750704002);
INSERT INTO public.sessions VALUES (4657866528921907776, NULL, '', '', 'droplet', '', NULL, '', '', 'servers.*', true, 6307200000000, '\xbc5adb29954e813fbdfc4e8f0ac2bab8', true, NULL, NULL, NULL, 1797747106002, 1797747106002, 1797747106002, 1797747106002, 8104947106002);
INSERT INTO public.sessions VALUES (1362792449099557340, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', 'cli_dckq35hmtr3d2j208scfy445', '', NULL, '', '', 'openid email app.read app.write', true, 3600000, '\x8d563f5eadf8da323ec4c5806fad05d7', true, '\xc1ab5855fc67760ed7c3b62b612aa33a', '\x9671a8f5cb3611f42373b1c1f948017a', '\x705cd256663c0481d3e4ecd3720ccde1', 1797747096004, 1797747098004, 1797747096004, 1797747098004, 0);
INSERT INTO public.sessions VALUES (8027008987620807131, 'usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'reports.read servers.*', 'cli_dckq35hmtr3d2j208scfy445', 'apk_dckq36gy0kccbkxeqxtm3z81', NULL, '', '', 'openid email', true, 3600000, '\x288f2759bd070cdbdf66159d03f54e45', true, '\x06d4c6fef610b1dea78d5e70a55af46a', NULL, NULL, 1797747102012, 1797747102012, 1797747102012, 1797747102012, 0);
INSERT INTO public.ship_keys VALUES ('shop', 1, '\x3f1520b5bcb7b1a670561600ee4a489cf613a82b165a6321810560cda0117ef5', NULL);
INSERT INTO public.ship_keys VALUES ('shop', 2, '\x291ee5cb0c60e5071caaf3ee0ecfb45a234a66a0bd9e5652680202c7bcb0b036', '\xba4abce4fcdc6a017bb42c5d953062b250d3fa90c2b5a5219057e48cdb807c8d86bd8bcbd2238ec909d1b9168276d16696744e314cb1577cc0bf07f38f61b54d621b0d96e22e2605');
INSERT INTO public.ships VALUES ('shop', 'cli_dckq38pb4msskedhwpqa2088', NULL);
INSERT INTO public.ships VALUES ('sampel-palnet', NULL, 'usr_dckq2w55btgdf065t24d3qc0');
INSERT INTO public.signin_records VALUES ('erin@corp.example', '{"codes":[{"hash":"8viSLEWS6V+rh5RwkzoiDQ==","length":6,"expires_at":1797747656056}],"admission":{"entry":{"id":"1002","name":"Erin","addresses":["erin@corp.example"],"groups":["research"]}},"mailings":{"next_at":1797747086056,"count":1,"period_end":1797750656056}}', 1797750656056);
INSERT INTO public.signin_records VALUES ('newcomer@corp.example', '{"codes":[{"hash":"kp+rFJhxG8lwGC0NUMABjQ==","length":6,"expires_at":1797747706149}],"admission":{},"mailings":{"next_at":1797747136149,"count":1,"period_end":1797750706149}}', 1797750706149);
INSERT INTO public.signin_records VALUES ('bound@corp.example', '{"codes":[{"hash":"tG6u4jBYBq90hQmF5WcpYw==","length":6,"challenge":"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM","expires_at":1797747706153}],"admission":{},"mailings":{"next_at":1797747136153,"count":1,"period_end":1797750706153}}', 1797750706153);
INSERT INTO public.signin_records VALUES ('guessed@corp.example', '{"codes":[{"hash":"LX1YbbbfcONxyI33CbWZng==","length":6,"expires_at":1797747706157,"misses":4}],"strikes":[1797747106161,1797747106163,1797747106165,1797747106167],"admission":{},"mailings":{"next_at":1797747136157,"count":1,"period_end":1797750706157}}', 1800339106167);
INSERT INTO public.signin_records VALUES ('lovelace@corp.example', '{"codes":[{"hash":"y7iMldBpMfLtzqzhjWY/iA==","length":6,"expires_at":1797747706168}],"admission":{"user_id":"usr_dckq2w55btgdf065t24d3qc0"},"mailings":{"next_at":1797747136168,"count":1,"period_end":1797750706168}}', 1797750706168);
INSERT INTO public.signin_records VALUES ('root@corp.example', '{"codes":[{"hash":"aKwSPM2caGkEZgEa/6vNpg==","length":6,"expires_at":1797747708063}],"admission":{"user_id":"usr_dckq2w68c99pxxxxahh30g5e"},"mailings":{"next_at":1797747138063,"count":1,"period_end":1797750708063}}', 1797750708063);
INSERT INTO public.signing_keys VALUES ('key_dckq3615y7gtymrb3mp0c4vd', '\x073fdfbdf85c05460e7dd2cddc7397eeb7eb126d4faa266d9d8f8ee40712a2a8e7b9ddb665616be74fb4943f66c54de0ccea3e1f44e7ce185eac26e36429d5871033a2e9b6aed66d982a329f7727a8227e434c8f2135c4b5ab21e700ce2399394224ed4250925583388e39da60251164d7e4399325b84235fae1ec3119d61f6268e71119a20be0c52ee485311c0fb3553aafa67d3c5adb0541aff2177ab88c4dbffdfdd9e4daab6da69229c565226238d50897adeebaf109ab56cabbd58dc4fd55e458e564b8fd2b1847b096ff188b4578d2df272322996d80b42f924a5c2a8916c54e687014a66f93c5fe6baa6d75630e2f1102d2a4d3f2718fc727d5584a0959d95ec6c603d98ffa0a47a6a4f07c4cb16ccb9a0575cff5df3ac6436a1c44fca343bf7276c4af8b85c28b9d62557ebdceec3b82b87c4adef5c26e87bca3609283d7d8036cf4a71ad7b950ae70b0376630b20f3f70ad94e522a532183f82e7ebceb74d908b658125b26fb489f81ae618f291c1e3e16c35982c8b6c3244d1421bc3e8fbcad101d5b939956e3baae14d1280ed532ab511aa8ecd862a1fc16420e79f7753cead6c8fc04ded1c8b3eb5f47a6360f6676a26aece748c5397f9304121211936eea8e79806b4107b0ddde3315b17b8cb39379d209fbcd2e759c430a8f2706b03a1198f2dd6ddfeadbe513b9d25e20ecbb46082adc53096a91c21b463953a564761879af1c76c39a6552a764cfef00594c99a1f2b7055cdb47ee65d0b0ad0124a5a61fc57627e19cab5541750e40219c187fa022fce2838ca10560dd52babb64b0172fa76433fea7105b2c289bd17f9944d852c1a26c54300f7d8e9b0911fbce72f71ee8e7a6e6b1d7fbd11e64a78ccc8749bab34dabfdf051f64163644a1fd0cf0f87301d48073058c52f314d9315c897ecd6578c7a7e7e5eec48ce89308b2b48414e42aff65855a6f3cc54ab0b23d8c3a822c800d0d5f1d2ac22b90a59d2de2d4bf3719c921aa8742ec68efd4e6e176b0516fee063156012897a2ba4773ae5720d2b3579fafd8011f6b4c979a9a824611246c0f5a92a40246c323d6d1f67a8eac2ca41bef1ebce42b4f1ba7fff3f58b4a3c0e3444e58bc63da713c2097cf0450e5cd666354ef4b227c02823d58e5eec569e64123aa877f6eee9a322d2dc97fbc06b91686e504396544f8748365f5d26dfde6c7eb316a7a00345829e2622ed9694ede32b2e7211484c06f42ab5810d432f3a3cbc772af29a2121731b6aa6a2ddbdaa4b993240aba8b13c67ccd1ab4768541ecd1c15d42b6c507cc2d739dcbf68871330519f55e3c7307e90671131f4fce98ac7aa95c04cadde30345d7eb0a93dd885c4b5c03070097b8e6af4ef8dfc0e4d6ed90e12ba26d9e02b3389e7d504e1eec39e2453266f83d04fe2da4153afc2d70e3953fb49dabe56665d7b4a7c1db86118d3076c45442ac437ec2a808f1b4c78129a68c0a3bb41ed5657c3a7b2f317c0cd233740776b62b0add4da9da13d1a86138c36679117e1f4a3b853da11051bff14f2d83f03964a78b587f90113c71390cf038d2bc8eff2d6fe266ec9821a2926624914cea2c6f1cc2c8a3fa3d1fad37697aadf977104f7acc6b719a3976c0be67b152c1f15b70bb811b56c516ab705a17acbbcca305de9998b07210e35c10a0de50d765b3e42524400f1b094852185cfccc2007287a87b672e1e406ac8ede559eb118d231ea3dcac35a8', 1797747096254, 1800339098242);
INSERT INTO public.signing_keys VALUES ('key_dckq36pn99dx76spngj5qyqk', '\xc0446e81b9e147c1c12d0593c9cbd394b3bde9427e762eb23c5c6b51279b18937bf7b34077da1ff1215babaad7c63cd00070b609ca9dc4d0606189c350417eda627715d53d887d615571f5c7042a855bfc426a99218efb2913330da79e6c6dc8d19690503040f6cb8c35e39cfadbd92b7d20f4b798b149bf0b6b18c0078bce224a98581cb65bf72ccbb122658c3d0339263efc8cd7e6246cf4803267625a5403d9560a67f8c6be46ff7e1ccbd6bc35c1f6bf80503b9c9dcbefa0604e473f0d6c6aa4896207c83a10b181de6083c49aa154667d60d580f4886348ef2ff4aa2f401bfce937e6c1e99f5baf4f882cd256ab9f69c9df48927d8affa75fa46f959ba7d3944fef2da51fb9e4c69317b9ee9ba1d05217dcebf11c4fd25745bcc16f0f71dcbc97b4f923ec1664721359acce1389479397f09bf3d1ff394df2019f00cda79981c857909433ef3760a8feba9b756f0f9e99f5f69107828eb8c17ea79616886acabf02762cf126d964fc3f63d6a6bef25e83aa3cadaeca2955c81eab18923202312ce5709fe76cea4ca3a07dda1acab373e7449f70c51ab256a3915e2bafd1c0b770c84c03bb360bef0d4fc148188a05d7b72f09cf9a70d48b83b073a1760e82f2f6025cb61dda0a41b776621c005f25300dac6e315cbb857902d4f6b48b1e196223cc61bc41390fe0f3b86dcb835c680a4b0c06d3af7ad722f217509f745e713bafe7a7db90da72d9464a8dfc46a5f33f946bd8842ccfeaa520003e5afdbc498fa976ea089ca15152fa96606dd5f37c0827777a6b9948250818b42d209819021e657090d171c718d77ad0acd1f99300fd56cc0ffa3e81f68adb1b5900f6f97e02590b4e95d30b264da83ff057ead91fdbb8b6a8b4d51a2082b32e3221d207e6c5cd548bbd4143836fa0f756df50b334dc2b7bd771e30037f9946accee93aa449e69075a2846be25331326419414e5e622347c8481cd885bd92a7d21222e4f2b4a7e62fd1c3f1e11d8de97e9473b93ca32a641909f9bc07d13cf5808f8dc56e94cfc7e016abef708813e84531e181e283b1718932d0c04b24c7fbb162f574f8bb46e1e568daaf78e4113e1294f54310553fe2c83446a2bbaf4a65a976a5d681845ab9b3b5d0bb7c6cb13101090a1dbf100a180e8e99fdeea5cb0ec5a0a500f137f5a47495cc8ba3421797776ff8d22520b2b8ea669346c668ca1caf8e74c08e603dd2abffae6a8be1a64f936447e6147e40c32375223f7728e87adac65d5158fc9c51cffeab1323488d2e3ce8a9ce1cf7093fb0b458437e67b9888946a10725349ca168d32371d04680f8aa72ca23fac25606b31c0be8328b73502003ba6d8c3056d44f5acdb510b896327edeadb3d9486e91dbee85db810c41c3803088e0d33d948384a6ad8bf0186ba211c43363fee9fce0bbb9e5d36c6f46f921f62be87ec93456cefa97921c722319758864410c155505a23204af54af2565e9d808cc552f98014ffde8826082c52934cb53a8db2cb307776a34ac0b7fc41dec72c3b0d2ac6e530219b262878dca5f7ffd5eb376763b931b8b7b415beaa8344712a5f9377bf25a88419b97702c623c7614dc132f6fc23112f0060040aeefab0cb03b287f75d0d73c87276a9b7948768e6d516d505a28111bcf3961ace604bbc8c9227f2af1cea198a4b1044e497099b5ee88e323cbb610fb2e1d4969136eac054c0bbdc7558e18d2f80189c5b197505253d89', 1797747098242, 0);
INSERT INTO public.user_groups VALUES ('research', 'lab.*');
INSERT INTO public.user_groups VALUES ('ops', 'servers.*');
INSERT INTO public.users VALUES ('usr_dckq2vk2p6s3jjjp1ngw4m53', 'dora@corp.example', 'Dora', '', '', '1001', false, '', 'lab.*', 1797747054043);
INSERT INTO public.users VALUES ('usr_dckq2w55btgdf065t24d3qc0', 'ada@corp.example', 'Ada O''Byron-Løvelace', 'ada', 'reports.read', '', false, '', 'reports.read servers.*', 1797747056498);
INSERT INTO public.users VALUES ('usr_dckq2w68c99pxxxxahh30g5e', 'root@corp.example', '', '', 'postern.admin', '', false, '', 'postern.admin', 1797747056601);
INSERT INTO public.users VALUES ('usr_dckq2w5evxr7ss689hegqy9y', '', '', 'grace', '', '', false, '', 'servers.*', 1797747056836);
INSERT INTO public.users VALUES ('usr_dckq38jxdnb6cq2s65zyh4jh', 'bob@corp.example', '', '', '', '', false, 'administrator', '', 1797747106016);
SELECT pg_catalog.setval('public.approval_events_seq_seq', 4, true);
SELECT pg_catalog.setval('public.attestations_id_seq', 1, true);
SELECT pg_catalog.setval('public.audit_events_id_seq', 85, true);
SELECT pg_catalog.setval('public.outbox_id_seq', 23, true);
SELECT pg_catalog.setval('public.schema_versions_id_seq', 7, true);
ALTER TABLE ONLY public.addresses
    ADD CONSTRAINT addresses_pkey PRIMARY KEY (address);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_hash_key UNIQUE (hash);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.approval_events
    ADD CONSTRAINT approval_events_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.approval_requests
    ADD CONSTRAINT approval_requests_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.attestations
    ADD CONSTRAINT attestations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.attestations
    ADD CONSTRAINT attestations_ship_life_turf_key UNIQUE (ship, life, turf);
ALTER TABLE ONLY public.audit_events
    ADD CONSTRAINT audit_events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.budgets
    ADD CONSTRAINT budgets_pkey PRIMARY KEY (bucket);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_name_key UNIQUE (name);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_revision_key UNIQUE (revision);
ALTER TABLE ONLY public.consents
    ADD CONSTRAINT consents_pkey PRIMARY KEY (user_id, client_id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_pkey PRIMARY KEY (user_id, source, group_name);
ALTER TABLE ONLY public.oauth_codes
    ADD CONSTRAINT oauth_codes_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.organisations
    ADD CONSTRAINT organisations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_pkey PRIMARY KEY (user_id);
ALTER TABLE ONLY public.posix_accounts
    ADD CONSTRAINT posix_accounts_pkey PRIMARY KEY (user_id, source);
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT resources_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.root_key
    ADD CONSTRAINT root_key_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.schema_versions
    ADD CONSTRAINT schema_versions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.seat_counts
    ADD CONSTRAINT seat_counts_pkey PRIMARY KEY (stripe);
ALTER TABLE ONLY public.seat_holds
    ADD CONSTRAINT seat_holds_pkey PRIMARY KEY (holder);
ALTER TABLE ONLY public.seat_limit
    ADD CONSTRAINT seat_limit_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.ship_keys
    ADD CONSTRAINT ship_keys_pkey PRIMARY KEY (ship, life);
ALTER TABLE ONLY public.ships
    ADD CONSTRAINT ships_client_id_key UNIQUE (client_id);
ALTER TABLE ONLY public.ships
    ADD CONSTRAINT ships_pkey PRIMARY KEY (ship);
ALTER TABLE ONLY public.ships
    ADD CONSTRAINT ships_user_id_key UNIQUE (user_id);
ALTER TABLE ONLY public.signin_records
    ADD CONSTRAINT signin_records_pkey PRIMARY KEY (address);
ALTER TABLE ONLY public.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.user_groups
    ADD CONSTRAINT user_groups_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);
CREATE INDEX addresses_by_user ON public.addresses USING btree (user_id);
CREATE INDEX api_keys_by_user ON public.api_keys USING btree (user_id);
CREATE INDEX approval_events_by_request ON public.approval_events USING btree (request_id, seq);
CREATE INDEX approval_events_by_site ON public.approval_events USING btree (client_id, seq);
CREATE INDEX approval_requests_by_expiry ON public.approval_requests USING btree (expires_at);
CREATE INDEX approval_requests_by_site ON public.approval_requests USING btree (client_id, "time");
CREATE INDEX approval_requests_by_user ON public.approval_requests USING btree (user_id, created_at);
CREATE INDEX approval_requests_pending ON public.approval_requests USING btree (expire) WHERE pending;
CREATE INDEX attestations_by_expiry ON public.attestations USING btree (expires_at);
CREATE INDEX audit_events_by_kind ON public.audit_events USING btree (kind, at);
CREATE INDEX audit_events_by_user ON public.audit_events USING btree (user_id, id) WHERE (user_id <> ''::text);
CREATE INDEX budgets_by_expiry ON public.budgets USING btree (expires_at);
CREATE INDEX clients_by_secret ON public.clients USING btree (secret_hash);
CREATE INDEX memberships_by_group ON public.memberships USING btree (group_name, user_id);
CREATE INDEX oauth_codes_by_expiry ON public.oauth_codes USING btree (expires_at);
CREATE INDEX oauth_codes_by_user ON public.oauth_codes USING btree (user_id);
CREATE INDEX outbox_by_due ON public.outbox USING btree (due_at);
CREATE UNIQUE INDEX resources_by_location ON public.resources USING btree (location) WHERE (location <> ''::text);
CREATE INDEX seat_holds_by_expiry ON public.seat_holds USING btree (expires_at);
CREATE INDEX sessions_by_client ON public.sessions USING btree (client_id) WHERE (client_id <> ''::text);
CREATE INDEX sessions_by_expiry ON public.sessions USING btree (expires_at) WHERE (expires_at > 0);
CREATE INDEX sessions_by_parent ON public.sessions USING btree (parent_id) WHERE (parent_id IS NOT NULL);
CREATE INDEX sessions_by_user ON public.sessions USING btree (user_id);
CREATE INDEX signin_records_by_expiry ON public.signin_records USING btree (expires_at);
CREATE UNIQUE INDEX users_by_directory_id ON public.users USING btree (directory_id) WHERE (directory_id <> ''::text);
CREATE UNIQUE INDEX users_by_username ON public.users USING btree (username) WHERE (username <> ''::text);
CREATE TRIGGER sessions_follow_user AFTER UPDATE OF email, held_scope ON public.users FOR EACH ROW EXECUTE FUNCTION public.sessions_follow_user();
ALTER TABLE ONLY public.addresses
    ADD CONSTRAINT addresses_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.approval_events
    ADD CONSTRAINT approval_events_request_id_fkey FOREIGN KEY (request_id) REFERENCES public.approval_requests(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.attestations
    ADD CONSTRAINT attestations_ship_life_fkey FOREIGN KEY (ship, life) REFERENCES public.ship_keys(ship, life) ON DELETE CASCADE;
ALTER TABLE ONLY public.consents
    ADD CONSTRAINT consents_client_id_fkey FOREIGN KEY (client_id) REFERENCES public.clients(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.consents
    ADD CONSTRAINT consents_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_group_name_fkey FOREIGN KEY (group_name) REFERENCES public.user_groups(name) ON DELETE CASCADE;
ALTER TABLE ONLY public.memberships
    ADD CONSTRAINT memberships_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.posix_accounts
    ADD CONSTRAINT posix_accounts_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT resources_organisation_id_fkey FOREIGN KEY (organisation_id) REFERENCES public.organisations(id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES public.sessions(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.ship_keys
    ADD CONSTRAINT ship_keys_ship_fkey FOREIGN KEY (ship) REFERENCES public.ships(ship) ON DELETE CASCADE;
ALTER TABLE ONLY public.ships
    ADD CONSTRAINT ships_client_id_fkey FOREIGN KEY (client_id) REFERENCES public.clients(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.ships
    ADD CONSTRAINT ships_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;
