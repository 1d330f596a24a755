-- A bundle and a dump's records, written from the description of their formats alone.
CREATE SCHEMA history_format;
SET search_path = history_format, public;
\pset format unaligned

CREATE FUNCTION number(n bigint) RETURNS bytea LANGUAGE plpgsql AS $$
BEGIN
	RETURN CASE WHEN n < 128 THEN set_byte('?', 0, n::int)
		ELSE set_byte('?', 0, (n % 128 + 128)::int) || number(n / 128) END;
END $$;
CREATE FUNCTION string(b bytea) RETURNS bytea RETURN number(length(b)) || b;
CREATE FUNCTION digest(b bytea) RETURNS bytea RETURN substr(sha256(b), 1, 20);

-- The row <e:a> <e:b> <e:a>, in a zstd frame of one raw block.
CREATE FUNCTION chunk() RETURNS bytea RETURN (
	SELECT '\x28b52ffd20' || number(length(plain)) || substr(int4send(length(plain) * 8 + 1), 4) || '\x0000' || plain
	FROM (SELECT '\x010200040301' || string('\002e:ab') || '\x0102020100') p (plain));
CREATE FUNCTION first_commit(microseconds bigint) RETURNS bytea
	RETURN '\x010000' || number(microseconds) || string('ann') || string('first') || '\x0100'
		|| digest(decode(repeat('00', 20), 'hex') || digest(chunk()));
CREATE FUNCTION bundle(format int, commit bytea) RETURNS bytea RETURN (
	SELECT body || digest(body)
	FROM (SELECT 'TSBUNDLE' || number(format) || string('trunk') || digest(commit)
		|| string(commit) || string(chunk()) || string('')) b (body));

SELECT triple_create('clone'), triple_create('restored'), triple_create('late');
SELECT triple_unbundle('clone', bundle(2, first_commit(1)));
SELECT triple_unbundle('clone', bundle(1, first_commit(1)));
SELECT author, extract(epoch FROM at) AS at, message, added FROM triple_log('clone', 'trunk');
TABLE clone;
SELECT triple_bundle('clone') = bundle(1, first_commit(1)) AS same_bundle;

CREATE VIEW records (kind, name, part, data) AS
	SELECT r.* FROM first_commit(1) commit, digest(commit) id, LATERAL (VALUES
		('c'::"char", id, 0::bigint, number(0) || commit),
		('l', id, 1, chunk()),
		('n', 'trunk', 0, 'b' || id),
		('h', '', 0, number(1) || id || string('trunk'))) r;
SELECT ARRAY(SELECT (kind, name, part, data) FROM triple_history_dump() WHERE tbl = 'history_format.clone')
	= ARRAY(SELECT (kind, name, part, data) FROM records) AS same_records;

-- A later format is told from damage, in a dump and in place.
\set VERBOSITY terse
INSERT INTO triple_history_transfer SELECT 'restored', kind, name, part, set_byte(data, 0, 2) FROM records WHERE kind = 'h';
\set VERBOSITY default
UPDATE triple_history_state SET data = set_byte(data, 0, 2) WHERE tbl = 'clone'::regclass AND kind = 'h';
SELECT triple_status('clone');

-- No commit can follow one that has the last time that the format allows.
SELECT FROM triple_unbundle('late', bundle(1, first_commit(4611685665600000000)));
DELETE FROM late;
SELECT triple_commit('late', 'too late');

SET client_min_messages = warning;
DROP SCHEMA history_format CASCADE;
