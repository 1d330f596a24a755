/*
 * dictionary_private.h
 *		What the dictionary's files share.  docs/dictionary.md explains the design.
 *
 * Ids are handed out in pieces: a segment, or a tail page.  The metapage lists a
 * few segments and the open tail page, which has the highest ids.  Every other
 * piece is reached through two kinds of key in KEYSET_TERMS:
 *
 *		(0, hash of a term's key, id)
 *		(a piece's last id, its owner, 2 * block + 1 if it is a segment)
 */
#ifndef STORAGE_DICTIONARY_PRIVATE_H
#define STORAGE_DICTIONARY_PRIVATE_H

#include "codec/string_log.h"
#include "storage/dictionary.h"
#include "storage/dictionary_segment.h"
#include "storage/term_keys.h"

/* Ids are below this, which leaves room to pack a position beside one. */
#define DICTIONARY_ID_LIMIT STRING_RANK_LIMIT

/* A longer term does not fit on a tail page, and so needs a segment. */
#define TAIL_MAX_TERM (PAGE_PAYLOAD_SIZE - STRING_LOG_HEADER - STRING_LOG_SLOT)

/* New terms of up to this many bytes in all go to the tail, where they take less room. */
#define TAIL_MAX_BATCH ((size_t) 64 * 1024)

#define MAX_LISTED_SEGMENTS 32

/* Two parts of INTERLOCK_DICTIONARY. */
#define DICTIONARY_LOCK_CHANGE 0   /* to change the state, the open tail page or the index */
#define DICTIONARY_LOCK_INDEXING 1 /* to index listed segments, so that only one backend does */

typedef struct Piece
{
	PageOwner owner;
	TermId first_id; /* a key does not say */
	TermId last_id;
	BlockNumber block;
	uint32 is_segment;
} Piece;

ASSERT_STORED_SIZE(Piece, 32);

/* The contents of Meta.dictionary. */
typedef struct DictionaryState
{
	TermId last_closed;		/* the ids after it are on the open tail page */
	TermId first_indexed;	/* the lowest id that only the index can find; 0 if there is none */
	PageOwner tail_owner;	/* of the open tail page and of the next; 0 before the first */
	PageOwner moving_owner; /* one that VACUUM has begun to relocate */
	BlockNumber tail_block; /* META_BLOCK if no tail page is open */
	uint32 tail_pages;		/* how many tail_owner has */
	uint64 nsegments;
	Piece segments[MAX_LISTED_SEGMENTS]; /* in the order of their ids */
} DictionaryState;

ASSERT_STORED_SIZE(DictionaryState, 1072);

/* A piece that is open for reading: either a segment or a copy of a tail page. */
typedef struct OpenPiece
{
	TermId first_id;
	uint64 count; /* 0 while it is not open */
	Segment *segment;
	PageCopy *page;
	StringLog log;
} OpenPiece;

#define OPEN_UNLISTED_PIECES 8

/* A bit for each range of hashes, set if the index has any of them. */
typedef struct HashFilter
{
	uint8 *bits; /* NULL until enough look-ups have been made to pay for it */
	int shift;
	uint64 nlookups;
} HashFilter;

struct Dictionary
{
	MemoryContext context;
	Relation table;
	uint64 incarnation;
	DictionaryState state;
	KeyCursor *index; /* opened when first needed, as are the pieces */
	HashFilter filter;
	OpenPiece *last_used;
	OpenPiece tail;
	OpenPiece listed[MAX_LISTED_SEGMENTS];
	OpenPiece unlisted[OPEN_UNLISTED_PIECES];
	uint32 nunlisted; /* opened so far; the oldest makes way */
};

static inline TripleKey
piece_to_key(const Piece *piece)
{
	return (TripleKey){
		{piece->last_id, piece->owner, (uint64) piece->block * 2 + piece->is_segment}};
}

static inline Piece
piece_from_key(const TripleKey *key)
{
	return (Piece){.last_id = key->col[0],
				   .owner = key->col[1],
				   .block = (BlockNumber) (key->col[2] / 2),
				   .is_segment = key->col[2] % 2};
}

static inline uint64
piece_count(const Piece *piece)
{
	return piece->last_id - piece->first_id + 1;
}

static inline bool
open_piece_holds(const OpenPiece *piece, TermId id)
{
	return id - piece->first_id < piece->count;
}

/* dictionary.c */

/* Bring a handle up to date. */
extern void dictionary_refresh(Dictionary *dictionary);

/* Take DICTIONARY_LOCK_CHANGE and refresh the handle, which then stays exact. */
extern void dictionary_lock(Dictionary *dictionary);
extern void dictionary_unlock(Dictionary *dictionary);

/* Under that lock: finish an update of the metapage with this state, and refresh the handle. */
extern void dictionary_store(Dictionary *dictionary, const DictionaryState *state, Meta *meta,
							 MetaUpdate *update);

/* The lowest id after `after` that the handle knows for a key; TERM_ID_NONE if there is none. */
extern TermId dictionary_find(Dictionary *dictionary, ByteString key, TermId after);

/* The key of the term with an id, valid until the handle or the buffer is next used. */
extern ByteString dictionary_key(Dictionary *dictionary, TermId id, StringBuffer *buffer);

/* dictionary_piece.c */

/* A new cursor on the index as it is now. */
extern KeyCursor *dictionary_index_open(Dictionary *dictionary);

/* The first key of the index at or after `from` that agrees with it in `nprefix` columns. */
extern bool dictionary_index_seek(Dictionary *dictionary, TripleKey from, int nprefix,
								  TripleKey *found);

/* Step through the index's keys of pieces, starting from a zeroed *piece. */
extern bool dictionary_next_piece(Dictionary *dictionary, Piece *piece);

extern void piece_open(Dictionary *dictionary, const Piece *piece, OpenPiece *open);
extern void piece_close(OpenPiece *open);

/* One of the listed segments. */
extern OpenPiece *dictionary_listed(Dictionary *dictionary, int position);

/* The open tail page; NULL if there is none. */
extern OpenPiece *dictionary_tail(Dictionary *dictionary);

/* The piece that holds an id, valid until the next call.  A newer id refreshes the handle. */
extern OpenPiece *dictionary_locate(Dictionary *dictionary, TermId id);

/* The whole of a term on a tail page. */
extern ByteString piece_tail_term(Dictionary *dictionary, const OpenPiece *piece, TermId id);

/* Close the index, and with `all` the closed pieces too.  The open tail page is read again. */
extern void dictionary_forget_pages(Dictionary *dictionary, bool all);

/* dictionary_tail.c */

/*
 * Under the lock: index the open tail page, if any, and return a state in which it
 * is closed and `count` more ids are sure to be free.  The caller stores that state.
 */
extern DictionaryState dictionary_close_tail(Dictionary *dictionary, uint64 count);

/* Under the lock: move the open tail page, and those to come, to another owner in `state`. */
extern void dictionary_move_tail(Dictionary *dictionary, DictionaryState *state, PageOwner owner);

/* dictionary_filter.c */

/* False only if the index has this hash for none of the handle's closed ids. */
extern bool dictionary_index_may_have(Dictionary *dictionary, uint32 hash);
extern void dictionary_drop_filter(Dictionary *dictionary);

/* dictionary_index.c */

/* Index the smallest listed segments, until few are left.  Unless `wait`, another backend may. */
extern void dictionary_shorten_list(Dictionary *dictionary, size_t memory_limit, bool wait);

#endif
