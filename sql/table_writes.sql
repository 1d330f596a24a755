-- Every kind of write behaves as on a heap table with set semantics.
CREATE SCHEMA writes;
SET search_path = writes, public;
CREATE TABLE t (s integer, p text, o integer) USING triplestore;
CREATE INDEX ON t USING blockmask (p, o, s);
CREATE VIEW contents AS
	SELECT string_agg(concat(s, p, o), ' ' ORDER BY s, p, o) AS rows FROM t;

INSERT INTO t VALUES (1, 'a', 1), (1, 'a', 2), (1, 'a', 3), (2, 'b', 1) RETURNING *;

-- UPDATE works on the set as a whole: a new row survives the removal of its old twin.
UPDATE t SET o = o + 1 WHERE s = 1;
TABLE contents;
UPDATE t SET o = 6 - o WHERE s = 1;
TABLE contents;
UPDATE t SET o = 0 WHERE s = 1 RETURNING o;
TABLE contents;
WITH gone AS (DELETE FROM t RETURNING *) INSERT INTO t SELECT s, p, o FROM gone;
TABLE contents;

-- A statement does not see its own rows, and a row that a join meets twice goes once.
INSERT INTO t SELECT s + 10, p, o FROM t;
DELETE FROM t USING (VALUES (11), (11), (12)) v(s) WHERE t.s = v.s RETURNING t.*;

MERGE INTO t USING (VALUES (1, 5), (2, NULL), (3, 7)) v(s, o) ON t.s = v.s
	WHEN MATCHED AND v.o IS NULL THEN DELETE
	WHEN MATCHED THEN UPDATE SET o = v.o
	WHEN NOT MATCHED THEN INSERT VALUES (v.s, 'm', v.o);
TABLE contents;
MERGE INTO t USING (VALUES (1), (1)) v(s) ON t.s = v.s WHEN MATCHED THEN UPDATE SET o = 9;

-- Savepoints, for single rows and for loads.
BEGIN;
INSERT INTO t VALUES (4, 'kept', 0);
SAVEPOINT first;
INSERT INTO t SELECT i, 'load', 0 FROM generate_series(1, 5000) i;
DELETE FROM t WHERE p <> 'load';
SELECT count(*) FROM t;
ROLLBACK TO first;
DELETE FROM t WHERE s = 3;
SAVEPOINT second;
TRUNCATE t;
ROLLBACK TO second;
COMMIT;
TABLE contents;

-- A failed statement leaves nothing, even if a function catches the error.
DO $$
BEGIN
	INSERT INTO t VALUES (5, 'before', 0);
	BEGIN
		INSERT INTO t SELECT 6, 'failed', 100 / (3000 - i) FROM generate_series(1, 3000) i;
	EXCEPTION WHEN division_by_zero THEN
		INSERT INTO t VALUES (7, 'after', 0);
	END;
END
$$;
TABLE contents;

-- A load brings back a deleted row, and a later delete removes a loaded one.
BEGIN;
DELETE FROM t WHERE s = 5;
INSERT INTO t SELECT i, 'before', 0 FROM generate_series(1, 5000) i;
DELETE FROM t WHERE p = 'before' AND s <> 5;
COMMIT;
TABLE contents;

-- A cursor keeps its snapshot, and can change the row that it is on, more than once.
BEGIN;
DECLARE rows NO SCROLL CURSOR FOR SELECT * FROM t WHERE p = 'kept';
DECLARE locking CURSOR FOR SELECT * FROM t WHERE p = 'after' FOR UPDATE;
INSERT INTO t VALUES (8, 'kept', 0);
FETCH rows;
UPDATE t SET o = o + 1 WHERE CURRENT OF rows;
UPDATE t SET o = o + 1 WHERE CURRENT OF rows RETURNING *;
FETCH rows;
FETCH locking;
DELETE FROM t WHERE CURRENT OF locking;
DELETE FROM t WHERE CURRENT OF locking RETURNING *;
COMMIT;
TABLE contents;

-- A ctid names a row for the rest of its transaction, and is refused after it.
DELETE FROM t WHERE ctid IN (SELECT ctid FROM t ORDER BY s DESC LIMIT 1 FOR UPDATE SKIP LOCKED);
SELECT count(*) FROM t a JOIN t b ON a.ctid = b.ctid;
SELECT ctid AS old_ctid FROM t LIMIT 1 \gset
\set VERBOSITY sqlstate
DELETE FROM t WHERE ctid = :'old_ctid';
CREATE TEMPORARY TABLE tiny (s, p, o) USING triplestore AS VALUES (1, 1, 1);
SELECT ctid AS old_ctid FROM tiny \gset
SET random_page_cost = 1000;
DELETE FROM tiny WHERE ctid = :'old_ctid';
RESET random_page_cost;
DROP TABLE tiny;
\set VERBOSITY default
TABLE contents;

-- A row that is inserted again is not the one that was updated.
BEGIN;
INSERT INTO t VALUES (9, 'again', 1);
SELECT count(ctid) FROM t WHERE s = 9;
UPDATE t SET o = 2 WHERE s = 9;
INSERT INTO t VALUES (9, 'again', 1);
DECLARE again CURSOR FOR SELECT *, ctid IS NULL FROM t WHERE s = 9 AND o = 1 FOR UPDATE;
MOVE again;
DELETE FROM t WHERE CURRENT OF again RETURNING *;
ROLLBACK;

