-- Building terms, taking them apart, and casts.

CREATE FUNCTION rdf_iri(iri text) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
-- An untyped literal needs the form that takes text.  The other may call any output function.
CREATE FUNCTION rdf_literal(value text) RETURNS rdfterm
	AS 'MODULE_PATHNAME', 'rdfterm_from_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_literal(value anyelement) RETURNS rdfterm
	AS 'MODULE_PATHNAME', 'rdfterm_from_value' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_literal(value text, lang text) RETURNS rdfterm
	AS 'MODULE_PATHNAME', 'rdf_literal_with_lang' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_typed(value text, datatype rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION rdf_iri(text) IS 'the IRI with this text';
COMMENT ON FUNCTION rdf_literal(text) IS 'the plain literal with this text';
COMMENT ON FUNCTION rdf_literal(anyelement) IS 'the literal for a SQL value';
COMMENT ON FUNCTION rdf_literal(text, text) IS 'the literal with this text and language tag';
COMMENT ON FUNCTION rdf_typed(text, rdfterm) IS 'the literal with this lexical form and datatype';

CREATE FUNCTION rdf_value(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_kind(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_lang(term rdfterm) RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rdf_datatype(term rdfterm) RETURNS rdfterm
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

COMMENT ON FUNCTION rdf_value(rdfterm) IS 'the IRI, the label or the lexical form';
COMMENT ON FUNCTION rdf_kind(rdfterm) IS 'iri, blank or literal';
COMMENT ON FUNCTION rdf_lang(rdfterm) IS 'the language tag, or NULL';
COMMENT ON FUNCTION rdf_datatype(rdfterm) IS 'the datatype of a literal, or NULL';

-- INSERT applies the casts to rdfterm by itself; the casts from it must be asked for.
DO $$
DECLARE
	sql_type text;
BEGIN
	FOREACH sql_type IN ARRAY '{int2,int4,int8,numeric,float4,float8,bool,date,timestamp,timestamptz}'::text[]
	LOOP
		EXECUTE pg_catalog.format($sql$
			CREATE FUNCTION rdfterm_from_%1$s(%1$s) RETURNS rdfterm
				AS 'MODULE_PATHNAME', 'rdfterm_from_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
			CREATE FUNCTION rdfterm_to_%1$s(rdfterm) RETURNS %1$s
				AS 'MODULE_PATHNAME', 'rdfterm_to_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
			CREATE CAST (%1$s AS rdfterm) WITH FUNCTION rdfterm_from_%1$s(%1$s) AS ASSIGNMENT;
			CREATE CAST (rdfterm AS %1$s) WITH FUNCTION rdfterm_to_%1$s(rdfterm);
			COMMENT ON FUNCTION rdfterm_from_%1$s(%1$s) IS 'convert %1$s to rdfterm';
			COMMENT ON FUNCTION rdfterm_to_%1$s(rdfterm) IS 'convert rdfterm to %1$s';
			COMMENT ON CAST (%1$s AS rdfterm) IS 'the literal for this value';
			COMMENT ON CAST (rdfterm AS %1$s) IS 'the value of this literal';
		$sql$, sql_type);
	END LOOP;
END
$$;

