/*
 * pack.c
 *		Pages of groups: the header, the starter records and the search in them.
 *
 *		ncolumns (1 byte), rows in the last group (1), ngroups (2)
 *		for each column: the least of its starters (8), their width (1)
 *		for each column: a field for each group, its starter less the least
 *		a field for each group: where its body ends
 *		the bodies
 */
#include "codec/pack.h"

#include "codec/bit_fields.h"
#include "codec/pack_group.h"

#define PAGE_HEADER_SIZE 4
#define COLUMN_HEADER_SIZE 9
#define BODY_END_WIDTH 13
#define MAX_BODIES_SIZE (1 << BODY_END_WIDTH)

/* This bounds the writer's memory.  Only groups of next to no bytes get near it. */
#define MAX_GROUPS 1024

typedef struct StarterRange
{
	uint64_t least;
	uint64_t greatest;
} StarterRange;

struct PackWriter
{
	int ncolumns;
	int ngroups;
	int last_nrows;
	size_t capacity;
	size_t bodies_size;
	StarterRange ranges[PACK_MAX_COLUMNS];
	uint64_t starters[PACK_MAX_COLUMNS][MAX_GROUPS];
	uint64_t body_ends[MAX_GROUPS];
	uint8_t bodies[MAX_BODIES_SIZE + PACK_BODY_ROOM(PACK_MAX_COLUMNS)];
};

size_t
pack_writer_size(void)
{
	return sizeof(PackWriter);
}

void
pack_writer_reset(PackWriter *writer, int ncolumns, size_t capacity)
{
	writer->ncolumns = ncolumns;
	writer->ngroups = 0;
	writer->last_nrows = PACK_GROUP_ROWS;
	writer->capacity = capacity < MAX_BODIES_SIZE ? capacity : MAX_BODIES_SIZE;
	writer->bodies_size = 0;
	for (int c = 0; c < ncolumns; c++)
		writer->ranges[c] = (StarterRange){UINT64_MAX, 0};
}

static inline int
starter_width(StarterRange range)
{
	return range.greatest > range.least ? field_width(range.greatest - range.least) : 0;
}

bool
pack_writer_add(PackWriter *writer, const PackGroup *group, int nrows)
{
	if (writer->ngroups == MAX_GROUPS || writer->last_nrows < PACK_GROUP_ROWS)
		return false;

	int ngroups = writer->ngroups + 1;
	size_t bodies_size =
		writer->bodies_size +
		pack_group_write(group, writer->ncolumns, nrows, writer->bodies + writer->bodies_size);
	size_t size = PAGE_HEADER_SIZE + fields_size(ngroups, BODY_END_WIDTH) + bodies_size;
	StarterRange ranges[PACK_MAX_COLUMNS];

	for (int c = 0; c < writer->ncolumns; c++)
	{
		uint64_t starter = group->col[c][0];

		ranges[c] = writer->ranges[c];
		if (starter < ranges[c].least)
			ranges[c].least = starter;
		if (starter > ranges[c].greatest)
			ranges[c].greatest = starter;
		size += COLUMN_HEADER_SIZE + fields_size(ngroups, starter_width(ranges[c]));
	}
	if (size > writer->capacity)
		return false;

	for (int c = 0; c < writer->ncolumns; c++)
	{
		writer->ranges[c] = ranges[c];
		writer->starters[c][writer->ngroups] = group->col[c][0];
	}
	writer->body_ends[writer->ngroups] = bodies_size;
	writer->bodies_size = bodies_size;
	writer->ngroups = ngroups;
	writer->last_nrows = nrows;
	return true;
}

size_t
pack_writer_finish(PackWriter *writer, uint8_t *page)
{
	/* Writing fields spills past their end, for which the caller's page has no room. */
	uint8_t front[MAX_BODIES_SIZE + sizeof(uint64_t)];
	uint8_t *out = front;

	*out++ = (uint8_t) writer->ncolumns;
	*out++ = (uint8_t) writer->last_nrows;
	*out++ = (uint8_t) writer->ngroups;
	*out++ = (uint8_t) (writer->ngroups >> 8);
	for (int c = 0; c < writer->ncolumns; c++, out += COLUMN_HEADER_SIZE)
	{
		word_store(out, writer->ranges[c].least);
		out[sizeof(uint64_t)] = (uint8_t) starter_width(writer->ranges[c]);
	}
	for (int c = 0; c < writer->ncolumns; c++)
		out = fields_write(out, writer->starters[c], writer->ngroups,
						   starter_width(writer->ranges[c]), writer->ranges[c].least);
	out = fields_write(out, writer->body_ends, writer->ngroups, BODY_END_WIDTH, 0);

	size_t front_size = (size_t) (out - front);

	memcpy(page, front, front_size);
	memcpy(page + front_size, writer->bodies, writer->bodies_size);
	return front_size + writer->bodies_size;
}

