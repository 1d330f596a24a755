/*
 * event_scan.c
 *		Searching and reading an event tree.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "storage/event_tree.h"

/* Entries on a typical page, for estimates. */
#define TYPICAL_FANOUT 280

/* How many events an estimate looks at to tell additions from removals. */
#define KIND_SAMPLE 16

/* The entry of an inner page whose child covers a position. */
static int
find_child(const EventPage *page, const TripleKey *key, Stamp stamp, BlockNumber *child)
{
	int count = event_page_count(page->page);
	int index = event_page_search(page, key, stamp);
	Event entry = {0};

	if (count == 0)
		page_damaged(page->rel, page->block, "It is an inner page with no children.");
	if (index < count)
		event_page_get(page, index, &entry);
	if (index > 0 &&
		(index == count || event_position_compare(&entry.key, entry.stamp, key, stamp) != 0))
		event_page_get(page, --index, &entry);
	*child = entry.xid;
	return index;
}

Buffer
event_tree_descend(Relation rel, const EventTree *tree, const TripleKey *key, Stamp stamp, int mode,
				   EventPathStep *path)
{
	BlockNumber block = tree->root;
	bool expect_leaf = false;
	uint32 expected_level = 0;

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();

		int held = expect_leaf ? mode : BUFFER_LOCK_SHARE;
		Buffer buffer = page_lock(rel, block, PAGE_EVENTS, tree->owner, held);
		EventPage page = {rel, block, BufferGetPage(buffer)};
		uint32 level = event_page_header(page.page)->level;

		if (level >= EVENT_TREE_MAX_LEVELS - 1 || (block != tree->root && level != expected_level))
			page_damaged(rel, block, "It is at the wrong level of its tree.");
		if (path != NULL && block == tree->root)
			path[level + 1].block = InvalidBlockNumber;

		if (event_page_ends_before(page.page, key, stamp))
			block = event_page_header(page.page)->right;
		else if (level > 0)
		{
			int index = find_child(&page, key, stamp, &block);

			if (path != NULL)
				path[level] = (EventPathStep){page.block, index, event_page_count(page.page)};
			level--;
		}
		else if (held == mode)
		{
			if (path != NULL)
				path[0] = (EventPathStep){block, event_page_search(&page, key, stamp),
										  event_page_count(page.page)};
			return buffer;
		}

		/* A root that is a leaf comes round again, to be locked in the right mode. */
		expected_level = level;
		expect_leaf = level == 0;
		UnlockReleaseBuffer(buffer);
	}
}

void
event_scan_begin(EventScan *scan, Relation rel, const EventTree *tree)
{
	scan->tree = *tree;
	scan->leaf = (EventPage){rel, InvalidBlockNumber, scan->copy.data};
	scan->index = scan->count = 0;
}

static void
copy_leaf(EventScan *scan, Buffer buffer)
{
	memcpy(scan->copy.data, BufferGetPage(buffer), BLCKSZ);
	scan->leaf.block = BufferGetBlockNumber(buffer);
	UnlockReleaseBuffer(buffer);
	scan->count = event_page_count(scan->leaf.page);
	scan->index = 0;
}

void
event_scan_seek(EventScan *scan, const TripleKey *key)
{
	if (scan->tree.owner == 0)
		return;
	if (scan->leaf.block == InvalidBlockNumber || key_compare(key, &scan->leaf_low) <= 0 ||
		event_page_ends_before(scan->leaf.page, key, STAMP_MAX))
	{
		copy_leaf(scan, event_tree_descend(scan->leaf.rel, &scan->tree, key, STAMP_MAX,
										   BUFFER_LOCK_SHARE, NULL));
		scan->leaf_low = *key;
	}
	scan->index = event_page_search(&scan->leaf, key, STAMP_MAX);
}

static bool
step_right(EventScan *scan)
{
	if (scan->tree.owner == 0)
		return false;
	if (scan->leaf.block == InvalidBlockNumber)
	{
		event_scan_seek(scan, &(TripleKey){{0}});
		return true;
	}

	EventPageHeader left = *event_page_header(scan->leaf.page);

	if (left.right == InvalidBlockNumber)
		return false;
	CHECK_FOR_INTERRUPTS();
	copy_leaf(scan, page_lock(scan->leaf.rel, left.right, PAGE_EVENTS, scan->tree.owner,
							  BUFFER_LOCK_SHARE));
	scan->leaf_low = left.high_key;
	if (event_page_header(scan->leaf.page)->level != 0 ||
		event_page_ends_before(scan->leaf.page, &left.high_key, left.high_stamp))
		page_damaged(scan->leaf.rel, left.right, "It does not follow its left sibling.");
	return true;
}

bool
event_scan_next(EventScan *scan, Event *event)
{
	while (scan->index >= scan->count)
	{
		if (!step_right(scan))
			return false;
	}
	event_page_get(&scan->leaf, scan->index++, event);
	return true;
}

/* Of the first few events from `index` that are within `high`: (additions - removals) / all. */
static double
sample_net_additions(const EventPage *leaf, int index, const TripleKey *high)
{
	int end = Min(index + KIND_SAMPLE, event_page_count(leaf->page));
	int seen = 0;
	int net = 0;

	for (; index + seen < end; seen++)
	{
		Event event;

		event_page_get(leaf, index + seen, &event);
		if (key_compare(&event.key, high) > 0)
			break;
		net += (event.kind == EVENT_ADD) - event_is_removal(&event);
	}
	return seen > 0 ? (double) net / seen : 1;
}

double
event_tree_estimate(Relation rel, const EventTree *tree, const TripleKey *low,
					const TripleKey *high)
{
	EventPathStep from[EVENT_TREE_MAX_LEVELS];
	EventPathStep to[EVENT_TREE_MAX_LEVELS];
	Buffer buffer = event_tree_descend(rel, tree, low, STAMP_MAX, BUFFER_LOCK_SHARE, from);
	EventPage leaf = {rel, from[0].block, BufferGetPage(buffer)};
	double net = sample_net_additions(&leaf, from[0].index, high);

	if (!event_page_ends_before(leaf.page, high, 0))
	{
		int count = event_page_search(&leaf, high, 0) - from[0].index;

		UnlockReleaseBuffer(buffer);
		return net * count;
	}
	UnlockReleaseBuffer(buffer);
	UnlockReleaseBuffer(event_tree_descend(rel, tree, high, 0, BUFFER_LOCK_SHARE, to));

	/* Count what lies between the two paths, up to where they meet. */
	double events = from[0].count - from[0].index + to[0].index;

	for (int level = 1;
		 from[level].block != InvalidBlockNumber && to[level].block != InvalidBlockNumber; level++)
	{
		bool meet = from[level].block == to[level].block;
		int between = (meet ? 0 : from[level].count) + to[level].index - from[level].index - 1;

		events += Max(between, 0) * pow(TYPICAL_FANOUT, level);
		if (meet)
			break;
	}
	return net * events;
}
