/*
 * pack_list.c
 *		Choosing, writing and reading the forms of a list of numbers.
 */
#include "codec/pack_list.h"

#include "codec/bit_fields.h"

/* What a form must save over a frame, in bytes, to be worth its time in every read. */
#define SPLIT_SURCHARGE 8
#define DICTIONARY_SURCHARGE 4

#define DICTIONARY_PROBATION 6

/* One mark, and two frames with no fields */
#define SPLIT_LEAST_SIZE 6

/* Marks are a count and that many row numbers, or this in place of the count and a bitmap. */
#define MARKS_AS_BITMAP 255

/* Interleave the signs, so that numbers near zero are small. */
static inline uint64_t
zigzag(uint64_t value)
{
	return (value << 1) ^ (0 - (value >> 63));
}

static inline uint64_t
unzigzag(uint64_t value)
{
	return (value >> 1) ^ (0 - (value & 1));
}

static inline ListFrame
frame_of(const uint64_t *values, int count)
{
	ValueRange range = kernels->range(values, count);
	uint64_t base = (uint64_t) range.least;

	return (ListFrame){base, field_width((uint64_t) range.greatest - base), count};
}

/* A frame starts with its width, then its base in groups of seven bits. */
static inline int
frame_size(ListFrame frame, uint64_t origin)
{
	int base_bits = word_bit_length(zigzag(frame.base - origin) | 1);

	return 1 + (base_bits + 6) / 7 + (int) fields_size(frame.count, frame.width);
}

static inline int
marks_size(int nmarked, int count)
{
	int bitmap_size = (int) fields_size(count, 1);

	return 1 + (nmarked < bitmap_size ? nmarked : bitmap_size);
}

static inline int
code_width(int nentries)
{
	return word_bit_length(nentries - 1);
}

static inline int64_t
median_of_three(int64_t a, int64_t b, int64_t c)
{
	int64_t low = a < b ? a : b;
	int64_t high = a < b ? b : a;

	high = c < high ? c : high;
	return low > high ? low : high;
}

/* A value that is unlikely to be an outlier: the median of the medians of nine samples. */
static uint64_t
typical_value(const uint64_t *values, int count)
{
	int64_t sample[9];

	for (int i = 0; i < 9; i++)
		sample[i] = (int64_t) values[(2 * i + 1) * count / 18];
	return (uint64_t) median_of_three(median_of_three(sample[0], sample[3], sample[6]),
									  median_of_three(sample[1], sample[4], sample[7]),
									  median_of_three(sample[2], sample[5], sample[8]));
}

/*
 * Mark the values outside a window around a typical one, at the width where
 * setting them apart promises the fewest bytes.  None, if that is not below `to_beat`.
 */
static RowMarks
mark_outliers(const uint64_t *values, int count, ListFrame whole, int to_beat)
{
	uint64_t centre = typical_value(values, count);
	uint8_t needing[65] = {0};

	/* A window that would reach below the least value slides up to start there. */
	for (int i = 0; i < count; i++)
	{
		uint64_t from_centre = zigzag(centre - values[i]);
		uint64_t from_least = (values[i] - whole.base) | (centre - whole.base);

		needing[word_bit_length(from_centre < from_least ? from_centre : from_least)]++;
	}

	/* The outliers often share a narrower frame than the whole, so allow a bit a row. */
	int best_bits = to_beat * 8 + count;
	int best_width = -1;
	int nmarked = count;

	for (int width = 0; width < whole.width && width * count < best_bits; width++)
	{
		nmarked -= needing[width];

		int bits =
			(count - nmarked) * width + nmarked * whole.width + marks_size(nmarked, count) * 8;

		if (bits < best_bits)
		{
			best_bits = bits;
			best_width = width;
		}
	}
	if (best_width < 0)
		return (RowMarks){{0, 0}};

	uint64_t span = field_mask(best_width);

	return kernels->mark_outside(values, count,
								 centre - whole.base > span ? centre - span / 2 : whole.base, span);
}

static void
plan_split(ListPlan *plan, ListFrame whole, int to_beat)
{
	int count = plan->count;

	if (to_beat <= SPLIT_SURCHARGE + SPLIT_LEAST_SIZE)
		return;

	RowMarks marks = mark_outliers(plan->values, count, whole, to_beat - SPLIT_SURCHARGE);
	int nmarked = marks_count(&marks);

	if (nmarked == 0)
		return;

	uint64_t marked[KERNEL_PADDED_ROWS];
	uint64_t plain[KERNEL_PADDED_ROWS];

	kernels->separate(plan->values, count, &marks, marked, plain);

	ListFrame outliers = frame_of(marked, nmarked);
	ListFrame rest = frame_of(plain, count - nmarked);
	int cost = marks_size(nmarked, count) + frame_size(outliers, plan->origin) +
			   frame_size(rest, plan->origin) + SPLIT_SURCHARGE;

	if (cost < plan->cost)
	{
		plan->form = LIST_SPLIT;
		plan->cost = cost;
		plan->frame = rest;
		plan->outliers = outliers;
		plan->marks = marks;
	}
}

