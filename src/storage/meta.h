/*
 * meta.h
 *		The metapage, which lists everything that a relation holds.
 *
 * An empty file is an empty relation; the metapage appears with the first write.
 * Reserved fields are written as zeroes, and never read.
 */
#ifndef STORAGE_META_H
#define STORAGE_META_H

#include "access/generic_xlog.h"
#include "storage/page.h"

#define META_BLOCK 0

/* When changes to one key disagree, the higher stamp wins: an epoch, then an ordinal. */
typedef uint64 Stamp;

#define STAMP(epoch, ordinal) ((Stamp) (epoch) << 32 | (ordinal))
#define STAMP_EPOCH(stamp) ((uint32) ((stamp) >> 32))
#define STAMP_MAX PG_UINT64_MAX

/* An immutable, packed tree of keys that were all added, or all removed, at once. */
typedef struct Run
{
	PageOwner owner;
	Stamp stamp;
	uint64 nkeys;
	TransactionId xid; /* FrozenTransactionId once every snapshot sees it */
	CommandId cid;
	BlockNumber root;
	uint32 npages;
	uint8 height; /* 0 when the root is a leaf */
	bool removes;
	uint8 reserved[6];
} Run;

ASSERT_STORED_SIZE(Run, 48);

/* What VACUUM makes of all changes up to an epoch has the last stamp of that epoch. */
#define LAYER_STAMP(epoch) STAMP(epoch, PG_UINT32_MAX)

static inline bool
run_is_layer(const Run *run)
{
	return run->stamp == LAYER_STAMP(STAMP_EPOCH(run->stamp));
}

/* A B-tree of single changes.  It does not exist while its owner is zero. */
typedef struct EventTree
{
	PageOwner owner;
	BlockNumber root;
	uint32 reserved;
} EventTree;

ASSERT_STORED_SIZE(EventTree, 16);

#define KEYSET_MAX_RUNS 64

/* A set of keys: the rows of a table or an index, or the dictionary's own index. */
typedef struct KeySet
{
	EventTree active;	 /* where new events go */
	EventTree sealed;	 /* takes no more, and waits to be folded */
	uint32 sealed_epoch; /* the sealed tree holds the events up to this epoch */
	uint32 nruns;
	Run runs[KEYSET_MAX_RUNS];
} KeySet;

ASSERT_STORED_SIZE(KeySet, 3112);

typedef enum KeySetId
{
	KEYSET_ROWS,
	KEYSET_TERMS,
	KEYSET_COUNT
} KeySetId;

/* Room for the dictionary's own state, which starts as zeroes. */
#define META_DICTIONARY_WORDS 192

typedef struct Meta
{
	uint64 incarnation; /* random, so that no cache outlives the file that it describes */
	PageOwner last_owner;
	FullTransactionId last_retirement; /* the next xid when pages were last unlinked */
	uint32 epoch;					   /* of new events */
	uint32 removal_epoch;			   /* table: of the newest removal */
	uint32 exact_epoch;				   /* index on fewer columns: it reflects removals up to it */
	uint32 reserved;
	uint64 dictionary[META_DICTIONARY_WORDS];
	KeySet keysets[KEYSET_COUNT];
} Meta;

ASSERT_STORED_SIZE(Meta, 7800);

/* Copy the metapage; an empty relation reads as all zeroes. */
extern void meta_read(Relation rel, Meta *meta);

/* A change to the metapage, to which callers may add up to three more pages. */
typedef struct MetaUpdate
{
	Buffer buffer;
	GenericXLogState *xlog;
} MetaUpdate;

/* Lock the metapage, creating it if need be, and return the copy to change. */
extern Meta *meta_begin_update(Relation rel, MetaUpdate *update);
extern void meta_finish_update(MetaUpdate *update);
extern void meta_cancel_update(MetaUpdate *update);

/*
 * Record, within an update, that some owner's pages have been unlinked, so that
 * they outlast the readers who may still be on them.  Only a holder of the
 * table's ShareUpdateExclusiveLock may unlink anything.
 */
extern void meta_note_retirement(Meta *meta);

/* Start a new epoch, within an update, and return it. */
extern uint32 meta_advance_epoch(Meta *meta);

/* Whether a writer may list another run; the rest of the list is kept for VACUUM. */
extern bool keyset_has_room(const KeySet *keyset);

/* False if the list is full. */
extern bool keyset_attach_run(KeySet *keyset, const Run *run);

#endif
