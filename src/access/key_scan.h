/*
 * key_scan.h
 *		Reading the keys of one order whose columns lie in given ranges.
 *
 * Ranges on any of the columns are tested on ids, and turned into seeks past
 * what cannot match.  Everything here is by table column, not by position.
 */
#ifndef ACCESS_KEY_SCAN_H
#define ACCESS_KEY_SCAN_H

#include "storage/id_ranges.h"
#include "storage/view.h"

/* Bit (1 << column) for each TripleColumn. */
typedef uint8 ColumnSet;

#define ALL_COLUMNS ((ColumnSet) 0xF)

/* The most rows that are filtered at once. */
#define KEY_BATCH_MAX 1024

/* The caller may change the rows.  They last until the scan's next call. */
typedef struct KeyBatch
{
	int count;
	TermId *column[KEY_MAX_COLUMNS]; /* those that the order has */
	uint64 *weight;					 /* how many keys a row stands for; NULL if one */
} KeyBatch;

/* One row of a batch from an order that has all of its table's columns. */
static inline TripleKey
key_batch_get(const KeyBatch *batch, int ncolumns, int row)
{
	TripleKey key = {{0}};

	for (int i = 0; i < ncolumns; i++)
		key.col[i] = batch->column[i][row];
	return key;
}

typedef struct KeyScan KeyScan;

/* A scan of all keys, in the current memory context. */
extern KeyScan *key_scan_begin(TripleView *view, int order);
extern void key_scan_end(KeyScan *scan);

/* Start again, on the keys within ranges that are not empty and that outlast the reading. */
extern void key_scan_restart(KeyScan *scan, const IdRanges *const *ranges);

/*
 * After a restart: merge keys that agree in the order's first `depth` positions,
 * which include all that have ranges, and skip over long stretches of them.  A
 * combination may still come in several rows.  Their weights are set if `counted`.
 */
extern void key_scan_merge_keys(KeyScan *scan, int depth, bool counted);

/* Up to `limit` rows; false at the end.  It returns early rather than search far ahead. */
extern bool key_scan_next(KeyScan *scan, int limit, KeyBatch *batch);

/* Go on from about `fraction` (0 to 1) of the way through the keys that the scan might read. */
extern void key_scan_jump(KeyScan *scan, double fraction);

/* About how many keys match, from a bounded number of seeks.  The scan needs a restart after it. */
extern double key_scan_estimate(KeyScan *scan);

#endif
