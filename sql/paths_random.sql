-- Random paths on small random graphs, against an evaluator that follows the standard to the letter
CREATE SCHEMA paths_random;
SET search_path = paths_random, public;
SET client_min_messages = warning;
SET jit = off;

-- Nodes are 1 to 8, predicates 1 to 3, and named graphs 1 and 2.  Term 9 is in no triple.
CREATE TABLE twin (s int, p int, o int, g int);

-- What each scope sees: 0 is the default graph, 3 the union, and 4 the merge of the named graphs.
CREATE TABLE seen (scope int, s int, p int, o int);
CREATE TYPE pair AS (scope int, x int, y int);

CREATE FUNCTION pick(n int) RETURNS int LANGUAGE sql AS 'SELECT 1 + floor(random() * n)::int';

CREATE FUNCTION closure(steps pair[]) RETURNS pair[] LANGUAGE sql AS $$
	WITH RECURSIVE r AS (
		SELECT * FROM unnest(steps)
		UNION SELECT scope, r.x, s.y FROM r JOIN unnest(steps) s USING (scope) WHERE s.x = r.y)
	SELECT ARRAY(SELECT r::pair FROM r)
$$;

-- A path with its solutions, and with how often it leads from a term outside the graph to itself.
-- `word` matches the triples along it, as the letters a-c, or A-C if they are taken backwards.
CREATE TYPE sample AS (path text, pairs pair[], outside int, word text, inverse_word text);

CREATE FUNCTION random_path(spelling text, depth int) RETURNS sample LANGUAGE plpgsql AS $$
DECLARE
	kind int := CASE WHEN depth = 0 THEN pick(4) ELSE 4 + pick(7) END;
	one int := pick(3);
	other int := pick(3);
	a sample;
	b sample;
BEGIN
	IF kind < 4 THEN
		RETURN (format(spelling, one), ARRAY(SELECT (scope, s, o)::pair FROM seen WHERE p = one), 0,
			chr(96 + one), chr(64 + one));
	ELSIF kind = 4 THEN
		a := (format('!(' || spelling || ')', one),
			ARRAY(SELECT DISTINCT (scope, s, o)::pair FROM seen WHERE p <> one), 0,
			format('[^A-C%s]', chr(96 + one)), format('[^a-c%s]', chr(64 + one)));
		IF random() < 0.6 THEN
			RETURN a;
		END IF;
		RETURN (format('!(' || spelling || '|^' || spelling || ')', one, other),
			a.pairs || ARRAY(SELECT DISTINCT (scope, o, s)::pair FROM seen WHERE p <> other), 0,
			format('[^%s%s]', chr(96 + one), chr(64 + other)),
			format('[^%s%s]', chr(64 + one), chr(96 + other)));
	END IF;

	a := random_path(spelling, pick(depth) - 1);
	IF kind = 5 THEN
		RETURN (format('^(%s)', a.path), ARRAY(SELECT (scope, y, x)::pair FROM unnest(a.pairs)),
			a.outside, a.inverse_word, a.word);
	ELSIF kind <= 8 THEN
		b.path := (ARRAY['+', '*', '?'])[kind - 5];
		b.pairs := CASE b.path WHEN '?' THEN a.pairs ELSE closure(a.pairs) END;
		RETURN (format('(%s)%s', a.path, b.path),
			ARRAY(SELECT u::pair FROM unnest(b.pairs) u UNION
				SELECT (scope, n, n)::pair FROM seen, unnest(ARRAY[s, o]) n WHERE b.path <> '+'),
			(b.path <> '+' OR a.outside > 0)::int,
			format('(?:%s)%s', a.word, b.path), format('(?:%s)%s', a.inverse_word, b.path));
	END IF;

	b := random_path(spelling, pick(depth) - 1);
	IF kind = 9 THEN
		RETURN (format('(%s)|(%s)', a.path, b.path), a.pairs || b.pairs, a.outside + b.outside,
			format('(?:%s|%s)', a.word, b.word), format('(?:%s|%s)', a.inverse_word, b.inverse_word));
	END IF;
	RETURN (format('(%s)/(%s)', a.path, b.path),
		ARRAY(SELECT (scope, l.x, r.y)::pair
			FROM unnest(a.pairs) l JOIN unnest(b.pairs) r USING (scope) WHERE l.y = r.x),
		0, a.word || b.word, b.inverse_word || a.inverse_word);
END $$;

CREATE FUNCTION number(term rdfterm) RETURNS int LANGUAGE sql
	AS $$ SELECT ltrim(rdf_value(term), 'n:')::int $$;