static void
plan_dictionary(ListPlan *plan, ListFrame whole, int to_beat)
{
	RowMarks unlisted = marks_truncate((RowMarks){{UINT64_MAX, UINT64_MAX}}, plan->count);
	ListFrame entries = {whole.base, whole.width, 0};
	int cost = 0;

	while ((unlisted.word[0] | unlisted.word[1]) != 0)
	{
		if (entries.count++ == KERNEL_TABLE_SIZE)
			return;

		/* Values that have seldom repeated so far will not fit in the table. */
		if (entries.count == DICTIONARY_PROBATION &&
			plan->count - marks_count(&unlisted) < 2 * DICTIONARY_PROBATION)
			return;
		cost = 1 + frame_size(entries, plan->origin) +
			   (int) fields_size(plan->count, code_width(entries.count)) + DICTIONARY_SURCHARGE;
		if (cost >= to_beat)
			return;

		int word = unlisted.word[0] == 0;
		uint64_t value = plan->values[word * 64 + __builtin_ctzll(unlisted.word[word])];
		RowMarks others = kernels->mark_outside(plan->values, plan->count, value, 0);

		plan->dictionary[entries.count - 1] = value;
		unlisted.word[0] &= others.word[0];
		unlisted.word[1] &= others.word[1];
	}
	plan->form = LIST_DICTIONARY;
	plan->cost = cost;
	plan->frame = entries;
}

void
pack_list_plan(ListPlan *plan, const uint64_t *values, int count, uint64_t origin, int to_beat)
{
	ListFrame whole = frame_of(values, count);

	plan->values = values;
	plan->count = count;
	plan->origin = origin;
	plan->form = LIST_FRAME;
	plan->frame = whole;
	plan->least = (int64_t) whole.base;
	plan->cost = frame_size(whole, origin);

	if (whole.width > 0)
		plan_split(plan, whole, plan->cost < to_beat ? plan->cost : to_beat);
	if (whole.width > 1)
		plan_dictionary(plan, whole, plan->cost < to_beat ? plan->cost : to_beat);
}

static uint8_t *
frame_write(uint8_t *out, ListFrame frame, uint64_t origin, const uint64_t *values)
{
	uint64_t base = zigzag(frame.base - origin);

	*out++ = (uint8_t) frame.width;
	for (; base >= 0x80; base >>= 7)
		*out++ = (uint8_t) (base | 0x80);
	*out++ = (uint8_t) base;
	return fields_write(out, values, frame.count, frame.width, frame.base);
}

static uint8_t *
marks_write(uint8_t *out, const RowMarks *marks, int count)
{
	int nmarked = marks_count(marks);

	if ((size_t) nmarked >= fields_size(count, 1))
	{
		*out++ = MARKS_AS_BITMAP;
		word_store(out, marks->word[0]);
		if (count > 64)
			word_store(out + 8, marks->word[1]);
		return out + fields_size(count, 1);
	}

	*out++ = (uint8_t) nmarked;
	for (int i = 0; i < 2; i++)
	{
		for (uint64_t word = marks->word[i]; word != 0; word &= word - 1)
			*out++ = (uint8_t) (i * 64 + __builtin_ctzll(word));
	}
	return out;
}

static uint8_t *
split_write(const ListPlan *plan, uint8_t *out)
{
	uint64_t marked[KERNEL_PADDED_ROWS];
	uint64_t plain[KERNEL_PADDED_ROWS];

	kernels->separate(plan->values, plan->count, &plan->marks, marked, plain);
	out = marks_write(out, &plan->marks, plan->count);
	out = frame_write(out, plan->outliers, plan->origin, marked);
	return frame_write(out, plan->frame, plan->origin, plain);
}

