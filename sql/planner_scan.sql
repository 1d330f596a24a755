-- What a scan answers on ids, and how many rows it expects.
CREATE SCHEMA planner_scan;
SET search_path = planner_scan, public;
INSERT INTO triple_prefix VALUES ('ex', 'http://e/');

SELECT triple_create('kb');
INSERT INTO kb SELECT rdf_iri('http://e/item/' || i), 'ex:price'::rdfterm, rdf_literal(i) FROM generate_series(1, 5000) i
	UNION ALL SELECT rdf_iri('http://e/item/' || i), 'ex:colour', rdf_literal(CASE WHEN i % 100 = 0 THEN 'red' ELSE 'grey' END)
		FROM generate_series(1, 5000) i
	UNION ALL SELECT rdf_iri('http://e/shop/' || i), 'ex:name', rdf_literal('Shop ' || md5(i::text), 'en')
		FROM generate_series(1, 2000) i
	UNION ALL SELECT rdf_iri('http://e/shop/' || i), 'ex:opened', rdf_literal(date '2000-01-01' + i)
		FROM generate_series(1, 2000) i;

-- Numbers and dates that do not fit in an id are in the dictionary, and are found too.
INSERT INTO kb VALUES ('ex:a', 'ex:price', '4998.5'), ('ex:b', 'ex:price', '"04999"^^xsd:integer'),
	('ex:c', 'ex:price', '99999999999999999999'), ('ex:d', 'ex:price', '"5000"'), ('ex:e', 'ex:price', '1e0'),
	('ex:f', 'ex:opened', '"2000-01-02T12:00:00Z"^^xsd:dateTime');
EXPLAIN (COSTS off) SELECT s FROM kb WHERE p = 'ex:price' AND o > 4998;
SELECT rdf_value(o) FROM kb WHERE p = 'ex:price' AND o > 4998 ORDER BY o;
SELECT s FROM kb WHERE p = 'ex:price' AND o = 1 ORDER BY s;
SELECT s FROM kb WHERE o < date '2000-01-03' ORDER BY s;

-- A condition on one column is tested once for each distinct term; others for each row.
CREATE FUNCTION is_red(term rdfterm) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
	RAISE NOTICE 'testing %', term;
	RETURN term = '"red"';
END $$;
CREATE FUNCTION analyzed(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	line text;
BEGIN
	FOR line IN EXECUTE 'EXPLAIN (ANALYZE, BUFFERS off, COSTS off, TIMING off, SUMMARY off) ' || query LOOP
		RETURN NEXT regexp_replace(line, '(rows=\d+)\.00', '\1');
	END LOOP;
END $$;
SELECT analyzed($$
	SELECT s FROM kb WHERE p IN ('ex:colour', 'ex:unknown') AND is_red(o) AND s <> o$$);

-- A prefix narrows the scan, so few terms are left to test.
SELECT analyzed($$
	SELECT * FROM kb WHERE p = 'ex:name' AND rdf_value(s) LIKE 'http://e/shop/19%7'$$);

-- The table has never been analyzed.
CREATE FUNCTION estimate(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
	RETURN plan -> 0 -> 'Plan' ->> 'Plan Rows';
END $$;
CREATE FUNCTION truth(query text, OUT rows bigint) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE format('SELECT count(*) FROM (%s) q', query) INTO rows;
END $$;
SELECT query, truth(query), estimate(query) BETWEEN truth(query) / 2 AND truth(query) * 2 AS is_close
FROM unnest(ARRAY[
	$$SELECT FROM kb WHERE p = 'ex:name'$$,
	$$SELECT FROM kb WHERE o = '"red"'$$,
	$$SELECT FROM kb WHERE s = '<http://e/item/7>'$$,
	$$SELECT FROM kb WHERE p IN ('ex:name', 'ex:price')$$,
	$$SELECT FROM kb WHERE p = 'ex:price' AND o BETWEEN 100 AND 399$$,
	$$SELECT FROM kb WHERE rdf_value(s) LIKE 'http://e/shop/1%'$$,
	$$SELECT FROM kb WHERE rdf_lang(o) = 'en'$$,
	$$SELECT DISTINCT o FROM kb WHERE p = 'ex:colour'$$,
	$$SELECT FROM kb a JOIN kb b USING (s) WHERE a.p = 'ex:colour' AND a.o = '"red"' AND b.p = 'ex:price'$$,
	$$SELECT FROM triple_match('kb', '?s ex:colour "red"; ex:price ?n') m(s text)$$,
	$$SELECT FROM triple_match('kb', '?s ex:colour $1', '"red"') m(s text)$$]) query;

-- Under row security or behind a barrier, a hidden term gets the same estimate as a missing one.
CREATE ROLE regress_scan_reader;
GRANT USAGE ON SCHEMA planner_scan TO regress_scan_reader;
CREATE VIEW shops WITH (security_barrier) AS SELECT * FROM kb WHERE o <> s AND p <> 'ex:colour';
GRANT SELECT ON shops TO regress_scan_reader;
SET ROLE regress_scan_reader;
SELECT estimate($$SELECT FROM shops WHERE o = '"grey"'$$) = estimate($$SELECT FROM shops WHERE o = '"blue"'$$) AS same;

-- Planning tries no pattern on terms that the user may not read, where an error would give them away.
SELECT FROM kb WHERE p = 'ex:colour' AND rdf_value(o) LIKE '%re\';
SELECT FROM kb WHERE p = 'ex:colour' AND rdf_value(o) NOT LIKE '%re\';
RESET ROLE;
GRANT SELECT ON kb TO regress_scan_reader;
ALTER TABLE kb ENABLE ROW LEVEL SECURITY;
CREATE POLICY no_grey ON kb USING (o <> '"grey"');
SET ROLE regress_scan_reader;
SELECT estimate(format(query, '"grey"')) = estimate(format(query, '"blue"')) AS same
FROM unnest(ARRAY[
	$$SELECT FROM kb WHERE o = %L$$,
	$$SELECT FROM kb a JOIN kb b USING (s) WHERE a.o = %L$$,
	$$SELECT FROM triple_match('kb', '?s ?p %s') m(s text)$$]) query;

-- Nor does a function see a hidden term, whether or not ids can answer the policy.
SELECT count(*) FROM kb a JOIN kb b USING (s) WHERE a.p = 'ex:colour' AND is_red(a.o) AND b.p = 'ex:price';
RESET ROLE;
ALTER POLICY no_grey ON kb USING (o <> '"grey"' OR s = o);
SET ROLE regress_scan_reader;
EXPLAIN (COSTS off) SELECT FROM kb WHERE p = 'ex:colour' AND is_red(o);
SELECT count(*) FROM kb a JOIN kb b USING (s)
	WHERE a.s IN ('<http://e/item/1>', '<http://e/item/100>') AND a.p = 'ex:colour' AND is_red(a.o) AND b.p = 'ex:price';
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA planner_scan CASCADE;
DROP ROLE regress_scan_reader;
DELETE FROM triple_prefix WHERE prefix = 'ex';
