-- The type rdfterm, its order, and the prefixes that its input knows.

CREATE TYPE rdfterm;

-- Only stable, because a prefixed name is looked up in triple_prefix.
CREATE FUNCTION rdfterm_in(cstring) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_out(rdfterm) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_recv(internal) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_send(rdfterm) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE rdfterm (
	INPUT = rdfterm_in, OUTPUT = rdfterm_out, RECEIVE = rdfterm_recv, SEND = rdfterm_send,
	INTERNALLENGTH = VARIABLE, ALIGNMENT = int4, STORAGE = extended
);

-- postgres_fdw sends "IN (...)" to a shard only if the array type is a member, as it is from 17 on.
DO $$
BEGIN
	IF pg_catalog.current_setting('server_version_num')::integer < 170000 THEN
		ALTER EXTENSION triplestore ADD TYPE rdfterm[];
	END IF;
END
$$;

COMMENT ON TYPE rdfterm IS 'an IRI, a blank node or a literal';
COMMENT ON FUNCTION rdfterm_in(cstring) IS 'read a term in Turtle syntax';
COMMENT ON FUNCTION rdfterm_out(rdfterm) IS 'write a term in canonical N-Triples';
COMMENT ON FUNCTION rdfterm_recv(internal) IS 'read the binary form of a term';
COMMENT ON FUNCTION rdfterm_send(rdfterm) IS 'write the binary form of a term';

-- Six operators between two terms, and between a term and each SQL type either way round.
-- The latter are all false for a term of another kind, so none has a negator.
DO $$
DECLARE
	op record;
BEGIN
	FOR op IN
		WITH sql_type(name) AS (
			VALUES ('int2'), ('int4'), ('int8'), ('numeric'), ('float8'),
				('date'), ('timestamp'), ('timestamptz')
		), operands(left_type, right_type, function_pattern) AS (
			VALUES ('rdfterm', 'rdfterm', 'rdfterm_%s')
			UNION ALL SELECT 'rdfterm', name, 'rdfterm_%s_' || name FROM sql_type
			UNION ALL SELECT name, 'rdfterm', name || '_%s_rdfterm' FROM sql_type
		), comparison(symbol, name, commutator, negator, estimator, meaning) AS (
			VALUES ('=', 'eq', '=', '<>', 'eq', 'equal'),
				('<>', 'ne', '<>', '=', 'neq', 'not equal'),
				('<', 'lt', '>', '>=', 'scalarlt', 'less than'),
				('<=', 'le', '>=', '>', 'scalarle', 'less than or equal'),
				('>', 'gt', '<', '<=', 'scalargt', 'greater than'),
				('>=', 'ge', '<=', '<', 'scalarge', 'greater than or equal')
		)
		SELECT *, pg_catalog.format(function_pattern, name) AS function, left_type = right_type AS of_terms,
			pg_catalog.format('(%s, %s)', left_type, right_type) AS types,
			meaning || CASE WHEN left_type = right_type THEN ', as terms' ELSE ', by value' END AS comment
		FROM operands, comparison
	LOOP
		EXECUTE pg_catalog.format(
			'CREATE FUNCTION %I%s RETURNS boolean AS %L LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE %s',
			op.function, op.types, 'MODULE_PATHNAME',
			CASE WHEN 'numeric' NOT IN (op.left_type, op.right_type) THEN 'LEAKPROOF' END);
		EXECUTE pg_catalog.format(
			'CREATE OPERATOR %s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = %I, COMMUTATOR = %s, '
			'RESTRICT = %I, JOIN = %I %s %s)',
			op.symbol, op.left_type, op.right_type, op.function, op.commutator,
			op.estimator || 'sel', op.estimator || 'joinsel',
			CASE WHEN op.of_terms THEN ', NEGATOR = ' || op.negator END,
			CASE WHEN op.of_terms AND op.symbol = '=' THEN ', HASHES, MERGES' END);
		EXECUTE pg_catalog.format('COMMENT ON FUNCTION %I%s IS %L', op.function, op.types, op.comment);
		EXECUTE pg_catalog.format('COMMENT ON OPERATOR %s %s IS %L', op.symbol, op.types, op.comment);
	END LOOP;
