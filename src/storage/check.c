/*
 * check.c
 *		Verifying a table and its indexes.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/check.h"
#include "storage/dictionary.h"
#include "storage/event_tree.h"
#include "storage/term_keys.h"
#include "storage/write.h"
#include "utils/memutils.h"

void
check_pages(Relation rel, BlockNumber *block)
{
	BufferAccessStrategy strategy = GetAccessStrategy(BAS_BULKREAD);

	for (BlockNumber end = RelationGetNumberOfBlocks(rel); *block < end;)
	{
		CHECK_FOR_INTERRUPTS();

		Buffer buffer = ReadBufferExtended(rel, MAIN_FORKNUM, (*block)++, RBM_NORMAL, strategy);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		if (!PageIsNew(BufferGetPage(buffer)))
			page_verify(rel, BufferGetBlockNumber(buffer), BufferGetPage(buffer));
		UnlockReleaseBuffer(buffer);
	}
	FreeAccessStrategy(strategy);
}

typedef struct StructureCheck
{
	Relation rel;
	int ncolumns;
	TransactionId frozen_xid; /* the table's, from before the metapage was read */

	/* For the run being walked: */
	const Run *run;
	uint32 npages;
	uint64 nkeys;
	TripleKey previous;
} StructureCheck;

static void
check_xid(const StructureCheck *check, BlockNumber block, TransactionId xid)
{
	if (xid == FrozenTransactionId)
		return;
	if (!TransactionIdIsNormal(xid) || !TransactionIdPrecedes(xid, ReadNextTransactionId()))
		page_damaged(check->rel, block, "It has a transaction id that has not been assigned.");
	if (TransactionIdPrecedes(xid, check->frozen_xid))
		page_damaged(check->rel, block, "It has a transaction id older than relfrozenxid.");
}

static void
count_inner_page(BlockNumber block, void *check)
{
	((StructureCheck *) check)->npages++;
}

static void
check_leaf(const RunLeaf *leaf, void *arg)
{
	StructureCheck *check = arg;
	PageCopy copy;
	PackPage page;
	PackGroup group;

	page_read(check->rel, leaf->block, PAGE_RUN_LEAF, check->run->owner, &copy);
	if (!pack_open(&page, copy.bytes, copy.size) || page.ncolumns != check->ncolumns)
		page_damaged(check->rel, leaf->block, "Its header is invalid.");
	for (int number = 0; number < page.ngroups; number++)
	{
		int nrows = pack_unpack(&page, number, &group);

		if (nrows < 1)
			page_damaged(check->rel, leaf->block, "A group of its records is invalid.");
		for (int row = 0; row < nrows; row++)
		{
			TripleKey key = {{0}};

			for (int i = 0; i < check->ncolumns; i++)
				key.col[i] = group.col[i][row];
			if (check->nkeys++ > 0 && key_compare(&check->previous, &key) >= 0)
				page_damaged(check->rel, leaf->block, "Its records are out of order.");
			check->previous = key;
		}
	}
	if (check->nkeys != leaf->end_rank || key_compare(&check->previous, &leaf->last_key) != 0)
		page_damaged(check->rel, leaf->block, "It is not as its parent describes it.");
	check->npages++;
}

/* The walk ignores the keys of upper levels, so a search for each leaf tests those. */
typedef struct SearchCheck
{
	Relation rel;
	RunCursor *cursor;
} SearchCheck;

static void
check_leaf_is_found(const RunLeaf *leaf, void *arg)
{
	SearchCheck *check = arg;

	if (run_cursor_rank(check->cursor, &leaf->last_key) != leaf->end_rank - 1)
		page_damaged(check->rel, leaf->block, "A search for its last record does not find it.");
}

static void
check_run(StructureCheck *check, const Run *run)
{
	check_xid(check, META_BLOCK, run->xid);
	check->run = run;
	check->npages = 0;
	check->nkeys = 0;
	run_walk(check->rel, run, check->ncolumns, &(RunVisitor){count_inner_page, check_leaf, check});
	if (check->nkeys != run->nkeys || check->npages != run->npages)
		page_damaged(check->rel, META_BLOCK, "Its counts for a run are wrong.");

	SearchCheck search = {check->rel,
						  run_cursor_open((RunHome){.rel = check->rel}, run, check->ncolumns)};

	run_walk(check->rel, run, check->ncolumns,
			 &(RunVisitor){.leaf = check_leaf_is_found, .arg = &search});
	run_cursor_close(search.cursor);
}

/* The scan follows sibling links, so a search for each leaf tests the levels above. */
static void
check_event_is_found(const StructureCheck *check, const EventTree *tree, BlockNumber block,
					 const Event *event)
{
	Buffer buffer =
		event_tree_descend(check->rel, tree, &event->key, event->stamp, BUFFER_LOCK_SHARE, NULL);
	EventPage leaf = {check->rel, BufferGetBlockNumber(buffer), BufferGetPage(buffer)};
	int index = event_page_search(&leaf, &event->key, event->stamp);
	Event found = {0};

	if (index < event_page_count(leaf.page))
		event_page_get(&leaf, index, &found);
	UnlockReleaseBuffer(buffer);
	if (event_position_compare(&found.key, found.stamp, &event->key, event->stamp) != 0)
		page_damaged(check->rel, block, "A search for its first entry does not find it.");
}

