-- Random work on a table with a history, against a model that keeps every revision as a set.
CREATE SCHEMA history_model;
SET search_path = history_model, public;
SET client_min_messages = warning;
SET synchronous_commit = off;
SET jit = off;

SELECT triple_create('kb', quads => true);
CREATE INDEX ON kb USING blockmask (s, p);

-- Rows are numbered.  Some terms are rare, so that they leave the dictionary and come back.
CREATE TABLE universe AS
SELECT n, n / 4 AS property, rdf_iri('x:s' || n / 16) AS s, rdf_iri('x:p' || n / 8 % 2) AS p,
	CASE n % 4 WHEN 0 THEN rdf_literal(n) WHEN 1 THEN rdf_literal('only in ' || n)
		ELSE rdf_iri('x:s' || (n / 16 + n % 4) % 8) END AS o,
	CASE n / 4 % 2 WHEN 1 THEN rdf_iri('x:g') END AS g
FROM generate_series(0, 127) n;
CREATE UNIQUE INDEX ON universe (s, p, o, g);

CREATE TABLE commits (id text PRIMARY KEY, seq serial, parents text[], rows int[]);
CREATE TABLE branches (name text PRIMARY KEY, id text);
CREATE TABLE working AS SELECT 'main' AS branch, '{}'::int[] AS rows;
CREATE TABLE tally (what text);

CREATE FUNCTION number(rdfterm, rdfterm, rdfterm, rdfterm) RETURNS int STABLE LANGUAGE plpgsql AS $$
BEGIN
	RETURN (SELECT n FROM universe WHERE s = $1 AND p = $2 AND o = $3 AND g IS NOT DISTINCT FROM $4);
END $$;
CREATE FUNCTION minus(int[], int[]) RETURNS int[] IMMUTABLE
	RETURN ARRAY(SELECT unnest($1) EXCEPT SELECT unnest($2) ORDER BY 1);
CREATE FUNCTION plus(int[], int[]) RETURNS int[] IMMUTABLE RETURN minus($1 || $2, '{}');
CREATE FUNCTION some_rows(share float8) RETURNS int[]
	RETURN ARRAY(SELECT n FROM generate_series(0, 127) n WHERE random() < share);
CREATE FUNCTION rows_of(text) RETURNS int[] STABLE
	RETURN coalesce((SELECT rows FROM commits WHERE id = $1), '{}');
CREATE FUNCTION parents_of(text) RETURNS text[] STABLE
	RETURN (SELECT parents FROM commits WHERE id = $1);
CREATE FUNCTION head() RETURNS text STABLE
	RETURN (SELECT id FROM branches JOIN working ON name = branch);
CREATE FUNCTION ancestors(text) RETURNS SETOF text STABLE LANGUAGE sql AS $$
	WITH RECURSIVE a (id) AS (SELECT $1 UNION SELECT unnest(parents) FROM a JOIN commits USING (id))
	TABLE a $$;
CREATE FUNCTION merge_base(text, text) RETURNS text STABLE
	RETURN (SELECT id FROM commits
		WHERE id IN (SELECT ancestors($1) INTERSECT SELECT ancestors($2)) ORDER BY seq DESC LIMIT 1);

CREATE FUNCTION expect(what text, got anyelement, wanted anyelement) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
	IF got IS DISTINCT FROM wanted THEN
		RAISE '% is %, not %', what, got, wanted;
	END IF;
END $$;

CREATE FUNCTION sides(base int[], ours int[], theirs int[])
RETURNS TABLE (property int, b int[], o int[], t int[], conflict boolean) LANGUAGE sql AS $$
	SELECT *, b <> o AND b <> t AND o <> t FROM (
		SELECT property, coalesce(array_agg(n ORDER BY n) FILTER (WHERE n = ANY (base)), '{}') b,
			coalesce(array_agg(n ORDER BY n) FILTER (WHERE n = ANY (ours)), '{}') o,
			coalesce(array_agg(n ORDER BY n) FILTER (WHERE n = ANY (theirs)), '{}') t
		FROM universe GROUP BY property) each $$;

