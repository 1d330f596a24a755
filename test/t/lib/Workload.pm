# A seeded mix of writers, loads, readers and upkeep on the twins, for pgbench.
package Workload;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Utils qw(append_to_file);
use TripleTest qw(on_twins);

our @EXPORT_OK = qw(prepare_workload workload_command);

# The twin is a bag, so writers of one group of subjects take turns, to keep the two comparable.
my $pick = <<'SCRIPT';
\set group random(0, 19)
\set s :group * 100 + random(0, 99)
\set n random(0, 9999)
BEGIN;
SELECT pg_advisory_xact_lock(:group);
SCRIPT

my $finish = "\\if :n % 5 = 0\nROLLBACK;\n\\else\nCOMMIT;\n\\endif\n";

my %scripts = (
	small => [
		40,
		$pick
		  . on_twins("INSERT INTO %t VALUES (:s, 'p0', 'v' || :n), (:s, 'p1', 'v' || :n)")
		  . "SAVEPOINT undone;\n"
		  . on_twins('DELETE FROM %t WHERE s = :s')
		  . "ROLLBACK TO undone;\n"
		  . on_twins("UPDATE %t SET o = 'v' || (hashtext(o) + :n::bigint) % 50 WHERE s = :s / 2 * 2 AND p = 'p1'")
		  . on_twins("DELETE FROM %t WHERE s = :group * 100 + :n % 100 AND p = 'p0'")
		  . $finish
	],
	load => [
		3,
		$pick
		  . on_twins(
			"INSERT INTO %t SELECT :group * 100 + i % 100, 'p' || i / 100 % 2, 'w' || :n % 40 || md5((i / 200)::text) || i % 100 "
			  . 'FROM generate_series(1, 1100 + :n % 4 * 1000) i')
		  . $finish
	],
	purge => [ 4, $pick . on_twins('DELETE FROM %t WHERE s / 100 = :group AND s % 3 <> :n % 3') . $finish ],

	# These take no turns: the table's own row locks must put the updates in order.
	count => [
		20,
		"\\set s random(-2, -1)\nBEGIN;\n"
		  . on_twins("UPDATE %t SET o = (o::integer + 1) % 100 WHERE s = :s AND p = 'count'")
		  . "COMMIT;\n"
	],
	read => [ 4, "SELECT insist_on_agreement();\n" ],
	vacuum => [ 3, "VACUUM graph, twin;\n" ],
	rare => [
		1, <<'SCRIPT'
\set n random(0, 3)
SELECT pg_try_advisory_lock(-1)::integer AS alone \gset
\if :alone = 1 and :n = 0
VACUUM FULL graph;
\elif :alone = 1 and :n = 1
REINDEX INDEX CONCURRENTLY by_object;
\elif :n = 2
SELECT insist_on_soundness();
\else
CHECKPOINT;
\endif
SELECT pg_advisory_unlock_all();
SCRIPT
	]);

sub prepare_workload
{
	my ($node) = @_;

	append_to_file($node->basedir . "/$_.pgbench", $scripts{$_}[1]) for keys %scripts;
	$node->safe_psql('postgres', on_twins("INSERT INTO %t VALUES (-1, 'count', 0), (-2, 'count', 0)") . <<'SQL');
CREATE FUNCTION insist_on_agreement() RETURNS void LANGUAGE plpgsql STABLE AS $$
BEGIN
	ASSERT disagreement() IS NULL, 'the twins disagree: ' || disagreement();
END
$$;
CREATE FUNCTION insist_on_soundness() RETURNS void LANGUAGE plpgsql AS $$
DECLARE
	fault text := min(f) FROM triple_check('graph') f;
BEGIN
	ASSERT fault IS NULL, 'triple_check finds: ' || fault;
END
$$;
SQL
	return;
}

# REINDEX CONCURRENTLY can deadlock with a VACUUM, as on any table, so that is retried.
sub workload_command
{
	my ($node, $seed, $seconds) = @_;

	return [
		'pgbench', '--no-vacuum', '--client=6', "--time=$seconds", "--random-seed=$seed", '--max-tries=20',
		(map { '--file=' . $node->basedir . "/$_.pgbench\@$scripts{$_}[0]" } sort keys %scripts),
		$node->connstr('postgres')
	];
}

1;
