-- Random patterns on random graphs, against self-joins on a heap table.
CREATE SCHEMA join_random;
SET search_path = join_random, public;
SET jit = off;

-- The twin holds rdf_value() of each term, and '' for the default graph.
CREATE TABLE twin (s text, p text, o text, g text);
CREATE INDEX ON twin (s, p);
CREATE INDEX ON twin (o, p);
CREATE TABLE stores (name text);
CREATE TABLE plan_lines (line text);

CREATE FUNCTION pick(n int) RETURNS int RETURN floor(random() * n);

-- Dictionary terms, small integers, and integers whose ids differ in their high half.
CREATE FUNCTION node(n int) RETURNS text IMMUTABLE
	RETURN CASE n % 8 WHEN 3 THEN n::text WHEN 7 THEN (n * -5000000011)::text ELSE 'urn:x:' || n END;
CREATE FUNCTION written(value text) RETURNS text IMMUTABLE
	RETURN CASE WHEN value LIKE 'urn:%' THEN '<' || value || '>' ELSE nullif(value, '') END;

-- Low numbers are hubs.  Predicates and graphs are nodes too.
CREATE FUNCTION random_value(col text, nodes int, predicates int) RETURNS text RETURN CASE col
	WHEN 'p' THEN node(2 * floor(predicates * random() ^ 2)::int)
	WHEN 'g' THEN (ARRAY['', '', node(0), node(2)])[1 + pick(4)]
	WHEN 'class' THEN node(pick(3))
	ELSE node(floor(nodes * random() ^ 1.6)::int) END;

CREATE PROCEDURE make_graph(size int, nodes int, predicates int, quads bool) LANGUAGE plpgsql AS $$
DECLARE
	store text;
BEGIN
	FOR store IN DELETE FROM stores RETURNING name LOOP
		EXECUTE format('DROP TABLE %I', store);
	END LOOP;
	TRUNCATE twin;
	INSERT INTO twin
	SELECT DISTINCT s, p, o, CASE WHEN quads THEN random_value('g', 0, 0) ELSE '' END
	FROM (SELECT i, random_value('s', nodes, 0) AS s,
				 CASE WHEN i % 5 = 0 THEN node(1) ELSE random_value('p', 0, predicates) END AS p,
				 random_value(CASE WHEN i % 5 = 0 THEN 'class' ELSE 'o' END, nodes, 0) AS o
		  FROM generate_series(1, size) i) t,
		 generate_series(0, (quads AND i % 3 = 0)::int)
	ORDER BY 1, 2, 3, 4;
	ANALYZE twin;
END $$;

-- A copy of the twin.  With `pending`, small inserts and deletes bring it to that state.
CREATE PROCEDURE make_store(store text, quads bool, pending bool, VARIADIC indexes text[])
LANGUAGE plpgsql AS $$
DECLARE
	terms text := 'written(s)::rdfterm, written(p)::rdfterm, written(o)::rdfterm'
		|| CASE WHEN quads THEN ', written(g)::rdfterm' ELSE '' END;
	columns text;
BEGIN
	EXECUTE format('CREATE TABLE %I (s rdfterm, p rdfterm, o rdfterm%s) USING triplestore',
				   store, CASE WHEN quads THEN ', g rdfterm' END);
	EXECUTE format('ALTER TABLE %I SET (autovacuum_enabled = off)', store);
	EXECUTE format($q$INSERT INTO %I SELECT %s FROM (
			SELECT * FROM twin WHERE NOT $1 OR hashtext(s || o) & 255 >= 12
			UNION ALL SELECT s, node(4), node(-1), g FROM twin WHERE $1 AND hashtext(o || s) & 63 = 0
			UNION ALL SELECT node(-1), p, o, g FROM twin WHERE $1 AND hashtext(o || s) & 63 = 1) t$q$,
		store, terms) USING pending;
	FOREACH columns IN ARRAY array_remove(indexes, '') LOOP
		EXECUTE format('CREATE INDEX ON %I USING blockmask (%s)', store, columns);
	END LOOP;
	FOR share IN 0 .. CASE WHEN pending THEN 11 ELSE -1 END LOOP
		EXECUTE format('INSERT INTO %I SELECT %s FROM twin WHERE hashtext(s || o) & 255 = $1',
					   store, terms) USING share;
	END LOOP;
	IF pending THEN
		EXECUTE format('DELETE FROM %I WHERE $1 IN (s, o)', store) USING written(node(-1))::rdfterm;
	END IF;
	INSERT INTO stores VALUES (store);
