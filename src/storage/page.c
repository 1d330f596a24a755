/*
 * page.c
 *		The frame around every page, and the allocation of pages.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "access/xloginsert.h"
#include "executor/instrument.h"
#include "miscadmin.h"
#include "port/pg_crc32c.h"
#include "storage/indexfsm.h"
#include "storage/interlock.h"
#include "storage/lmgr.h"
#include "storage/meta.h"
#include "storage/smgr.h"

#define PAGE_MAGIC 0x3F5B

/*
 * Checksums that this backend has verified or computed.  Verifying costs more
 * than searching a page, so each version of a page is verified about once.
 */
static uint32 verified_checksums[16384];

static uint32 *
verified_slot(uint32 checksum)
{
	return &verified_checksums[checksum % lengthof(verified_checksums)];
}

/* Zero is what an unused slot holds. */
static inline bool
was_verified(uint32 checksum)
{
	return checksum != 0 && *verified_slot(checksum) == checksum;
}

void
page_damaged(Relation rel, BlockNumber block, const char *detail)
{
	ereport(ERROR,
			(errcode(ERRCODE_DATA_CORRUPTED),
			 errmsg("block %u of relation \"%s\" is damaged", block, RelationGetRelationName(rel)),
			 errdetail_internal("%s", detail),
			 rel->rd_index != NULL ? errhint("Rebuild the index with REINDEX.")
								   : errhint("Restore the table from a backup.")));
}

/* NULL if the frame is sound; otherwise what is wrong with it. */
static const char *
frame_fault(Page page)
{
	PageHeader header = (PageHeader) page;
	const PageTag *tag = page_tag(page);

	if (tag->magic != PAGE_MAGIC || header->pd_special != PAGE_PAYLOAD_END)
		return "It is not a triplestore page.";
	if (header->pd_lower < PAGE_PAYLOAD_START || header->pd_lower > header->pd_upper ||
		header->pd_upper > PAGE_PAYLOAD_END)
		return "Its bounds are invalid.";
	if (tag->kind > PAGE_TERM_OVERFLOW)
		return "Its kind is unknown.";
	return NULL;
}

uint32
page_payload_size(Page page)
{
	return ((PageHeader) page)->pd_lower - PAGE_PAYLOAD_START;
}

/* It covers the owner because VACUUM frees the pages of owners that it does not know. */
static uint32
compute_checksum(Page page)
{
	PageHeader header = (PageHeader) page;
	const PageTag *tag = page_tag(page);
	pg_crc32c crc;

	INIT_CRC32C(crc);
	COMP_CRC32C(crc, page + PAGE_PAYLOAD_START, header->pd_lower - PAGE_PAYLOAD_START);
	COMP_CRC32C(crc, page + header->pd_upper, PAGE_PAYLOAD_END - header->pd_upper);
	COMP_CRC32C(crc, &tag->owner, sizeof(tag->owner));
	COMP_CRC32C(crc, &tag->kind, sizeof(tag->kind));
	FIN_CRC32C(crc);
	return crc;
}

void
page_update_checksum(Page page)
{
	uint32 checksum = compute_checksum(page);

	page_tag(page)->checksum = checksum;
	*verified_slot(checksum) = checksum;
}

static void
verify_frame(Relation rel, BlockNumber block, Page page)
{
	const PageTag *tag = page_tag(page);

	if (unlikely(tag->magic == PAGE_MAGIC && tag->version != FORMAT_VERSION))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("block %u of relation \"%s\" has unknown format version %d", block,
							   RelationGetRelationName(rel), tag->version),
						errdetail("This build of triplestore reads version %d.", FORMAT_VERSION),
						errhint("Install the release that wrote the table, or a later one.")));

	const char *fault = frame_fault(page);

	if (unlikely(fault != NULL))
		page_damaged(rel, block, fault);
}

void
page_verify(Relation rel, BlockNumber block, Page page)
{
	const PageTag *tag = page_tag(page);

	verify_frame(rel, block, page);
	if (compute_checksum(page) != tag->checksum)
	{
		*verified_slot(tag->checksum) = 0;
		page_damaged(rel, block, "Its checksum does not match its contents.");
	}
	*verified_slot(tag->checksum) = tag->checksum;
}

/* A standby's query can outlive its pages only if it has missed a recovery conflict. */
static void
report_wrong_owner(Relation rel, BlockNumber block)
{
	if (RecoveryInProgress())
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
						errmsg("canceling statement due to conflict with recovery"),
						errdetail("Block %u of relation \"%s\" was reused during the query.", block,
								  RelationGetRelationName(rel))));
	page_damaged(rel, block, "It is not the page that the rest of the relation expects there.");
}

/* The size that this backend last saw spares nearly every call a system call. */
static inline bool
block_exists(Relation rel, BlockNumber block)
{
	SMgrRelation file = RelationGetSmgr(rel);
	BlockNumber known = file->smgr_cached_nblocks[MAIN_FORKNUM];

	return (known != InvalidBlockNumber && block < known) ||
		   block < smgrnblocks(file, MAIN_FORKNUM);
}

