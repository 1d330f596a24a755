-- Random queries give the same rows on ids, with PostgreSQL's own joins, and on heap twins.
CREATE SCHEMA planner_random;
SET search_path = planner_random, public;
SET jit = off;
SELECT setseed(0.25);

CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text
	RETURN choices[1 + floor(random() * cardinality(choices))::int];
CREATE FUNCTION below(n int) RETURNS int RETURN floor(random() * n)::int;

-- Values for the quads "q", and for "n", whose columns are bigint, text and integer.
CREATE FUNCTION node(i int) RETURNS rdfterm
	RETURN rdf_iri('http://example.org/' || (ARRAY['person', 'place', 'thing'])[1 + i % 3] || '/' || i);
CREATE FUNCTION literal(i int) RETURNS rdfterm RETURN CASE i % 12
	WHEN 0 THEN rdf_literal(i - 40)
	WHEN 1 THEN rdf_literal(i / 4.0)
	WHEN 2 THEN rdf_typed('0' || i, 'xsd:integer')
	WHEN 3 THEN rdf_literal(date '2020-01-01' + i)
	WHEN 4 THEN rdf_literal(timestamptz '2020-01-01 12:00Z' + i * interval '1 day')
	WHEN 5 THEN rdf_literal('Word ' || i || ' of text', 'en')
	WHEN 6 THEN rdf_literal('word ' || i, 'de')
	WHEN 7 THEN rdf_literal('some word ' || i)
	WHEN 8 THEN rdf_typed('word ' || i, '<http://example.org/type>')
	WHEN 9 THEN rdf_literal(9000000000000000000 + i)
	WHEN 10 THEN rdf_literal(i::float8)
	ELSE rdf_literal(i) END;
CREATE FUNCTION term(col text) RETURNS rdfterm RETURN CASE
	WHEN col = 'p' THEN rdf_iri('http://example.org/p' || below(6))
	WHEN col = 'g' THEN nullif(node(below(4)), node(3))
	WHEN col = 'o' AND random() < 0.3 THEN literal(below(120))
	ELSE node(below(150)) END;
CREATE FUNCTION number() RETURNS bigint
	RETURN CASE WHEN random() < 0.05 THEN 9000000000000000000 ELSE -20 END + below(150);

CREATE TABLE q (s rdfterm, p rdfterm, o rdfterm, g rdfterm) USING triplestore;
CREATE TABLE n (s bigint, p text, o int) USING triplestore;
CREATE TABLE q_heap (LIKE q);
CREATE TABLE n_heap (LIKE n);
CREATE INDEX ON q USING blockmask (p, o, s, g);
CREATE INDEX ON q USING blockmask (s, p);
CREATE INDEX ON q USING blockmask (o substring_ops);

-- The long literals make the load large enough for a sorted segment of the dictionary.
INSERT INTO q_heap SELECT DISTINCT term('s'), term('p'), term('o'), term('g') FROM generate_series(1, 1200);
INSERT INTO q_heap SELECT node(i), rdf_iri('http://example.org/long'), rdf_literal(repeat(md5(i::text), 80)), NULL
	FROM generate_series(1, 30) i;
INSERT INTO n_heap SELECT DISTINCT number(), 'word ' || below(6), below(150) - 20 FROM generate_series(1, 1200);
INSERT INTO q TABLE q_heap;
INSERT INTO n TABLE n_heap;

CREATE TABLE r AS
	SELECT i AS id, CASE WHEN i % 9 > 0 THEN node(below(170)) END AS term, nullif(number(), 7) AS number,
		'word ' || below(8) AS word, rdf_value(node(below(170))) AS iri
	FROM generate_series(1, 400) i;
CREATE INDEX ON q_heap (s);
CREATE INDEX ON q_heap (o);
CREATE INDEX ON n_heap (s);
CREATE INDEX ON n_heap (o);
ANALYZE q_heap, n_heap, r;

CREATE FUNCTION constant(tbl text, col text) RETURNS text RETURN CASE
	WHEN random() < 0.02 THEN 'NULL'
	WHEN tbl = 'q' THEN quote_nullable(CASE WHEN random() < 0.03 THEN node(999) ELSE term(col) END::text)
	WHEN col = 'p' THEN quote_literal('word ' || below(7))
	ELSE number()::text END
	|| CASE WHEN tbl = 'q' THEN '::rdfterm' WHEN col = 'p' THEN '::text' ELSE '::bigint' END;

