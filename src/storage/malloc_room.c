/*
 * malloc_room.c
 *		Keeping a query's working memory in the process for the next one.
 *
 * Cursors and batches are too large for a memory context to recycle, so they go
 * back to malloc().  glibc at first returns all but 128 kB of free memory to the
 * kernel, and faulting it in again can take many times longer than a selective
 * query does.  But once it has seen a large block freed, as after any sort, it
 * keeps up to twice that much.  So show it one.  The block is never touched, and
 * this changes nothing under other allocators, or where the limits were set by hand.
 */
#include "postgres.h"

#include "storage/malloc_room.h"

#define BLOCK_SIZE ((Size) 4 * 1024 * 1024)

void
malloc_room_init(void)
{
	void *block = palloc_extended(BLOCK_SIZE, MCXT_ALLOC_NO_OOM);

	if (block != NULL)
		pfree(block);
}
