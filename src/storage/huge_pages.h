/*
 * huge_pages.h
 *		Asking the kernel to back a large array with huge pages.
 *
 * Faulting such an array in by small pages can take longer than sorting it, and a
 * random probe of it waits for the page tables as well as for its data.
 */
#ifndef STORAGE_HUGE_PAGES_H
#define STORAGE_HUGE_PAGES_H

#include <sys/mman.h>

#define HUGE_PAGE_SIZE ((size_t) 2 * 1024 * 1024)

/* Only a hint, and only for the aligned huge pages that lie within the array. */
static inline void
prefer_huge_pages(void *array, size_t size)
{
#ifdef MADV_HUGEPAGE
	uintptr_t start = TYPEALIGN(HUGE_PAGE_SIZE, array);
	uintptr_t end = TYPEALIGN_DOWN(HUGE_PAGE_SIZE, (char *) array + size);

	if (start < end)
		(void) madvise((void *) start, end - start, MADV_HUGEPAGE);
#endif
}

#endif
