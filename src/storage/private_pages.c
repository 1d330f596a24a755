/*
 * private_pages.c
 *		Pages that one backend keeps for itself.
 */
#include "postgres.h"

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "storage/buffile.h"
#include "storage/private_pages.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

typedef struct PrivatePage
{
	uint32 size;
	uint8 bytes[BLCKSZ - sizeof(uint32)];
} PrivatePage;

struct PrivatePages
{
	MemoryContext context;
	ResourceOwner resource_owner;
	BlockNumber npages;
	BlockNumber max_in_memory; /* the pages after these are in the file */
	List *in_memory;
	BufFile *file;
};

PrivatePages *
private_pages_create(size_t memory_limit)
{
	PrivatePages *pages = palloc0(sizeof(PrivatePages));

	pages->context =
		AllocSetContextCreate(CurrentMemoryContext, "private pages", ALLOCSET_DEFAULT_SIZES);
	pages->resource_owner = CurrentResourceOwner;
	pages->max_in_memory = Min(memory_limit / BLCKSZ, MaxAllocSize / 2 / sizeof(ListCell));
	return pages;
}

void
private_pages_destroy(PrivatePages *pages)
{
	if (pages->file != NULL)
		BufFileClose(pages->file);
	MemoryContextDelete(pages->context);
	pfree(pages);
}

bool
private_pages_spilled(const PrivatePages *pages)
{
	return pages->file != NULL;
}

static void
seek_page(PrivatePages *pages, BlockNumber block)
{
	if (BufFileSeekBlock(pages->file, block - pages->max_in_memory) != 0)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not seek to block %u of temporary file", block)));
}

BlockNumber
private_pages_write(PrivatePages *pages, const void *payload, size_t size)
{
	CHECK_FOR_INTERRUPTS();

	MemoryContext caller_context = MemoryContextSwitchTo(pages->context);
	PrivatePage *page = palloc0(sizeof(PrivatePage));

	page->size = size;
	memcpy(page->bytes, payload, size);
	if (pages->npages < pages->max_in_memory)
		pages->in_memory = lappend(pages->in_memory, page);
	else
	{
		if (pages->file == NULL)
		{
			ResourceOwner caller_owner = CurrentResourceOwner;

			PrepareTempTablespaces();
			CurrentResourceOwner = pages->resource_owner;
			pages->file = BufFileCreateTemp(false);
			CurrentResourceOwner = caller_owner;
		}
		seek_page(pages, pages->npages);
		BufFileWrite(pages->file, page, sizeof(PrivatePage));
		pfree(page);
	}
	MemoryContextSwitchTo(caller_context);
	return pages->npages++;
}

void
private_pages_read(PrivatePages *pages, BlockNumber block, PageCopy *copy)
{
	PrivatePage from_file;
	const PrivatePage *page = &from_file;

	CHECK_FOR_INTERRUPTS();
	if (block < pages->max_in_memory)
		page = list_nth(pages->in_memory, (int) block);
	else
	{
		seek_page(pages, block);
		if (BufFileRead(pages->file, &from_file, sizeof(from_file)) != sizeof(from_file))
			ereport(ERROR, (errcode_for_file_access(),
							errmsg("could not read block %u of temporary file", block)));
	}
	copy->block = block;
	copy->size = page->size;
	memcpy(copy->bytes, page->bytes, page->size);
	memset(copy->bytes + copy->size, 0, PACK_SLACK);
}