Buffer
page_lock(Relation rel, BlockNumber block, PageKind kind, PageOwner owner, int mode)
{
	if (unlikely(!block_exists(rel, block)))
		report_wrong_owner(rel, block);

	int64 reads = pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read;
	Buffer buffer = ReadBuffer(rel, block);
	bool was_cached = reads == pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read;
	Page page = BufferGetPage(buffer);

	LockBuffer(buffer, mode);
	if (was_cached && was_verified(page_tag(page)->checksum))
		verify_frame(rel, block, page);
	else
		page_verify(rel, block, page);
	if (unlikely(page_tag(page)->kind != kind || page_tag(page)->owner != owner))
		report_wrong_owner(rel, block);
	return buffer;
}

void
page_read(Relation rel, BlockNumber block, PageKind kind, PageOwner owner, PageCopy *copy)
{
	CHECK_FOR_INTERRUPTS();

	Buffer buffer = page_lock(rel, block, kind, owner, BUFFER_LOCK_SHARE);
	Page page = BufferGetPage(buffer);

	copy->block = block;
	copy->size = page_payload_size(page);
	memcpy(copy->bytes, PageGetContents(page), copy->size);
	UnlockReleaseBuffer(buffer);
	memset(copy->bytes + copy->size, 0, PACK_SLACK);
}

void
page_init(Page page, PageKind kind, PageOwner owner)
{
	PageInit(page, BLCKSZ, sizeof(PageTag));
	((PageHeader) page)->pd_lower = kind == PAGE_FREE ? PAGE_PAYLOAD_START : PAGE_PAYLOAD_END;
	*page_tag(page) =
		(PageTag){.owner = owner, .kind = kind, .version = FORMAT_VERSION, .magic = PAGE_MAGIC};
}

bool
page_is_free(Page page)
{
	const PageTag *tag = page_tag(page);

	return PageIsNew(page) || (tag->kind == PAGE_FREE && tag->owner == 0 &&
							   tag->version == FORMAT_VERSION && frame_fault(page) == NULL);
}

Buffer
page_extend(Relation rel)
{
	return ReadBufferExtended(rel, MAIN_FORKNUM, P_NEW, RBM_ZERO_AND_LOCK, NULL);
}

Buffer
page_allocate(Relation rel)
{
	/* The free space map is only a hint: the page itself says whether it is free. */
	for (BlockNumber block; (block = GetFreeIndexPage(rel)) != InvalidBlockNumber;)
	{
		Buffer buffer = ReadBuffer(rel, block);

		if (block != META_BLOCK && ConditionalLockBuffer(buffer))
		{
			if (page_is_free(BufferGetPage(buffer)))
				return buffer;
			LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
		}
		ReleaseBuffer(buffer);
	}

	LockRelationForExtension(rel, ExclusiveLock);

	Buffer buffer = page_extend(rel);

	UnlockRelationForExtension(rel, ExclusiveLock);
	return buffer;
}

void
page_replace(Relation rel, Buffer buffer, Page image)
{
	START_CRIT_SECTION();
	memcpy(BufferGetPage(buffer), image, BLCKSZ);
	MarkBufferDirty(buffer);
	if (RelationNeedsWAL(rel))
		log_newpage_buffer(buffer, true);
	END_CRIT_SECTION();
}

BlockNumber
page_write(Relation rel, PageKind kind, PageOwner owner, const void *payload, size_t size)
{
	PGAlignedBlock image;

	CHECK_FOR_INTERRUPTS();
	if (size > PAGE_PAYLOAD_SIZE)
		elog(ERROR, "payload of %zu bytes does not fit in a page", size);
	page_init(image.data, kind, owner);
	memcpy(PageGetContents(image.data), payload, size);
	((PageHeader) image.data)->pd_lower = PAGE_PAYLOAD_START + size;
	page_update_checksum(image.data);

	Buffer buffer = page_allocate(rel);
	BlockNumber block = BufferGetBlockNumber(buffer);

	page_replace(rel, buffer, image.data);
	UnlockReleaseBuffer(buffer);
	return block;
}

PageOwner
owner_reserve(Relation rel)
{
	MetaUpdate update;
	PageOwner owner = ++meta_begin_update(rel, &update)->last_owner;

	meta_finish_update(&update);
	interlock_acquire(rel, INTERLOCK_OWNER, owner, ExclusiveLock);
	return owner;
}

void
owner_release(Relation rel, PageOwner owner)
{
	interlock_release(rel, INTERLOCK_OWNER, owner, ExclusiveLock);
}

bool
owner_is_reserved(Relation rel, PageOwner owner)
{
	if (!interlock_try_acquire(rel, INTERLOCK_OWNER, owner, ShareLock))
		return true;
	interlock_release(rel, INTERLOCK_OWNER, owner, ShareLock);
	return false;
}
