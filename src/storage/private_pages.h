/*
 * private_pages.h
 *		Pages that one backend keeps for itself: in memory up to a limit, then
 *		in a temporary file.
 */
#ifndef STORAGE_PRIVATE_PAGES_H
#define STORAGE_PRIVATE_PAGES_H

#include "storage/page.h"

typedef struct PrivatePages PrivatePages;

/* They belong to the current memory context and resource owner. */
extern PrivatePages *private_pages_create(size_t memory_limit);
extern void private_pages_destroy(PrivatePages *pages);

extern BlockNumber private_pages_write(PrivatePages *pages, const void *payload, size_t size);
extern bool private_pages_spilled(const PrivatePages *pages);
extern void private_pages_read(PrivatePages *pages, BlockNumber block, PageCopy *copy);

#endif
