# Concurrent writers, loads, readers and upkeep on a table and its heap twin, then the same with
# kill -9 at random moments and a standby attached.
#
# STRESS_SECONDS, STRESS_CRASHES and STRESS_SEED make it longer or different.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes qw(usleep);
use TripleTest qw(start_node start_standby create_twins twins_agree crash);
use Workload qw(prepare_workload workload_command);

my $seconds = $ENV{STRESS_SECONDS} // 6;
my $crashes = $ENV{STRESS_CRASHES} // 4;
my $seed = $ENV{STRESS_SEED} // 1;

srand $seed;

my $primary = start_node(
	'primary',
	allows_streaming => 1,
	conf => "max_connections = 30\nautovacuum_naptime = 1s\ndeadlock_timeout = 100ms\n"
	  . 'maintenance_work_mem = 1MB');
create_twins($primary);
prepare_workload($primary);

my $standby = start_standby($primary, "wal_retrieve_retry_interval = 100ms\nmax_standby_streaming_delay = 2s");

my $standby_answers = 0;

# The standby may cancel a query, but may not answer it wrongly.
sub read_standby
{
	my (undef, $answer, $error) = $standby->psql('postgres', "SELECT coalesce(disagreement(), 'agree')");

	$standby_answers++ if $answer eq 'agree';
	fail("the standby answers: $answer $error")
	  if $answer ne 'agree' && $error !~ /conflict with recovery|deadlock detected/;
	return;
}

my $output = '';
my $pgbench = IPC::Run::start(workload_command($primary, $seed, $seconds), '&>', \$output);
for (my $end = time + $seconds; time < $end; usleep(300_000))
{
	read_standby();
}
ok($pgbench->finish, 'every snapshot shows the same rows in both tables') or diag $output;
note $output =~ /(number of transactions actually processed: \d+)/;
twins_agree($primary, 'after concurrent work');

for my $round (1 .. $crashes)
{
	$pgbench = IPC::Run::start(workload_command($primary, $seed + $round, 60), '&>', \$output);
	usleep(rand 300_000);
	read_standby() if $round % 4 == 0;
	usleep(rand 700_000);
	crash($primary);
	$pgbench->finish;
	twins_agree($primary, "after kill -9 number $round") or last;

	# What an interrupted REINDEX CONCURRENTLY leaves is for the user to drop.
	$primary->safe_psql('postgres',
		"SELECT 'DROP INDEX ' || indexrelid::regclass FROM pg_index WHERE NOT indisvalid \\gexec");
}
$primary->wait_for_catchup($standby);
twins_agree($standby, 'on the standby');
cmp_ok($standby_answers, '>', 0, 'the standby answered during the run');

my @errors = grep { !/deadlock detected|canceling autovacuum/ }
  slurp_file($primary->logfile) =~ /^.*(?:ERROR|PANIC|WARNING|TRAP|terminated by signal).*$/mg;
is(join("\n", @errors), '', 'the primary logged no other error');

done_testing();
