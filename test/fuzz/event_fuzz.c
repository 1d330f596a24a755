/*
 * event_fuzz.c
 *		Any bytes as an event page: reading stays inside it, and what is read
 *		survives being written to a new page.
 */
#include "postgres.h"

#include "storage/event.h"

#define PAYLOAD_START MAXALIGN(SizeOfPageHeaderData)
#define PAYLOAD_END (BLCKSZ - sizeof(PageTag))

static jmp_buf on_damage;

void
page_damaged(Relation rel, BlockNumber block, const char *detail)
{
	longjmp(on_damage, 1);
}

void
page_init(Page page, PageKind kind, PageOwner owner)
{
	memset(page, 0, BLCKSZ);
	((PageHeader) page)->pd_upper = PAYLOAD_END;
}

Size
PageGetExactFreeSpace(Page page)
{
	return ((PageHeader) page)->pd_upper - ((PageHeader) page)->pd_lower;
}

static void
check_round_trip(const EventPage *copy, const Event *event)
{
	Event again = {0};

	if (event_page_count(copy->page) == 0 || event_page_is_full(copy->page))
		event_page_init(copy->page, 1, 0);
	event_page_insert(copy->page, 0, event);
	event_page_get(copy, 0, &again);
	if (event_position_compare(&again.key, again.stamp, &event->key, event->stamp) != 0 ||
		again.xid != event->xid || again.cid != event->cid || again.kind != event->kind ||
		key_compare(&again.successor, &event->successor) != 0)
		abort();
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static PGAlignedBlock input;
	static PGAlignedBlock output;
	const EventPage page = {.page = input.data};
	PageHeader header = (PageHeader) input.data;

	memset(input.data, 0, BLCKSZ);
	memcpy(input.data, data, Min(size, BLCKSZ));
	memset(output.data, 0, BLCKSZ);

	/* Storage has checked the frame before a page gets this far. */
	header->pd_lower = PAYLOAD_START + header->pd_lower % (PAYLOAD_END - PAYLOAD_START + 1);
	for (volatile int index = 0; index < Min(event_page_count(input.data), 256); index++)
	{
		Event event = {0};

		if (setjmp(on_damage) != 0)
			continue;
		event_page_get(&page, index, &event);
		check_round_trip(&(EventPage){.page = output.data}, &event);
		if (event_page_search(&page, &event.key, event.stamp) > event_page_count(input.data))
			abort();
	}
	return 0;
}
