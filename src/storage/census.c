/*
 * census.c
 *		What each page of a relation is being used for.
 *
 * A builder lists its pages before it releases their owner.  So an owner that we
 * find released, and after that find unlisted, will never be listed again.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "commands/vacuum.h"
#include "compat.h"
#include "storage/census.h"
#include "storage/dictionary.h"
#include "storage/term_keys.h"
#include "storage/run.h"
#include "utils/hsearch.h"

typedef struct OwnerUse
{
	PageOwner owner;
	PageUse use;
} OwnerUse;

/* For each block, the run that reaches it, as an index into `runs` plus one. */
typedef struct RunMap
{
	BlockNumber nblocks;
	uint8 *run_of_block;
	int nruns;
	OwnerUse runs[KEYSET_COUNT * KEYSET_MAX_RUNS];
} RunMap;

static void
map_block(BlockNumber block, void *arg)
{
	RunMap *map = arg;

	if (block < map->nblocks)
		map->run_of_block[block] = map->nruns;
}

static void
map_leaf(const RunLeaf *leaf, void *map)
{
	map_block(leaf->block, map);
}

/* A run that has been moved has left pages behind under its own owner, so runs are walked. */
static void
map_runs(RunMap *map, const StoreOrder *order)
{
	Meta meta;

	meta_read(order->rel, &meta);
	for (int id = 0; id < KEYSET_COUNT; id++)
	{
		for (uint32 i = 0; i < meta.keysets[id].nruns; i++)
		{
			const Run *run = &meta.keysets[id].runs[i];

			map->runs[map->nruns++] =
				(OwnerUse){run->owner, id == KEYSET_ROWS ? USE_ROW_RUN : USE_TERM_RUN};
			run_walk(order->rel, run, id == KEYSET_ROWS ? order->order.ncolumns : TERM_KEY_COLUMNS,
					 &(RunVisitor){map_block, map_leaf, map});
		}
	}
}

/* Pages in use come back as dead for now. */
static OwnerUse
read_owner(Relation rel, BlockNumber block, BufferAccessStrategy strategy)
{
	vacuum_delay_point(false);

	Buffer buffer = ReadBufferExtended(rel, MAIN_FORKNUM, block, RBM_NORMAL, strategy);
	Page page = BufferGetPage(buffer);
	OwnerUse result = {0, USE_FREE};

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	if (!page_is_free(page))
	{
		page_verify(rel, block, page);
		result = (OwnerUse){page_tag(page)->owner, USE_DEAD};
	}
	UnlockReleaseBuffer(buffer);
	return result;
}

static List *
collect_extents(Relation rel, const RunMap *map, BufferAccessStrategy strategy)
{
	List *extents = NIL;
	Extent *last = NULL;

	for (BlockNumber block = 0; block < map->nblocks; block++)
	{
		OwnerUse page = {0, USE_META};

		if (map->run_of_block[block] != 0)
			page = map->runs[map->run_of_block[block] - 1];
		else if (block != META_BLOCK)
			page = read_owner(rel, block, strategy);
		if (last == NULL || last->owner != page.owner || last->use != page.use)
		{
			last = palloc(sizeof(Extent));
			*last = (Extent){block, 0, page.owner, page.use};
			extents = lappend(extents, last);
		}
		last->count++;
	}
	return extents;
}

static void
set_use(HTAB *owners, PageOwner owner, PageUse use)
{
	((OwnerUse *) hash_search(owners, &owner, HASH_ENTER, NULL))->use = use;
}

static void
set_dictionary_use(PageOwner owner, void *owners)
{
	set_use(owners, owner, USE_TERMS);
}

static void
find_listed_owners(Relation rel, const RunMap *map, HTAB *owners)
{
	Meta meta;

	meta_read(rel, &meta);
	for (int id = 0; id < KEYSET_COUNT; id++)
	{
		const KeySet *keyset = &meta.keysets[id];
		PageUse events = id == KEYSET_ROWS ? USE_ROW_EVENTS : USE_TERM_EVENTS;

		set_use(owners, keyset->active.owner, events);
		set_use(owners, keyset->sealed.owner, events);
		for (uint32 i = 0; i < keyset->nruns; i++)
			set_use(owners, keyset->runs[i].owner, id == KEYSET_ROWS ? USE_ROW_RUN : USE_TERM_RUN);
	}
	for (int i = 0; i < map->nruns; i++)
		set_use(owners, map->runs[i].owner, USE_DEAD);
	if (rel->rd_index == NULL)
		dictionary_list_owners(rel, set_dictionary_use, owners);
}

Census
take_census(const StoreOrder *order, BufferAccessStrategy strategy)
{
	Relation rel = order->rel;
	Census census = {.nblocks = RelationGetNumberOfBlocks(rel)};
	RunMap map = {census.nblocks,
				  palloc_extended((Size) census.nblocks + 1, MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO)};
	HASHCTL layout = {
		.keysize = sizeof(PageOwner), .entrysize = sizeof(OwnerUse), .hcxt = CurrentMemoryContext};
	HTAB *owners = hash_create("page owners", 64, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	ListCell *cell;

	map_runs(&map, order);
	census.extents = collect_extents(rel, &map, strategy);
	foreach (cell, census.extents)
	{
		const Extent *extent = lfirst(cell);

		/* A standby has no builders of its own, and may not take the lock. */
		if (extent->use == USE_DEAD && !hash_search(owners, &extent->owner, HASH_FIND, NULL))
			set_use(owners, extent->owner,
					!RecoveryInProgress() && owner_is_reserved(rel, extent->owner) ? USE_BUILDING
																				   : USE_DEAD);
	}
	find_listed_owners(rel, &map, owners);
	foreach (cell, census.extents)
	{
		Extent *extent = lfirst(cell);

		if (extent->use == USE_DEAD)
			extent->use = ((OwnerUse *) hash_search(owners, &extent->owner, HASH_FIND, NULL))->use;
		census.npages[extent->use] += extent->count;
	}
	hash_destroy(owners);
	pfree(map.run_of_block);
	return census;
}
