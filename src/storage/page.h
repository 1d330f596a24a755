/*
 * page.h
 *		The frame around every page, and the allocation of pages.
 *
 * A page is a standard PostgreSQL page whose special space says what it is and
 * who owns it.  An owner is one run, event tree or piece of the dictionary, and
 * its number is never reused, so a reader that follows a stale pointer gets an
 * error rather than someone else's bytes.  Nobody frees pages: VACUUM collects
 * those whose owner nothing refers to any more.
 */
#ifndef STORAGE_PAGE_H
#define STORAGE_PAGE_H

#include "codec/pack.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"

#define FORMAT_VERSION 1

/* These numbers are stored. */
typedef enum PageKind
{
	PAGE_FREE,
	PAGE_META,
	PAGE_RUN_LEAF,
	PAGE_RUN_INNER,
	PAGE_EVENTS,
	PAGE_TERM_SEGMENT,
	PAGE_TERM_LEAF,
	PAGE_TERM_INNER,
	PAGE_TERM_TAIL,
	PAGE_TERM_OVERFLOW
} PageKind;

typedef uint64 PageOwner;

typedef struct PageTag
{
	PageOwner owner;
	uint32 checksum; /* of the payload in use, the owner and the kind */
	uint8 kind;
	uint8 version;
	uint16 magic;
} PageTag;

#define PAGE_PAYLOAD_START MAXALIGN(SizeOfPageHeaderData)
#define PAGE_PAYLOAD_END (BLCKSZ - sizeof(PageTag))
#define PAGE_PAYLOAD_SIZE (PAGE_PAYLOAD_END - PAGE_PAYLOAD_START)

/* Stored structures have no hidden padding, and the sizes that docs/page-format.md gives. */
#define ASSERT_STORED_SIZE(type, size)                                                             \
	StaticAssertDecl(sizeof(type) == (size), "the layout of " #type " is part of the format")

ASSERT_STORED_SIZE(PageTag, 16);
StaticAssertDecl(BLCKSZ == 8192 && PAGE_PAYLOAD_START == 24,
				 "triplestore needs standard 8 kB pages");

static inline PageTag *
page_tag(Page page)
{
	return (PageTag *) (page + PAGE_PAYLOAD_END);
}

/* A backend's own copy of a page's payload, with room for decoders to read past its end. */
typedef struct PageCopy
{
	BlockNumber block;
	uint32 size;
	uint8 bytes[PAGE_PAYLOAD_SIZE + PACK_SLACK];
} PageCopy;

/*
 * Take a new owner number.  VACUUM leaves its pages alone until owner_release(),
 * by when something must refer to it, or until the (sub)transaction aborts.
 */
extern PageOwner owner_reserve(Relation rel);
extern void owner_release(Relation rel, PageOwner owner);
extern bool owner_is_reserved(Relation rel, PageOwner owner);

/* Write and log a new immutable page. */
extern BlockNumber page_write(Relation rel, PageKind kind, PageOwner owner, const void *payload,
							  size_t size);

/* Copy a page's payload out, holding neither lock nor pin afterwards. */
extern void page_read(Relation rel, BlockNumber block, PageKind kind, PageOwner owner,
					  PageCopy *copy);

/* A pinned buffer, locked in `mode`, whose tag has been checked. */
extern Buffer page_lock(Relation rel, BlockNumber block, PageKind kind, PageOwner owner, int mode);

/*
 * For pages that change: an unused buffer, exclusively locked, which the caller
 * registers with GenericXLog as a full image and passes to page_init().  The
 * whole payload of such a page counts as used.
 */
extern Buffer page_allocate(Relation rel);
extern void page_init(Page page, PageKind kind, PageOwner owner);

/* Set the checksum of a page that has been changed, before it is logged. */
extern void page_update_checksum(Page page);

/* A new block at the end of the file, locked.  The caller holds the extension lock. */
extern Buffer page_extend(Relation rel);

/* Overwrite an exclusively locked buffer, and log it. */
extern void page_replace(Relation rel, Buffer buffer, Page image);

extern bool page_is_free(Page page);

/* Raise an error unless the frame and the checksum are sound. */
extern void page_verify(Relation rel, BlockNumber block, Page page);

extern uint32 page_payload_size(Page page);

/* Raise ERRCODE_DATA_CORRUPTED, naming the relation and the block. */
extern _Noreturn void page_damaged(Relation rel, BlockNumber block, const char *detail);

#endif
