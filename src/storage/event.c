/*
 * event.c
 *		The layout of events on a page.
 *
 * An entry is a control word of eight nibbles, an xid, and then seven numbers
 * without their leading zero bytes: the key, the epoch, the ordinal and the cid.
 * The first seven nibbles are their lengths, and the last is the kind.  An
 * EVENT_UPDATE goes on with a second control word and the successor's key.
 */
#include "postgres.h"

#include "codec/bit_fields.h"
#include "storage/event.h"

#define SLOTS_START (PAGE_PAYLOAD_START + sizeof(EventPageHeader))
#define ENTRY_NUMBERS 7
#define KIND_SHIFT 28
#define ENTRY_MAX_SIZE (6 * sizeof(uint32) + 2 * sizeof(TripleKey))

static inline uint16 *
page_slots(Page page)
{
	return (uint16 *) (page + SLOTS_START);
}

/* Moving an id's two tag bits to the bottom makes small integers and dates short too. */
static inline uint64
id_to_number(TermId id)
{
	return id << 2 | id >> 62;
}

static inline TermId
id_from_number(uint64 number)
{
	return number >> 2 | number << 62;
}

/* Returns the numbers' lengths as nibbles.  May write up to eight bytes past the last. */
static uint32
put_numbers(uint8 **position, const uint64 *numbers, int count)
{
	uint32 lengths = 0;

	for (int i = 0; i < count; i++)
	{
		uint32 length = (word_bit_length(numbers[i]) + 7) / 8;

		word_store(*position, numbers[i]);
		*position += length;
		lengths |= length << (4 * i);
	}
	return lengths;
}

static size_t
encode_event(const Event *event, uint8 *entry)
{
	uint64 numbers[ENTRY_NUMBERS] = {
		[KEY_MAX_COLUMNS] = STAMP_EPOCH(event->stamp), (uint32) event->stamp, event->cid};
	uint8 *position = entry + 2 * sizeof(uint32);

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		numbers[i] = id_to_number(event->key.col[i]);

	uint32 control = put_numbers(&position, numbers, ENTRY_NUMBERS) | (uint32) event->kind
																		  << KIND_SHIFT;

	memcpy(entry, &control, sizeof(control));
	memcpy(entry + sizeof(control), &event->xid, sizeof(event->xid));
	if (event->kind == EVENT_UPDATE)
	{
		uint8 *second_control = position;

		position += sizeof(control);
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			numbers[i] = id_to_number(event->successor.col[i]);
		control = put_numbers(&position, numbers, KEY_MAX_COLUMNS);
		memcpy(second_control, &control, sizeof(control));
	}
	return position - entry;
}

static inline void
check_bounds(const EventPage *page, size_t end)
{
	if (unlikely(end > PAGE_PAYLOAD_END))
		page_damaged(page->rel, page->block, "One of its entries runs past the end.");
}

static inline uint32
get_word(const EventPage *page, size_t *offset)
{
	uint32 word;

	check_bounds(page, *offset + sizeof(word));
	memcpy(&word, page->page + *offset, sizeof(word));
	*offset += sizeof(word);
	return word;
}

/* Loads eight bytes for each number; the page's tag is there to absorb the excess. */
static inline void
get_numbers(const EventPage *page, size_t *offset, uint32 lengths, uint64 *numbers, int count)
{
	static const uint64 masks[16] = {0,
									 0xFF,
									 0xFFFF,
									 0xFFFFFF,
									 0xFFFFFFFF,
									 0xFFFFFFFFFF,
									 0xFFFFFFFFFFFF,
									 0xFFFFFFFFFFFFFF,
									 PG_UINT64_MAX};
	uint32 used = lengths & ((UINT64CONST(1) << (4 * count)) - 1);
	uint32 pairs = (used & 0x0F0F0F0F) + (used >> 4 & 0x0F0F0F0F);

	check_bounds(page, *offset + (pairs * 0x01010101 >> 24));
#pragma GCC unroll 7
	for (int i = 0; i < count; i++)
	{
		uint32 length = lengths >> (4 * i) & 15;

		numbers[i] = word_load((const uint8 *) page->page + *offset) & masks[length];
		*offset += length;
	}
}

