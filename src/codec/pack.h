/*
 * pack.h
 *		Block-mask packing of sorted records of 64-bit columns.
 *
 * A page holds groups of PACK_GROUP_ROWS records.  Each group has its own
 * starter record, and for each column its own mask and encoding, so a search
 * reads the starters in place and then opens one group.  Only the last group of
 * a page may be short: a record's rank is group * PACK_GROUP_ROWS + position.
 *
 * Readers never trust the bytes: damage gives a failure or wrong values, never
 * an access outside the page and its PACK_SLACK.
 */
#ifndef CODEC_PACK_H
#define CODEC_PACK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PACK_MAX_COLUMNS 6
#define PACK_GROUP_ROWS 128

/* Readers may load, and then ignore, this many bytes past the end of a page. */
#define PACK_SLACK 64

/* One group, unpacked; rows past its count are scratch space. */
typedef struct PackGroup
{
	uint64_t col[PACK_MAX_COLUMNS][PACK_GROUP_ROWS];
} PackGroup;

/* A page under construction, in pack_writer_size() bytes of the caller's memory. */
typedef struct PackWriter PackWriter;

extern size_t pack_writer_size(void);

/* Start a page of at most `capacity` (8000 to 8192) bytes; any one group fits in that. */
extern void pack_writer_reset(PackWriter *writer, int ncolumns, size_t capacity);

/* Append a group of records in ascending order; false, with nothing added, if it does not fit. */
extern bool pack_writer_add(PackWriter *writer, const PackGroup *group, int nrows);

/* Write the page out and return its size. */
extern size_t pack_writer_finish(PackWriter *writer, uint8_t *page);

/* One column of a page's starter records. */
typedef struct PackStarters
{
	uint64_t least;
	const uint8_t *fields;
	int width;
} PackStarters;

/* A page open for reading.  It points into the page's bytes. */
typedef struct PackPage
{
	int ncolumns;
	int ngroups;
	int nrows;
	const uint8_t *bytes;
	size_t size;

	/* private */
	PackStarters starters[PACK_MAX_COLUMNS];
	const uint8_t *body_ends;
	const uint8_t *bodies;
} PackPage;

/* False if the bytes cannot be a page. */
extern bool pack_open(PackPage *page, const uint8_t *bytes, size_t size);

/*
 * The last group whose starter is at or before `key`, comparing the first
 * `nkey` columns; group 0 if there is none.  `hint` is a group that is likely
 * to be at or just before the answer.
 */
extern int pack_find_group(const PackPage *page, const uint64_t *key, int nkey, int hint);

/* Unpack one group and return its number of records, or -1 if it is damaged. */
extern int pack_unpack(const PackPage *page, int group, PackGroup *out);

/* For each column, the bits in which the page's records differ; false if it is damaged. */
extern bool pack_mask(const PackPage *page, uint64_t mask[PACK_MAX_COLUMNS]);

#endif