static void
check_event_tree(const StructureCheck *check, const EventTree *tree)
{
	Event previous = {.stamp = STAMP_MAX};
	EventScan scan;

	event_scan_begin(&scan, check->rel, tree);
	for (Event event; event_scan_next(&scan, &event); previous = event)
	{
		if (event_position_compare(&previous.key, previous.stamp, &event.key, event.stamp) >= 0 ||
			event_page_ends_before(scan.leaf.page, &event.key, event.stamp))
			page_damaged(check->rel, scan.leaf.block, "Its entries are out of order.");
		check_xid(check, scan.leaf.block, event.xid);
		if (scan.index == 1)
			check_event_is_found(check, tree, scan.leaf.block, &event);
	}
}

void
check_structure(const Store *store, const StoreOrder *order)
{
	StructureCheck check = {order->rel, .frozen_xid = store->table->rd_rel->relfrozenxid};
	Meta meta;

	meta_read(order->rel, &meta);
	for (int id = 0; id < KEYSET_COUNT; id++)
	{
		const KeySet *keyset = &meta.keysets[id];

		check.ncolumns = id == KEYSET_ROWS ? order->order.ncolumns : TERM_KEY_COLUMNS;
		for (uint32 i = 0; i < keyset->nruns; i++)
			check_run(&check, &keyset->runs[i]);
		check_event_tree(&check, &keyset->sealed);
		check_event_tree(&check, &keyset->active);
	}
}

static KeyCursor *
open_rows(const StoreOrder *order, Snapshot snapshot, Meta *meta)
{
	Visibility visibility = visibility_of_snapshot(snapshot);

	meta_read(order->rel, meta);
	return cursor_open(order->rel, &meta->keysets[KEYSET_ROWS], &order->order, &visibility);
}

/* Loads that race can give a term a second id.  A search would miss a row that had that one. */
static void
check_id_is_found(const Store *store, Dictionary *dictionary, TermId id, Datum term)
{
	if (dictionary_lookup(dictionary, term_from_datum(term)) != id)
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
						errmsg("a row of \"%s\" has id %llu for a term that has another",
							   RelationGetRelationName(store->table), (unsigned long long) id)));
}

void
check_row_terms(const Store *store, Snapshot snapshot)
{
	const KeyOrder *order = &store->orders[0].order;
	Meta meta;
	KeyCursor *cursor = open_rows(&store->orders[0], snapshot, &meta);
	Dictionary *dictionary = dictionary_open(store->table, &meta);
	MemoryContext batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "checked terms", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(batch_context);

	for (KeyVector keys; cursor_next(cursor, &keys); MemoryContextReset(batch_context))
	{
		for (int i = 0; i < order->ncolumns; i++)
		{
			TripleColumn column = order->column[i];
			Datum terms[KEY_VECTOR_MAX];

			dictionary_decode(dictionary, keys.col[i], keys.count, terms);
			for (int row = 0; row < keys.count; row++)
			{
				if (terms[row] == (Datum) 0
						? column != COLUMN_G
						: !column_can_hold(store->shape.type[column], term_from_datum(terms[row])))
					ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
									errmsg("a row of \"%s\" has a value that column %d cannot hold",
										   RelationGetRelationName(store->table), column + 1)));
				if (terms[row] != (Datum) 0 &&
					(row == 0 || keys.col[i][row] != keys.col[i][row - 1]))
					check_id_is_found(store, dictionary, keys.col[i][row], terms[row]);
			}
		}
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(batch_context);
	dictionary_close(dictionary);
	cursor_close(cursor);
}

void
check_index_rows(const Store *store, const StoreOrder *index, Snapshot snapshot)
{
	Meta meta;
	KeySorter *expected =
		index_sort_keys(store, index, open_rows(&store->orders[0], snapshot, &meta));
	uint32 removal_epoch = meta.removal_epoch;
	KeyProbe probe = {open_rows(index, snapshot, &meta)};
	uint64 found = 0;
	uint64 missing = 0;

	for (KeyVector keys; key_sorter_next(expected, &keys);)
	{
		for (int row = 0; row < keys.count; row++)
		{
			TripleKey key = key_vector_get(&keys, index->order.ncolumns, row);

			if (cursor_probe(&probe, &key))
				found++;
			else
				missing++;
		}
	}
	key_sorter_end(expected);

	bool may_be_stale = store_order_is_projection(store, index) && removal_epoch > meta.exact_epoch;
	uint64 extra = may_be_stale ? 0 : cursor_count(probe.cursor) - found;

	if (missing > 0 || extra > 0)
		ereport(ERROR, (errcode(ERRCODE_INDEX_CORRUPTED),
						errmsg("index \"%s\" disagrees with its table",
							   RelationGetRelationName(index->rel)),
						errdetail("It lacks %llu entries, and has %llu too many.",
								  (unsigned long long) missing, (unsigned long long) extra)));
	cursor_close(probe.cursor);
}