END $$;

-- A pattern with at most two array parameters, and the same as SQL.
CREATE FUNCTION random_query(nodes int, predicates int, quads bool, all_graphs bool,
	OUT pattern text, OUT sql text, OUT variables text[], OUT first rdfterm[], OUT second rdfterm[])
LANGUAGE plpgsql AS $$
DECLARE
	nnodes int := 2 + pick(4);
	nparameters int := 0;
	tables text[];
	conditions text[] := '{true}';
	places text[] := '{}';
	slots text[];
	col text;
	place text;
	variable text;
	members text[];
	subject int;
	is_class bool;
	in_graph bool;
BEGIN
	pattern := '';
	variables := '{}';
	first := '{}';
	second := '{}';
	FOR i IN 1 .. 1 + pick(5) LOOP
		is_class := pick(5) = 0;
		in_graph := quads AND pick(3) = 0;
		subject := pick(least(i + 1, nnodes));
		slots := '{}';
		tables := tables || format('%s t%s', CASE WHEN all_graphs AND NOT in_graph
			THEN '(SELECT DISTINCT s, p, o FROM twin)' ELSE 'twin' END, i);
		IF in_graph OR NOT all_graphs THEN
			conditions := conditions || format('t%s.g %s %L', i, CASE WHEN in_graph THEN '<>' ELSE '=' END, '');
		END IF;

		FOREACH col IN ARRAY ('{s,p,o,g}'::text[])[1 : 3 + in_graph::int] LOOP
			place := format('t%s.%s', i, col);
			variable := CASE
				WHEN is_class AND col IN ('p', 'o') THEN NULL
				WHEN pick(40) = 0 THEN 'n' || pick(nnodes)
				WHEN col = 'p' THEN CASE WHEN pick(5) = 0 THEN 'p' || pick(3) END
				WHEN col = 'g' THEN CASE WHEN pick(3) > 0 THEN 'g' || pick(2) END
				WHEN pick(12) = 0 THEN NULL
				WHEN col = 's' THEN 'n' || subject
				ELSE 'n' || (subject + 1 + pick(least(i, nnodes - 1))) % nnodes END;

			IF variable = ANY (variables) THEN
				conditions := conditions || format('%s = %s', place, places[array_position(variables, variable)]);
			ELSIF variable IS NOT NULL THEN
				variables := variables || variable;
				places := places || place;
			ELSIF is_class AND col IN ('p', 'o') THEN
				members := ARRAY[CASE col WHEN 'p' THEN node(1) ELSE node(pick(3)) END];
			ELSIF col = 'g' THEN
				members := ARRAY[node(2 * pick(2))];
			ELSE
				members := ARRAY(SELECT random_value(col, nodes + 9, predicates)
								 FROM generate_series(1, CASE
									WHEN nparameters = 2 OR pick(CASE col WHEN 'p' THEN 12 ELSE 2 END) > 0 THEN 1
									WHEN col = 'p' THEN 3 ELSE (ARRAY[2, 30, 700])[1 + pick(3)] END));
			END IF;

			IF variable IS NOT NULL THEN
				slots := slots || ('?' || variable);
				CONTINUE;
			END IF;
			conditions := conditions || format('%s = ANY (%L)', place, members);
			IF cardinality(members) = 1 THEN
				slots := slots || written(members[1]);
				CONTINUE;
			END IF;
			nparameters := nparameters + 1;
			slots := slots || ('$' || nparameters);
			second := ARRAY(SELECT written(m)::rdfterm FROM unnest(members) m);
			first := CASE nparameters WHEN 1 THEN second ELSE first END;
		END LOOP;
		pattern := pattern || format(CASE WHEN in_graph THEN 'GRAPH %2$s { %1$s } ' ELSE '%s . ' END,
									 array_to_string(slots[1:3], ' '), slots[4]);
	END LOOP;

	-- Ask for only some of the variables, at times.
	variables := variables[1 : 1 + pick(6)];
	sql := format('SELECT %s AS head, concat_ws('' '', %s) AS whole FROM %s WHERE %s',
		coalesce(places[1], 'NULL::text'),
		coalesce(nullif(array_to_string(places[1 : cardinality(variables)], ', '), ''), 'NULL'),
		array_to_string(tables, ', '), array_to_string(conditions, ' AND '));
END $$;

-- Run queries on every store, under varying settings, and report each wrong answer.
CREATE FUNCTION compare(nqueries int, nodes int, predicates int, quads bool) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
	max_rows CONSTANT int := 20000;
	all_graphs bool;
	q record;
	want record;
	got record;
	store text;
	with_rows int := 0;