-- More handles than fit in work_mem.
SET work_mem = '64kB';
INSERT INTO t SELECT i, 'many', i FROM generate_series(1, 3000) i;
DELETE FROM t USING (SELECT i FROM generate_series(1, 3000) i ORDER BY md5(i::text)) v
	WHERE p = 'many' AND o = i;
RESET work_mem;
TABLE contents;

-- Triggers see old and new rows, and transition tables.
TRUNCATE t;
CREATE FUNCTION show_row() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '% %: % to %, % rows', TG_WHEN, TG_OP, OLD, NEW, (SELECT count(*) FROM t);
	IF TG_WHEN = 'BEFORE' AND TG_OP <> 'DELETE' THEN
		NEW.p := upper(NEW.p);
	END IF;
	RETURN coalesce(NEW, OLD);
END
$$;
CREATE FUNCTION show_changes() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '% became %', (SELECT array_agg(r ORDER BY r) FROM old_rows r),
		(SELECT array_agg(r ORDER BY r) FROM new_rows r);
	RETURN NULL;
END
$$;
CREATE TRIGGER early BEFORE INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION show_row();
CREATE TRIGGER late AFTER INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION show_row();
CREATE TRIGGER summary AFTER UPDATE ON t REFERENCING OLD TABLE old_rows NEW TABLE new_rows
	FOR EACH STATEMENT EXECUTE FUNCTION show_changes();
INSERT INTO t VALUES (1, 'a', 1), (1, 'a', 2);

-- The trigger's read writes the new row (1,A,2) out before the old one is removed.
UPDATE t SET o = o + 1;
TABLE contents;
DELETE FROM t WHERE o = 3;
DROP FUNCTION show_row, show_changes CASCADE;

-- Constraints, and foreign keys to an ordinary table.
CREATE TABLE people (id integer PRIMARY KEY);
INSERT INTO people SELECT generate_series(1, 5);
ALTER TABLE t ADD CHECK (o < 2);
ALTER TABLE t ADD CHECK (s <> o), ADD FOREIGN KEY (s) REFERENCES people ON DELETE CASCADE ON UPDATE CASCADE,
	ADD FOREIGN KEY (o) REFERENCES people DEFERRABLE INITIALLY DEFERRED;
INSERT INTO t VALUES (3, 'self', 3);
INSERT INTO t VALUES (9, 'knows', 1);
UPDATE t SET o = 9;
BEGIN;
INSERT INTO t VALUES (3, 'knows', 6), (4, 'knows', 5), (4, 'regretted', 99);
DELETE FROM t WHERE o = 99;
INSERT INTO people VALUES (6);
COMMIT;
DELETE FROM people WHERE id = 5;
DELETE FROM people WHERE id = 4;
UPDATE people SET id = 30 WHERE id = 3;
TABLE contents;
CREATE TABLE children (s integer REFERENCES t (s));
SELECT triple_check('t');

-- Seeded random statements, on the table and on a heap, with upkeep in between.
CREATE TABLE graph (s integer, p text, o integer) USING triplestore;
CREATE INDEX ON graph USING blockmask (o, p, s);
CREATE INDEX ON graph USING blockmask (s, p);
CREATE TABLE twin (LIKE graph);
CREATE FUNCTION play(steps integer) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	statement text;
BEGIN
	FOR step IN 1..steps LOOP
		statement := format((ARRAY[
			$q$INSERT INTO %%s VALUES (%1$s, 'p%2$s', %3$s)$q$,
			$q$INSERT INTO %%s SELECT (i * %1$s) %%%% 60, 'p' || i %%%% 3, (i + %3$s) %%%% 61 FROM generate_series(1, 1100) i$q$,
			$q$DELETE FROM %%s WHERE s = %1$s$q$,
			$q$DELETE FROM %%s WHERE o = %3$s AND p = 'p%2$s'$q$,
			$q$UPDATE %%s SET o = (o + 1) %%%% 61 WHERE s = %1$s$q$,
			$q$UPDATE %%s SET s = o, o = s WHERE p = 'p%2$s' AND s + o < %3$s / 3$q$
		])[1 + floor(random() * 6)], floor(random() * 60), floor(random() * 3), floor(random() * 60));
		BEGIN
			EXECUTE format(statement, 'graph');
			EXECUTE format(statement, 'twin');
			IF random() < 0.2 THEN
				RAISE no_data_found;
			END IF;
		EXCEPTION WHEN no_data_found THEN
		END;
		IF EXISTS ((TABLE graph EXCEPT ALL SELECT DISTINCT * FROM twin) UNION ALL (TABLE twin EXCEPT TABLE graph)) THEN
			RETURN NEXT statement;
		END IF;
	END LOOP;
	RETURN QUERY SELECT triple_check('graph');
END
$$;
SELECT setseed(0.25);
SELECT play(30);
VACUUM graph;
SELECT play(30);
VACUUM FULL graph;
SELECT play(20);
SELECT count(*) > 1000 AS has_rows FROM graph;

SET client_min_messages = warning;
DROP SCHEMA writes CASCADE;
