/*
 * private_pages.c
 *		Pages that one backend keeps for itself.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/private_pages.h"
#include "storage/spool.h"
#include "utils/memutils.h"

typedef struct PrivatePage
{
	uint32 size;
	uint8 bytes[BLCKSZ - sizeof(uint32)];
} PrivatePage;

struct PrivatePages
{
	MemoryContext context;
	BlockNumber npages;
	BlockNumber max_in_memory;
	List *in_memory; /* these stay there, and are never moved */
	Spool spilled;	 /* the pages after them */
};

PrivatePages *
private_pages_create(size_t memory_limit)
{
	PrivatePages *pages = palloc0(sizeof(PrivatePages));

	pages->context =
		AllocSetContextCreate(CurrentMemoryContext, "private pages", ALLOCSET_DEFAULT_SIZES);
	pages->max_in_memory = Min(memory_limit / BLCKSZ, MaxAllocSize / 2 / sizeof(ListCell));
	spool_init(&pages->spilled, BLCKSZ);
	return pages;
}

void
private_pages_destroy(PrivatePages *pages)
{
	spool_reset(&pages->spilled);
	MemoryContextDelete(pages->context);
	pfree(pages);
}

bool
private_pages_spilled(const PrivatePages *pages)
{
	return spool_size(&pages->spilled) > 0;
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
		spool_write(&pages->spilled, page, sizeof(PrivatePage));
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
		spool_read(&pages->spilled, (uint64) (block - pages->max_in_memory) * sizeof(PrivatePage),
				   &from_file, sizeof(PrivatePage));
	copy->block = block;
	copy->size = page->size;
	memcpy(copy->bytes, page->bytes, page->size);
	memset(copy->bytes + copy->size, 0, PACK_SLACK);
}