static uint8_t *
dictionary_write(const ListPlan *plan, uint8_t *out)
{
	int nentries = plan->frame.count;
	uint64_t codes[PACK_GROUP_ROWS] = {0};

	for (int code = 1; code < nentries; code++)
	{
		RowMarks others =
			kernels->mark_outside(plan->values, plan->count, plan->dictionary[code], 0);
		RowMarks rows = marks_truncate((RowMarks){{~others.word[0], ~others.word[1]}}, plan->count);

		for (int i = 0; i < 2; i++)
		{
			for (uint64_t word = rows.word[i]; word != 0; word &= word - 1)
				codes[i * 64 + __builtin_ctzll(word)] = code;
		}
	}
	*out++ = (uint8_t) nentries;
	out = frame_write(out, plan->frame, plan->origin, plan->dictionary);
	return fields_write(out, codes, plan->count, code_width(nentries), 0);
}

uint8_t *
pack_list_write(const ListPlan *plan, uint8_t *out)
{
	switch (plan->form)
	{
		case LIST_SPLIT:
			return split_write(plan, out);
		case LIST_DICTIONARY:
			return dictionary_write(plan, out);
		default:
			return frame_write(out, plan->frame, plan->origin, plan->values);
	}
}

/* The next `size` bytes; NULL if there are not that many. */
static inline const uint8_t *
input_take(PackInput *input, size_t size)
{
	const uint8_t *start = input->next;

	if (input->end - start < (ptrdiff_t) size)
		return NULL;
	input->next += size;
	return start;
}

static inline bool
frame_read(PackInput *input, int count, uint64_t origin, uint64_t *out)
{
	/* The header may run into the slack; taking the fields then fails. */
	int width = *input->next++;
	uint64_t base = 0;

	for (int shift = 0; shift < 64; shift += 7)
	{
		uint8_t byte = *input->next++;

		base |= (uint64_t) (byte & 0x7F) << shift;
		if (byte < 0x80)
			break;
	}

	const uint8_t *fields = input_take(input, fields_size(count, width));

	if (fields == NULL || !field_width_is_valid(width))
		return false;
	kernels->unpack(out, count, fields, width, origin + unzigzag(base));
	return true;
}

static inline bool
marks_read(PackInput *input, int count, RowMarks *marks)
{
	int nmarked = *input->next++;
	const uint8_t *bytes =
		input_take(input, nmarked == MARKS_AS_BITMAP ? fields_size(count, 1) : (size_t) nmarked);

	if (bytes == NULL)
		return false;

	uint64_t low = 0;
	uint64_t high = 0;

	if (nmarked == MARKS_AS_BITMAP)
	{
		low = word_load(bytes);
		high = word_load(bytes + 8);
	}
	else
	{
		for (int i = 0; i < nmarked; i++)
		{
			low |= (uint64_t) (bytes[i] < 64) << (bytes[i] % 64);
			high |= (uint64_t) (bytes[i] >= 64) << (bytes[i] % 64);
		}
	}
	*marks = marks_truncate((RowMarks){{low, high}}, count);
	return true;
}

static bool
split_read(PackInput *input, int count, uint64_t origin, uint64_t *out)
{
	_Alignas(64) uint64_t marked[KERNEL_PADDED_ROWS];
	_Alignas(64) uint64_t plain[KERNEL_PADDED_ROWS];
	RowMarks marks;

	if (!marks_read(input, count, &marks))
		return false;

	int nmarked = marks_count(&marks);

	if (!frame_read(input, nmarked, origin, marked) ||
		!frame_read(input, count - nmarked, origin, plain))
		return false;
	kernels->interleave(out, count, &marks, marked, plain);
	return true;
}

static bool
dictionary_read(PackInput *input, int count, uint64_t origin, uint64_t *out)
{
	_Alignas(64) uint64_t table[KERNEL_TABLE_SIZE];
	int nentries = *input->next++;

	if (nentries < 1 || nentries > KERNEL_TABLE_SIZE || !frame_read(input, nentries, origin, table))
		return false;

	int width = code_width(nentries);
	const uint8_t *codes = input_take(input, fields_size(count, width));

	if (codes == NULL)
		return false;

	/* A damaged code must read the same with every set of kernels. */
	memset(table + nentries, 0, (KERNEL_TABLE_SIZE - nentries) * sizeof(uint64_t));
	kernels->unpack(out, count, codes, width, 0);
	kernels->look_up(out, count, table);
	return true;
}

bool
pack_list_read(PackInput *input, ListForm form, int count, uint64_t origin, uint64_t *out)
{
	switch (form)
	{
		case LIST_FRAME:
			return frame_read(input, count, origin, out);
		case LIST_SPLIT:
			return split_read(input, count, origin, out);
		case LIST_DICTIONARY:
			return dictionary_read(input, count, origin, out);
	}
	return false;
}
