/*
 * meta.c
 *		The metapage, which lists everything that a relation holds.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "common/pg_prng.h"
#include "storage/lmgr.h"
#include "storage/run.h"
#include "storage/smgr.h"

#define META_OWNER 0

static void
check_meta(Relation rel, const Meta *meta)
{
	for (int id = 0; id < KEYSET_COUNT; id++)
	{
		const KeySet *keyset = &meta->keysets[id];

		if (keyset->nruns > KEYSET_MAX_RUNS)
			page_damaged(rel, META_BLOCK, "It lists too many runs.");
		for (uint32 i = 0; i < keyset->nruns; i++)
		{
			if (keyset->runs[i].height >= RUN_MAX_HEIGHT)
				page_damaged(rel, META_BLOCK, "It lists a run that is too tall.");
		}
	}
}

/*
 * A crash can leave the first block extended but unwritten.  Nothing follows such
 * a block, because create_metapage() flushes its record; so a zeroed metapage in
 * a longer file is damage, and does not pass for an empty relation.
 */
static bool
metapage_exists(Relation rel)
{
	/* Only a truncation to nothing takes it away, and that clears the target block. */
	if (RelationGetTargetBlock(rel) == META_BLOCK)
		return true;

	BlockNumber nblocks = RelationGetNumberOfBlocks(rel);
	bool exists = nblocks > 1;

	if (nblocks == 1)
	{
		Buffer buffer = ReadBuffer(rel, META_BLOCK);

		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		exists = !PageIsNew(BufferGetPage(buffer));
		UnlockReleaseBuffer(buffer);
	}
	if (exists)
		RelationSetTargetBlock(rel, META_BLOCK);
	return exists;
}

static void
create_metapage(Relation rel)
{
	PGAlignedBlock image;
	Meta *meta = (Meta *) PageGetContents(image.data);

	page_init(image.data, PAGE_META, META_OWNER);
	meta->epoch = 1;
	if (!pg_strong_random(&meta->incarnation, sizeof(meta->incarnation)))
		meta->incarnation = pg_prng_uint64(&pg_global_prng_state);
	page_update_checksum(image.data);

	/* Whoever has the metapage locked may be extending the file, so never wait the other way. */
	LockRelationForExtension(rel, ExclusiveLock);

	BlockNumber nblocks = RelationGetNumberOfBlocks(rel);
	Buffer buffer = nblocks == 0 ? page_extend(rel) : ReadBuffer(rel, META_BLOCK);

	UnlockRelationForExtension(rel, ExclusiveLock);
	if (nblocks > 0)
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (PageIsNew(BufferGetPage(buffer)))
	{
		page_replace(rel, buffer, image.data);
		if (RelationNeedsWAL(rel))
			XLogFlush(PageGetLSN(BufferGetPage(buffer)));
	}
	UnlockReleaseBuffer(buffer);
}

void
meta_read(Relation rel, Meta *meta)
{
	if (!metapage_exists(rel))
	{
		memset(meta, 0, sizeof(Meta));
		return;
	}

	Buffer buffer = page_lock(rel, META_BLOCK, PAGE_META, META_OWNER, BUFFER_LOCK_SHARE);

	memcpy(meta, PageGetContents(BufferGetPage(buffer)), sizeof(Meta));
	UnlockReleaseBuffer(buffer);
	check_meta(rel, meta);
}

Meta *
meta_begin_update(Relation rel, MetaUpdate *update)
{
	if (!metapage_exists(rel))
		create_metapage(rel);
	update->buffer = page_lock(rel, META_BLOCK, PAGE_META, META_OWNER, BUFFER_LOCK_EXCLUSIVE);
	update->xlog = GenericXLogStart(rel);

	Meta *meta =
		(Meta *) PageGetContents(GenericXLogRegisterBuffer(update->xlog, update->buffer, 0));

	check_meta(rel, meta);
	return meta;
}

void
meta_finish_update(MetaUpdate *update)
{
	page_update_checksum(GenericXLogRegisterBuffer(update->xlog, update->buffer, 0));
	GenericXLogFinish(update->xlog);
	UnlockReleaseBuffer(update->buffer);
}

void
meta_cancel_update(MetaUpdate *update)
{
	GenericXLogAbort(update->xlog);
	UnlockReleaseBuffer(update->buffer);
}

void
meta_note_retirement(Meta *meta)
{
	meta->last_retirement = ReadNextFullTransactionId();
}

uint32
meta_advance_epoch(Meta *meta)
{
	if (meta->epoch == PG_UINT32_MAX)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("triple table has run out of change numbers"),
						errhint("Copy its rows to a new table.")));
	return ++meta->epoch;
}

bool
keyset_attach_run(KeySet *keyset, const Run *run)
{
	if (keyset->nruns == KEYSET_MAX_RUNS)
		return false;
	keyset->runs[keyset->nruns++] = *run;
	return true;
}

bool
keyset_has_room(const KeySet *keyset)
{
	return keyset->nruns < KEYSET_MAX_RUNS / 2;
}