BEGIN
	FOR i IN 1 .. nqueries LOOP
		all_graphs := quads AND pick(2) = 0;
		q := random_query(nodes, predicates, quads, all_graphs);
		PERFORM set_config('work_mem', '32MB', true);
		EXECUTE format('WITH m AS (%s LIMIT %s)
			SELECT count(*) AS n, sum(hashtext(whole)) AS digest,
				   count(DISTINCT hashtext(head)) AS heads, sum(DISTINCT hashtext(head)) AS head_digest
			FROM m', q.sql, max_rows) INTO want;
		CONTINUE WHEN want.n = max_rows;
		with_rows := with_rows + (want.n > 0)::int;

		PERFORM set_config('triplestore.union_default_graph', all_graphs::text, true);
		FOR store IN SELECT name FROM stores ORDER BY name LOOP
			PERFORM set_config('work_mem', (ARRAY['64kB', '4MB'])[1 + pick(2)], true),
					set_config('triplestore.enable_vector_kernels', (pick(2) = 0)::text, true);
			IF triple_count(store, q.pattern, q.first, q.second) <> want.n THEN
				RETURN NEXT format('wrong count from %s: %s', store, q.pattern);
			END IF;
			CONTINUE WHEN q.variables = '{}';

			EXECUTE format('SELECT count(*) AS n, sum(hashtext(concat_ws('' '', %s))) AS digest
				FROM triple_match($1, $2, $3, $4) AS m(%s text)',
				array_to_string(q.variables, ', '), array_to_string(q.variables, ' text, '))
			INTO got USING store::regclass, q.pattern, q.first, q.second;
			IF (got.n, got.digest) IS DISTINCT FROM (want.n, want.digest) THEN
				RETURN NEXT format('wrong rows from %s: %s', store, q.pattern);
			END IF;

			SELECT count(*) AS n, sum(hashtext(rdf_value(v))) AS digest INTO got
			FROM triple_semijoin(store, q.pattern, q.variables[1], q.first, q.second) v;
			IF (got.n, got.digest) IS DISTINCT FROM (want.heads, want.head_digest) THEN
				RETURN NEXT format('wrong values of ?%s from %s: %s', q.variables[1], store, q.pattern);
			END IF;

			INSERT INTO plan_lines
			SELECT triple_explain(store, q.pattern, q.first, q.second) WHERE i % 2 = 0;
		END LOOP;
	END LOOP;
	RETURN NEXT CASE WHEN with_rows * 4 >= nqueries
		THEN format('compared %s stores', (SELECT count(*) FROM stores))
		ELSE 'too few had matches' END;
END $$;

SELECT setseed(0.25);

-- A small dense graph, where even odd patterns have matches.
CALL make_graph(300, 24, 4, false);
CALL make_store('bare', false, false, '');
CALL make_store('usual', false, true, 'p, o, s');
CALL make_store('by_node', false, false, 's, o, p', 'o, p');
SELECT compare(200, 24, 4, false);

CALL make_graph(400, 24, 3, true);
CALL make_store('bare', true, true, '');
CALL make_store('usual', true, false, 'p, o, s, g', 'o, s, p', 'p');
CALL make_store('by_graph', true, true, 'g, o, p, s', 's, p', 'p, o, s');
SELECT compare(200, 24, 3, true);

-- Graphs of many pages, whose hubs have more edges than a vector holds.
CALL make_graph(24000, 4000, 6, false);
CALL make_store('bare', false, false, '');
CALL make_store('usual', false, true, 'p, o, s');
CALL make_store('pairs', false, true, 'p, o, s', 's, p', 'o, p');
SELECT compare(80, 4000, 6, false);

CALL make_graph(9000, 1500, 60, true);
CALL make_store('usual', true, true, 'p, o, s, g');
CALL make_store('by_graph', true, false, 'g, p, s, o', 'o, s, p, g', 's, g');
SELECT compare(80, 1500, 60, true);

-- Every strategy had its turn.
SELECT strategy, EXISTS (SELECT FROM plan_lines WHERE line ~ strategy) AS used
FROM unnest(ARRAY[': scan', ': seek', ': check', ': intersect', ': list the values',
				  ': skip through pattern \d+ in', ': skip through pattern \d+ by',
				  ': seek .* temporary order', ': intersect .* temporary order',
				  ': test the bitmap', 'folded into a bitmap', 'unconnected parts',
				  'Kernels: scalar']) strategy;

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA join_random CASCADE;
