# Damaged dictionary pages give errors, never a crash or an endless loop. Each page's own
# checksum is made to match, so that the damage reaches the code that reads the page.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node);
use PageFile qw(read_page overwrite_page update_checksum);

my $PAYLOAD_START = 24;
my $COPIES = 10;
my @kinds = qw(segment inner leaf overflow tail);

my $node = start_node('damage', no_data_checksums => 1, conf => 'autovacuum = off');
$node->safe_psql('postgres', <<'END');
CREATE TABLE source AS
SELECT 'secret ' || i AS s, 'p' AS p,
	   CASE WHEN i % 500 = 0 THEN repeat(md5(i::text), 400)
			WHEN i % 2 = 0 THEN repeat('secret ', 250) || md5(i::text) || md5(i || '.')
			ELSE 'o' END AS o
FROM generate_series(1, 2000) AS i;

-- What becomes of reading every term, of looking many up, and of adding some.
CREATE FUNCTION outcome(tbl regclass) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	statement text;
BEGIN
	FOREACH statement IN ARRAY ARRAY[
		'SELECT sum(hashtext(s || p || o)) FROM %s',
		'SELECT count(*) FROM triple_pages(%L)',
		'INSERT INTO %s SELECT s, p, o || ''.'' FROM source WHERE length(o) < 9 OR s LIKE ''%%00''']
	LOOP
		BEGIN
			EXECUTE format(statement, tbl);
			RETURN NEXT 'ok';
		EXCEPTION WHEN OTHERS THEN
			RETURN NEXT SQLSTATE;
		END;
	END LOOP;
END $$;
END

srand 1;
my @cases = map { my $kind = $_; map { { kind => $kind, table => "${kind}_$_", copy => $_ } } 1 .. $COPIES } @kinds;
my $script = '';
for my $case (@cases)
{
	$script .= <<"END";
CREATE TABLE $case->{table} USING triplestore AS TABLE source;
INSERT INTO $case->{table} SELECT 'secret tail ' || i, 'p', md5(i::text) FROM generate_series(1, 200) AS i;
SELECT pg_relation_filepath('$case->{table}'), min(block)
FROM triple_pages('$case->{table}') WHERE kind = 'dictionary $case->{kind}';
END
}
my @places = split /\n/, $node->safe_psql('postgres', $script);

# A long term has a segment to itself, so with the pages of "other", "twice" has it under two ids.
my ($twice, $other, @term_blocks) = split /\n/, $node->safe_psql('postgres', <<'END');
CREATE TABLE twice (s integer, p integer, o text) USING triplestore;
CREATE TABLE other (LIKE twice) USING triplestore;
INSERT INTO twice VALUES (1, 1, repeat('a', 9000));
INSERT INTO twice VALUES (2, 2, repeat('b', 9000));
INSERT INTO other VALUES (1, 1, repeat('b', 9000));
VALUES (pg_relation_filepath('twice')), (pg_relation_filepath('other'));
SELECT block FROM triple_pages('other') WHERE kind LIKE 'dictionary%';
END
$node->stop;

for my $case (@cases)
{
	my ($path, $block) = split /\|/, shift @places;
	die "$case->{table} has no such page" unless $block;

	# Counts and offsets come first on a page, so the early copies are hit there.
	my $offset = $PAYLOAD_START + int rand 2**$case->{copy};
	my $file = $node->data_dir . "/$path";
	overwrite_page($file, $block, $offset, pack 'C*', map { 1 + int rand 255 } 1 .. 6);
	update_checksum($file, $block);
}

overwrite_page($node->data_dir . "/$twice", $_, 0, read_page($node->data_dir . "/$other", $_)) for @term_blocks;
$node->start;

is( $node->safe_psql('postgres', "SELECT triple_check('twice')"),
	'a row of "twice" has id 2 for a term that has another',
	'a row with the higher of two ids is found');

for my $kind (@kinds)
{
	my @tables = map { $_->{table} } grep { $_->{kind} eq $kind } @cases;
	my $faults = $node->safe_psql('postgres', join '', map { "SELECT triple_check('$_') LIMIT 1;" } @tables);
	my $outcomes = $node->safe_psql('postgres', join '', map { "SELECT outcome('$_');" } @tables);

	# Other damage leaves different terms that are as valid, which only the checksum can tell.
	cmp_ok(scalar(() = $faults =~ /block \d+/g), '>=', $COPIES / 2, "damaged $kind pages are found");
	unlike($faults, qr/secret/, 'no term is shown');
	like($outcomes, qr/\A(?:(?:ok|XX001)(?:\n|\z))+\z/, 'statements work or report the damage');
}

$node->stop;
done_testing();
