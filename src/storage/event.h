/*
 * event.h
 *		Single changes to a key set, and the pages that hold them.
 */
#ifndef STORAGE_EVENT_H
#define STORAGE_EVENT_H

#include "nodes/lockoptions.h"
#include "storage/key.h"
#include "storage/meta.h"

/* These numbers are stored. */
typedef enum EventKind
{
	EVENT_ADD,
	EVENT_REMOVE,
	EVENT_UPDATE, /* a removal that names the row's successor */
	EVENT_MOVE,	  /* a removal by an update that went to another partition */
	EVENT_LOCK	  /* plus a LockTupleMode */
} EventKind;

StaticAssertDecl(LockTupleKeyShare == 0 && LockTupleShare == 1 && LockTupleNoKeyExclusive == 2 &&
					 LockTupleExclusive == 3,
				 "the numbers of lock modes are part of the format");

typedef struct Event
{
	TripleKey key;
	Stamp stamp;
	TransactionId xid; /* on an inner page, the child's block instead */
	CommandId cid;
	int kind;
	TripleKey successor; /* of an EVENT_UPDATE */
} Event;

static inline bool
event_is_lock(const Event *event)
{
	return event->kind >= EVENT_LOCK;
}

static inline bool
event_is_removal(const Event *event)
{
	return event->kind != EVENT_ADD && !event_is_lock(event);
}

/* Events sort by key, and the newest of a key first. */
static inline int
event_position_compare(const TripleKey *key_a, Stamp stamp_a, const TripleKey *key_b, Stamp stamp_b)
{
	int order = key_compare(key_a, key_b);

	return order != 0 ? order : (stamp_a < stamp_b) - (stamp_a > stamp_b);
}

/*
 * A page of an event tree starts with this.  The entries' offsets follow in
 * order, and the entries themselves fill the page from its end, so that an
 * insertion moves, and logs, two bytes for each later entry.  An inner page's
 * entries are the lower bounds of its children.
 */
typedef struct EventPageHeader
{
	TripleKey high_key; /* with high_stamp, where the right sibling starts */
	Stamp high_stamp;
	BlockNumber right; /* InvalidBlockNumber at the end of a level */
	uint32 level;	   /* 0 for a leaf */
} EventPageHeader;

ASSERT_STORED_SIZE(EventPageHeader, 48);

static inline EventPageHeader *
event_page_header(Page page)
{
	return (EventPageHeader *) PageGetContents(page);
}

/* A page with what it takes to report its damage. */
typedef struct EventPage
{
	Relation rel;
	BlockNumber block;
	Page page;
} EventPage;

extern void event_page_init(Page page, PageOwner owner, uint32 level);
extern int event_page_count(Page page);

/* Whether an entry of the largest size might not fit. */
extern bool event_page_is_full(Page page);

extern void event_page_get(const EventPage *page, int index, Event *event);
extern void event_page_insert(Page page, int index, const Event *event);

/* The index of the first entry at or after this position. */
extern int event_page_search(const EventPage *page, const TripleKey *key, Stamp stamp);

/* Whether this position belongs to a page further right. */
extern bool event_page_ends_before(Page page, const TripleKey *key, Stamp stamp);

/* Whether the entry at `index` is the one that was inserted last. */
extern bool event_page_is_latest(Page page, int index);

#endif
