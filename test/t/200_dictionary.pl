# Writers that add the same new terms at once must agree on their ids. If a term had two ids
# in use, a look-up would miss the rows that hold the higher one, and equal rows would be
# stored twice. A standby follows, and the primary is crashed in the middle of it all.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node start_standby);

my $primary = start_node('primary', allows_streaming => 1, conf => "shared_buffers = 32MB\nmaintenance_work_mem = 1MB");

$primary->safe_psql('postgres', <<'END');
CREATE TABLE kb (s text, p text, o text) USING triplestore;
CREATE TABLE twin (s text, p text, o text);
CREATE SEQUENCE frontier;

CREATE FUNCTION term(n bigint) RETURNS text LANGUAGE sql IMMUTABLE
RETURN md5(n::text) || repeat('.', CASE WHEN n % 1000 = 7 THEN 9000 ELSE 40 END);

-- Every writer works at the frontier, so most of its new terms are new to the others too.
CREATE FUNCTION add_rows(count int, advance int) RETURNS void LANGUAGE sql
BEGIN ATOMIC
	WITH start AS (SELECT setval('frontier', nextval('frontier') + advance) AS n),
		 new AS (SELECT term(n + i), 'p', term(n + i + 1) FROM start, generate_series(1, count) AS i),
		 copy AS (INSERT INTO twin TABLE new)
	INSERT INTO kb TABLE new;
END;

CREATE VIEW verdict AS
SELECT (SELECT count(*) FROM ((TABLE kb EXCEPT ALL SELECT DISTINCT * FROM twin)
							  UNION ALL (TABLE twin EXCEPT TABLE kb)) AS d) AS differ,
	   (SELECT count(*) FROM (SELECT DISTINCT * FROM twin WHERE s < '4') AS t WHERE NOT EXISTS (
			SELECT FROM kb WHERE kb.p = t.p AND kb.s = t.s AND kb.o = t.o OFFSET 0)) AS missed,
	   (SELECT count(*) FROM triple_check('kb')) AS faults;
END

my $standby = start_standby($primary, 'hot_standby_feedback = on');

my %scripts = (
	load => [ 3, 'SELECT add_rows(2500, 900);' ],
	spilling_load => [ 1, 'SELECT add_rows(7000, 500);' ],
	batch => [ 4, 'SELECT add_rows(100, 60);' ],
	row => [ 24, 'SELECT add_rows(1, 1);' ],
	vacuum => [ 1, 'VACUUM (SKIP_LOCKED) kb;' ]);
my @script_options;
for my $name (sort keys %scripts)
{
	my ($weight, $script) = @{ $scripts{$name} };
	my $file = $primary->basedir . "/$name.sql";

	append_to_file($file, "$script\n");
	push @script_options, "--file=$file\@$weight";
}

sub start_writers
{
	my ($transactions, $errors) = @_;

	return IPC::Run::start(
		[
			'pgbench', '--no-vacuum', '--client=5', '--random-seed=1',
			"--transactions=$transactions", @script_options, $primary->connstr('postgres')
		],
		'>', '/dev/null', '2>', $errors);
}

sub check_verdict
{
	my ($node, $name) = @_;

	return is($node->safe_psql('postgres', 'TABLE verdict'), '0|0|0', $name);
}

my $errors = '';
my $writers = start_writers(40, \$errors);
check_verdict($standby, "the standby is whole during replay ($_)") for 1 .. 2;
ok($writers->finish, 'the writers succeed') or diag $errors;
check_verdict($primary, 'concurrent writers agree on ids');

# Only loads that raced leave second copies, so this shows that the race was run.
is( $primary->safe_psql('postgres', <<'END'), 't', 'some loads met rivals');
SELECT sum(entries) > (SELECT count(DISTINCT t) FROM twin, unnest(ARRAY[s, p, o]) AS t)
FROM triple_stats('kb') WHERE part = 'dictionary'
END

for my $crash (1 .. 2)
{
	my $goal = $primary->safe_psql('postgres', 'SELECT last_value + 2000 FROM frontier');

	$writers = start_writers(1000, \$errors);
	$primary->poll_query_until('postgres', "SELECT last_value > $goal FROM frontier")
	  or die "the writers made no progress: $errors";
	$primary->stop('immediate');
	$writers->finish;
	$primary->start;
}
ok(start_writers(10, \$errors)->finish, 'writers go on after crashes') or diag $errors;
check_verdict($primary, 'the dictionary is whole after crashes');

$primary->wait_for_catchup($standby);
check_verdict($standby, 'and so is that of the standby');

$standby->stop;
$primary->stop;
done_testing();
