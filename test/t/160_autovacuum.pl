# Autovacuum, with its default thresholds, folds changes and keeps wraparound away.
use strict;
use warnings;

use Test::More;
use TripleTest qw(start_node create_twins on_twins load_twins twins_agree);

my $node = start_node('auto', conf => "autovacuum_naptime = 1s\nautovacuum_freeze_max_age = 100000");

sub query { my ($sql) = @_; return $node->safe_psql('postgres', $sql) }

my $settled = "SELECT sum(entries) = 0 FROM triple_stats('graph') WHERE part = 'pending'";

create_twins($node);
query(load_twins(1, 40_000) . 'VACUUM ANALYZE graph');
query(on_twins('DELETE FROM %t WHERE s % 30 = 0') . 'ANALYZE graph');
ok($node->poll_query_until('postgres', $settled), 'a thirtieth of the rows pending brings autovacuum');

# It comes back by itself for what an old snapshot held up.
my $reader = $node->background_psql('postgres');
$reader->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
my $runs = query("SELECT pg_stat_get_autovacuum_count('graph'::regclass)");
query(on_twins('DELETE FROM %t WHERE s % 30 = 1'));
$node->poll_query_until('postgres', "SELECT pg_stat_get_autovacuum_count('graph'::regclass) > $runs")
  or BAIL_OUT('no autovacuum');
is(query($settled), 'f', 'changes that a snapshot must not see stay pending');
$reader->quit;
ok($node->poll_query_until('postgres', $settled), 'and are folded once it has gone');

query('ALTER TABLE graph SET (autovacuum_enabled = off);' . load_twins(50_001, 50_002));
query(<<'SQL');
SET synchronous_commit = off;
DO $$ BEGIN FOR i IN 1..101000 LOOP PERFORM pg_current_xact_id(); COMMIT; END LOOP; END $$;
SQL
ok($node->poll_query_until('postgres', "SELECT age(relfrozenxid) < 50000 FROM pg_class WHERE relname = 'graph'"),
	'a vacuum against wraparound advances relfrozenxid');
twins_agree($node, 'after autovacuum');

done_testing();
