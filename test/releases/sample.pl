# Makes up the sample database of a release.  It writes two files into the current folder:
#
#   sample.sql    a psql script that builds the database, leaving every structure in use
#   answers.txt   queries, each on a line after "-- ", and the rows that they must give
#
# The answers come from sets that are kept here, and not from the extension.  The script
# appends the only exception: the names and times of its commits.
use strict;
use warnings;
use utf8;

use Storable qw(dclone);

srand 1;
open my $script, '>:encoding(UTF-8)', 'sample.sql' or die "sample.sql: $!";
open my $answers, '>:encoding(UTF-8)', 'answers.txt' or die "answers.txt: $!";

# The rows of each table, by their text.  A row is an array that leaves out a null graph.
my %model;

sub sql { return print {$script} map { "$_;\n" } @_; }
sub quoted { return "'" . $_[0] =~ s/'/''/gr . "'"; }
sub rows { my ($table) = @_; return @{ $model{$table} }{ sort keys %{ $model{$table} } }; }
sub every { my ($nth, @rows) = @_; return @rows[ grep { $_ % $nth == 0 } 0 .. $#rows ]; }
sub letters { my ($count) = @_; return join '', map { chr(ord('a') + rand 26) } 1 .. $count; }

sub answer
{
	my ($query, @rows) = @_;
	my %lines = map { join('|', map { $_ // '' } @$_) => 1 } @rows;

	die "no rows for $query" unless @rows;
	return print {$answers} map { "$_\n" } "-- $query", sort keys %lines;
}

sub quads { return map { [ @$_[ 0 .. 3 ] ] } @_; }

sub values_of
{
	return join ",\n", map { '(' . join(', ', map { defined ? quoted($_) : 'NULL' } @$_) . ')' } @_;
}

sub condition
{
	my @row = map { quoted($_) } @{ $_[0] };

	return "(s = $row[0] AND p = $row[1] AND o = $row[2]" . (@row > 3 ? " AND g = $row[3])" : ')');
}

sub insert
{
	my ($table, @rows) = @_;
	my $has_graphs = grep { @$_ > 3 } @rows;

	$model{$table}{"@$_"} = $_ for @rows;
	return sql("INSERT INTO $table VALUES " . values_of($has_graphs ? quads(@rows) : @rows));
}

# No triple of the sample is in both the default graph and another.
sub remove
{
	my ($table, @rows) = @_;

	delete $model{$table}{"@$_"} for @rows;
	return sql(map { "DELETE FROM $table WHERE " . condition($_) } @rows);
}

sub change_subject
{
	my ($table, $row, $subject) = @_;
	my @changed = ($subject, @$row[ 1 .. $#$row ]);

	delete $model{$table}{"@$row"};
	$model{$table}{"@changed"} = \@changed;
	return sql("UPDATE $table SET s = " . quoted($subject) . ' WHERE ' . condition($row));
}

sub undone
{
	my ($start, $end, $changes) = @_;
	my $before = dclone(\%model);

	sql($start);
	$changes->();
	%model = %$before;
	return sql($end);
}

# Terms, in canonical N-Triples

my $RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
my $XSD = 'http://www.w3.org/2001/XMLSchema#';

sub ex { return "<http://example.org/$_[0]>"; }
sub xsd { my ($type, @forms) = @_; return map {qq{"$_"^^<$XSD$type>}} @forms; }

my @terms = (
	ex('a'), ex('Kyïv'), '<urn:x:1>', '_:b1', '_:B2',
	'""', '"plain"', '"Київ 🌻"', '"tab\\t, quote \\", backslash \\\\, nul \\u0000"',
	'"Berlin"@de', '"Berlin"@en-gb', '"12"^^' . ex('metres'),
	qq{"<b/>"^^<${RDF}XMLLiteral>}, qq{"<p>"^^<${RDF}HTML>}, qq{"[1]"^^<${RDF}JSON>},

	# Those that fit inside their ids, and their neighbours that do not.
	xsd(integer => qw(0 1 -1 01 +1 -0 4611686018427387903 4611686018427387904
		  -4611686018427387904 -4611686018427387905 123456789012345678901234567890 five)),
	xsd(date => qw(2000-01-01 1999-12-31 0000-02-29 -0044-03-15 2024-05-01Z 2024-05-01+02:00
		  5881610-07-11 5881610-07-12 2023-02-29)),

	(map { xsd($_ => 7) } qw(long int short byte nonNegativeInteger positiveInteger unsignedLong
		  unsignedInt unsignedShort unsignedByte)),
	(map { xsd($_ => -7) } qw(nonPositiveInteger negativeInteger)),
	xsd(boolean => qw(true false 1)), xsd(decimal => qw(1.0 -0.5 .1)), xsd(float => qw(0.1 1 -INF)),
	xsd(double => qw(0.1 1.0E0 INF NaN)),
	xsd(dateTime => qw(2000-01-01T00:00:00 2000-01-01T01:00:00+02:00 1999-12-31T23:59:59.1234567Z)),
	xsd(dateTimeStamp => '2000-01-01T00:00:00Z'), xsd(time => '12:00:00'), xsd(gYear => 2024),
	xsd(gYearMonth => '2024-05'), xsd(gMonth => '--05'), xsd(gMonthDay => '--05-01'), xsd(gDay => '---01'),
	xsd(duration => 'P1Y2DT3H'), xsd(yearMonthDuration => 'P1Y'), xsd(dayTimeDuration => 'PT1S'),
	xsd(hexBinary => '0FB7'), xsd(base64Binary => 'D7c='), xsd(anyURI => 'a:b'), xsd(language => 'uk'),
	xsd(normalizedString => 'a b'), xsd(token => 'a'), xsd(Name => 'a'));

# Rows for the tables that pass through every state, numbered from `first`

sub people
{
	my ($first, $count) = @_;

	return map {
		my $person = ex("person/$_");

		(
			[ $person, "<${RDF}type>", ex((qw(Student Teacher Student Course))[ rand 4 ]) ],
			[ $person, ex('name'), qq{"Person number $_"\@en} ],
			[ $person, ex('score'), xsd(integer => int rand 2**40), ex('graph/' . $_ % 3) ],
			[ $person, ex('knows'), ex('person/' . int rand $first + $count) ])
	} $first .. $first + $count - 1;
}

# Each predicate suits another encoding of a packed column.
sub edges
{
	my ($first, $count) = @_;

	return map {
		(
			[ $_, 'next', $_ + 1, 1 ],
			[ $_ * 7, 'random', int(rand 2**31) - 2**30, -32768 + int rand 65536 ],
			[ $_ * 3 + int(rand 3), 'drifts', $_ * 1000 + int rand 20 ],
			[ $_, 'outliers', $_ % 50 ? int rand 8 : 2_000_000_000 - $_ ],
			[ $_, 'classes', (5, 70_000, 900_000_000)[ rand 3 ] ],
			[ int($_ / 8), 'clusters', 100_000 * (int($_ / 8) * 7919 % 1009) + $_ % 8 ],
			[ int($_ / 8), 'near clusters', 1000 * int($_ / 8) + $_ % 8 ])
	} $first .. $first + $count - 1;
}

my %maker_of = (kb => \&people, edges => \&edges);

sub add_rows
{
	my ($first, $count) = @_;

	insert($_, $maker_of{$_}->($first, $count)) for sort keys %maker_of;
	return;
}

sub remove_rows
{
	my ($nth) = @_;

	remove($_, grep { $_->[0] ne ex('terms') } every($nth, rows($_))) for sort keys %maker_of;
	return;
}

sub create_tables
{
	return sql(
		'CREATE EXTENSION triplestore',
		q{INSERT INTO triple_prefix VALUES ('ex', 'http://example.org/')},
		q{SELECT triple_create('kb', quads => true)},
		'CREATE INDEX kb_subject_predicates ON kb USING blockmask (s, p)',
		'CREATE INDEX kb_substrings ON kb USING blockmask (o substring_ops)',
		'CREATE TABLE edges (s bigint, p text, o integer, g smallint) USING triplestore',
		'CREATE TABLE notes (s integer, p text, o text) USING triplestore',
		'CREATE INDEX ON notes USING blockmask (o, s, p)',
		'CREATE TABLE dense (s integer, p smallint, o integer) USING triplestore',
		'CREATE TABLE parted (s rdfterm, p rdfterm, o rdfterm) PARTITION BY HASH (s)',
		map({ "CREATE TABLE parted_$_ PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER $_) "
				  . 'USING triplestore' } 0, 1));
}

# Segments, each forced by a term that is too long for a page, until the first ones are taken
# off the list.  Terms that share a long start need long separators, and so inner pages.
sub fill_dictionary
{
	insert('notes', map { [ $_, 'alike', 'a long start ' x 148 . letters(70) ] } 1 .. 560);
	for my $segment (1 .. 8)
	{
		insert('notes', [ $segment, 'long', "segment $segment, " x 1500 ],
			map { [ $_, 'short', "note $segment.$_" ] } 1 .. 100);
	}
	insert('notes', map { [ $_, 'tail', "a term that arrived on its own: $_" ] } 1 .. 500);
	return;
}

sub write_frozen_rows
{
	add_rows(0, 1200);
	insert('kb', (map { [ ex('terms'), ex('has'), $_ ] } @terms, '"' . 'very long ' x 3000 . '"'),
		[ '_:b1', ex('has'), '_:B2', '_:graph' ]);
	insert('edges', map { [ $_, 'extreme', -2147483648, 32767 ] } qw(9223372036854775807 -9223372036854775808));
	remove_rows(101);
	fill_dictionary();
	sql('VACUUM (TRUNCATE false)');

	# Only a layer of over a million rows is left as it is, under a run of removals.
	my ($count, $sum) = (1_100_000 - 100, 1_100_000 * 1_100_001 / 2 - 7 * 100 * 101 / 2);

	sql('INSERT INTO dense SELECT i, 1, 2 * i FROM generate_series(1, 1100000) i', 'VACUUM dense',
		'DELETE FROM dense WHERE s <= 700 AND s % 7 = 0', 'VACUUM dense');
	return answer('SELECT count(*), sum(s), sum(o) FROM dense', [ $count, $sum, 2 * $sum ]);
}

# An older transaction lets VACUUM seal these changes, and keeps it from folding them.
sub write_sealed_rows
{
	sql('BEGIN', 'SELECT pg_current_xact_id()', q{PREPARE TRANSACTION 'older'});
	add_rows(1200, 10);
	remove_rows(211);
	return sql('VACUUM (TRUNCATE false) kb, edges', q{COMMIT PREPARED 'older'});
}

sub write_recent_rows
{
	add_rows(2000, 1200);
	undone('BEGIN', 'ROLLBACK', sub { add_rows(4000, 300); add_rows(4300, 5); remove_rows(307); });
	sql('BEGIN');
	add_rows(5000, 200);
	undone('SAVEPOINT s', 'ROLLBACK TO s', sub { add_rows(5200, 5); remove_rows(401); });
	sql('COMMIT');
	remove_rows(97);
	change_subject('kb', $_, ex('renamed')) for every(500, grep { $_->[1] eq ex('score') } rows('kb'));
	sql("SELECT FROM edges WHERE p = 'next' AND s < 5 FOR $_") for 'UPDATE', 'NO KEY UPDATE', 'SHARE', 'KEY SHARE';
	insert('notes', [ 0, 'tail', '' ], [ 0, 'long', 'the last segment, ' x 1000 ]);
	insert('parted', map { [ ex("part/$_"), ex('has'), $terms[$_] ] } 0 .. $#terms);
	change_subject('parted', $_, ex('moved')) for every(10, rows('parted'));
	return;
}

sub ask_about_rows
{
	my @kb = rows('kb');
	my %name_of = map { $_->[0] => $_->[2] } grep { $_->[1] eq ex('name') } @kb;

	answer("TABLE $_", quads(rows($_))) for qw(kb edges);
	answer("TABLE $_", rows($_)) for qw(notes parted);
	answer('TABLE triple_prefix', [ 'ex', 'http://example.org/' ]);
	answer(q{SELECT s FROM kb WHERE p = 'rdf:type' AND o = 'ex:Teacher'},
		map { [ $_->[0] ] } grep { $_->[2] eq ex('Teacher') } @kb);
	answer('SELECT DISTINCT s, p FROM kb', map { [ @$_[ 0, 1 ] ] } @kb);
	answer(q{SELECT s FROM kb WHERE p = 'ex:name' AND rdf_value(o) LIKE '%ber 11%'},
		map { [$_] } grep { $name_of{$_} =~ /ber 11/ } keys %name_of);
	answer(q{SELECT * FROM sparql('kb', 'SELECT ?s { GRAPH ?g { ?s ex:score ?n } FILTER (?n < 1e10) }') m(s rdfterm)},
		map { [ $_->[0] ] } grep { $_->[1] eq ex('score') && ($_->[2] =~ /(\d+)/)[0] < 1e10 } @kb);

	sql(q{SELECT triple_view('acquaintances', 'kb', '?who ex:knows [ ex:name ?name ]')});
	return answer('TABLE acquaintances',
		map { [ $_->[0], $name_of{ $_->[2] } ] } grep { $_->[1] eq ex('knows') && $name_of{ $_->[2] } } @kb);
}

# The bytes, the order and the hashes of terms, as PostgreSQL's own structures keep them.
sub write_heap_tables
{
	sql('CREATE TABLE sorted (term rdfterm PRIMARY KEY)',
		'CREATE TABLE hashed (term rdfterm)', 'CREATE INDEX ON hashed USING hash (term)',
		'CREATE TABLE spread (term rdfterm) PARTITION BY HASH (term)',
		map { "CREATE TABLE spread_$_ PARTITION OF spread FOR VALUES WITH (MODULUS 4, REMAINDER $_)" } 0 .. 3);
	for my $table (qw(sorted hashed spread))
	{
		insert($table, map { [$_] } @terms);
		answer("TABLE $table", rows($table));
	}
	return;
}

sub write_schema
{
	sql(q{SELECT triple_create('staff'), triple_create('ontology')});
	insert('ontology', [ ex('boss'), "<${RDF}type>", '<http://www.w3.org/2002/07/owl#FunctionalProperty>' ]);
	insert('staff', [ ex('ann'), ex('boss'), ex('bob') ]);
	answer("TABLE $_", rows($_)) for qw(staff ontology);
	return sql(q{SELECT triple_enforce('staff', 'ontology')});
}

sub commit
{
	my ($table, $message, $tag) = @_;

	sql("SELECT triple_commit('$table', '$message')");
	return unless defined $tag;
	sql("SELECT triple_tag('$table', '$tag')");
	return answer("SELECT * FROM triple_at('$table', '$tag')", quads(rows($table)));
}

sub write_history
{
	my @on_side = ([ ex('side'), ex('has'), '"only on a branch"', ex('graph/1') ]);
	my @uncommitted = ([ ex('draft'), ex('has'), '"not committed"' ]);

	sql(q{SELECT triple_create('atlas', quads => true)});
	insert('atlas', map { [ ex('terms'), ex('has'), $_ ] } @terms);
	commit('atlas', 'Start', 'first');
	for my $step (1 .. 36)
	{
		insert('atlas', people($step, 1));
		remove('atlas', (rows('atlas'))[ 3 * $step ]);
		commit('atlas', "Крок $step", $step % 12 ? undef : "step$step");
	}
	sql(q{SELECT triple_rollup('atlas')}, q{SELECT triple_branch('atlas', 'side')},
		"SELECT triple_patch('atlas', 'side', " . quoted("A @{ $on_side[0] } .") . ", 'Patch')");
	answer(q{SELECT * FROM triple_at('atlas', 'side')}, quads(rows('atlas'), @on_side));
	insert('atlas', people(100, 2));
	commit('atlas', 'Meanwhile');
	sql(q{SELECT triple_merge('atlas', 'side')});
	$model{atlas}{"@$_"} = $_ for @on_side;
	answer(q{SELECT * FROM triple_at('atlas', 'main')}, quads(rows('atlas')));

	my ($dropped) = rows('atlas');

	insert('atlas', @uncommitted);
	remove('atlas', $dropped);
	answer('TABLE atlas', quads(rows('atlas')));
	answer(q{SELECT * FROM triple_status('atlas')}, [ '-', @{ (quads($dropped))[0] } ],
		map { [ '+', @$_ ] } quads(@uncommitted));

	# A history that has been through TRUNCATE, and has forgotten its start.
	sql('CREATE TABLE ledger (s integer, p text, o integer) USING triplestore');
	insert('ledger', [ 1, 'owes', 2 ]);
	commit('ledger', 'Forgotten');
	sql('TRUNCATE ledger');
	$model{ledger} = {};
	insert('ledger', [ 2, 'owes', 3 ]);
	commit('ledger', 'Kept');
	sql(q{SELECT triple_forget('ledger', 'HEAD')});
	insert('ledger', [ 3, 'owes', 4 ]);
	commit('ledger', 'Last');
	answer('TABLE ledger', rows('ledger'));
	return answer(q{SELECT s::integer, rdf_value(p), o::integer FROM triple_at('ledger', 'HEAD~1')}, [ 2, 'owes', 3 ]);
}

sub record_commits
{
	my @queries = map {
		(
			"SELECT id, parents, author, extract(epoch FROM at), message, added, removed FROM triple_log('$_')",
			"SELECT * FROM triple_labels('$_')")
	} qw(atlas ledger);

	print {$script} "\\o | cat >> answers.txt\n";
	print {$script} '\qecho ', quoted("-- $_"), "\n$_;\n" for @queries;
	return;
}

create_tables();
write_frozen_rows();
write_sealed_rows();
write_recent_rows();
ask_about_rows();
write_heap_tables();
write_schema();
write_history();
record_commits();
close $_ or die "cannot write: $!" for $script, $answers;