void
event_page_get(const EventPage *page, int index, Event *event)
{
	size_t offset = page_slots(page->page)[index];
	uint32 control = get_word(page, &offset);
	uint64 numbers[ENTRY_NUMBERS];

	event->xid = get_word(page, &offset);
	get_numbers(page, &offset, control, numbers, ENTRY_NUMBERS);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		event->key.col[i] = id_from_number(numbers[i]);
	event->stamp = STAMP(numbers[KEY_MAX_COLUMNS], numbers[KEY_MAX_COLUMNS + 1]);
	event->cid = numbers[KEY_MAX_COLUMNS + 2];
	event->kind = (int) (control >> KIND_SHIFT & 7);
	if (event->kind == EVENT_UPDATE)
	{
		control = get_word(page, &offset);
		get_numbers(page, &offset, control, numbers, KEY_MAX_COLUMNS);
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			event->successor.col[i] = id_from_number(numbers[i]);
	}
}

void
event_page_init(Page page, PageOwner owner, uint32 level)
{
	page_init(page, PAGE_EVENTS, owner);
	((PageHeader) page)->pd_lower = SLOTS_START;
	*event_page_header(page) = (EventPageHeader){.right = InvalidBlockNumber, .level = level};
}

int
event_page_count(Page page)
{
	return Max(((PageHeader) page)->pd_lower - (int) SLOTS_START, 0) / (int) sizeof(uint16);
}

bool
event_page_is_full(Page page)
{
	return PageGetExactFreeSpace(page) < ENTRY_MAX_SIZE + sizeof(uint16);
}

void
event_page_insert(Page page, int index, const Event *event)
{
	PageHeader header = (PageHeader) page;
	uint16 *slots = page_slots(page);
	uint8 entry[ENTRY_MAX_SIZE + sizeof(uint64)];
	size_t size = encode_event(event, entry);

	if (PageGetExactFreeSpace(page) < size + sizeof(uint16))
		elog(ERROR, "event does not fit in its page");
	memmove(&slots[index + 1], &slots[index], (event_page_count(page) - index) * sizeof(uint16));
	header->pd_lower += sizeof(uint16);
	header->pd_upper -= size;
	memcpy(page + header->pd_upper, entry, size);
	slots[index] = header->pd_upper;
}

/* event_position_compare() for an entry, which it decodes no further than it must. */
static inline int
compare_entry(const EventPage *page, int index, const TripleKey *key, Stamp stamp)
{
	size_t offset = page_slots(page->page)[index];
	uint32 lengths = get_word(page, &offset);
	uint64 numbers[2];

	offset += sizeof(TransactionId);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++, lengths >>= 4)
	{
		get_numbers(page, &offset, lengths, numbers, 1);

		TermId id = id_from_number(numbers[0]);

		if (id != key->col[i])
			return id < key->col[i] ? -1 : 1;
	}
	get_numbers(page, &offset, lengths, numbers, 2);
	return event_position_compare(key, STAMP(numbers[0], numbers[1]), key, stamp);
}

int
event_page_search(const EventPage *page, const TripleKey *key, Stamp stamp)
{
	int low = 0;
	int high = event_page_count(page->page);

	while (low < high)
	{
		int middle = (low + high) / 2;

		if (compare_entry(page, middle, key, stamp) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

bool
event_page_ends_before(Page page, const TripleKey *key, Stamp stamp)
{
	const EventPageHeader *header = event_page_header(page);

	return header->right != InvalidBlockNumber &&
		   event_position_compare(&header->high_key, header->high_stamp, key, stamp) <= 0;
}

bool
event_page_is_latest(Page page, int index)
{
	return page_slots(page)[index] == ((PageHeader) page)->pd_upper;
}
