# A file that cannot grow fails the statement, and loses nothing.
use strict;
use warnings;

use Test::More;
use TripleTest qw(start_node create_twins on_twins load_twins twins_agree crash);

# A limit on file size refuses writes as a full disk does, and needs no privileges.  It holds
# for the WAL too, so that has segments smaller than the limit.
my $node = start_node('full', extra => ['--wal-segsize=1'], conf => 'autovacuum = off');

create_twins($node);
$node->safe_psql('postgres', load_twins(1, 150_000));

my $size = $node->safe_psql('postgres', "SELECT pg_relation_size('graph')");
cmp_ok($size, '>', 1024 * 1024, 'the table is larger than a WAL segment');

# Run SQL in a backend that can add only a few pages to the table, and return its errors.
sub errors_when_full
{
	my ($sql) = @_;
	my $limit = $node->safe_psql('postgres', "SELECT pg_relation_size('graph') + 3 * 8192");

	return ($node->psql('postgres', <<"SCRIPT", on_error_stop => 0))[2];
SELECT pg_backend_pid() AS pid \\gset
\\setenv BACKEND :pid
\\! prlimit --pid "\$BACKEND" --fsize=$limit
$sql;
SCRIPT
}

my %statements = (
	'a load of new terms' => "INSERT INTO graph SELECT i, 'p0', md5('new' || i) FROM generate_series(1, 30000) i",
	'a load of known terms' =>
	  "INSERT INTO graph SELECT hashint4(i), 'p0', 'p1' FROM generate_series(1, 40000) i",
	'a delete' => 'DELETE FROM graph WHERE s < 5000',
	'an update' => "UPDATE graph SET o = o || '!' WHERE s < 5000");

for my $name (sort keys %statements)
{
	like(errors_when_full($statements{$name}), qr/could not extend file/, "$name fails");
}
twins_agree($node, 'after the failed statements');

# A subtransaction's read may be what fails to write its parent's rows; the parent must not commit.
$node->safe_psql('postgres', <<'SQL');
CREATE FUNCTION peek(i integer) RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
	IF i = 30000 THEN
		PERFORM FROM graph LIMIT 1;
	END IF;
	RETURN i;
EXCEPTION WHEN OTHERS THEN
	RETURN i;
END
$$;
SQL
like(
	errors_when_full("INSERT INTO graph SELECT peek(i), 'p0', md5('more' || i) FROM generate_series(1, 30000) i"),
	qr/rows added to "graph" earlier could not be written/,
	'catching the error does not make the rows vanish from a statement that succeeds');

$node->safe_psql('postgres', 'VACUUM graph;' . on_twins('DELETE FROM %t WHERE s < 20'));
like(errors_when_full('VACUUM graph'), qr/could not extend file/, 'VACUUM fails');
crash($node);
twins_agree($node, 'after a failed VACUUM and a crash');
$node->safe_psql('postgres', load_twins(200_001, 210_000) . 'VACUUM graph');
twins_agree($node, 'once there is room again');

done_testing();
