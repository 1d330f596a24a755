/*
 * reclaim.c
 *		Freeing dead pages, and giving space back to the file system.
 */
#include "postgres.h"

#include "catalog/storage.h"
#include "commands/vacuum.h"
#include "compat.h"
#include "miscadmin.h"
#include "storage/dictionary.h"
#include "storage/fold.h"
#include "storage/indexfsm.h"
#include "storage/term_keys.h"
#include "storage/reclaim.h"
#include "storage/run.h"

/* Pages are moved only to shrink the file by an eighth, and by this many. */
#define MIN_COMPACTION_PAGES 16

static void
free_page(Relation rel, BlockNumber block)
{
	PGAlignedBlock image;

	vacuum_delay_point(false);
	page_init(image.data, PAGE_FREE, 0);
	page_update_checksum(image.data);

	Buffer buffer = ReadBuffer(rel, block);

	LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	page_replace(rel, buffer, image.data);
	UnlockReleaseBuffer(buffer);
}

void
free_dead_pages(Relation rel, Census *census)
{
	ListCell *cell;

	if (census->npages[USE_DEAD] > 0)
	{
		Meta meta;

		meta_read(rel, &meta);
		if (FullTransactionIdIsValid(meta.last_retirement))
			log_standby_conflict(rel, meta.last_retirement);
	}
	foreach (cell, census->extents)
	{
		Extent *extent = lfirst(cell);

		if (extent->use != USE_DEAD && extent->use != USE_FREE)
			continue;

		/* The map is not logged, so pages that were free already are entered again. */
		for (BlockNumber block = extent->first; block < extent->first + extent->count; block++)
		{
			if (extent->use == USE_DEAD)
				free_page(rel, block);
			RecordFreeIndexPage(rel, block);
		}
		extent->use = USE_FREE;
	}
	census->npages[USE_FREE] += census->npages[USE_DEAD];
	census->npages[USE_DEAD] = 0;

	/* This also makes the map hand out its lowest blocks first. */
	if (census->npages[USE_FREE] > 0)
		IndexFreeSpaceMapVacuum(rel);
}

typedef struct RunMove
{
	Relation rel;
	PageOwner owner;
	BlockNumber limit;
	RunBuilder *builder;
} RunMove;

static void
move_leaf(const RunLeaf *leaf, void *arg)
{
	RunMove *move = arg;
	RunLeaf moved = *leaf;

	if (leaf->block >= move->limit)
	{
		PageCopy copy;

		vacuum_delay_point(false);
		page_read(move->rel, leaf->block, PAGE_RUN_LEAF, move->owner, &copy);
		moved.block = page_write(move->rel, PAGE_RUN_LEAF, move->owner, copy.bytes, copy.size);
	}
	run_builder_add_leaf(move->builder, &moved);
}

/* Copy a run's leaves from `limit` on, and give it new inner pages. */
static void
move_run(Relation rel, KeySetId id, const Run *run, int ncolumns, BlockNumber limit)
{
	RunMove move = {rel, run->owner, limit, run_builder_begin_relink(rel, run, ncolumns)};

	run_walk(rel, run, ncolumns, &(RunVisitor){.leaf = move_leaf, .arg = &move});

	Run moved = run_builder_finish(move.builder);
	MetaUpdate update;
	Meta *meta = meta_begin_update(rel, &update);

	for (uint32 i = 0; i < meta->keysets[id].nruns; i++)
	{
		if (meta->keysets[id].runs[i].owner == run->owner)
			meta->keysets[id].runs[i] = moved;
	}
	meta_note_retirement(meta);
	meta_finish_update(&update);
}

static bool
owner_reaches(const Census *census, PageOwner owner, BlockNumber limit)
{
	for (int i = list_length(census->extents) - 1; i >= 0; i--)
	{
		const Extent *extent = list_nth(census->extents, i);

		if (extent->first + extent->count <= limit)
			break;
		if (extent->owner == owner && extent->use != USE_FREE)
			return true;
	}
	return false;
}