-- NULL if it stops on a conflict.
CREATE FUNCTION three_way(base int[], ours int[], theirs int[], prefer text) RETURNS int[]
LANGUAGE sql AS $$
	SELECT ARRAY(SELECT DISTINCT unnest(CASE WHEN NOT conflict THEN CASE WHEN b = o THEN t ELSE o END
			WHEN prefer = 'ours' THEN o WHEN prefer = 'theirs' THEN t ELSE o || t END)
		FROM sides(base, ours, theirs) ORDER BY 1)
	WHERE prefer IS NOT NULL OR NOT EXISTS (SELECT FROM sides(base, ours, theirs) WHERE conflict) $$;

CREATE FUNCTION blamed(id text, n int) RETURNS text STABLE LANGUAGE plpgsql AS $$
DECLARE
	parent text;
BEGIN
	FOREACH parent IN ARRAY parents_of(id) LOOP
		IF n = ANY (rows_of(parent)) THEN
			RETURN blamed(parent, n);
		END IF;
	END LOOP;
	RETURN id;
END $$;

CREATE FUNCTION signed(old int[], new int[]) RETURNS text[] IMMUTABLE
	RETURN ARRAY(SELECT '+' || unnest(minus(new, old)) UNION ALL
		SELECT '-' || unnest(minus(old, new)) ORDER BY 1);

CREATE FUNCTION check_working_copy() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	PERFORM expect('the table', ARRAY(SELECT number(s, p, o, g) FROM kb ORDER BY 1), rows),
		expect('the status',
			ARRAY(SELECT op::text || number(s, p, o, g) FROM triple_status('kb') ORDER BY 1),
			signed(rows_of(head()), rows))
	FROM working;
	PERFORM expect('the labels',
		ARRAY(SELECT (name, id, current)::text FROM triple_labels('kb') ORDER BY 1),
		ARRAY(SELECT (name, id, name = branch)::text FROM branches, working ORDER BY 1));
END $$;

