-- The access methods

CREATE FUNCTION triplestore_handler(internal) RETURNS table_am_handler
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION triplestore_handler(internal) IS 'triplestore table access method handler';

CREATE ACCESS METHOD triplestore TYPE TABLE HANDLER triplestore_handler;
COMMENT ON ACCESS METHOD triplestore IS 'a set of triples or quads in compressed pages';

CREATE FUNCTION blockmask_handler(internal) RETURNS index_am_handler
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION blockmask_handler(internal) IS 'blockmask index access method handler';

CREATE ACCESS METHOD blockmask TYPE INDEX HANDLER blockmask_handler;
COMMENT ON ACCESS METHOD blockmask IS 'a triple table in another order';

-- An index sorts by id, so its operator classes need no operators.
CREATE OPERATOR CLASS rdfterm_ops DEFAULT FOR TYPE rdfterm USING blockmask AS STORAGE rdfterm;
CREATE OPERATOR CLASS text_ops DEFAULT FOR TYPE text USING blockmask AS STORAGE text;
CREATE OPERATOR CLASS int2_ops DEFAULT FOR TYPE smallint USING blockmask AS STORAGE smallint;
CREATE OPERATOR CLASS int4_ops DEFAULT FOR TYPE integer USING blockmask AS STORAGE integer;
CREATE OPERATOR CLASS int8_ops DEFAULT FOR TYPE bigint USING blockmask AS STORAGE bigint;
COMMENT ON OPERATOR CLASS rdfterm_ops USING blockmask IS 'rdfterm columns of a triple table';
COMMENT ON OPERATOR CLASS text_ops USING blockmask IS 'text columns of a triple table';
COMMENT ON OPERATOR CLASS int2_ops USING blockmask IS 'smallint columns of a triple table';
COMMENT ON OPERATOR CLASS int4_ops USING blockmask IS 'integer columns of a triple table';
COMMENT ON OPERATOR CLASS int8_ops USING blockmask IS 'bigint columns of a triple table';
COMMENT ON OPERATOR FAMILY rdfterm_ops USING blockmask IS 'rdfterm values by their ids';
COMMENT ON OPERATOR FAMILY text_ops USING blockmask IS 'text values by their ids';
COMMENT ON OPERATOR FAMILY int2_ops USING blockmask IS 'smallint values by their ids';
COMMENT ON OPERATOR FAMILY int4_ops USING blockmask IS 'integer values by their ids';
COMMENT ON OPERATOR FAMILY int8_ops USING blockmask IS 'bigint values by their ids';

CREATE FUNCTION triple_create(name text, quads boolean = false) RETURNS regclass
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_create(text, boolean) IS
	'create a table of RDF triples or quads, with an index by object';

