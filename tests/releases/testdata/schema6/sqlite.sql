PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE schema_versions (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO schema_versions VALUES(1,0,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(2,1,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(3,2,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(4,3,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(5,4,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(6,5,1,'2026-12-20 06:10:51');
INSERT INTO schema_versions VALUES(7,6,1,'2026-12-20 06:10:51');
CREATE TABLE root_key (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    sealed BLOB NOT NULL
);
INSERT INTO root_key VALUES(1,X'b17a27c9a49ed762be188a42a174b36bfc4a8a53df83d294b7831f1bfc2fe5b8aa700b07c6b5d611c40ba56035e95856b2f4391c19e2c83b41eb62ac2612f492231fe85fc14b6219');
CREATE TABLE users (
    id           TEXT PRIMARY KEY,
    email        TEXT NOT NULL, -- the primary one of the user's addresses
    name         TEXT NOT NULL,
    username     TEXT NOT NULL DEFAULT '',
    own_scope    TEXT NOT NULL DEFAULT '',
    directory_id TEXT NOT NULL, -- the stable id of the user's directory entry, or ''
    unconfirmed  BOOLEAN NOT NULL,  -- someone signed in whom the directory has not vouched for yet
    disabled_by  TEXT NOT NULL,     -- '' while the account is enabled
    held_scope   TEXT NOT NULL,     -- own_scope and the scopes of the user's groups
    created_at   BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO users VALUES('usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','Dora','','','1001',0,'','lab.*',1797747054036);
INSERT INTO users VALUES('usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','','','postern.admin','',0,'','postern.admin',1797747056190);
INSERT INTO users VALUES('usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','Ada O''Byron-Løvelace','ada','reports.read','',0,'','reports.read servers.*',1797747056173);
INSERT INTO users VALUES('usr_dckq2w6bn8ve32nx13sxjwd4','','','grace','','',0,'','servers.*',1797747056395);
INSERT INTO users VALUES('usr_dckq38mph8mp7trghf2qf657','bob@corp.example','','','','',0,'administrator','',1797747106040);
CREATE TABLE addresses (
    address TEXT PRIMARY KEY,
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE
) WITHOUT ROWID;
INSERT INTO addresses VALUES('dora@corp.example','usr_dckq2vhan1khqct0s2sq7kxb');
INSERT INTO addresses VALUES('explorer@corp.example','usr_dckq2vhan1khqct0s2sq7kxb');
INSERT INTO addresses VALUES('root@corp.example','usr_dckq2w2kh79x3tyqvcgzqbcc');
INSERT INTO addresses VALUES('ada@corp.example','usr_dckq2w4gqq9faeqwxq4s6zwv');
INSERT INTO addresses VALUES('lovelace@corp.example','usr_dckq2w4gqq9faeqwxq4s6zwv');
INSERT INTO addresses VALUES('bob@corp.example','usr_dckq38mph8mp7trghf2qf657');
CREATE TABLE seat_counts (
    stripe INTEGER PRIMARY KEY,
    taken  BIGINT NOT NULL
);
INSERT INTO seat_counts VALUES(16,3);
INSERT INTO seat_counts VALUES(57,1);
CREATE TABLE seat_limit ( -- in place of the setting, if there is a row
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    seats BIGINT NOT NULL
);
INSERT INTO seat_limit VALUES(1,8);
CREATE TABLE seat_holds (
    holder     TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO seat_holds VALUES('entry 1002',1797747656056);
INSERT INTO seat_holds VALUES('newcomer@corp.example',1797747706098);
INSERT INTO seat_holds VALUES('bound@corp.example',1797747706108);
INSERT INTO seat_holds VALUES('guessed@corp.example',1797747706111);
CREATE TABLE signin_records (
    address    TEXT PRIMARY KEY,
    record     TEXT NOT NULL, -- JSON: keyed hashes of codes, times of wrong guesses and of mails
    expires_at BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO signin_records VALUES('bound@corp.example','{"codes":[{"hash":"Y/BQPAZGVh0RgbhqMEyYXA==","length":6,"challenge":"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM","expires_at":1797747706108}],"admission":{},"mailings":{"next_at":1797747136108,"count":1,"period_end":1797750706108}}',1797750706108);
INSERT INTO signin_records VALUES('erin@corp.example','{"codes":[{"hash":"XWdrts0qKxw5zoNJYr5EXw==","length":6,"expires_at":1797747656056}],"admission":{"entry":{"id":"1002","name":"Erin","addresses":["erin@corp.example"],"groups":["research"]}},"mailings":{"next_at":1797747086056,"count":1,"period_end":1797750656056}}',1797750656056);
INSERT INTO signin_records VALUES('guessed@corp.example','{"codes":[{"hash":"OIXGGCxmZ6Vk7QSP7y9bDQ==","length":6,"expires_at":1797747706111,"misses":4}],"strikes":[1797747106115,1797747106117,1797747106119,1797747106121],"admission":{},"mailings":{"next_at":1797747136111,"count":1,"period_end":1797750706111}}',1800339106121);
INSERT INTO signin_records VALUES('lovelace@corp.example','{"codes":[{"hash":"K15EL0tZfiSU55fpIXEI9w==","length":6,"expires_at":1797747706123}],"admission":{"user_id":"usr_dckq2w4gqq9faeqwxq4s6zwv"},"mailings":{"next_at":1797747136123,"count":1,"period_end":1797750706123}}',1797750706123);
INSERT INTO signin_records VALUES('newcomer@corp.example','{"codes":[{"hash":"gw1h5tjZzyXWPqWfX0O10g==","length":6,"expires_at":1797747706098}],"admission":{},"mailings":{"next_at":1797747136098,"count":1,"period_end":1797750706098}}',1797750706098);
INSERT INTO signin_records VALUES('root@corp.example','{"codes":[{"hash":"MXTck9CA2aRL7gvSRTTL0A==","length":6,"expires_at":1797747708060}],"admission":{"user_id":"usr_dckq2w2kh79x3tyqvcgzqbcc"},"mailings":{"next_at":1797747138060,"count":1,"period_end":1797750708060}}',1797750708060);
CREATE TABLE sessions (
    id              INTEGER PRIMARY KEY,
    user_id         TEXT REFERENCES users ON DELETE CASCADE,
    email           TEXT NOT NULL,   -- this and held_scope are the user's, so that validation reads one row
    held_scope      TEXT NOT NULL,
    client_id       TEXT NOT NULL, -- of the OAuth client that holds the tokens, or '' for a device
    api_key_id      TEXT NOT NULL, -- of the key that authorised the client, or ''
    parent_id       BIGINT REFERENCES sessions ON DELETE CASCADE, -- whose refresh token bought this narrower auth token
    device_id       TEXT NOT NULL,
    device_name     TEXT NOT NULL,
    scope           TEXT NOT NULL,
    narrowed        BOOLEAN NOT NULL, -- the scope was less than the user held
    lifetime        BIGINT NOT NULL, -- of each auth token, in milliseconds
    auth_hash       BLOB NOT NULL,
    auth_presented  BOOLEAN NOT NULL,
    refresh_hash    BLOB,
    previous_hash   BLOB,       -- of the refresh token that bought the current pair
    salt            BLOB,       -- with that token, it gives the current pair again
    issued_at       BIGINT NOT NULL, -- of the auth token
    refreshed_at    BIGINT NOT NULL, -- of the refresh token
    created_at      BIGINT NOT NULL,
    last_used_at    BIGINT NOT NULL,
    expires_at      BIGINT NOT NULL  -- when neither token is of use any more
);
INSERT INTO sessions VALUES(6797269024118835,'usr_dckq2w6bn8ve32nx13sxjwd4','','servers.*','','',NULL,'dev_dckq34pw9wjpz7p70n6b91vn','Password sign-in','app.* servers.*',0,3600000,X'6958d70b33209634ddc6d0a9b2c31f7b',1,NULL,NULL,NULL,1797747090149,1797747090149,1797747090149,1797747090149,1797750690149);
INSERT INTO sessions VALUES(290338842680391754,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq33mnjrzkd9e39g3v07b8','refreshed_then_refresh_revoked','app.* reports.read servers.*',0,31536000000,X'3159a3f66c31d76180e70010c6847494',1,NULL,NULL,NULL,1797747088008,1797747088008,1797747086001,1797747088008,1829283088008);
INSERT INTO sessions VALUES(539111088081768179,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq2z7r3hbxxbf20qdz5ww9','refreshed','app.* reports.read servers.*',0,31536000000,X'54731eadff2e0ca17f8a7197ab8ea05f',1,X'5237e4a0374292c34454ec51890027e7',X'0cc1e2fb655c7fffc929aea0ac0ac246',X'9c847830b9f66a7fe60d5c93361761f1',1797747070003,1797747070003,1797747068002,1797747070003,0);
INSERT INTO sessions VALUES(1037855009889001303,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','cli_dckq35pnv9w8cddadfpmr2cg','',NULL,'','','openid email app.read app.write',1,3600000,X'c4fc4439b5142c2b4c325fae98610d2e',1,X'8368a0df12cc29add07ddc8b7db1210f',X'16d6cfd665989da7e6369520a5a63009',X'ed921e4600919756dfb229257ac46c21',1797747096001,1797747098002,1797747096001,1797747098002,0);
INSERT INTO sessions VALUES(1122481088144442391,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq2y0c6k8m24z1ct9m0zkr','alias','app.* reports.read servers.*',0,31536000000,X'e5d55aa5a393dbe8b7c811e59d111839',1,X'a810d05696e4b7177631df1c8e3f1df4',NULL,NULL,1797747064002,1797747064002,1797747064002,1797747064002,0);
INSERT INTO sessions VALUES(1348588850949405723,'usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','postern.admin','','',NULL,'dev_dckq2yq91eyybqamz133pb4h','administrator','postern.admin',0,31536000000,X'b41c68bfc2cfd097849b244f4aeccc91',1,X'0e3d2ed38a3f8afde231618836ebe119',NULL,NULL,1797747066001,1797747066001,1797747066001,1797747066001,0);
INSERT INTO sessions VALUES(1475816502505932608,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq3206k3h7n2435x9at3ym','signed_in_again_by_alias_refreshed','app.* reports.read servers.*',0,31536000000,X'0e46a65953dce540964314e8e6fa3d0b',1,X'5155ed6b15f3c71df7f3b85ccfd5abf9',X'8ad5337189efb7ca6f36857b613c7cbd',X'30cb04adf685e96a92c390fb80f79337',1797747084002,1797747084002,1797747080001,1797747084002,0);
INSERT INTO sessions VALUES(1677513472550470520,NULL,'','','cli_dckq35pnv9w8cddadfpmr2cg','',NULL,'','','app.read',1,3600000,X'62d501e3b13b22bfb5827ff56b13cf30',1,NULL,NULL,NULL,1797747104001,1797747104001,1797747104001,1797747104001,1797750704001);
INSERT INTO sessions VALUES(1806979917753134406,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq2xj75xvx2fp2ygz46t3g','no_refresh','app.* reports.read servers.*',0,31536000000,X'a261ca5e853e3bfcccb17920e9a4570b',1,NULL,NULL,NULL,1797747062000,1797747062000,1797747062000,1797747062000,1829283062000);
INSERT INTO sessions VALUES(2029209855979567955,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq357wj0wxrmrk060b0r5m','Firefox on Linux','app.* reports.read servers.*',0,2592000000,X'60a3005e65446123f249bf6f457724fe',1,NULL,NULL,NULL,1797747092003,1797747092003,1797747092003,1797747092003,1800339092003);
INSERT INTO sessions VALUES(2950758675562488593,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq302bwrt6qktppn7pn7dq','refreshed_unused','app.* reports.read servers.*',0,31536000000,X'ffecaf8893b8187beecd83f45c951ffc',0,X'ffdcec44b5e013dfc4b2a1d1d2a6bd16',X'1fe022e04d7d72f4b98026c23d3cadb8',X'37dceba1e5871ccfd98af239802da8f7',1797747074001,1797747074001,1797747072000,1797747074001,0);
INSERT INTO sessions VALUES(3237547237584349016,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','cli_dckq35pnv9w8cddadfpmr2cg','',1037855009889001303,'','','app.read',1,3600000,X'4009df6d00616cd656e9b3b4a5817b33',1,NULL,NULL,NULL,1797747098002,1797747098002,1797747098002,1797747098002,1797750698002);
INSERT INTO sessions VALUES(4680519516996488842,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq2wggh0729zwbmbdhgak0','fresh','app.* reports.read servers.*',0,31536000000,X'd4d65f6bb7916ef823851280db0cb05b',1,X'd9be2537d184c9fac293e47a73f9989f',NULL,NULL,1797747058004,1797747058004,1797747058004,1797747058004,0);
INSERT INTO sessions VALUES(5080352331416725465,'usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','postern.admin','','',NULL,'dev_dckq35kwwp0xgkw2d0w7br2a','Admin console, Firefox on Linux','postern.admin',0,28800000,X'1eac4cca86483f462f93a14e976c8a3d',1,NULL,NULL,NULL,1797747094005,1797747094005,1797747094005,1797747094005,1797775894005);
INSERT INTO sessions VALUES(5916600617046234261,'usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','lab.*','','',NULL,'dev_dckq2vgekpqnh3gcpkmybe45','directory','app.* lab.*',0,31536000000,X'3f0d9b3d150736ec87b8a1a2a97b3356',1,X'8bbc86a9a3c15d2d7cbc618199ce4116',NULL,NULL,1797747054036,1797747054036,1797747054036,1797747054036,0);
INSERT INTO sessions VALUES(5954085286848729992,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq312atytycaxex01k2q1y','signed_in_again','app.* reports.read servers.*',0,31536000000,X'2dd1e264a04dc2e13844c4c03f868f00',1,X'419daac183fa2c9c53a3d921d1e4d2ec',NULL,NULL,1797747078006,1797747078006,1797747076001,1797747078006,0);
INSERT INTO sessions VALUES(7018401498053221268,NULL,'','','droplet','',NULL,'','','servers.*',1,6307200000000,X'80cff3aba524e7955e0808f85ef6446e',1,NULL,NULL,NULL,1797747106001,1797747106001,1797747106001,1797747106001,8104947106001);
INSERT INTO sessions VALUES(8054194173538724838,'usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','lab.*','','',NULL,'dev_dckq2w4txqfrs5d4z84012dc','directory_alias','app.* lab.*',0,31536000000,X'e70a8aa58ba9a0422879346ed61fb821',1,X'1807d41b2e024b778dedadeed1bb2324',NULL,NULL,1797747056038,1797747056038,1797747056038,1797747056038,0);
INSERT INTO sessions VALUES(8459369916829406005,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','','',NULL,'dev_dckq2x13mt81dnssn3dqnf3q','narrowed','app.read',1,86400000,X'aeb2e8559027b264f92cd40d3000a16c',1,X'8fdb92278ae83a2bdd58ffa00c75c6a3',NULL,NULL,1797747060000,1797747060000,1797747060000,1797747060000,0);
INSERT INTO sessions VALUES(8968204620780688677,'usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','reports.read servers.*','cli_dckq35pnv9w8cddadfpmr2cg','apk_dckq36nfxpx5kw4a1rq25gjq',NULL,'','','openid email',1,3600000,X'5a61029c6b9c4aa28d7bb0cfb5409d5e',1,X'955e01590159472a0ea5c27db068f44c',NULL,NULL,1797747102001,1797747102001,1797747102001,1797747102001,0);
CREATE TABLE outbox (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    sealed     BLOB NOT NULL,
    attempts   INTEGER NOT NULL,
    due_at     BIGINT NOT NULL, -- when a sender may next claim the mail
    expires_at BIGINT NOT NULL
);
INSERT INTO outbox VALUES(23,X'8da4b80e772042a71b7d182d16b6f8b9cafa25c16522a174165ebacf5829673155dfbdd3491e5cfaf1ab758998e412c77cf597a52d408d243a175fccb359819bd90ea459be747d686f',1,1797747109083,1797747708060);
CREATE TABLE budgets (
    bucket     TEXT PRIMARY KEY,
    drawn      BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO budgets VALUES('codes 945107',26,1797747652215);
INSERT INTO budgets VALUES('guesses 945107',7,1797747654029);
INSERT INTO budgets VALUES('mails 337414',40,1797750652243);
INSERT INTO budgets VALUES('passwords 4891',1,1797747990002);
CREATE TABLE jobs (
    name   TEXT PRIMARY KEY,
    due_at BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO jobs VALUES('directory sweep',1797747056369);
CREATE TABLE audit_events (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    at         BIGINT NOT NULL,
    kind       TEXT NOT NULL,
    user_id    TEXT NOT NULL,
    subject    TEXT NOT NULL,
    detail     TEXT NOT NULL,
    actor      TEXT NOT NULL,
    ip         TEXT NOT NULL,
    request_id TEXT NOT NULL
);
INSERT INTO audit_events VALUES(1,1797747051853,'group_saved','','research','scopes [lab.*]','admin secret','127.0.0.1','99c40e53eb735144');
INSERT INTO audit_events VALUES(2,1797747052334,'code_sent','','dora@corp.example','','','127.0.0.1','01e38780bf962989');
INSERT INTO audit_events VALUES(3,1797747054036,'account_updated','usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','groups [research], from the directory','','127.0.0.1','7213dff780560f35');
INSERT INTO audit_events VALUES(4,1797747054036,'account_created','usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','','','127.0.0.1','7213dff780560f35');
INSERT INTO audit_events VALUES(5,1797747054036,'signed_in','usr_dckq2vhan1khqct0s2sq7kxb','dora@corp.example','dev_dckq2vgekpqnh3gcpkmybe45','','127.0.0.1','7213dff780560f35');
INSERT INTO audit_events VALUES(6,1797747054060,'code_sent','usr_dckq2vhan1khqct0s2sq7kxb','explorer@corp.example','','','127.0.0.1','90165783d82638cc');
INSERT INTO audit_events VALUES(7,1797747056038,'signed_in','usr_dckq2vhan1khqct0s2sq7kxb','explorer@corp.example','dev_dckq2w4txqfrs5d4z84012dc','','127.0.0.1','cbd28a599898321b');
INSERT INTO audit_events VALUES(8,1797747056056,'code_sent','','erin@corp.example','','','127.0.0.1','888f5b8ded800846');
INSERT INTO audit_events VALUES(9,1797747056167,'group_saved','','ops','scopes [servers.*]','admin secret','127.0.0.1','284698b409bbb623');
INSERT INTO audit_events VALUES(10,1797747056173,'account_created','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','admin secret','127.0.0.1','ffff7df0d00f54ff');
INSERT INTO audit_events VALUES(11,1797747056173,'account_updated','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','name, user name "ada", scopes [reports.read], groups [ops], POSIX account','admin secret','127.0.0.1','ffff7df0d00f54ff');
INSERT INTO audit_events VALUES(12,1797747056187,'account_updated','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','added lovelace@corp.example','admin secret','127.0.0.1','b5c0c008ad555589');
INSERT INTO audit_events VALUES(13,1797747056190,'account_created','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','','admin secret','127.0.0.1','1374641f73418f3c');
INSERT INTO audit_events VALUES(14,1797747056190,'account_updated','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','scopes [postern.admin]','admin secret','127.0.0.1','1374641f73418f3c');
INSERT INTO audit_events VALUES(15,1797747056395,'account_created','usr_dckq2w6bn8ve32nx13sxjwd4','grace','','admin secret','127.0.0.1','7e7f176a1cc7a452');
INSERT INTO audit_events VALUES(16,1797747056395,'account_updated','usr_dckq2w6bn8ve32nx13sxjwd4','grace','groups [ops], password','admin secret','127.0.0.1','7e7f176a1cc7a452');
INSERT INTO audit_events VALUES(17,1797747056401,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','40daa69dff73a4d1');
INSERT INTO audit_events VALUES(18,1797747058004,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq2wggh0729zwbmbdhgak0','','127.0.0.1','bd7228f5fb2e8ebc');
INSERT INTO audit_events VALUES(19,1797747058011,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','b11cf78d78941d22');
INSERT INTO audit_events VALUES(20,1797747060000,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq2x13mt81dnssn3dqnf3q','','127.0.0.1','a9f73fdef5754334');
INSERT INTO audit_events VALUES(21,1797747060004,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','3cc377d780429ed1');
INSERT INTO audit_events VALUES(22,1797747062000,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq2xj75xvx2fp2ygz46t3g','','127.0.0.1','6608361531188129');
INSERT INTO audit_events VALUES(23,1797747062007,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','lovelace@corp.example','','','127.0.0.1','104a3f75d1d6f6f7');
INSERT INTO audit_events VALUES(24,1797747064002,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','lovelace@corp.example','dev_dckq2y0c6k8m24z1ct9m0zkr','','127.0.0.1','885e58aa4c0b2859');
INSERT INTO audit_events VALUES(25,1797747064007,'code_sent','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','','','127.0.0.1','2b2adfcad4cd4b32');
INSERT INTO audit_events VALUES(26,1797747066001,'signed_in','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','dev_dckq2yq91eyybqamz133pb4h','','127.0.0.1','01ac12f880a9fa51');
INSERT INTO audit_events VALUES(27,1797747066005,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','c1af905a9241f244');
INSERT INTO audit_events VALUES(28,1797747068002,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq2z7r3hbxxbf20qdz5ww9','','127.0.0.1','8f45d7aa504c0f8d');
INSERT INTO audit_events VALUES(29,1797747070008,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','5966ca1596bb84a3');
INSERT INTO audit_events VALUES(30,1797747072000,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq302bwrt6qktppn7pn7dq','','127.0.0.1','c6806e009e7fd086');
INSERT INTO audit_events VALUES(31,1797747074006,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','42d9bdee01dfa788');
INSERT INTO audit_events VALUES(32,1797747076001,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq312atytycaxex01k2q1y','','127.0.0.1','776e2f558a13f46d');
INSERT INTO audit_events VALUES(33,1797747076006,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','dc5b461b9d57940a');
INSERT INTO audit_events VALUES(34,1797747078006,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq312atytycaxex01k2q1y','','127.0.0.1','f1bcff2b9fec450e');
INSERT INTO audit_events VALUES(35,1797747078024,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','f892ad6858985c66');
INSERT INTO audit_events VALUES(36,1797747080001,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq3206k3h7n2435x9at3ym','','127.0.0.1','e1651abb268e31a6');
INSERT INTO audit_events VALUES(37,1797747080009,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','lovelace@corp.example','','','127.0.0.1','9f4f416855a07340');
INSERT INTO audit_events VALUES(38,1797747082011,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','lovelace@corp.example','dev_dckq3206k3h7n2435x9at3ym','','127.0.0.1','46a46644c0b059d7');
INSERT INTO audit_events VALUES(39,1797747084010,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','5048a5ab243a7385');
INSERT INTO audit_events VALUES(40,1797747086001,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq33mnjrzkd9e39g3v07b8','','127.0.0.1','b4b570d2cb7e7139');
INSERT INTO audit_events VALUES(41,1797747088019,'refresh_revoked','usr_dckq2w4gqq9faeqwxq4s6zwv','dev_dckq33mnjrzkd9e39g3v07b8','','usr_dckq2w4gqq9faeqwxq4s6zwv','127.0.0.1','bfbf01b9609ddd78');
INSERT INTO audit_events VALUES(42,1797747090149,'signed_in','usr_dckq2w6bn8ve32nx13sxjwd4','grace','dev_dckq34pw9wjpz7p70n6b91vn, by password','','127.0.0.1','0dc7f77c255cd90c');
INSERT INTO audit_events VALUES(43,1797747090157,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','','','127.0.0.1','2a7f863871af8cda');
INSERT INTO audit_events VALUES(44,1797747092003,'signed_in','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','dev_dckq357wj0wxrmrk060b0r5m','','127.0.0.1','baaa93011ce939dd');
INSERT INTO audit_events VALUES(45,1797747092023,'code_sent','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','','','127.0.0.1','036c642fcb5be1bb');
INSERT INTO audit_events VALUES(46,1797747094005,'signed_in','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','dev_dckq35kwwp0xgkw2d0w7br2a','','127.0.0.1','b0d97d9a2f0aa0fa');
INSERT INTO audit_events VALUES(47,1797747094030,'client_saved','','cli_dckq35pnv9w8cddadfpmr2cg','Wiki','admin secret','127.0.0.1','e22531aa55c12e7a');
INSERT INTO audit_events VALUES(48,1797747094047,'client_authorized','usr_dckq2w4gqq9faeqwxq4s6zwv','cli_dckq35pnv9w8cddadfpmr2cg','openid email app.read app.write','usr_dckq2w4gqq9faeqwxq4s6zwv','127.0.0.1','84bede516aa6878c');
INSERT INTO audit_events VALUES(49,1797747096215,'signing_key_changed','','key_dckq362v40hrshybez8a0a7b','added','','127.0.0.1','005c2743ac74114b');
INSERT INTO audit_events VALUES(50,1797747098110,'signing_key_changed','','key_dckq36g94p47q87hnjy5mzrg','added','admin secret','127.0.0.1','d7766edbee73f575');
INSERT INTO audit_events VALUES(51,1797747098115,'api_key_created','usr_dckq2w4gqq9faeqwxq4s6zwv','apk_dckq36nfxpx5kw4a1rq25gjq','','usr_dckq2w4gqq9faeqwxq4s6zwv','127.0.0.1','278f4a474fa9b731');
INSERT INTO audit_events VALUES(52,1797747102012,'api_key_created','usr_dckq2w4gqq9faeqwxq4s6zwv','apk_dckq37q17pgh6b327gdknzq7','','usr_dckq2w4gqq9faeqwxq4s6zwv','127.0.0.1','f2595ef7f09defa4');
INSERT INTO audit_events VALUES(53,1797747104005,'client_saved','','droplet','droplet','admin secret','127.0.0.1','107c138f3b4d397b');
INSERT INTO audit_events VALUES(54,1797747106011,'client_saved','','cli_dckq38ggg5zbbnxg4s0esftj','Invalidated','admin secret','127.0.0.1','69a880bab84d8adc');
INSERT INTO audit_events VALUES(55,1797747106017,'client_revoked','','cli_dckq38ggg5zbbnxg4s0esftj','Invalidated','admin secret','127.0.0.1','e75ccad40c5826e8');
INSERT INTO audit_events VALUES(56,1797747106025,'code_sent','','bob@corp.example','','','127.0.0.1','c74575ea06bcc619');
INSERT INTO audit_events VALUES(57,1797747106040,'account_created','usr_dckq38mph8mp7trghf2qf657','bob@corp.example','','','127.0.0.1','d0a605971295615b');
INSERT INTO audit_events VALUES(58,1797747106040,'signed_in','usr_dckq38mph8mp7trghf2qf657','bob@corp.example','dev_dckq38nvnj2yg2webn9ncayk','','127.0.0.1','d0a605971295615b');
INSERT INTO audit_events VALUES(59,1797747106043,'api_key_created','usr_dckq38mph8mp7trghf2qf657','apk_dckq38pydf5qg77mqy4bxmrn','','usr_dckq38mph8mp7trghf2qf657','127.0.0.1','6b0cbe309c018afe');
INSERT INTO audit_events VALUES(60,1797747106045,'account_disabled','usr_dckq38mph8mp7trghf2qf657','bob@corp.example','by the administrator','admin secret','127.0.0.1','170dc4b099750c09');
INSERT INTO audit_events VALUES(61,1797747106050,'resource_saved','','acme','organisation','admin secret','127.0.0.1','b094dc58dd9a6a39');
INSERT INTO audit_events VALUES(62,1797747106051,'resource_saved','','hub','organisation','admin secret','127.0.0.1','0578651030832fed');
INSERT INTO audit_events VALUES(63,1797747106053,'resource_saved','','app','[{all  rw}]','admin secret','127.0.0.1','f55d149cdfd69d2f');
INSERT INTO audit_events VALUES(64,1797747106053,'client_saved','','app','app','admin secret','127.0.0.1','f55d149cdfd69d2f');
INSERT INTO audit_events VALUES(65,1797747106055,'resource_saved','','importer','[{all  rw}]','admin secret','127.0.0.1','88ce10375ded97a3');
INSERT INTO audit_events VALUES(66,1797747106055,'client_saved','','importer','importer','admin secret','127.0.0.1','88ce10375ded97a3');
INSERT INTO audit_events VALUES(67,1797747106058,'resource_saved','','store','[{all  rw}]','admin secret','127.0.0.1','acf5b390ab29a4d2');
INSERT INTO audit_events VALUES(68,1797747106058,'client_saved','','store','store','admin secret','127.0.0.1','acf5b390ab29a4d2');
INSERT INTO audit_events VALUES(69,1797747106062,'resource_saved','','photos','[{organisation_id acme rw} {all  r}]','admin secret','127.0.0.1','0daa8b47e79095b0');
INSERT INTO audit_events VALUES(70,1797747106068,'client_saved','','cli_dckq38kksjy7x95dqg34rsy9','Shop','admin secret','127.0.0.1','6953e5482858b879');
INSERT INTO audit_events VALUES(71,1797747106070,'ship_named','','cli_dckq38kksjy7x95dqg34rsy9','shop','admin secret','127.0.0.1','eba3957267cee25b');
INSERT INTO audit_events VALUES(72,1797747106070,'signing_key_changed','','~shop','life 1','admin secret','127.0.0.1','eba3957267cee25b');
INSERT INTO audit_events VALUES(73,1797747106075,'ship_named','usr_dckq2w4gqq9faeqwxq4s6zwv','','sampel-palnet','admin secret','127.0.0.1','6f1ca3a17dbd82e3');
INSERT INTO audit_events VALUES(74,1797747106077,'signing_key_changed','','~shop','life 2','admin secret','127.0.0.1','a28048d83d9a6879');
INSERT INTO audit_events VALUES(75,1797747106094,'approval_answered','usr_dckq2w4gqq9faeqwxq4s6zwv','localhost','yes to bd427039-3b8b-4ace-a9e9-08bdde5f7224','usr_dckq2w4gqq9faeqwxq4s6zwv','127.0.0.1','45c0b61ebfd7a886');
INSERT INTO audit_events VALUES(76,1797747106098,'code_sent','','newcomer@corp.example','','','127.0.0.1','7c8ce91abd8b10db');
INSERT INTO audit_events VALUES(77,1797747106108,'code_sent','','bound@corp.example','','','127.0.0.1','1f3c2a7eeb849822');
INSERT INTO audit_events VALUES(78,1797747106111,'code_sent','','guessed@corp.example','','','127.0.0.1','e1bb9ec8e69c3366');
INSERT INTO audit_events VALUES(79,1797747106115,'wrong_code','','guessed@corp.example','','','127.0.0.1','72f6ba7137a69494');
INSERT INTO audit_events VALUES(80,1797747106117,'wrong_code','','guessed@corp.example','','','127.0.0.1','f8818455feab3e6b');
INSERT INTO audit_events VALUES(81,1797747106119,'wrong_code','','guessed@corp.example','','','127.0.0.1','bec613acf6cd394f');
INSERT INTO audit_events VALUES(82,1797747106121,'wrong_code','','guessed@corp.example','','','127.0.0.1','7959b30c4ab21c30');
INSERT INTO audit_events VALUES(83,1797747106123,'code_sent','usr_dckq2w4gqq9faeqwxq4s6zwv','lovelace@corp.example','','','127.0.0.1','875f95e102526675');
INSERT INTO audit_events VALUES(84,1797747106132,'seat_limit_set','','','8','admin secret','127.0.0.1','c1d446ba2f1f9b76');
INSERT INTO audit_events VALUES(85,1797747108060,'code_sent','usr_dckq2w2kh79x3tyqvcgzqbcc','root@corp.example','','','127.0.0.1','6dae4a239b040303');
CREATE TABLE user_groups (
    name  TEXT PRIMARY KEY,
    scope TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO user_groups VALUES('ops','servers.*');
INSERT INTO user_groups VALUES('research','lab.*');
CREATE TABLE memberships (
    user_id    TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    source     TEXT NOT NULL, -- 'administrator' or 'directory'; each keeps rows of its own
    group_name TEXT NOT NULL REFERENCES user_groups ON DELETE CASCADE,
    PRIMARY KEY (user_id, source, group_name)
) WITHOUT ROWID;
INSERT INTO memberships VALUES('usr_dckq2w4gqq9faeqwxq4s6zwv','administrator','ops');
INSERT INTO memberships VALUES('usr_dckq2w6bn8ve32nx13sxjwd4','administrator','ops');
INSERT INTO memberships VALUES('usr_dckq2vhan1khqct0s2sq7kxb','directory','research');
CREATE TABLE posix_accounts (
    user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    source  TEXT NOT NULL,
    account TEXT NOT NULL, -- JSON
    PRIMARY KEY (user_id, source)
) WITHOUT ROWID;
INSERT INTO posix_accounts VALUES('usr_dckq2vhan1khqct0s2sq7kxb','directory','{"username":"dora","uid":20001,"gid":200,"groups":[]}');
INSERT INTO posix_accounts VALUES('usr_dckq2w4gqq9faeqwxq4s6zwv','administrator','{"username":"ada","uid":10001,"gid":100,"groups":[13,24]}');
CREATE TABLE passwords (
    user_id TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    hash    TEXT NOT NULL -- Argon2id, as a PHC string
) WITHOUT ROWID;
INSERT INTO passwords VALUES('usr_dckq2w6bn8ve32nx13sxjwd4','$argon2id$v=19$m=19456,t=2,p=1$tN80rkhMjhCKcQ86V1ziVw$xBSOIa0y9aMpZ+MViFrUo0F486Iu/Dpd5oENwqeAjhg');
CREATE TABLE signing_keys (
    id         TEXT PRIMARY KEY,
    sealed     BLOB NOT NULL,
    active_at  BIGINT NOT NULL, -- when it begins to sign; it is published before that
    expires_at BIGINT NOT NULL  -- when it is no longer published
) WITHOUT ROWID;
INSERT INTO signing_keys VALUES('key_dckq362v40hrshybez8a0a7b',X'8970e6995d44acbacff4e8953599685bdd8486d16760a5a3601f5f3fa63774efbf30348fae1354fdc5c7705cb4beabb1cc07441cf166f236917e2bb9ae4e14168a203cd82813938cb1794f1c84d2b4da769061c05f19c52c1d4e41b117fa12c4fc66b5572b2d9fbb2c4e428d63fd9cf28087479912ccdafb6fca5139e6bc04568a7c5468f7780c64b0e6fbb1e2fa90e9c38eb0d6818a820ed537fa09b862387fee6f322feec8e45e1353bf25c6baf2c4498f1b1b6d033d07ed5766c42908fd6260c9245a2ba07b4b55d7175c7bf8bc7896a4c0ba3d85f6170092521e243935adc0009d2c998c5aeee5e528b94bbf7f6d616f13c9908473e63a66e81fa0b9fccec35102eba46fa068b59badea4c9649146c9bbf48db5d76ddcbb705d01e75d337c0687c035ea4b3aa65ba7183370659b78c54b6dd3f27fe903388d6cf181f99942db6e979c1d515d7c85842ef1ff52359019a81672a9f102a8030211d43ba3bdbce606e06c3b63e04f60ce573564a0bf0cb914f8e2ca85cb7a312482053c8475c21b642d85dcece7203246fd11019ac82d3fc5fa9f49a38874a7b7826234ef46f800dd62c240e86359e754683e6ad44a0372df540978cb1bbd196b5b86f1149550c36bd6e73fd4294fbf7b27846a85af4d2b90bf1e2d056c4a99ffeffd25d6db7b244088dfd1791089813d46d5f875503ba51ef7cb0feca6627cc37443436daaecce4931da453b629212d22a03dea230f2229c802c7050d6b5d6fe7007080de400895fa7cf61f68b504bbed1c4b8b3f08018093c93f8aef92dc016f4e09d47a12bc6130774400be2334784b865bf848e6db9f3d38d590a5a6b480ee4be05ae234b024b8e9a16ac81e673e5fbc4efef631f18c2ef1b830647bf0e6962cdce115cd857fb9ebc5a80e37bfe34bf72ac327457416efe571f5c3a9a8003ac26f5432afd81f54a54328fd42f379e4c3ec6779f7bec7c1cad022b3181623185331977f1b94f4e35c5892e9d4f88678d41ca989d4c46f6140c84fb879bffd130326b04a2ced85c2dcf61d0dbe4a58146ac63502e3bc06629273a270604214fec4079b1743128f8a9113e3921604b15e3536adfdc251dbbf63dd28e3d12166af7cba20dec503326acc09ec50c77c763e11b72156157ed033894f97a64c643b047c3413c463a086734a7b83669cfa8d22370f27da30e6af4111b82fd08288006f2defad0fafffe2d4b0da8baa25d4868ab6f0ef74b7cafb841f693fa0ac37a91fd1b14ca7633d80c4905a6014f9aca9f5f1a3be5735c02350503ab331418cf8968784649e9ad5e9ba16dd53d86b13313e0e13605f83f075ac5b3921ad0fe4f0c9f780b093cee9b444c16a6c51070761e15724fc7a6a5c54bedb419a676f845aa95d8c7c4359bf56c9f4739ecaff66bf6b0d46e986e3c6e448c35962dbc3849b7cc12a3c4eeaa350000e64506bf6fd1a06f9a9466009a373077c0d58b2af6be0d4d96ddc27500f18333260202c3062facfe2f5f183870efa8552f264a087278e46c65b77213dda4f31f71aaa968d7d7960d1d2bbbfc3c7a245dbfd3544e2f4e9c2f5c4195d819c66f45a8e80d2db4cebb550e3fa0e15c6810f445a4ea26c74531e6506e772d12bf7e5635ab27129f00ed0bbee705714e15bff401105c121c4f3a558af8d0d02e5350e3ad5cba3f29f2e3f1095b395be86cfc63b6de0ee54e0d1b183312a37719443d2b3e0bee535fd5f46f018422b87',1797747096215,1800339098110);
INSERT INTO signing_keys VALUES('key_dckq36g94p47q87hnjy5mzrg',X'f4c82180818eba554ee2c451f66baa3679dc4fbbffe1837411ce886f459ce62e50bea21477ee0352605bf19c27e7b38f9012259b45724fdbc17a809dc791fcc2ca7d7cad9bcbc1ee823e3bfb1c641beca25ba0e1d99a87453b25a849c1c9cbc9c68b70c57de467676bf90aa4790c555dd4e66d186a15aaaef7bd077794fb2e9bc973fdb9cdbdbbe1cc0ffc267d588d0a3f2d38df69964feb14ef7409797b1754134b246b369673a50730c9920e0fb563c6206076d1eb1d72e049fb98151034b73ccaad2d4489832857f37fcacf497e8984a9de5e3d18aa8e9f18b49175964ddfea4e642af507325395aeff66285e44206e344bc0a0ec85485e80493c2519b4e4fff67add3a62606509539a3b7d946e790029bc8e20383437e602d06994ad925d3d00bc0861ea010539394652f6a49c09f0cfcb89a64283461929cf625aad4d47a2f860835e2c6f81b3b13018a858e6e6a6ef8e06072e9d82fef5bdd770320c82b55682c1a4bc7c5a5ad4e4a54d2dca6db2bdbf559d9bd8b3179787e740043b1637df705e958dcba6c6c0c501995a93eae866f872f182f9424b12da82b3c27e8c38d4014db58acc1f2a8142fcbb49a5a636cf5187831fb9b0f7692763671e00298fdf6ef5d9b58bac07739af96134c34db49dcffffc9e6e1f1bb79649fd8833fb4497e9582c043e4a32487db4b73ddc6e343f981f62031401d13a36e32aa63ae8df923412ae8b62d0b244cce5a43781fffd731f03695cb6966a02f423f843afe33db53724f08b14ef061b50e5daef69859485d8d6823d5fd8abcd820e81e7bad3864343aa1eb00fe0d9ef268c85ad9e34df7a215fda3fe7b13867de6b1aac7506ffc709e656fa904aab6be129ee421d39ea4ea8228d12e7939deb2d47276284be65af518354101c75ff6d787a092f71c8cca353a7009dff12ff01e8aa02dd97f9b089beb169a01749ef0e87bd1fb68db95b9686f00dbb66c262ed2ea783bf04db366a3450eac65eb4f19662cd7b960a5f815cd8a7f7df14540554926ee4be4f2791ab1e447f0b70bf097dd5274a03d2858bba15c3cd64a8b526155741785d361bb44823f6cc7257ec040f9a1e7a8dc03441aceccf93796cc06bbfe916263d7e23b07c8e6f05121a9af10cce4fbfa39019a498a81b30f1128ccaedece7d85cf74dd14c76cb57514f4b691fd7636a0b8c4a486d97c18bd0f9836041224d5dadc8d33e94edd6c70efcfaf25103837587048b0288978bac614894ff7b4303f65170e9dbdfcce861f95cf47de7c13b512004ef0d8c2fb18e4a5a983e0f026bd3856d93835e7e17666145db64a91c1d41b188b8054c61602f5d59e30f94532ec533a3ff3f6a1068ef7d9bb9353e1a33aa6f34b45674f0ed26bf747f41837c59f089bad6771b99c33a7c582d88cd875987ed0d08bd424c0a8c8135f7937087d0d9fa835e6d02b85a62236b3f3c0eff2eee8feca57b3a063f0f9a6249860b9433474bf98cd7a2a74c7aba04f513c1f6c76512df16a37673db499c0d587c4a0aea0816707713e71e000e8269cd056939696062792e7d464f0d2a7c24753074029fb2c2ebbca8d8db84b66889c7e2b8d851be887cb48839b60dc8c8d4aeaa8ad47315138e8102dc78c4b099e58006cace07fe851c05d31b96b0979375017ba19fa6057e9dab02e2a4b615b2629153d4d56df77532a79f4d7c8f0bfc37e99f471dc0b1ba29e9dfd2053bd376d16975cad45eb406ff5a46',1797747098110,0);
CREATE TABLE clients (
    id           TEXT PRIMARY KEY,
    name         TEXT NOT NULL UNIQUE,
    secret_hash  BLOB,
    registration TEXT NOT NULL,    -- JSON
    audience     BOOLEAN NOT NULL, -- whether it is the audience for some scope
    active       BOOLEAN NOT NULL,
    revision     BIGINT NOT NULL UNIQUE, -- rises with each change to any client
    revoked_at   BIGINT NOT NULL,  -- when its own tokens were last ended
    created_at   BIGINT NOT NULL,
    created_by   TEXT NOT NULL
);
INSERT INTO clients VALUES('cli_dckq35pnv9w8cddadfpmr2cg','Wiki',X'0010dfcac7eeaa58abcb933c65a2a8978caaa437ac9186a41d852b2d29648419','{"name":"Wiki","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"],"audience_for":"app.shell","audience_claims":["posix","roles"]}',1,1,1,0,1797747094030,'admin secret');
INSERT INTO clients VALUES('droplet','droplet',X'9f8f8076e2d7a07cdb45fe4b416833dd732c9905bda491a0ef55b51eaac2e3d9','{"name":"droplet","type":"confidential","allowed_scopes":["servers.*"],"default_scopes":["servers.*"],"redirect_uris":["https://app.example/callback"],"grant_types":["client_credentials"]}',0,1,2,0,1797747104005,'admin secret');
INSERT INTO clients VALUES('cli_dckq38ggg5zbbnxg4s0esftj','Invalidated',X'04acde150fbd49aaa72f19d4b24dbc9c7e93f32a461ad30f94cc500cc7c2ffe7','{"name":"Invalidated","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"]}',0,0,4,1797747106017,1797747106011,'admin secret');
INSERT INTO clients VALUES('app','app',X'6dcf8c9f5e5df85123b79c936f55c6d058e10039fb95e90997b411cd87c95f65','{"name":"app","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}',0,1,5,0,1797747106053,'admin secret');
INSERT INTO clients VALUES('importer','importer',X'33980d4246a332fcfa97bee841e9d946332a7e6baaad27b6e08705e2d9e71123','{"name":"importer","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}',0,1,6,0,1797747106055,'admin secret');
INSERT INTO clients VALUES('store','store',X'7e7cd806b5e939e2e5b75fb855813b4ab659c71ba7632baddd242add7ea9ab05','{"name":"store","type":"confidential","allowed_scopes":[],"default_scopes":[],"grant_types":["client_credentials"]}',0,1,7,0,1797747106058,'admin secret');
INSERT INTO clients VALUES('cli_dckq38kksjy7x95dqg34rsy9','Shop',X'7d360bf396f8f325fe4bfa1b840b1c968d4201793a485c23c6d9cb983aa18521','{"name":"Shop","type":"confidential","allowed_scopes":["openid","email","profile","app.*"],"default_scopes":["app.read"],"redirect_uris":["https://app.example/callback"]}',0,1,8,0,1797747106068,'admin secret');
CREATE TABLE api_keys (
    id         TEXT PRIMARY KEY,
    user_id    TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    hash       BLOB NOT NULL UNIQUE,
    active     BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    ends_at    BIGINT NOT NULL
);
INSERT INTO api_keys VALUES('apk_dckq36nfxpx5kw4a1rq25gjq','usr_dckq2w4gqq9faeqwxq4s6zwv',X'd5e8aca46f63807e68a3ab9d02a7b7ba4acd83495b1d54d9046f348c1c995abc',0,1797747098115,1829283098115);
INSERT INTO api_keys VALUES('apk_dckq37q17pgh6b327gdknzq7','usr_dckq2w4gqq9faeqwxq4s6zwv',X'8a0594e39a8c1453508a62f0e637c7f60af0aa5d44cde9b481a515c2b0a56921',1,1797747102012,1829283102012);
INSERT INTO api_keys VALUES('apk_dckq38pydf5qg77mqy4bxmrn','usr_dckq38mph8mp7trghf2qf657',X'b0d13a509c2d216ce8c6abd45be2068a1e624c80574a6288530805cedb0defc4',1,1797747106043,1829283106043);
CREATE TABLE consents (
    user_id    TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    client_id  TEXT NOT NULL REFERENCES clients ON DELETE CASCADE,
    scope      TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, client_id)
) WITHOUT ROWID;
INSERT INTO consents VALUES('usr_dckq2w4gqq9faeqwxq4s6zwv','cli_dckq35pnv9w8cddadfpmr2cg','openid email app.read app.write',1797747094047);
CREATE TABLE oauth_codes (
    hash       BLOB PRIMARY KEY,
    client_id  TEXT NOT NULL,
    user_id    TEXT NOT NULL, -- '' if the code is for the client alone
    api_key_id TEXT NOT NULL,
    terms      TEXT NOT NULL,     -- JSON
    session_id BIGINT NOT NULL,   -- of the tokens that it bought, or 0
    expires_at BIGINT NOT NULL
) WITHOUT ROWID;
INSERT INTO oauth_codes VALUES(X'286d7960e03c94c38e04301884d52e48582bff06dcf342d17b2743ee20fcdd2a','cli_dckq35pnv9w8cddadfpmr2cg','usr_dckq2w4gqq9faeqwxq4s6zwv','','{"scope":"openid email app.read app.write","redirect":"https://app.example/callback","redirect_named":true,"auth_time":1797747092}',1037855009889001303,1797833496001);
INSERT INTO oauth_codes VALUES(X'63ff22c8f5f7bfaed424b99d4d1445ded42b5af999c4772d0d06710821127a2a','cli_dckq35pnv9w8cddadfpmr2cg','usr_dckq2w4gqq9faeqwxq4s6zwv','','{"scope":"openid app.read","redirect":"https://app.example/callback","redirect_named":true,"challenge":"E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM","nonce":"stored-nonce","auth_time":1797747092}',0,1797747402015);
INSERT INTO oauth_codes VALUES(X'cb72e41ab86f4fe86877cde40a1444ba7449788ac39b1870e46c8389862efec5','cli_dckq35pnv9w8cddadfpmr2cg','usr_dckq2w4gqq9faeqwxq4s6zwv','apk_dckq36nfxpx5kw4a1rq25gjq','{"scope":"openid email","redirect":"https://app.example/callback","redirect_named":true,"auth_time":1797747100}',8968204620780688677,1797833502001);
CREATE TABLE organisations (
    id   TEXT PRIMARY KEY,
    name TEXT NOT NULL
) WITHOUT ROWID;
INSERT INTO organisations VALUES('acme','acme Ltd');
INSERT INTO organisations VALUES('hub','hub Ltd');
CREATE TABLE resources (
    id              TEXT PRIMARY KEY,
    name            TEXT NOT NULL,
    organisation_id TEXT NOT NULL REFERENCES organisations,
    service_type    TEXT NOT NULL,
    location        TEXT NOT NULL,
    service_id      TEXT NOT NULL, -- of a repository's host, or '' for a service
    rules           TEXT NOT NULL      -- JSON
);
INSERT INTO resources VALUES('app','app','acme','app-type','https://app.example','','[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO resources VALUES('importer','importer','hub','importer-type','https://importer.example','','[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO resources VALUES('store','store','hub','store-type','https://store.example','','[{"type":"all","value":"","permission":"rw"}]');
INSERT INTO resources VALUES('photos','photos','acme','','','store','[{"type":"organisation_id","value":"acme","permission":"rw"},{"type":"all","value":"","permission":"r"}]');
CREATE TABLE ships (
    ship      TEXT PRIMARY KEY,
    client_id TEXT UNIQUE REFERENCES clients ON DELETE CASCADE, -- if it is a site's
    user_id   TEXT UNIQUE REFERENCES users ON DELETE CASCADE    -- if it is a person's
);
INSERT INTO ships VALUES('shop','cli_dckq38kksjy7x95dqg34rsy9',NULL);
INSERT INTO ships VALUES('sampel-palnet',NULL,'usr_dckq2w4gqq9faeqwxq4s6zwv');
CREATE TABLE approval_requests (
    id         TEXT PRIMARY KEY,
    client_id  TEXT NOT NULL,
    user_id    TEXT NOT NULL, -- '' if it names nobody
    ship       TEXT NOT NULL,
    turf       TEXT NOT NULL,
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
INSERT INTO approval_requests VALUES('bd427039-3b8b-4ace-a9e9-08bdde5f7224','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','ada@corp.example','localhost',NULL,NULL,NULL,1797747706080,1797747106080,'yes',0,'ok',1797747106086,1800339706080);
INSERT INTO approval_requests VALUES('a8c00d14-c8a3-4089-87c2-d40453956cb4','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','sampel-palnet','localhost','ada123',123456,'From Firefox on Linux',1797747706095,1797747106095,'sent',1,'ok',1797747106096,1800339706095);
CREATE TABLE approval_events (
    seq        INTEGER PRIMARY KEY AUTOINCREMENT,
    request_id TEXT NOT NULL REFERENCES approval_requests ON DELETE CASCADE,
    client_id  TEXT NOT NULL,
    user_id    TEXT NOT NULL,
    kind       TEXT NOT NULL,
    result     TEXT NOT NULL
);
INSERT INTO approval_events VALUES(1,'bd427039-3b8b-4ace-a9e9-08bdde5f7224','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','entry','sent');
INSERT INTO approval_events VALUES(2,'bd427039-3b8b-4ace-a9e9-08bdde5f7224','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','status','got');
INSERT INTO approval_events VALUES(3,'bd427039-3b8b-4ace-a9e9-08bdde5f7224','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','status','yes');
INSERT INTO approval_events VALUES(4,'a8c00d14-c8a3-4089-87c2-d40453956cb4','cli_dckq38kksjy7x95dqg34rsy9','usr_dckq2w4gqq9faeqwxq4s6zwv','entry','sent');
CREATE TABLE ship_keys (
    ship       TEXT NOT NULL REFERENCES ships ON DELETE CASCADE,
    life       BIGINT NOT NULL,
    public_key BLOB NOT NULL,
    sealed     BLOB, -- the private key's seed, if Postern made it and the life is current
    PRIMARY KEY (ship, life)
);
INSERT INTO ship_keys VALUES('shop',1,X'087c6c5eb91c9dcd557dc5af82976799e2ede7622473cc22738ce29a6ade0443',NULL);
INSERT INTO ship_keys VALUES('shop',2,X'00c64e801011739df9bef971364215da56304a60c824a6b8663f9d5038ac5a56',X'4f4661d266a6a3ebb53a83d2a7252530601f0c4e2e207221439d4f7b0f1373680533bf3732746e5b868406aa8afbdd751b51869ad9aaf6e05bea03eb41e06ac428a4f55f08c9a9a3');
CREATE TABLE attestations (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    ship       TEXT NOT NULL,
    turf       TEXT NOT NULL,
    life       BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    UNIQUE (ship, life, turf),
    FOREIGN KEY (ship, life) REFERENCES ship_keys ON DELETE CASCADE
);
INSERT INTO attestations VALUES(1,'shop','localhost',2,1800339106083);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('schema_versions',7);
INSERT INTO sqlite_sequence VALUES('audit_events',85);
INSERT INTO sqlite_sequence VALUES('outbox',23);
INSERT INTO sqlite_sequence VALUES('attestations',1);
INSERT INTO sqlite_sequence VALUES('approval_events',4);
CREATE UNIQUE INDEX users_by_username ON users (username) WHERE username <> '';
CREATE UNIQUE INDEX users_by_directory_id ON users (directory_id) WHERE directory_id <> '';
CREATE INDEX addresses_by_user ON addresses (user_id);
CREATE INDEX seat_holds_by_expiry ON seat_holds (expires_at);
CREATE INDEX signin_records_by_expiry ON signin_records (expires_at);
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_client ON sessions (client_id) WHERE client_id <> '';
CREATE INDEX sessions_by_parent ON sessions (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX sessions_by_expiry ON sessions (expires_at) WHERE expires_at > 0;
CREATE TRIGGER sessions_follow_user AFTER UPDATE OF email, held_scope ON users BEGIN
    UPDATE sessions SET email = NEW.email, held_scope = NEW.held_scope WHERE user_id = NEW.id;
END;
CREATE INDEX outbox_by_due ON outbox (due_at);
CREATE INDEX budgets_by_expiry ON budgets (expires_at);
CREATE INDEX audit_events_by_user ON audit_events (user_id, id) WHERE user_id <> '';
CREATE INDEX audit_events_by_kind ON audit_events (kind, at);
CREATE INDEX memberships_by_group ON memberships (group_name, user_id);
CREATE INDEX clients_by_secret ON clients (secret_hash);
CREATE INDEX api_keys_by_user ON api_keys (user_id);
CREATE INDEX oauth_codes_by_user ON oauth_codes (user_id);
CREATE INDEX oauth_codes_by_expiry ON oauth_codes (expires_at);
CREATE UNIQUE INDEX resources_by_location ON resources (location) WHERE location <> '';
CREATE INDEX approval_requests_by_site ON approval_requests (client_id, time);
CREATE INDEX approval_requests_by_user ON approval_requests (user_id, created_at);
CREATE INDEX approval_requests_pending ON approval_requests (expire) WHERE pending;
CREATE INDEX approval_requests_by_expiry ON approval_requests (expires_at);
CREATE INDEX approval_events_by_request ON approval_events (request_id, seq);
CREATE INDEX approval_events_by_site ON approval_events (client_id, seq);
CREATE INDEX attestations_by_expiry ON attestations (expires_at);
COMMIT;