static int
compare_owners(const ListCell *a, const ListCell *b)
{
	PageOwner first = ((const Extent *) lfirst(a))->owner;
	PageOwner second = ((const Extent *) lfirst(b))->owner;

	return (first > second) - (first < second);
}

/* One extent for each piece of the dictionary: its size, with `first` as its last block. */
static List *
dictionary_pieces(const Census *census)
{
	List *sorted = list_copy(census->extents);
	List *pieces = NIL;
	Extent *piece = NULL;
	ListCell *cell;

	list_sort(sorted, compare_owners);
	foreach (cell, sorted)
	{
		const Extent *extent = lfirst(cell);

		if (extent->use != USE_TERMS)
			continue;
		if (piece == NULL || piece->owner != extent->owner)
		{
			piece = palloc0(sizeof(Extent));
			piece->owner = extent->owner;
			pieces = lappend(pieces, piece);
		}
		piece->count += extent->count;
		piece->first = Max(piece->first, extent->first + extent->count - 1);
	}
	list_free(sorted);
	return pieces;
}

/* The size that the file can shrink to: all in use, some slack, and whatever cannot move. */
static BlockNumber
choose_limit(const Census *census)
{
	BlockNumber used = census->nblocks - census->npages[USE_FREE];
	BlockNumber limit = used + used / 64 + 4;
	ListCell *cell;

	foreach (cell, census->extents)
	{
		const Extent *extent = lfirst(cell);

		if (extent->use == USE_ROW_EVENTS || extent->use == USE_TERM_EVENTS ||
			extent->use == USE_BUILDING)
			limit = Max(limit, extent->first + extent->count);
	}
	return limit;
}

bool
compact_relation(const StoreOrder *order, const Census *census)
{
	BlockNumber limit = choose_limit(census);
	BlockNumber free_pages = census->npages[USE_FREE];
	bool moved = false;
	ListCell *cell;
	Meta meta;

	if (limit + Max(census->nblocks / 8, MIN_COMPACTION_PAGES) > census->nblocks)
		return false;

	/* A piece of the dictionary moves whole, so it must not be made to extend the file. */
	foreach (cell, dictionary_pieces(census))
	{
		const Extent *piece = lfirst(cell);

		if (piece->first >= limit && piece->count <= free_pages)
		{
			dictionary_relocate(order->rel, piece->owner);
			free_pages -= piece->count;
			moved = true;
		}
	}
	meta_read(order->rel, &meta);
	for (int id = 0; id < KEYSET_COUNT; id++)
	{
		for (uint32 i = 0; i < meta.keysets[id].nruns; i++)
		{
			const Run *run = &meta.keysets[id].runs[i];

			if (!owner_reaches(census, run->owner, limit))
				continue;
			move_run(order->rel, id, run,
					 id == KEYSET_ROWS ? order->order.ncolumns : TERM_KEY_COLUMNS, limit);
			moved = true;
		}
	}
	return moved;
}

bool
worth_truncating(const Census *census)
{
	BlockNumber trailing = 0;

	for (int i = list_length(census->extents) - 1; i >= 0; i--)
	{
		const Extent *extent = list_nth(census->extents, i);

		if (extent->use != USE_FREE)
			break;
		trailing += extent->count;
	}
	return trailing > 0 && trailing >= Min(census->nblocks / 16, 1000);
}

void
truncate_relation(Relation rel)
{
	BlockNumber nblocks = RelationGetNumberOfBlocks(rel);
	BlockNumber keep = nblocks;

	/* Writers may have taken some of the pages since the census. */
	for (bool is_free = true; is_free && keep > META_BLOCK + 1; keep -= is_free)
	{
		CHECK_FOR_INTERRUPTS();

		Buffer buffer = ReadBuffer(rel, keep - 1);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		is_free = page_is_free(BufferGetPage(buffer));
		UnlockReleaseBuffer(buffer);
	}
	if (keep < nblocks)
		RelationTruncate(rel, keep);
}
