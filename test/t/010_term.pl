# Terms in databases of other encodings, and terms and prefixes through pg_dump and pg_upgrade.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my @initdb = (extra => [ '--encoding=UTF8', '--no-locale' ]);
my $node = PostgreSQL::Test::Cluster->new('term');
$node->init(@initdb);
$node->start;

sub create_database
{
	my ($name, $encoding) = @_;

	$node->safe_psql('postgres', "CREATE DATABASE $name ENCODING '$encoding' TEMPLATE template0");
	return;
}

sub error_of
{
	my ($database, $query) = @_;

	return ($node->psql($database, $query))[2];
}

sub restore
{
	my ($from, $to, $encoding) = @_;
	my $file = $node->basedir . "/$from.sql";

	create_database($to, $encoding);
	$node->run_log([ 'pg_dump', '-f', $file, $from ]) or die "cannot dump $from";
	$node->safe_psql($to, "\\i '$file'");
	return;
}

# The binary form is UTF-8 in every database, so it shows what a term really holds.
my $digest = q{SELECT md5(string_agg(rdfterm_send(t), '' ORDER BY t)) FROM terms};
my $fill = <<'SQL';
CREATE EXTENSION triplestore;
CREATE TABLE terms AS
	SELECT ('"' || string_agg(E'\\u' || lpad(to_hex(c), 4, '0'), '' ORDER BY c) || '"')::rdfterm AS t
	FROM generate_series(0, 65535) AS c WHERE c NOT BETWEEN 55296 AND 57343 GROUP BY c / 256;
INSERT INTO terms VALUES ('<urn:\u00e9\u65e5>'), ('_:\u00e9\u65e5'), ('"\U0001F600"^^<urn:\u20ac>'),
	('"\u02e9\u02e5\u00e6\u0300\u304b\u309a"@ja');
SQL
create_database('utf8', 'UTF8');
$node->safe_psql('utf8', $fill);
my $expected = $node->safe_psql('utf8', $digest);

# How each encoding spells U+00E9 and U+65E5, if it has them.
my %spellings = (
	LATIN1 => [ 'e9', undef ],
	SQL_ASCII => [ 'c3a9', 'e697a5' ],
	EUC_JP => [ '8fabb1', 'c6fc' ],
	EUC_JIS_2004 => [ 'a9df', 'c6fc' ],
	EUC_KR => [ undef, 'eced' ]);

for my $encoding (sort keys %spellings)
{
	my $database = lc $encoding;

	create_database($database, $encoding);
	$node->safe_psql($database, $fill);
	restore($database, "${database}_again", $encoding);
	is($node->safe_psql("${database}_again", $digest), $expected, "$encoding: every character survives a dump");

	for my $i (0, 1)
	{
		my $term = qq{'"\\u@{[ ('00E9', '65E5')[$i] ]}"'::rdfterm};
		my $bytes = $spellings{$encoding}[$i];

		if (!defined $bytes)
		{
			like(error_of($database, "SELECT rdf_value($term)"), qr/encoding "$encoding" lacks/, "$encoding: no text for $term");
			next;
		}
		my $text = "convert_from('\\x$bytes', '$encoding')";
		is($node->safe_psql($database,
				"SELECT rdf_value($term) = $text, rdf_literal($text) = $term, ('\"' || $text || '\"')::rdfterm = $term"),
			't|t|t', "$encoding: $term converts both ways");
	}
}

is($node->safe_psql('latin1', q{SET client_encoding = UTF8; SELECT '"\u00e9\u65e5"'::rdfterm}),
	qq{"\xc3\xa9\\u65E5"}, 'only what the encoding lacks is escaped');
is($node->safe_psql('latin1', q{INSERT INTO triple_prefix VALUES (chr(233), 'urn:' || chr(233));
		SELECT (chr(233) || ':a')::rdfterm = '<urn:\u00e9a>'}), 't', 'prefixes are converted');
like(error_of('sql_ascii', q{SELECT rdf_literal(E'\xe9')}), qr/no exact equivalent/, 'SQL_ASCII text must be UTF-8');
like(error_of('euc_jp', q{SELECT rdf_literal(E'\xad\xf0')}), qr/no exact equivalent/,
	'a character that would come back as another is refused');

# The type and the table are found again when the extension moves, within one session.
is($node->safe_psql('postgres', <<'SQL'), "<urn:first:a>\n<urn:second:a>\n1", 'the extension may be re-created');
CREATE EXTENSION triplestore;
INSERT INTO triple_prefix VALUES ('ex', 'urn:first:');
SELECT 'ex:a'::rdfterm;
DROP EXTENSION triplestore;
CREATE SCHEMA rdf;
CREATE EXTENSION triplestore SCHEMA rdf;
INSERT INTO rdf.triple_prefix VALUES ('ex', 'urn:second:');
SELECT 'ex:a'::rdf.rdfterm;
SELECT rdf.rdf_value(rdf.rdf_literal('1'::rdf.rdfterm));
CREATE TABLE defaults (t rdf.rdfterm DEFAULT 'ex:b' PRIMARY KEY);
SQL

my $probe = q{INSERT INTO defaults DEFAULT VALUES RETURNING t, 'ex:c'::rdf.rdfterm};
restore('postgres', 'restored', 'UTF8');
is($node->safe_psql('restored', $probe), '<urn:second:b>|<urn:second:c>', 'pg_dump carries prefixes');

# Each database adds to the time that pg_upgrade takes.
$node->safe_psql('postgres', "DROP DATABASE $_") for 'restored', map { (lc($_), lc($_) . '_again') } keys %spellings;
$node->stop;

my $upgraded = PostgreSQL::Test::Cluster->new('term_upgraded');
my $bindir = $node->config_data('--bindir');
$upgraded->init(@initdb);
chdir $upgraded->basedir or die "cannot enter the new cluster's folder: $!";
command_ok([ 'pg_upgrade', '--no-sync', '-b', $bindir, '-B', $bindir, '-d', $node->data_dir, '-D', $upgraded->data_dir,
		'-s', $upgraded->host, '-p', $node->port, '-P', $upgraded->port ], 'pg_upgrade runs');
$upgraded->start;
is($upgraded->safe_psql('postgres', $probe), '<urn:second:b>|<urn:second:c>', 'pg_upgrade carries prefixes');
is($upgraded->safe_psql('utf8', $digest), $expected, 'pg_upgrade carries terms');
$upgraded->stop;

done_testing();