bool
pack_open(PackPage *page, const uint8_t *bytes, size_t size)
{
	if (size < PAGE_HEADER_SIZE)
		return false;

	int ncolumns = bytes[0];
	int last_nrows = bytes[1];
	int ngroups = bytes[2] | bytes[3] << 8;
	size_t offset = PAGE_HEADER_SIZE + (size_t) ncolumns * COLUMN_HEADER_SIZE;

	if (ncolumns < 1 || ncolumns > PACK_MAX_COLUMNS || last_nrows < 1 ||
		last_nrows > PACK_GROUP_ROWS || ngroups > MAX_GROUPS || offset > size)
		return false;

	const uint8_t *header = bytes + PAGE_HEADER_SIZE;

	for (int c = 0; c < ncolumns; c++, header += COLUMN_HEADER_SIZE)
	{
		int width = header[sizeof(uint64_t)];

		page->starters[c] = (PackStarters){word_load(header), bytes + offset, width};
		offset += fields_size(ngroups, width);
		if (!field_width_is_valid(width) || offset > size)
			return false;
	}

	page->body_ends = bytes + offset;
	offset += fields_size(ngroups, BODY_END_WIDTH);
	if (offset > size)
		return false;
	page->bodies = bytes + offset;
	page->ncolumns = ncolumns;
	page->ngroups = ngroups;
	page->nrows = ngroups > 0 ? (ngroups - 1) * PACK_GROUP_ROWS + last_nrows : 0;
	page->bytes = bytes;
	page->size = size;
	return size - offset ==
		   (ngroups > 0 ? field_get(page->body_ends, ngroups - 1, BODY_END_WIDTH) : 0);
}

static inline uint64_t
starter_get(const PackPage *page, int column, int group)
{
	const PackStarters *starters = &page->starters[column];

	return starters->least + field_get(starters->fields, group, starters->width);
}

/* Is a group's starter at or before the key in columns [from, nkey)? */
static inline bool
starts_by(const PackPage *page, int group, const uint64_t *key, int from, int nkey)
{
	for (int c = from; c < nkey; c++)
	{
		uint64_t starter = starter_get(page, c, group);

		if (starter != key[c])
			return starter < key[c];
	}
	return true;
}

int
pack_find_group(const PackPage *page, const uint64_t *key, int nkey, int hint)
{
	int column = 0;

	if (page->ngroups <= 1)
		return 0;
	if (nkey > page->ncolumns)
		nkey = page->ncolumns;

	/* Leading columns that all starters share need one comparison. */
	for (; column < nkey && page->starters[column].width == 0; column++)
	{
		if (page->starters[column].least != key[column])
			return page->starters[column].least < key[column] ? page->ngroups - 1 : 0;
	}

	/* The answer is in [low, low + count). */
	int low = 0;
	int count = page->ngroups;

	if (hint > 0 && hint < count && starts_by(page, hint, key, column, nkey))
	{
		if (hint == count - 1 || !starts_by(page, hint + 1, key, column, nkey))
			return hint;
		low = hint + 1;
		count -= low;
	}
	while (count > 1)
	{
		int half = count / 2;

		low += half & -(int) starts_by(page, low + half, key, column, nkey);
		count -= half;
	}
	return low;
}

int
pack_unpack(const PackPage *page, int group, PackGroup *out)
{
	if (group < 0 || group >= page->ngroups)
		return -1;

	size_t start = group > 0 ? field_get(page->body_ends, group - 1, BODY_END_WIDTH) : 0;
	size_t end = field_get(page->body_ends, group, BODY_END_WIDTH);
	int nrows = group < page->ngroups - 1 ? PACK_GROUP_ROWS : page->nrows - group * PACK_GROUP_ROWS;
	uint64_t starter[PACK_MAX_COLUMNS];

	if (start > end || end > (size_t) (page->bytes + page->size - page->bodies))
		return -1;
	for (int c = 0; c < page->ncolumns; c++)
		starter[c] = starter_get(page, c, group);
	if (!pack_group_read(page->bodies + start, end - start, starter, page->ncolumns, nrows, out))
		return -1;
	return nrows;
}

bool
pack_mask(const PackPage *page, uint64_t mask[PACK_MAX_COLUMNS])
{
	PackGroup rows;

	memset(mask, 0, PACK_MAX_COLUMNS * sizeof(uint64_t));
	for (int group = 0; group < page->ngroups; group++)
	{
		int nrows = pack_unpack(page, group, &rows);

		if (nrows < 0)
			return false;
		for (int c = 0; c < page->ncolumns; c++)
		{
			uint64_t first = starter_get(page, c, 0);

			for (int i = 0; i < nrows; i++)
				mask[c] |= rows.col[c][i] ^ first;
		}
	}
	return true;
}
