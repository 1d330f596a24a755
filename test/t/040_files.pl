# Files as people have them: compressed, misnamed, in other encodings, cut short, or on the client.
use strict;
use warnings;
use utf8;

use Encode qw(encode);
use IPC::Run qw(run);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('files');
$node->init(extra => [ '--encoding=UTF8', '--no-locale' ]);
$node->start;
$node->safe_psql('postgres', "CREATE EXTENSION triplestore; SELECT triple_create('kb', quads => true)");

my $folder = PostgreSQL::Test::Utils::tempdir();

sub save
{
	my ($name, $bytes) = @_;
	my $path = "$folder/" . encode('UTF-8', $name);

	open my $file, '>:raw', $path or die "cannot write $path: $!";
	print {$file} $bytes;
	close $file or die "cannot write $path: $!";
	return $path;
}

sub piped
{
	my ($bytes, @command) = @_;

	run(\@command, \$bytes, \my $output) or die "@command failed";
	return $output;
}

# The rows that a file gives, or the error.
sub loaded
{
	my ($name, $bytes, $database) = @_;
	my $path = save($name, $bytes);
	my (undef, $rows, $error) = $node->psql(
		$database // 'postgres', qq{
		SET client_encoding = 'UTF8';
		BEGIN;
		SELECT FROM triple_load('kb', '$path');
		SELECT * FROM kb;});

	return $rows . $error;
}