CREATE FUNCTION any_column(tbl text) RETURNS text
	RETURN CASE tbl WHEN 'q' THEN pick('s', 'p', 'o', 'o', 'g') ELSE pick('s', 'p', 'o') END;

-- "$A" stands for the alias, and "$C" for a column of it.
CREATE FUNCTION condition(tbl text, alias text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	col text := any_column(tbl);
	comparison text := pick('<', '<=', '=', '>=', '>');
BEGIN
	RETURN replace(replace(CASE below(10)
		WHEN 0 THEN '$C ' || pick('=', '=', '<>') || ' ' || constant(tbl, col)
		WHEN 1 THEN format('$C %s (%s)', pick('IN', 'IN', 'NOT IN'),
			(SELECT string_agg(constant(tbl, col), ', ') FROM generate_series(0, 1 + below(30))))
		WHEN 2 THEN '$C IS ' || pick('NULL', 'NOT NULL', 'NOT NULL')
		WHEN 3 THEN format('($C = %s OR %s)', constant(tbl, col), pick('$C IS NULL', '$A.s <> $A.o', '$C < ' || constant(tbl, col)))
		WHEN 4 THEN pick('$A.s = $A.o', '$A.s <> $A.o', '$A.s < $A.o', 'current_user ' || pick('=', '<>') || ' current_user',
			format('$C <> (SELECT %s)', constant(tbl, col)))
		ELSE CASE WHEN tbl = 'n' THEN pick(
			format('$A.%s %s %s', pick('s', 'o'), comparison, number()),
			format('%s %s $A.s', number(), comparison),
			'$A.o % 3 = 1', '$A.p LIKE ''word _''', '$A.p ~ ''^wor?d [1-3]''', '$A.p > ''word 2''')
		ELSE pick(
			format('$A.o %s %s', comparison, pick(below(120)::text, (below(120) / 4.0)::text, below(120) || '::float8', '''NaN''::float8')),
			format('%s %s $A.o', pick(below(120)::text, '9000000000000000050'), comparison),
			format('$A.o %s %s ''2020-01-01'' + %s * interval ''12 h''', comparison, pick('timestamp', 'timestamptz'), below(240)),
			format('$A.o %s date ''2020-01-01'' + %s', comparison, below(120)),
			format('rdf_value($C) %s %L', pick('LIKE', 'ILIKE', 'NOT LIKE'),
				pick('http://example.org/p%', 'word%', '%word 1%', '%ORD%', '1%', '2020-02%', '%020-%', '%/1_', '%ace/%2', '%c4ca42%')),
			format('rdf_value($C) %s %L', pick('~', '~*'),
				pick('^http://example\.org/(thing|place)', 'words? \d', 'ace/1|son/2', '^[Ww]ord 1+', 'thing/1{2}', '^-')),
			format('starts_with(rdf_value($C), %L)', pick('http://example.org/thing/1', 'some', '')),
			format('rdf_value($C) = %L', pick('23', 'word 6', 'http://example.org/place/1')),
			'rdf_kind($C) = ''iri''', 'length(rdf_value($C)) % 2 = 0', 'rdf_lang($C) IS NULL') END
	END, '$C', '$A.' || col), '$A', alias);
END
$$;

-- Mostly a predicate, and sometimes more.
CREATE FUNCTION conditions(tbl text, alias text) RETURNS text RETURN
	CASE WHEN random() < 0.85 THEN format('%s.p = %s', alias, constant(tbl, 'p')) ELSE 'true' END
	|| CASE WHEN random() < 0.35 THEN ' AND ' || condition(tbl, alias) ELSE '' END
	|| CASE WHEN random() < 0.08 THEN ' AND ' || condition(tbl, alias) ELSE '' END;

CREATE FUNCTION link(tbl text, a text, b text) RETURNS text RETURN
	format('%s.%s = %s.%s', a, pick('s', 's', 'o'), b, pick('s', 'o'))
	|| CASE WHEN random() < 0.2 THEN
		format(pick(' AND %s.p = %s.p', ' AND %s.o <> %s.o', ' AND %s.s = %s.o',
			CASE tbl WHEN 'q' THEN ' AND %s.g = %s.g' ELSE '' END), a, b) ELSE '' END;

CREATE FUNCTION link_to_table(tbl text, a text, r text) RETURNS text RETURN format(
	CASE tbl WHEN 'q' THEN pick('%1$s.s = %2$s.term', '%1$s.o = %2$s.term', '%1$s.s = rdf_iri(%2$s.iri)',
		'%1$s.s = %2$s.term AND %1$s.o = rdf_iri(%2$s.iri)')
	ELSE pick('%1$s.s = %2$s.number', '%1$s.o = %2$s.id', '%1$s.p = %2$s.word AND %1$s.o = %2$s.number') END
	|| pick('', ' AND %2$s.id < 12', ' AND %2$s.id %% 4 = 0'), a, r);

-- A query in which "$T" stands for the table.
CREATE FUNCTION random_query(tbl text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	sources text := '$T t0';
	filters text := conditions(tbl, 't0');
	aliases text[] := '{t0}';
	outputs text := '';
	kind text;
BEGIN
	IF random() < 0.12 THEN
		sources := format('r LEFT JOIN $T t0 ON %s AND %s', link_to_table(tbl, 't0', 'r'), filters);
		filters := 'true';
		outputs := ', r.id';
	END IF;
	FOR i IN 1 .. pick('0', '0', '1', '1', '1', '2', '2', '3', '4', '6')::int LOOP
		DECLARE
			t text := 't' || i;
			other text := pick(VARIADIC aliases);
			inner_side text := format('$T %s', t);
			on_clause text := link(tbl, t, other) || ' AND ' || conditions(tbl, t);
		BEGIN
			IF random() < 0.15 THEN
				inner_side := format('($T %1$s %2$s JOIN $T %1$sx ON %3$s AND %4$s)',
					t, pick('', '', 'LEFT'), link(tbl, t, t || 'x'), conditions(tbl, t || 'x'));
			END IF;
			kind := pick('', '', '', '', '', 'LEFT', 'LEFT', 'EXISTS', 'NOT EXISTS', 'table', 'table', 'odd');
			IF kind IN ('', 'LEFT') THEN
				sources := format('%s %s JOIN %s ON %s', sources, kind, inner_side, on_clause);
				aliases := aliases || t;
				IF kind = 'LEFT' AND random() < 0.3 THEN
					filters := filters || ' AND ' || pick(t || '.s IS NULL', condition(tbl, t));
				END IF;
			ELSIF kind LIKE '%EXISTS' THEN
				filters := format('%s AND %s (SELECT FROM %s WHERE %s)', filters, kind, inner_side, on_clause);
			ELSIF kind = 'table' AND random() < 0.5 THEN
				filters := format('%s AND %s (SELECT FROM r r%s WHERE %s)', filters,
					pick('EXISTS', 'NOT EXISTS'), i, link_to_table(tbl, other, 'r' || i));
			ELSIF kind = 'table' THEN
				sources := format('%s %s JOIN r r%s ON %s', sources, pick('', '', 'LEFT'), i, link_to_table(tbl, other, 'r' || i));
				outputs := outputs || pick('', format(', r%s.iri', i));
			ELSIF random() < 0.4 THEN
				sources := format('%s %s JOIN (SELECT * FROM $T %s WHERE %s) %3$s ON %5$s.s = %3$s.o',
					sources, pick('RIGHT', 'FULL'), t, conditions(tbl, t), other);
				aliases := aliases || t;
			ELSIF i < 3 THEN
				-- Run again for each row, with new parameters.
				filters := format('%s AND (SELECT count(%s) FROM %s WHERE %s) %% 2 = 0',
					filters, pick('*', 'DISTINCT ' || t || '.o'), inner_side, on_clause);
			END IF;
		END;
	END LOOP;

	DECLARE
		a text := pick(VARIADIC aliases) || '.' || any_column(tbl);
		b text := pick(VARIADIC aliases) || '.' || any_column(tbl);
		c text := pick(VARIADIC aliases) || '.' || any_column(tbl);
	BEGIN
		RETURN format(pick(
			'SELECT %1$s AS a, %2$s AS b, %3$s AS c%4$s FROM %5$s WHERE %6$s',
			'SELECT %1$s AS a%4$s FROM %5$s WHERE %6$s',
			'SELECT count(*) FROM %5$s WHERE %6$s',
			'SELECT count(DISTINCT %1$s) FROM %5$s WHERE %6$s',
			'SELECT DISTINCT %1$s FROM %5$s WHERE %6$s',
			'SELECT DISTINCT %1$s AS a, %2$s AS b FROM %5$s WHERE %6$s',
			'SELECT %1$s, count(*) FROM %5$s WHERE %6$s GROUP BY 1',
			'SELECT %1$s AS a, %2$s AS b, count(%3$s) + 1 FROM %5$s WHERE %6$s GROUP BY 1, 2 HAVING count(*) < 3',
			'SELECT %1$s, count(*) AS n, count(DISTINCT %2$s) AS b, count(DISTINCT %3$s) AS c FROM %5$s WHERE %6$s GROUP BY 1'),
			a, b, c, outputs, sources, filters);
	END;
END
$$;

CREATE FUNCTION answer(query text, tbl text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	digest text;
BEGIN
	EXECUTE format('SELECT count(*) || '' rows, '' || coalesce(sum(hashtext(x::text)), 0) FROM (%s OFFSET 0) x',
		replace(query, '$T', tbl)) INTO digest;
	RETURN digest;
END
$$;

CREATE TABLE plans_seen (line text);

-- The queries that differ.
CREATE FUNCTION compare(count int) RETURNS TABLE (query text, on_ids text, by_postgres text, on_heap text)
	LANGUAGE plpgsql AS $$
DECLARE
	tbl text;
	line text;
BEGIN
	FOR i IN 1 .. count LOOP
		tbl := pick('q', 'q', 'n');
		query := random_query(tbl);
		RESET ALL;
		SET search_path = planner_random, public;
		SET jit = off;
		EXECUTE 'EXPLAIN (FORMAT json) ' || replace(query, '$T', tbl || '_heap') INTO line;
		CONTINUE WHEN (line::jsonb #> '{0,Plan,Total Cost}')::float8 > 1500;
		on_heap := answer(query, tbl || '_heap');
		SET triplestore.enable_join = off;
		by_postgres := answer(query, tbl);

		-- Often leave PostgreSQL little choice, and too little memory.
		SET triplestore.enable_join = on;
		IF random() < 0.6 THEN
			SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_nestloop = off;
		END IF;
		IF random() < 0.3 THEN
			SET work_mem = 64; SET hash_mem_multiplier = 1;
		END IF;
		on_ids := answer(query, tbl);
		FOR line IN EXECUTE format('EXPLAIN (ANALYZE %s) %s', (i % 4 = 0)::text, replace(query, '$T', tbl)) LOOP
			INSERT INTO plans_seen SELECT (regexp_match(line, 'Triple\w+|(?:Batched|Bitmap) (?:\w+ )?Join|^ *Term Filter'))[1];
		END LOOP;
		IF on_ids <> on_heap OR by_postgres <> on_heap THEN
			RETURN NEXT;
		END IF;
	END LOOP;
END
$$;

-- Freshly loaded, and never analyzed.
SELECT * FROM compare(200);

-- With pending changes and new terms.
CREATE TABLE added AS
	SELECT node(below(170)) s, term('p') p, CASE WHEN random() < 0.5 THEN literal(below(200)) ELSE term('o') END o, term('g') g
	FROM generate_series(1, 150) EXCEPT TABLE q_heap;
INSERT INTO q TABLE added;
INSERT INTO q_heap TABLE added;
DELETE FROM q WHERE rdf_value(s) LIKE '%7' OR o > 100;
DELETE FROM q_heap WHERE rdf_value(s) LIKE '%7' OR o > 100;
DELETE FROM n WHERE o % 7 = 0;
DELETE FROM n_heap WHERE o % 7 = 0;
CREATE INDEX ON n USING blockmask (o, s, p);
CREATE INDEX ON n USING blockmask (o);
SELECT * FROM compare(150);

VACUUM ANALYZE q, n;
SELECT * FROM compare(100);

-- Under row security, with one policy that ids can answer and one that they cannot.
CREATE ROLE regress_planner_reader;
GRANT USAGE ON SCHEMA planner_random TO regress_planner_reader;
GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA planner_random TO regress_planner_reader;
ALTER TABLE q ENABLE ROW LEVEL SECURITY;
ALTER TABLE n ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_graphs ON q USING (g IS NULL OR g = node(1));
CREATE POLICY ascending ON n USING (s < o OR s IN (SELECT number FROM r WHERE id < 50));
DELETE FROM q_heap WHERE (g IS NULL OR g = node(1)) IS NOT TRUE;
DELETE FROM n_heap WHERE (s < o OR s IN (SELECT number FROM r WHERE id < 50)) IS NOT TRUE;
SET ROLE regress_planner_reader;
SELECT * FROM compare(100);
RESET ROLE;

-- Every kind of step has had its turn.
SELECT trim(line) AS step FROM plans_seen WHERE line IS NOT NULL GROUP BY 1 HAVING count(*) >= 3 ORDER BY 1;

SET client_min_messages = warning;
DROP SCHEMA planner_random CASCADE;
DROP ROLE regress_planner_reader;