CREATE FUNCTION check_revision(rev text, other text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	wanted int[] := rows_of(rev);
BEGIN
	PERFORM expect('triple_at',
		ARRAY(SELECT number(s, p, o, g) FROM triple_at('kb', rev) ORDER BY 1), wanted);
	PERFORM expect('sparql_at',
		ARRAY(SELECT number(s, p, o, g) FROM sparql_at('kb', rev,
			'SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }')
			AS (s rdfterm, p rdfterm, o rdfterm, g rdfterm) ORDER BY 1), wanted);
	PERFORM expect('a join',
		ARRAY(SELECT (a, b, c)::text FROM triple_match_at('kb', rev, '?a <x:p0> ?b . ?b <x:p1> ?c')
			AS (a rdfterm, b rdfterm, c rdfterm) ORDER BY 1),
		ARRAY(SELECT (x.s, x.o, y.o)::text FROM universe x JOIN universe y ON x.o = y.s
			WHERE ARRAY[x.n, y.n] <@ wanted AND x.n % 16 < 4 AND y.n % 16 / 4 = 2 ORDER BY 1));
	PERFORM expect('a rare term', count(*)::int, (17 = ANY (wanted))::int)
	FROM triple_match_at('kb', rev, '?s ?p "only in 17"') AS (s rdfterm);
	PERFORM expect('the diff',
		ARRAY(SELECT op::text || number(s, p, o, g) FROM triple_diff('kb', other, rev) ORDER BY 1),
		signed(rows_of(other), wanted));
	PERFORM expect('the blame',
		ARRAY(SELECT (number(s, p, o, g), id)::text FROM triple_blame('kb', rev) ORDER BY 1),
		ARRAY(SELECT (n, blamed(rev, n))::text FROM unnest(wanted) n ORDER BY 1));
	PERFORM expect('the log',
		ARRAY(SELECT (id, parents)::text FROM triple_log('kb', rev)),
		ARRAY(SELECT (id, parents)::text FROM commits WHERE id IN (SELECT ancestors(rev))
			ORDER BY seq DESC));
	PERFORM expect('the counts', ARRAY[added, removed]::int[],
		ARRAY[cardinality(minus(wanted, rows_of(parents[1]))),
			cardinality(minus(rows_of(parents[1]), wanted))])
	FROM triple_log('kb', rev) WHERE id = rev;
END $$;

CREATE FUNCTION any_commit() RETURNS text RETURN (SELECT id FROM (SELECT id FROM commits
	ORDER BY seq OFFSET floor(random() ^ 0.3 * (SELECT count(*) FROM commits))) c LIMIT 1);
CREATE FUNCTION any_branch() RETURNS text RETURN (SELECT name FROM branches
	ORDER BY name OFFSET floor(random() * (SELECT count(*) FROM branches)) LIMIT 1);

CREATE FUNCTION move_to(text) RETURNS void BEGIN ATOMIC
	UPDATE branches SET id = $1 FROM working WHERE name = branch;
END;

CREATE FUNCTION random_write() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	dice float8 := random();
	chosen int[] := some_rows(CASE WHEN random() < 0.05 THEN 0.7 ELSE 0.04 END);
BEGIN
	IF dice < 0.5 THEN
		INSERT INTO kb SELECT s, p, o, g FROM universe WHERE n = ANY (chosen);
		UPDATE working SET rows = plus(rows, chosen);
	ELSIF dice < 0.85 THEN
		DELETE FROM kb WHERE number(s, p, o, g) = ANY (chosen);
		UPDATE working SET rows = minus(rows, chosen);
	ELSIF dice < 0.98 THEN
		-- A new row may be one that is there, or one that the same statement removes.
		chosen := plus(chosen, ARRAY(SELECT unnest(chosen) # 1 LIMIT 2));
		UPDATE kb SET o = u.o FROM universe u
		WHERE number(kb.s, kb.p, kb.o, kb.g) = u.n # 1 AND u.n # 1 = ANY (chosen);
		UPDATE working SET rows = plus(minus(rows, chosen),
			ARRAY(SELECT n # 1 FROM unnest(rows) n WHERE n = ANY (chosen)));
	ELSE
		TRUNCATE kb;
		UPDATE working SET rows = '{}';
		INSERT INTO tally VALUES ('truncate');
	END IF;
END $$;

CREATE FUNCTION commit_changes() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	made text := triple_commit('kb', 'work');
BEGIN
	PERFORM expect('whether there is no new commit', made = head(), rows = rows_of(head())) FROM working;
	INSERT INTO commits (id, parents, rows) SELECT made, ARRAY[head()], rows FROM working
	WHERE made <> head();
	PERFORM move_to(made);
END $$;

-- Run a merge, a revert or a rebase, which the model says makes these revisions or else fails.
CREATE FUNCTION combine(operation text, rev text, prefer text, start text, second_parent text,
	results text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	tip text;
	made text;
BEGIN
	EXECUTE format('SELECT triple_%s(''kb'', $1, $2)', operation) INTO tip USING rev, prefer;
	PERFORM expect('a conflict', false, results IS NULL);
	FOR i IN 1 .. cardinality(results) LOOP
		made := (SELECT id FROM triple_log('kb', 'HEAD~' || cardinality(results) - i) LIMIT 1);
		INSERT INTO commits (id, parents, rows)
		VALUES (made, array_remove(ARRAY[start, second_parent], NULL), results[i]::int[]);
		start := made;
	END LOOP;
	PERFORM expect('the new head', tip, start), move_to(tip);
	UPDATE working SET rows = rows_of(tip);
	INSERT INTO tally SELECT operation WHERE cardinality(results) > 0;
EXCEPTION WHEN integrity_constraint_violation THEN
	PERFORM expect('a conflict', true, results IS NULL);
	INSERT INTO tally VALUES (operation || ' stopped');
END $$;

CREATE FUNCTION random_merge(other text, prefer text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	base text := merge_base(head(), other);
	merged text := three_way(rows_of(base), rows_of(head()), rows_of(other), prefer);
BEGIN
	PERFORM expect('the conflicts',
		ARRAY(SELECT (ARRAY(SELECT number(s, p, unnest(c.base), g) ORDER BY 1),
				ARRAY(SELECT number(s, p, unnest(ours), g) ORDER BY 1),
				ARRAY(SELECT number(s, p, unnest(theirs), g) ORDER BY 1))::text
			FROM triple_conflicts('kb', other) c ORDER BY 1),
		ARRAY(SELECT (b, o, t)::text FROM sides(rows_of(base), rows_of(head()), rows_of(other))
			WHERE conflict ORDER BY 1));
	IF (SELECT rows FROM working) <> rows_of(head()) THEN
		RETURN;
	ELSIF base IN (other, head()) THEN
		PERFORM combine('merge', other, prefer, CASE base WHEN other THEN head() ELSE other END,
			NULL, '{}');
	ELSE
		PERFORM combine('merge', other, prefer, head(), other,
			CASE WHEN merged IS NOT NULL THEN ARRAY[merged] END);
	END IF;
END $$;

CREATE FUNCTION random_rebase(onto text, prefer text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	tip int[] := rows_of(onto);
	next int[];
	results text[] := '{}';
	replayed commits;
BEGIN
	IF merge_base(head(), onto) = onto THEN
		PERFORM combine('rebase', onto, prefer, head(), NULL, '{}');
		RETURN;
	END IF;
	FOR replayed IN SELECT * FROM commits WHERE cardinality(parents) = 1
		AND id IN (SELECT ancestors(head()) EXCEPT SELECT ancestors(onto)) ORDER BY seq
	LOOP
		next := three_way(rows_of(replayed.parents[1]), tip, replayed.rows, prefer);
		results := CASE WHEN next = tip THEN results WHEN next <> tip THEN results || next::text END;
		EXIT WHEN next IS NULL;
		tip := next;
	END LOOP;
	PERFORM combine('rebase', onto, prefer, onto, NULL, results);
END $$;

CREATE FUNCTION random_patch(target text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	tip text := (SELECT id FROM branches WHERE name = target);
	patched int[] := rows_of(tip);
	patch text := '';
	line record;
	made text;
BEGIN
	FOR line IN SELECT *, random() < 0.6 AS adds FROM unnest(some_rows(0.03) || some_rows(0.03)) k,
		LATERAL (SELECT * FROM universe WHERE n = k OFFSET 0) u
	LOOP
		patch := patch || concat_ws(' ', CASE WHEN line.adds THEN 'A' ELSE 'D' END,
			line.s, line.p, line.o, line.g, E'.\n');
		patched := CASE WHEN line.adds THEN plus(patched, ARRAY[line.n])
			ELSE minus(patched, ARRAY[line.n]) END;
	END LOOP;
	made := triple_patch('kb', target, patch, 'patch');
	PERFORM expect('whether there is no new commit', made = tip, patched = rows_of(tip));
	INSERT INTO commits (id, parents, rows) SELECT made, ARRAY[tip], patched WHERE made <> tip;
	UPDATE branches SET id = made WHERE name = target;
	INSERT INTO tally VALUES ('patch');
END $$;

CREATE FUNCTION random_step() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	dice float8 := 100 * random();
	prefer text := (ARRAY['ours', 'theirs', 'both'])[1 + floor(random() * 5)];
	target text := any_branch();
	tip text := (SELECT id FROM branches WHERE name = target);
	rev text := any_commit();
	reverted int[];
BEGIN
	IF dice < 30 THEN
		PERFORM random_write();
	ELSIF dice < 55 THEN
		PERFORM random_write(), commit_changes();
	ELSIF dice < 57 THEN
		target := 'b' || floor(random() * 3);
		IF target NOT IN (SELECT branch FROM working) THEN
			PERFORM triple_drop_label('kb', name) FROM branches WHERE name = target;
			INSERT INTO branches VALUES (target, triple_branch('kb', target, left(rev, 10)))
			ON CONFLICT (name) DO UPDATE SET id = rev;
		END IF;
	ELSIF dice < 65 THEN
		PERFORM commit_changes(), triple_checkout('kb', target);
		UPDATE working SET branch = target, rows = rows_of(id) FROM branches WHERE name = target;
	ELSIF dice < 75 THEN
		PERFORM commit_changes() WHERE dice < 73;
		PERFORM random_merge(tip, prefer);
	ELSIF dice < 80 THEN
		PERFORM commit_changes();
		PERFORM random_rebase(tip, prefer);
	ELSIF dice < 83 THEN
		PERFORM commit_changes();
		reverted := three_way(rows_of(rev), rows_of(head()), rows_of((parents_of(rev))[1]), prefer);
		PERFORM combine('revert', rev, prefer, head(), NULL,
			CASE WHEN reverted = rows_of(head()) THEN '{}'
				WHEN reverted IS NOT NULL THEN ARRAY[reverted::text] END);
	ELSIF dice < 85 THEN
		rev := coalesce((parents_of((parents_of(head()))[1]))[1], head());
		INSERT INTO commits (id, parents, rows)
		SELECT triple_squash('kb', rev, 'squash'), ARRAY[rev], rows_of(head()) WHERE rev <> head()
		RETURNING id INTO tip;
		PERFORM move_to(tip) WHERE tip IS NOT NULL;
		INSERT INTO tally VALUES ('squash');
	ELSIF dice < 87 THEN
		PERFORM move_to(triple_reset('kb', rev, hard => dice < 86));
		UPDATE working SET rows = rows_of(rev) WHERE dice < 86;
		INSERT INTO tally VALUES ('reset');
	ELSIF dice < 89 THEN
		INSERT INTO tally SELECT 'roll-up' FROM generate_series(1, triple_rollup('kb'));
	ELSIF dice < 95 THEN
		PERFORM random_patch(target) FROM working WHERE branch <> target;
	ELSE
		BEGIN
			PERFORM random_step(), random_step();
			RAISE division_by_zero;
		EXCEPTION WHEN division_by_zero THEN
			INSERT INTO tally VALUES ('rollback to savepoint');
		END;
	END IF;
END $$;

CREATE PROCEDURE play(steps int) LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN 1 .. steps LOOP
		PERFORM random_step();
		PERFORM check_working_copy();
		PERFORM check_revision(any_commit(), any_commit()) WHERE i % 8 = 0;
		IF random() < 0.05 THEN
			ROLLBACK;
		ELSIF random() < 0.5 THEN
			COMMIT;
		END IF;
	END LOOP;
END $$;

SELECT setseed(0.71);
INSERT INTO commits (id, parents, rows) VALUES (triple_commit('kb', 'start'), '{}', '{}');
INSERT INTO branches SELECT name, id FROM commits, unnest('{main,b0}'::text[]) name;
SELECT FROM triple_branch('kb', 'b0');

CALL play(150);
VACUUM kb;
CALL play(100);
VACUUM FULL kb;
CALL play(100);
SET triplestore.history_cache_size = 0;
CALL play(50);
RESET triplestore.history_cache_size;

-- Every revision, once the dictionary has only what the table holds.
SELECT FROM triple_rollup('kb');
VACUUM FULL kb;
SELECT count(check_revision(id, any_commit())) > 100 AS checked_many FROM commits;
SELECT DISTINCT what AS happened FROM tally ORDER BY 1;

-- A clone of each branch has the same commits and rows.
SELECT triple_create('clone', quads => true);
SELECT bool_and(triple_unbundle('clone', triple_bundle('kb', name), name) = id) FROM branches;
SELECT bool_and(ARRAY(SELECT number(s, p, o, g) FROM triple_at('clone', a) ORDER BY 1) = rows_of(a))
FROM (SELECT DISTINCT ancestors(id) FROM branches) reachable (a);

DROP SCHEMA history_model CASCADE;