-- Every way of binding the ends, in one scope; 5 is a variable graph.  Returns the rows compared.
CREATE FUNCTION check_patterns(spelling text, t sample, chosen int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
	m int := pick(8);
	n int := pick(8);
	xs int[] := ARRAY[m, 1 + m % 8, 1 + (m + 3) % 8, 9];
	ys int[] := ARRAY[n, 1 + (n + 2) % 8];
	inside bool := (SELECT count(DISTINCT scope) FROM seen WHERE m IN (s, o)) =
		(SELECT count(DISTINCT scope) FROM seen);
	form record;
	query text;
	found text[];
	wanted text[];
	total int := 0;
BEGIN
	PERFORM set_config('triplestore.union_default_graph', (chosen = 3)::text, true);
	FOR form IN SELECT * FROM (VALUES
		('', '?x', '?y', '', NULL::int), ('', '?x', '?x', '', NULL),
		('', 'M', '?y', '', m), ('', '?x', 'N', '', n), ('', 'M', 'N', '', NULL),
		('', 'M', 'M', '', NULL), ('', 'Z', '?y', '', 9),
		('X', '?x', '?y', '', NULL), ('Y', '?x', '?y', '', NULL), ('XY', '?x', '?y', '', NULL),
		('X', '?x', '?x', '', NULL),
		('', '?x', '?y', 'x', NULL), ('', '?x', '?y', 'y', NULL), ('', 'M', '?y', 'y', m),
		('', '?x', '?x', 'x', NULL), ('X', '?x', '?y', 'e', NULL)
	) f(bound, subject, object, distinct_on, constant)
	LOOP
		-- Two constants outside the graph meet in a sequence, which `outside` does not cover.
		CONTINUE WHEN form.subject = 'M' AND form.object <> '?y' AND NOT inside;

		query := format(CASE WHEN form.distinct_on = 'e' THEN 'FILTER EXISTS { %s }' ELSE '%s' END,
			concat_ws(' ',
				CASE form.subject WHEN 'M' THEN format(spelling, m) WHEN 'Z' THEN format(spelling, 9)
					ELSE form.subject END,
				t.path,
				CASE form.object WHEN 'N' THEN format(spelling, n) WHEN 'M' THEN format(spelling, m)
					ELSE form.object END));
		CONTINUE WHEN form.distinct_on = 'e' AND t.path ~ '[*?]';
		query := concat(
			(SELECT format('VALUES ?x { %s } ', string_agg(format(spelling, v), ' '))
			 FROM unnest(xs) v HAVING form.bound ~ 'X'),
			(SELECT format('VALUES ?y { %s } ', string_agg(format(spelling, v), ' '))
			 FROM unnest(ys) v HAVING form.bound ~ 'Y'),
			query);
		query := format('SELECT %s ?x ?y ?g %s { %s { %s } }',
			CASE WHEN form.distinct_on <> '' THEN 'DISTINCT' END,
			CASE chosen WHEN 4 THEN 'FROM <n:1> FROM <n:2>' END,
			CASE WHEN chosen IN (1, 2) THEN format('GRAPH <n:%s>', chosen) WHEN chosen = 5 THEN 'GRAPH ?g' END,
			query);
		IF form.distinct_on IN ('x', 'y') THEN
			query := replace(query, '?x ?y ?g', '?' || form.distinct_on || CASE chosen WHEN 5 THEN ' ?g' ELSE '' END);
		END IF;

		found := ARRAY(SELECT concat_ws(' ', ltrim(j #>> '{g,value}', 'n:'),
				ltrim(j #>> '{x,value}', 'n:'), ltrim(j #>> '{y,value}', 'n:'))
			FROM sparql_json('kb', query) j ORDER BY 1);
		WITH solution AS (
			SELECT * FROM unnest(t.pairs)
			UNION ALL
			SELECT scope, form.constant, form.constant
			FROM generate_series(0, 4) scope, generate_series(1, t.outside)
			WHERE NOT EXISTS (SELECT FROM seen v WHERE v.scope = scope.scope AND form.constant IN (s, o))
				AND form.constant IS NOT NULL
				AND (scope NOT IN (1, 2) OR scope IN (SELECT g FROM twin))
		), line AS (
			SELECT concat_ws(' ', CASE chosen WHEN 5 THEN scope END,
				CASE WHEN form.subject = '?x' AND form.distinct_on <> 'y' THEN x END,
				CASE WHEN form.object = '?y' AND form.distinct_on IN ('', 'y') THEN y END) AS line
			FROM solution
			WHERE (scope = chosen OR chosen = 5 AND scope IN (1, 2))
				AND CASE form.subject WHEN 'M' THEN x = m WHEN 'Z' THEN x = 9 ELSE true END
				AND CASE form.object WHEN 'N' THEN y = n WHEN 'M' THEN y = m WHEN '?x' THEN y = x ELSE true END
				AND (form.bound !~ 'X' OR x = ANY (xs)) AND (form.bound !~ 'Y' OR y = ANY (ys))
		)
		SELECT CASE form.distinct_on WHEN '' THEN ARRAY(SELECT line FROM line ORDER BY 1)
			ELSE ARRAY(SELECT DISTINCT line FROM line ORDER BY 1) END INTO wanted;
		IF found <> wanted THEN
			RAISE '% gave %, not %', query, found, wanted;
		END IF;
		total := total + cardinality(found);
	END LOOP;
	RETURN total;
END $$;

-- The nodes and the letters along a function's triples, which must be stored and join up.
-- A triple that leads back to its own subject reads as "=", since it could go either way.
CREATE FUNCTION spell(source int, chosen int, triples int[], OUT nodes int[], OUT word text)
LANGUAGE plpgsql AS $$
DECLARE
	t int[];
	here int := source;
BEGIN
	nodes := ARRAY[source];
	word := '';
	FOREACH t SLICE 1 IN ARRAY triples LOOP
		IF here NOT IN (t[1], t[3]) OR (chosen, t[1], t[2], t[3]) NOT IN (TABLE seen) THEN
			RAISE 'triples % are no path from %', triples, source;
		END IF;
		word := word || CASE WHEN t[1] = t[3] THEN '=' WHEN here = t[1] THEN chr(96 + t[2]) ELSE chr(64 + t[2]) END;
		here := t[1] + t[3] - here;
		nodes := nodes || here;
	END LOOP;
END $$;

CREATE FUNCTION check_functions(spelling text, t sample, chosen int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
	m int := (SELECT s FROM seen WHERE scope = chosen ORDER BY random() LIMIT 1);
	n int;
	source rdfterm := format(spelling, m);
	target rdfterm;
	graph rdfterm := CASE WHEN chosen IN (1, 2) THEN format('<n:%s>', chosen) END;
	most int := pick(3);
	depths int[];
	found text[];
	wanted text[];
	best record;
	least_cost int;
BEGIN
	IF m IS NULL THEN
		RETURN 0;
	END IF;
	PERFORM set_config('triplestore.union_default_graph', (chosen = 3)::text, true);

	WITH RECURSIVE r(node, depth) AS (
		VALUES (m, 0)
		UNION SELECT y, depth + 1 FROM r JOIN unnest(t.pairs) ON x = node AND scope = chosen AND depth < 8)
	SELECT array_agg((SELECT min(depth) FROM r WHERE node = v AND depth > 0) ORDER BY v)
	INTO depths FROM generate_series(1, 8) v;
	n := (SELECT v FROM generate_series(1, 8) v WHERE v <> m
		ORDER BY random() + 0.7 * (depths[v] IS NULL)::int LIMIT 1);
	target := format(spelling, n);
	FOR cap IN 0..1 LOOP
		found := ARRAY(SELECT (number(node), depth)::text
			FROM triple_closure('kb', source, t.path, nullif(cap * most, 0), graph) ORDER BY 1);
		wanted := ARRAY(SELECT (v, d)::text FROM unnest(depths) WITH ORDINALITY u(d, v)
			WHERE d <= CASE cap WHEN 0 THEN 8 ELSE most END ORDER BY 1);
		IF found <> wanted THEN
			RAISE 'closure of % from % gave %, not %', t.path, m, found, wanted;
		END IF;
	END LOOP;

	SELECT (spell(m, chosen, array_agg(ARRAY[number(s), number(p), number(o)] ORDER BY step))).*
	INTO best FROM triple_shortest_path('kb', source, target, t.path, graph) HAVING count(*) > 0;
	IF (best.word IS NULL) <> (depths[n] IS NULL) OR best.nodes[cardinality(best.nodes)] <> n OR
		best.word !~ '=' AND best.word !~ format('^(?:%s){%s}$', t.word, coalesce(depths[n], 1)) THEN
		RAISE 'shortest % from % to % gave %, not % steps', t.path, m, n, best, depths[n];
	END IF;

	-- All paths that repeat no node, whatever their predicates; a costs 1, b 2 and c 3.
	WITH RECURSIVE hop AS (
		SELECT s, o, p, chr(96 + p) AS letter FROM seen WHERE scope = chosen
		UNION ALL SELECT o, s, p, chr(64 + p) FROM seen WHERE scope = chosen
	), r(here, nodes, word, cost) AS (
		VALUES (m, ARRAY[m], '', 0)
		UNION ALL SELECT o, nodes || o, word || letter, cost + p
		FROM r JOIN hop ON s = here AND here <> n AND o <> ALL (nodes))
	SELECT coalesce(array_agg((nodes, word)::text ORDER BY (nodes, word)::text)
			FILTER (WHERE word ~ format('^(?:%s){1,%s}$', t.word, most)), '{}'),
		min(cost) FILTER (WHERE word ~ format('^(?:%s)+$', t.word))
	INTO wanted, least_cost FROM r WHERE here = n;
	found := ARRAY(SELECT spell(m, chosen, array_agg(ARRAY[number(s), number(p), number(o)] ORDER BY step))::text
		FROM triple_paths('kb', source, target, t.path, most, graph) GROUP BY path_no ORDER BY 1);
	IF found <> wanted THEN
		RAISE 'paths % from % to % within % gave %, not %', t.path, m, n, most, found, wanted;
	END IF;

	-- A cheaper path than those must pass some node twice.
	SELECT (spell(m, chosen, array_agg(ARRAY[number(s), number(p), number(o)] ORDER BY step))).*,
		max(total) AS total, sum(number(p)) AS sum
	INTO best FROM triple_cheapest_path('kb', source, target, t.path,
		(SELECT jsonb_object_agg(btrim(format(spelling, v), '"'), v) FROM generate_series(1, 3) v), graph)
	HAVING count(*) > 0;
	IF (best.word IS NULL) <> (depths[n] IS NULL) OR best.nodes[cardinality(best.nodes)] <> n OR
		best.word !~ '=' AND best.word !~ format('^(?:%s)+$', t.word) OR
		best.total <> best.sum OR best.total > least_cost OR
		best.total IS DISTINCT FROM least_cost AND
			cardinality(best.nodes) = (SELECT count(DISTINCT v) FROM unnest(best.nodes) v) THEN
		RAISE 'cheapest % from % to % gave %, not %', t.path, m, n, best, least_cost;
	END IF;
	RETURN cardinality(found);
END $$;

-- Each round changes the table a little, so most of its rows are pending adds and removals.
CREATE FUNCTION trial(type text, quads bool, indexes text[], rounds int,
	OUT many_solutions bool, OUT many_paths bool) LANGUAGE plpgsql AS $$
DECLARE
	spelling text := CASE type WHEN 'rdfterm' THEN '<n:%s>' WHEN 'text' THEN '"%s"' ELSE '%s' END;
	row_of_twin text := concat_ws(', ',
		(SELECT string_agg(format('format(%L, %s)::%s', btrim(spelling, '"'), c, type), ', ')
		 FROM unnest('{s,p,o}'::text[]) c),
		CASE WHEN quads THEN $g$('<n:' || g || '>')::rdfterm$g$ END);
	columns text;
	t sample;
	solutions int := 0;
	paths int := 0;
BEGIN
	EXECUTE format('CREATE TABLE kb (s %1$s, p %1$s, o %1$s %2$s) USING triplestore', type,
		CASE WHEN quads THEN ', g rdfterm' END);
	DELETE FROM twin;
	FOR round IN 1..rounds LOOP
		DELETE FROM twin WHERE random() < 0.3;
		INSERT INTO twin SELECT pick(8), pick(3), pick(8), CASE WHEN quads THEN nullif(pick(3), 3) END
		FROM generate_series(1, CASE WHEN quads THEN 6 ELSE 4 END * CASE round WHEN 1 THEN 3 ELSE 1 END);
		EXECUTE format('DELETE FROM kb WHERE kb::text NOT IN (SELECT (%s)::text FROM twin)', row_of_twin);
		EXECUTE format('INSERT INTO kb SELECT %s FROM twin', row_of_twin);
		FOREACH columns IN ARRAY CASE round WHEN 1 THEN indexes ELSE '{}' END LOOP
			EXECUTE format('CREATE INDEX ON kb USING blockmask (%s)', columns);
		END LOOP;
		DELETE FROM seen;
		INSERT INTO seen SELECT DISTINCT scope, s, p, o
		FROM twin, unnest(ARRAY[coalesce(g, 0), 3, 4 + g * 0]) scope WHERE scope IS NOT NULL;

		FOR i IN 1..2 LOOP
			t := random_path(spelling, pick(3));
			solutions := solutions + check_patterns(spelling, t, CASE WHEN quads THEN pick(6) - 1 ELSE 0 END);
			paths := paths + check_functions(spelling, t, CASE WHEN quads THEN pick(4) - 1 ELSE 0 END);
		END LOOP;
	END LOOP;
	DROP TABLE kb;
	many_solutions := solutions > 20 * rounds;
	many_paths := paths > rounds / 4;
END $$;

SELECT setseed(0.7);
SELECT * FROM trial('rdfterm', false, '{"p, o, s"}', 15);
SELECT * FROM trial('int', false, '{}', 15);
SELECT * FROM trial('text', false, '{"s, p, o", "o, s, p", "o, p"}', 15);
SELECT * FROM trial('rdfterm', true, '{}', 20);
SELECT * FROM trial('rdfterm', true, '{"p, o, s, g"}', 20);
SELECT * FROM trial('bigint', true, '{"g, p, s, o", "g, o, p, s", "p, o, s"}', 20);

DROP SCHEMA paths_random CASCADE;
