/*
 * dictionary_segment.h
 *		Immutable, sorted sets of terms: building and reading them.
 *
 * A segment knows its terms only by rank.  Its head page holds the symbol table
 * and the roots of two trees: one over the leaves of entries, and one over the
 * overflow pages, whose ranks are byte offsets.  Only inner nodes hold blocks.
 */
#ifndef STORAGE_DICTIONARY_SEGMENT_H
#define STORAGE_DICTIONARY_SEGMENT_H

#include "codec/string_node.h"
#include "storage/dictionary_entry.h"
#include "storage/page.h"
#include "storage/spool.h"

/* Every inner node but the last of its level has at least four children. */
#define SEGMENT_MAX_HEIGHT 20

typedef enum SegmentTreeId
{
	SEGMENT_ENTRIES,
	SEGMENT_OVERFLOW,
	SEGMENT_TREES
} SegmentTreeId;

/* The start of the head page.  The symbols follow, and then the roots. */
typedef struct SegmentHead
{
	uint16 symbols_size;
	uint16 root_size[SEGMENT_TREES]; /* 0 for a tree with no pages */
	uint8 height[SEGMENT_TREES];	 /* the levels of inner pages below the root */
} SegmentHead;

ASSERT_STORED_SIZE(SegmentHead, 8);

/*
 * Write a segment of ascending entries, whose edits cost `sample_cost` in all, and
 * return its head page.  The rests of long terms are taken from `rests`.
 */
extern BlockNumber segment_build(Relation table, PageOwner owner, const Spool *entries,
								 uint64 sample_cost, const Spool *rests);

typedef struct Segment Segment;

/* It lives in the current memory context, and holds no pin between calls. */
extern Segment *segment_open(Relation table, uint64 incarnation, PageOwner owner, BlockNumber head);
extern void segment_close(Segment *segment);

extern uint64 segment_count(const Segment *segment);

/* False if the segment lacks the key. */
extern bool segment_find(Segment *segment, ByteString key, uint64 *rank);

/* An entry, valid until the next search.  Ascending ranks are the cheapest. */
extern ByteString segment_entry(Segment *segment, uint64 rank);

/* The leaf that the last entry came from. */
extern BlockNumber segment_current_block(const Segment *segment);

/* Copy out the whole term of an entry, which has entry_term_length() bytes. */
extern void segment_read_term(Segment *segment, ByteString entry, uint8 *term);

/* Copy every page under a new owner, and return the new head page. */
extern BlockNumber segment_copy(Segment *segment, PageOwner owner);

/* The number of children of a head page; -1 if it is damaged. */
extern int segment_head_children(ByteString payload);

#endif
