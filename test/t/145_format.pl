# A table's file, read by the offsets that docs/page-format.md and docs/dictionary.md give.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use PageFile qw(read_page overwrite_page page_checksum update_checksum);
use TripleTest qw(start_node);

my $PAYLOAD = 24;
my $INTEGER_ZERO = 3 << 62;

my $node = start_node('format', no_data_checksums => 1, conf => 'autovacuum = off');
my ($load_xid, $event_xid, $path) = split /\n/, $node->safe_psql('postgres', <<'SQL');
CREATE TABLE t (s integer, p integer, o text) USING triplestore;
BEGIN;
INSERT INTO t SELECT i, 0, md5(i::text) FROM generate_series(1, 5000) i;
SELECT pg_current_xact_id();
COMMIT;
BEGIN;
INSERT INTO t VALUES (-1, 7, 'last');
SELECT FROM t WHERE s = -1 FOR SHARE \gset
DELETE FROM t WHERE s = -1;
SELECT pg_current_xact_id();
COMMIT;
SELECT current_setting('data_directory') || '/' || pg_relation_filepath('t');
SQL
$node->stop;

my @pages = map { read_page($path, $_) } 0 .. (-s $path) / 8192 - 1;

sub frame
{
	my %frame;

	@frame{qw(owner checksum kind version magic)} = unpack '@8176 Q L C C S', $pages[shift];
	return \%frame;
}

sub payload { return substr $pages[shift], $PAYLOAD, 8152 }

is_deeply(
	[ map { [ @{ frame($_) }{qw(checksum version magic)} ] } keys @pages ],
	[ map { [ page_checksum($_), 1, 0x3F5B ] } @pages ],
	'every page has its frame');

my ($epoch, $removal_epoch, $reserved, $dictionary, $rows, $rest) = unpack '@24 L L x4 a4 a1536 a3112 x3112 a*', payload(0);
my ($events_owner, $events_root, $events_reserved, $nruns, $run) = unpack 'Q L a4 @36 L a48', $rows;
my ($run_owner, $stamp, $nkeys, $xid, $root, $height, $run_reserved) = unpack 'Q Q Q L x4 L x4 C x a6', $run;

is("$epoch $removal_epoch $nruns $stamp $nkeys $xid", "2 2 1 @{[ 2 << 32 ]} 5000 $load_xid", 'the metapage lists the load');
is_deeply([ @{ frame($root) }{qw(owner kind)} ], [ $run_owner, $height ? 3 : 2 ], 'and its root');
like($reserved . $events_reserved . $run_reserved . $rest, qr/\A\0{366}\z/, 'reserved bytes are zero');

my ($last_closed, $tail_block, $nsegments, $first_id, $last_id, $head) = unpack 'Q @32 L x4 Q x8 Q Q L', $dictionary;

is("$last_closed $nsegments $first_id $last_id", '5000 1 1 5000', 'the dictionary has one segment');
is(frame($head)->{kind}, 5, 'with a head page');
is_deeply([ unpack('Q< S<', payload($tail_block)), substr payload($tail_block), -4 ],
	[ 5001, 1, 'last' ], 'and a tail page');

# An entry as its kind, its xid, four ids, its epoch and its ordinal.
sub event_at
{
	my ($offset) = @_;
	my ($control, $entry_xid, $bytes) = unpack "\@$offset L L a*", $pages[$events_root];
	my @numbers = map { unpack 'Q<', pack 'a8', substr $bytes, 0, $control >> 4 * $_ & 15, '' } 0 .. 5;

	return [ $control >> 28, $entry_xid, (map { $_ >> 2 | ($_ & 3) << 62 } @numbers[ 0 .. 3 ]), @numbers[ 4, 5 ] ];
}

my @key = ($INTEGER_ZERO + 7, $INTEGER_ZERO - 1, 5001, 0);

is_deeply([ @{ frame($events_root) }{qw(owner kind)} ], [ $events_owner, 4 ], 'the events have one page');
is_deeply(
	[ map { event_at($_) } unpack '@48 S3', payload($events_root) ],
	[ [ 1, $event_xid, @key, 2, 3 ], [ 5, $event_xid, @key, 2, 2 ], [ 0, $event_xid, @key, 2, 1 ] ],
	'with the removal, the lock and the addition');

# Replace the removal by one whose ordinal is the highest that an event can have.
my ($newest) = unpack '@48 S', payload($events_root);
my ($control, $start) = unpack "\@$newest L a*", $pages[$events_root];
my $before_ordinal = 4;

$before_ordinal += $control >> 4 * $_ & 15 for 0 .. 4;

my $entry = pack("L a$before_ordinal L<", $control & 0xF00FFFFF | 4 << 20, $start, 0xFFFFFFFE);
my $moved = $newest - length $entry;

overwrite_page($path, $events_root, $moved, $entry);
overwrite_page($path, $events_root, $_, pack 'S', $moved) for 14, $PAYLOAD + 48;
update_checksum($path, $events_root);
$node->start;

my $insert = "INSERT INTO t VALUES (-1, 7, 'last')";

like(($node->psql('postgres', $insert))[2], qr/too many pending changes to one row/, 'ordinals do not wrap around');
is($node->safe_psql('postgres', "VACUUM t; $insert; SELECT count(*) FROM t; SELECT triple_check('t')"),
	5001, 'and VACUUM starts them again');

done_testing();
