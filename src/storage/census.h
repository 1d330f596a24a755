/*
 * census.h
 *		What each page of a relation is being used for.
 */
#ifndef STORAGE_CENSUS_H
#define STORAGE_CENSUS_H

#include "storage/meta.h"
#include "storage/store.h"

typedef enum PageUse
{
	USE_META,
	USE_ROW_RUN,
	USE_ROW_EVENTS,
	USE_TERMS,
	USE_TERM_RUN,
	USE_TERM_EVENTS,
	USE_BUILDING, /* not yet listed anywhere */
	USE_DEAD,	  /* no longer listed, but a reader may be on it */
	USE_FREE,
	USE_COUNT
} PageUse;

/* Neighbouring pages of one owner and use. */
typedef struct Extent
{
	BlockNumber first;
	BlockNumber count;
	PageOwner owner;
	PageUse use;
} Extent;

typedef struct Census
{
	BlockNumber nblocks;
	BlockNumber npages[USE_COUNT];
	List *extents; /* in the order of their blocks */
} Census;

/*
 * Allocates in the current memory context.  A page that this calls dead is dead
 * for certain only while the caller holds the table's ShareUpdateExclusiveLock.
 */
extern Census take_census(const StoreOrder *order, BufferAccessStrategy strategy);

#endif