my $row = encode('UTF-8', '<http://example.org/zoë>|<x:p>|"é 😀\nb"@en-gb|');
my %documents = (
	nt => qq{# A note.\n\n<http://example.org/zoë> <x:p> "é 😀\\nb"\@EN-gb .\n},
	nq => qq{<http://example.org/zoë> <x:p> "é 😀\\nb"\@en-GB <x:g> . # A note.\n\n},
	ttl => qq{prefix : <http://example.org/>\n# A note.\n:zoë <x:p> """é 😀\nb"""\@en-GB .\n},
	trig => qq{<x:g> { <http://example.org/zoë> <x:p> '''é 😀\nb'''\@en-GB\n}\n},
	rdf => qq{<?xml version="1.0" encoding="UTF-8"?>\n<!-- A note. -->
		<rdf:Description xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="x:"
		rdf:about="http://example.org/zoë"><p xml:lang="EN-gb">é 😀\nb</p></rdf:Description>\n});
my %compressors = (gz => [qw(gzip -c)], bz2 => [qw(bzip2 -c)], zst => [qw(zstd -qc)]);

for my $format (sort keys %documents)
{
	my $text = $documents{$format};
	my $bytes = encode('UTF-8', $text);
	my $expected = $row . ($text =~ /<x:g>/ ? '<x:g>' : '');
	my %forms = (
		'clean' => $bytes,
		'a byte-order mark' => "\xEF\xBB\xBF$bytes",
		'UTF-16LE' => encode('UTF-16LE', "\x{FEFF}$text"),
		'UTF-16BE without a mark' => encode('UTF-16BE', $text),
		'UTF-32LE' => encode('UTF-32LE', "\x{FEFF}$text"),
		'CRLF' => $bytes =~ s/\n/\r\n/gr,
		'CR' => $bytes =~ s/\n/\r/gr,
		'no final newline' => $bytes =~ s/\n+\z//r,
		'blank lines first' => "\n \n$bytes",
		'gzipped UTF-16' => piped(encode('UTF-16', $text), @{ $compressors{gz} }));

	is(loaded("a.$format", $forms{$_}), $expected, "$format: $_") for sort keys %forms;
	is(loaded($_, $bytes), $expected, "$format under another name")
	  for 'données', 'A.' . uc $format, 'a.nt.gz', 'a.ttl', 'a.rdf';
}

my $xml = $documents{rdf} =~ s/😀/&#x1F600;/r;
is(loaded('a.rdf', encode('ISO-8859-1', $xml =~ s/UTF-8/ISO-8859-1/r)), $row, 'a declared encoding');
is(loaded('a.rdf', encode('UTF-8', $xml =~ s/UTF-8/utf-16/r)), $row, 'UTF-16 declared in error');
like(loaded('a.rdf', encode('ISO-8859-1', $xml)), qr/line \d.*not valid in its encoding/s, 'an undeclared one');
like(
	loaded('a.ttl', encode('ISO-8859-1', $documents{ttl} =~ s/😀//r)),
	qr/Turtle in ".*a\.ttl" at line 3, column 4.*not valid UTF-8 at the byte 0xEB/s,
	'a legacy code page');
like(
	loaded('a.nt', encode('UTF-16LE', '<x:s> <x:p> "') . "\x00\xD8" . encode('UTF-16LE', '" .')),
	qr/line 1, column 14.*not valid UTF-8/s,
	'half a surrogate pair');
is(loaded('a.nt', encode('UTF-8', "\x{FEFF}$documents{nt}") x 2), $row, 'two marked files joined');

# Large enough for several buffers, with members that end in the middle of a line.
my $lines = join '', map { "<x:s> <x:p> \"" . ($_ * 2654435761 % 2**32) . "\" .\n" } 1 .. 40_000;
for my $method (sort keys %compressors)
{
	my @members = map { piped($_, @{ $compressors{$method} }) } substr($lines, 0, 1001), '',
	  substr($lines, 1001);
	my $path = save('archive', join('', @members) . "\0" x 512);
	my $damaged = $members[2];

	substr($damaged, 5000, 50, 'x' x 50);
	is($node->safe_psql('postgres', "BEGIN; SELECT * FROM triple_load('kb', '$path')"),
		'40000|40000|0', "$method: several members");
	like(loaded("a.nt.$method", $members[0] . substr($members[2], 0, -3)),
		qr/could not decompress.*is truncated/s, "$method: truncated");
	like(loaded("a.nt.$method", $damaged), qr/could not decompress.*is damaged/s, "$method: damaged");
}

like(loaded('a.nt', "PK\x03\x04\x14\0"), qr/is a ZIP archive/, 'ZIP is named');
like(loaded('a.nt.xz', "\xFD7zXZ\0\0"), qr/is compressed with xz/, 'xz is named');
like(loaded('a.tgz', piped('', 'tar', '-cz', '-C', $folder, 'a.nt')), qr/is a tar archive/, 'tar is named');
like(loaded('a.ttl', '[ { "@id": "x:s" } ]'), qr/is JSON-LD/, 'JSON-LD is named');
like(loaded('a.nt', "\x89PNG\r\n"), qr/is not RDF.*It begins with "\\x89PNG"/s, 'a picture is not RDF');
like(
	loaded('a.nt.zst', piped('<x:s> <x:p> "' . 'a' x (129 * 2**20), @{ $compressors{zst} })),
	qr/line 1, column 1.*longer than 128 MB/s,
	'a term has a limit');

my $path = save('bad.nt', "<x:s> <x:p> <x:o> .\n" . "<x:s> <x:p> .\n" x 500);
my (undef, $counts, $warnings) =
  $node->psql('postgres', "BEGIN; SELECT * FROM triple_load('kb', '$path', on_error => 'skip')");
is($counts, '1|1|500', 'bad lines are counted');
is(scalar(() = $warnings =~ /skipping line/g), 100, 'and the first hundred reported');
like($warnings, qr/skipped 500 lines in all/, 'with the total');

# Nothing outside the document is read.  Each of these would give a row if it were.
my $secret = save('secret.txt', 'secret');
my $dtd = save('secret.dtd', '<!ENTITY e "secret">');
my $body = $xml =~ s/<\?xml.*?\?>//r =~ s/>é.*b</>&e;</sr;
my %doctypes = (
	'an external entity' => [ qq{[<!ENTITY e SYSTEM "file://$secret">]}, qr/"e" is external/ ],
	'an external parameter entity' => [ qq{[<!ENTITY % d SYSTEM "$dtd"> %d;]}, qr/"d" is external/ ],
	'one declared by another' =>
	  [ qq{[<!ENTITY % a "<!ENTITY &#37; d SYSTEM '$dtd'>"> %a; %d;]}, qr/"d" is external/ ],
	'an external DTD' => [ qq{SYSTEM "$dtd"}, qr/Entity 'e' not defined/ ]);
for my $name (sort keys %doctypes)
{
	my ($doctype, $error) = @{ $doctypes{$name} };

	like(loaded('a.rdf', encode('UTF-8', "<!DOCTYPE r $doctype>$body")), $error, "$name is not read");
}

# A user without rights on the server loads a file from the client.
$node->safe_psql('postgres', 'CREATE ROLE ada LOGIN; GRANT INSERT ON kb TO ada');
$path = save('client.ttl.gz', piped(encode('UTF-8', $documents{ttl}), @{ $compressors{gz} }));
my $private = $node->safe_psql('postgres', "SELECT lo_import('$path')");

sub as_ada
{
	my ($script) = @_;
	my (undef, $output, $error) = $node->psql('postgres', $script, extra_params => [ '-U', 'ada' ]);

	return $output . $error;
}

my $refusal = as_ada("SELECT triple_load('kb', '$path')");
like($refusal, qr/pg_read_server_files/, 'a server file needs a privilege');
my ($recipe) = $refusal =~ /in psql: (.*)/;
like(as_ada($recipe =~ s/FILE/$path/r =~ s/TABLE/kb/r), qr/^1\|1\|0$/m, 'the recipe in its hint works');
is($node->safe_psql('postgres', 'SELECT oid FROM pg_largeobject_metadata'), $private, 'and tidies up');
like(as_ada("SELECT triple_load('kb', $private)"), qr/permission denied for large object/, 'so does a large object');
like(as_ada("SELECT triple_export('kb')"), qr/permission denied for table/, 'and an export');
$node->safe_psql('postgres', 'GRANT pg_read_server_files TO ada');
is(as_ada("SELECT added FROM triple_load('kb', '$path')"), '1', 'the role is enough');
$node->safe_psql('postgres', 'REVOKE INSERT ON kb FROM ada; TRUNCATE kb');
like(as_ada("SELECT triple_load('kb', '$path')"), qr/permission denied for table/, 'with INSERT');

# A load that reads a pipe stands still, so it can be watched and cancelled inside each library.
my %openings = (
	'N-Triples' => [ '', "<x:s> <x:p> <x:o> .\n" ],
	'Turtle' => [ '<x:s> <x:p> 0', ", <x:some-object>\n" ],
	'RDF/XML' => [ $xml =~ s/<p .*//sr, "<p>a value</p>\n" ]);
for my $format (sort keys %openings)
{
	my $text = encode('UTF-8', $openings{$format}[0]) . $openings{$format}[1] x 30_000;
	my $pipe = "$folder/pipe";

	system_or_bail('mkfifo', $pipe);
	my $load = IPC::Run::start(
		[ 'psql', '-XAt', '-d', $node->connstr('postgres'),
			'-c', "SELECT triple_load('kb', '$pipe')", '-c', 'SELECT count(*) FROM kb' ],
		\undef, \my $output, \my $error);
	open my $writer, '>:raw', $pipe or die "cannot write $pipe: $!";
	print {$writer} $text;
	$writer->flush;
	ok( $node->poll_query_until(
			'postgres', "SELECT relid = 'kb'::regclass AND tuples_processed > 10000
			AND bytes_processed = @{[ length $text ]} FROM pg_stat_progress_copy"),
		"$format shows its progress");
	$node->safe_psql('postgres', 'SELECT pg_cancel_backend(pid) FROM pg_stat_progress_copy');
	$load->finish;
	close $writer;
	unlink $pipe;
	like($error . $output, qr/canceling statement.*^0$/ms, "$format is cancelled, and leaves nothing");
}

SKIP:
{
	skip 'needs /proc', 1 unless -e '/proc/self/maps';
	my $has_raptor = "SELECT pg_read_file('/proc/self/maps') LIKE '%libraptor%'";

	is( $node->safe_psql(
			'postgres', qq{SELECT FROM triple_parse(''); $has_raptor;
			SELECT FROM triple_parse('<T xmlns="x:"/>', 'rdfxml'); $has_raptor}) =~ s/\s//gr,
		'ft',
		'Raptor is loaded only to read RDF/XML');
}

# In another encoding, terms are converted or escaped, and text that cannot be is refused.
$node->safe_psql('postgres', "CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
$node->safe_psql('latin', "CREATE EXTENSION triplestore; SELECT triple_create('kb', quads => true)");
my $escaped = $row =~ s/\xF0.{3}/\\U0001F600/r;
is(loaded("a.$_", encode('UTF-8', $documents{$_}), 'latin'), $escaped, "$_ into LATIN1") for qw(nt ttl rdf);
like(loaded('a.nt', encode('UTF-8', '<x:s> <x:p> <😀> .'), 'latin'), qr/<\\U0001F600> is relative/, 'a message in LATIN1');
$path = save('a.nt', encode('UTF-8', $documents{nt}));
is( $node->safe_psql(
		'latin', qq{SET client_encoding = 'UTF8'; SELECT FROM triple_load('kb', '$path');
		SELECT * FROM triple_parse((SELECT string_agg(l, E'\\n') FROM triple_export('kb', 'turtle') l))}),
	$escaped,
	'an export from LATIN1 is read back');
like(
	(   $node->psql(
			'latin', "CREATE TABLE t (s rdfterm, p rdfterm, o text) USING triplestore;
			SELECT triple_load('t', lo_from_bytea(0, '<x:s> <x:p> \"\\\\u20AC\" .'))"))[2],
	qr/cannot hold the term "\\u20AC"/,
	'a text column refuses what LATIN1 lacks');

# Graphviz shows each term as Turtle writes it, whatever it holds.
my $picture = $node->safe_psql(
	'postgres', q{
	INSERT INTO kb VALUES ('<x:a&amp;b>', 'rdf:type', rdf_literal('"]; x -> y [\N\'::text), '_:g'),
		('<x:a&amp;b>', 'rdfs:label', rdf_literal(repeat('a', 20000)), NULL),
		('<x:a&amp;b>', 'rdfs:label', rdf_literal(repeat('a', 20001)), NULL);
	SELECT triple_export('kb', 'dot')});
my $svg = piped($picture, 'dot', '-Tsvg');
is(scalar(() = $svg =~ /class="node"/g), 4, 'Graphviz draws a node for each term');
like($svg, qr/>\Q$_\E<\/text>/, "and shows $_")
  for '&lt;x:a&amp;amp;b&gt;', 'in _:g', '&quot;\&quot;]; x &#45;&gt; y [\\\\N\\\\&quot;';

$node->stop;
done_testing();
