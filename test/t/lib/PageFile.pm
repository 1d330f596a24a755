# The pages in a stopped server's files, as docs/page-format.md describes them.
package PageFile;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT_OK = qw(read_page overwrite_page page_checksum update_checksum);

my $BLOCK = 8192;

my @crc_table = map {
	my $crc = $_;
	$crc = $crc >> 1 ^ ($crc & 1) * 0x82F63B78 for 1 .. 8;
	$crc;
} 0 .. 255;

sub read_page
{
	my ($path, $block) = @_;

	open my $file, '<:raw', $path or die "could not open $path: $!";
	seek $file, $block * $BLOCK, 0 or die "could not seek in $path: $!";
	read($file, my $page, $BLOCK) == $BLOCK or die "$path has no block $block";
	close $file;
	return $page;
}

sub overwrite_page
{
	my ($path, $block, $offset, $bytes) = @_;

	open my $file, '+<:raw', $path or die "could not open $path: $!";
	seek $file, $block * $BLOCK + $offset, 0 or die "could not seek in $path: $!";
	print {$file} $bytes;
	close $file or die "could not write $path: $!";
	return;
}

sub page_checksum
{
	my ($page) = @_;
	my ($lower, $upper) = unpack '@12 S S', $page;
	my $covered = substr($page, 24, $lower - 24) . substr($page, $upper, $BLOCK - 8 - $upper) . substr($page, -4, 1);
	my $crc = 0xFFFFFFFF;

	$crc = $crc >> 8 ^ $crc_table[ ($crc ^ $_) & 255 ] for unpack 'C*', $covered;
	return $crc ^ 0xFFFFFFFF;
}

# Lets a change to a page get past its checksum.
sub update_checksum
{
	my ($path, $block) = @_;

	return overwrite_page($path, $block, $BLOCK - 8, pack 'L', page_checksum(read_page($path, $block)));
}

1;
