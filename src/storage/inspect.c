/*
 * inspect.c
 *		Describing one page to a user.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary.h"
#include "storage/event.h"
#include "storage/inspect.h"

static const char *const kind_names[] = {
	[PAGE_FREE] = "free",
	[PAGE_META] = "meta",
	[PAGE_RUN_LEAF] = "leaf",
	[PAGE_RUN_INNER] = "inner",
	[PAGE_EVENTS] = "pending",
	[PAGE_TERM_SEGMENT] = "dictionary segment",
	[PAGE_TERM_LEAF] = "dictionary leaf",
	[PAGE_TERM_INNER] = "dictionary inner",
	[PAGE_TERM_TAIL] = "dictionary tail",
	[PAGE_TERM_OVERFLOW] = "dictionary overflow",
};

static void
summarize_packed(Relation rel, BlockNumber block, Page page, PageSummary *summary)
{
	PackPage packed;

	if (!pack_open(&packed, (const uint8 *) PageGetContents(page), page_payload_size(page)) ||
		!pack_mask(&packed, summary->masks))
		page_damaged(rel, block, "Its records are invalid.");
	summary->entries = packed.nrows;
	summary->nmasks = packed.ncolumns;
}

PageSummary
summarize_page(Relation rel, BlockNumber block)
{
	union
	{
		PGAlignedBlock block;
		char with_slack[BLCKSZ + PACK_SLACK];
	} copy = {0};
	Page page = copy.block.data;
	PageSummary summary = {kind_names[PAGE_FREE], .entries = -1};

	CHECK_FOR_INTERRUPTS();

	Buffer buffer = ReadBuffer(rel, block);

	LockBuffer(buffer, BUFFER_LOCK_SHARE);
	memcpy(page, BufferGetPage(buffer), BLCKSZ);
	UnlockReleaseBuffer(buffer);
	if (page_is_free(page))
		return summary;
	page_verify(rel, block, page);

	PageKind kind = page_tag(page)->kind;

	summary.kind = kind_names[kind];
	summary.bytes = (int) (PAGE_PAYLOAD_SIZE - PageGetExactFreeSpace(page));
	if (kind == PAGE_RUN_LEAF || kind == PAGE_RUN_INNER)
		summarize_packed(rel, block, page, &summary);
	else if (kind == PAGE_EVENTS)
	{
		summary.entries = event_page_count(page);
		if (event_page_header(page)->level > 0)
			summary.kind = "pending inner";
	}
	else if (kind != PAGE_META)
		summary.entries = dictionary_page_entries(page);
	return summary;
}
