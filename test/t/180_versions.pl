# What the releases of PostgreSQL do differently, and what only the later ones can do.
use strict;
use warnings;

use Test::More;
use TripleTest qw(start_node);

my $node = start_node('versions');

# Each script runs in a transaction that is rolled back.
sub since
{
	my ($version, $name, $script, $expected) = @_;

  SKIP:
	{
		skip "needs PostgreSQL $version: $name", 1 if $node->pg_version < $version;
		my (undef, $output, $errors) = $node->psql('postgres', "SET client_min_messages = warning; BEGIN; $script");

		local $Test::Builder::Level = $Test::Builder::Level + 1;
		ref $expected ? like($errors, $expected, $name) : is($output . $errors, $expected, $name);
	}
	return;
}

$node->safe_psql('postgres', <<'SQL');
CREATE TABLE edges (s integer, p text, o integer) USING triplestore;
INSERT INTO edges SELECT i, 'next', i + 1 FROM generate_series(1, 5000) i;
CREATE TABLE parted (LIKE edges) PARTITION BY RANGE (s);
CREATE TABLE middle PARTITION OF parted DEFAULT PARTITION BY RANGE (s);
CREATE TABLE leaf PARTITION OF middle DEFAULT USING triplestore;
INSERT INTO parted TABLE edges;
CREATE ROLE visitor;
SQL

since(15, 'a system column is noticed through partitioned parents',
	'SELECT xmax FROM parted LIMIT 0', qr/have no xmin, xmax/);
since(15, 'and in a branch of a UNION ALL',
	'SELECT * FROM (SELECT xmax FROM edges UNION ALL SELECT xmax FROM pg_class) u LIMIT 0', qr/have no xmin, xmax/);
since(15, 'a ctid that is read through them is the same each time', <<'SQL', 't');
SELECT (SELECT ctid FROM parted WHERE s = 7) = (SELECT ctid FROM parted WHERE s = 7)
SQL
since(15, 'a join with a clause that has no columns', <<'SQL', "4999\n0");
PREPARE hops(text) AS SELECT count(*) FROM edges a JOIN edges b ON b.s = a.o WHERE current_setting($1)::boolean;
EXECUTE hops('enable_sort');
EXECUTE hops('transaction_read_only');
SQL
since(15, 'privileges are checked for a join on ids', <<'SQL', qr/permission denied for table edges/);
GRANT SELECT (s, p) ON edges TO visitor;
SET ROLE visitor;
SELECT count(*) FROM edges a JOIN edges b ON b.s = a.o;
SQL
since(15, 'the statistics target of a column is obeyed', <<'SQL', '501');
SET default_statistics_target = 1;
ALTER TABLE edges ALTER s SET STATISTICS 500;
ANALYZE edges;
SELECT cardinality(histogram_bounds) FROM pg_stats WHERE tablename = 'edges' AND attname = 's';
SQL

since(16, 'a term can be tested without an error', <<'SQL', "t|f|f\n22P02|The prefix \"no:\" is not declared.");
SELECT pg_input_is_valid('rdf:type', 'rdfterm'), pg_input_is_valid('<open', 'rdfterm'),
	pg_input_is_valid('no:such', 'rdfterm');
SELECT sql_error_code, detail FROM pg_input_error_info('no:such', 'rdfterm');
SQL

since(17, 'COPY can pass over bad terms', <<'SQL', "<x:a>\n<x:c>");
CREATE TABLE kb (s rdfterm, p rdfterm, o rdfterm) USING triplestore;
COPY kb FROM stdin (DELIMITER ' ', ON_ERROR ignore);
<x:a> <x:p> 1
<x:b <x:p> 2
<x:c> <x:p> 3
\.
SELECT s FROM kb ORDER BY s;
SQL
since(17, 'partitions take the access method of their parent', <<'SQL', '1');
CREATE TABLE parent (LIKE edges) PARTITION BY RANGE (s) USING triplestore;
CREATE TABLE child PARTITION OF parent DEFAULT;
INSERT INTO parent VALUES (1, 'p', 2), (1, 'p', 2);
SELECT count(*) FROM triple_match('parent', '?s "p" ?o') m(s integer);
SQL
since(17, 'MERGE returns rows, and acts on those that the source lacks', <<'SQL', "DELETE|4999\nINSERT|1\nUPDATE|1\n0|0\n1|9");
WITH merged AS (
	MERGE INTO edges e USING (VALUES (0, 0), (1, 9)) v(s, o) ON e.s = v.s
	WHEN MATCHED THEN UPDATE SET o = v.o
	WHEN NOT MATCHED THEN INSERT VALUES (v.s, 'next', v.o)
	WHEN NOT MATCHED BY SOURCE THEN DELETE
	RETURNING merge_action() AS action)
SELECT action, count(*) FROM merged GROUP BY 1 ORDER BY 1;
SELECT s, o FROM edges ORDER BY s;
SQL
since(17, 'a role with MAINTAIN can rebuild a table', <<'SQL', '5000');
CREATE INDEX ON edges USING blockmask (o, p, s);
GRANT MAINTAIN ON edges TO visitor;
SET ROLE visitor;
REINDEX TABLE edges;
ANALYZE edges;
SELECT reltuples FROM pg_class WHERE relname = 'edges';
SQL

since(18, 'RETURNING shows old and new rows', <<'SQL', "2|9\n3|\n|0");
UPDATE edges SET o = 9 WHERE s = 1 RETURNING old.o, new.o;
DELETE FROM edges WHERE s = 2 RETURNING old.o, new.o;
INSERT INTO edges VALUES (0, 'next', 0) RETURNING old.o, new.o;
SQL
since(18, 'a virtual column is refused',
	'CREATE TABLE virtual (LIKE edges, g integer GENERATED ALWAYS AS (s + 1) VIRTUAL) USING triplestore',
	qr/"g", of a triple table cannot be virtual/);
since(18, 'NOT NULL constraints are added, checked and dropped', <<'SQL', qr/null value in column "g" of relation "strict"/);
CREATE TABLE strict (LIKE edges, g integer) USING triplestore;
ALTER TABLE strict ADD CONSTRAINT has_graph NOT NULL g;
ALTER TABLE strict DROP CONSTRAINT has_graph;
INSERT INTO strict VALUES (1, 'p', 2, NULL);
ALTER TABLE strict ADD CONSTRAINT has_graph NOT NULL g NOT VALID;
INSERT INTO strict VALUES (2, 'p', 2, NULL);
SQL

done_testing();
