/*
 * inspect.h
 *		Describing one page to a user.
 */
#ifndef STORAGE_INSPECT_H
#define STORAGE_INSPECT_H

#include "storage/page.h"

typedef struct PageSummary
{
	const char *kind;
	int entries; /* -1 where there is nothing to count */
	int bytes;	 /* of the payload, in use */
	int nmasks;	 /* for a packed page, its columns */
	uint64 masks[PACK_MAX_COLUMNS];
} PageSummary;

extern PageSummary summarize_page(Relation rel, BlockNumber block);

#endif