END
$$;

CREATE FUNCTION rdfterm_cmp(rdfterm, rdfterm) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE;
CREATE FUNCTION rdfterm_sortsupport(internal) RETURNS void
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_hash(rdfterm) RETURNS integer
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_hash_extended(rdfterm, bigint) RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS rdfterm_ops DEFAULT FOR TYPE rdfterm USING btree AS
	OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
	FUNCTION 1 rdfterm_cmp(rdfterm, rdfterm),
	FUNCTION 2 rdfterm_sortsupport(internal),
	FUNCTION 4 btequalimage(oid);
CREATE OPERATOR CLASS rdfterm_ops DEFAULT FOR TYPE rdfterm USING hash AS
	OPERATOR 1 =,
	FUNCTION 1 rdfterm_hash(rdfterm),
	FUNCTION 2 rdfterm_hash_extended(rdfterm, bigint);

COMMENT ON FUNCTION rdfterm_cmp(rdfterm, rdfterm) IS 'less-equal-greater';
COMMENT ON FUNCTION rdfterm_sortsupport(internal) IS 'sort support';
COMMENT ON FUNCTION rdfterm_hash(rdfterm) IS 'hash';
COMMENT ON FUNCTION rdfterm_hash_extended(rdfterm, bigint) IS 'hash with a seed';
COMMENT ON OPERATOR CLASS rdfterm_ops USING btree IS 'blank nodes, IRIs, then literals by kind and value';
COMMENT ON OPERATOR FAMILY rdfterm_ops USING btree IS 'the order of terms';
COMMENT ON OPERATOR CLASS rdfterm_ops USING hash IS 'terms by identity';
COMMENT ON OPERATOR FAMILY rdfterm_ops USING hash IS 'the identity of terms';

CREATE FUNCTION rdfterm_smaller(rdfterm, rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdfterm_larger(rdfterm, rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE AGGREGATE min(rdfterm) (
	SFUNC = rdfterm_smaller, STYPE = rdfterm, COMBINEFUNC = rdfterm_smaller, SORTOP = <, PARALLEL = SAFE
);
CREATE AGGREGATE max(rdfterm) (
	SFUNC = rdfterm_larger, STYPE = rdfterm, COMBINEFUNC = rdfterm_larger, SORTOP = >, PARALLEL = SAFE
);

COMMENT ON FUNCTION rdfterm_smaller(rdfterm, rdfterm) IS 'smaller of two';
COMMENT ON FUNCTION rdfterm_larger(rdfterm, rdfterm) IS 'larger of two';
COMMENT ON AGGREGATE min(rdfterm) IS 'the first term in order';
COMMENT ON AGGREGATE max(rdfterm) IS 'the last term in order';

CREATE FUNCTION triple_prefix_check(prefix text, iri text) RETURNS boolean
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE TABLE triple_prefix (
	prefix text COLLATE "C" CONSTRAINT triple_prefix_pkey PRIMARY KEY,
	iri text NOT NULL,
	CONSTRAINT triple_prefix_check CHECK (triple_prefix_check(prefix, iri))
) USING heap;
SELECT pg_catalog.pg_extension_config_dump('triple_prefix', '');

COMMENT ON FUNCTION triple_prefix_check(text, text) IS 'raise an error unless this may be a row of triple_prefix';
COMMENT ON TABLE triple_prefix IS 'prefixes that terms and queries may use without declaring them';
COMMENT ON COLUMN triple_prefix.prefix IS 'the name, without its colon';
COMMENT ON COLUMN triple_prefix.iri IS 'the absolute IRI that it stands for';
COMMENT ON CONSTRAINT triple_prefix_pkey ON triple_prefix IS 'a prefix has one meaning';
COMMENT ON CONSTRAINT triple_prefix_check ON triple_prefix IS 'a valid prefix that is not reserved, and a valid IRI';
COMMENT ON INDEX triple_prefix_pkey IS 'prefixes by name';

