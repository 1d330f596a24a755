/*
 * records.h
 *		Random sorted records, in the shapes that real ids take and in awkward ones.
 */
#ifndef TEST_UNIT_RECORDS_H
#define TEST_UNIT_RECORDS_H

#include "codec/pack.h"
#include "unit.h"

/* Unused columns are zero. */
typedef struct Record
{
	uint64_t col[PACK_MAX_COLUMNS];
} Record;

typedef enum Shape
{
	SHAPE_CONSTANT,
	SHAPE_DENSE,
	SHAPE_GAPS,
	SHAPE_RUNS,
	SHAPE_UNIFORM,
	SHAPE_WALK,
	SHAPE_FEW_VALUES,
	SHAPE_OUTLIERS,
	SHAPE_SCATTERED_BITS,
	NSHAPES
} Shape;

static inline int
record_order_by(const Record *a, const Record *b, int ncolumns)
{
	for (int c = 0; c < ncolumns; c++)
	{
		if (a->col[c] != b->col[c])
			return a->col[c] < b->col[c] ? -1 : 1;
	}
	return 0;
}

static inline int
record_order(const void *a, const void *b)
{
	return record_order_by(a, b, PACK_MAX_COLUMNS);
}

/* A value near one of the places where a kind of id starts, or where arithmetic wraps. */
static inline uint64_t
random_id(void)
{
	return ((uint64_t) random_below(4) << 62) + random_bits(random_below(24)) - 64;
}

static inline void
fill_column(Record *records, int count, int column, Shape shape)
{
	int width = random_below(random_below(4) == 0 ? 65 : 14);
	int rarity = 1 + random_below(40);
	uint64_t base = random_id();
	uint64_t mask = random_word();
	uint64_t value = base;

	for (int i = 0; i < count; i++)
	{
		bool rare = random_below(rarity) == 0;

		if (shape == SHAPE_DENSE)
			value++;
		else if (shape == SHAPE_GAPS || (shape == SHAPE_RUNS && rare))
			value += 1 + random_bits(width);
		else if (shape == SHAPE_UNIFORM)
			value = base + random_bits(width);
		else if (shape == SHAPE_WALK)
			value += random_bits(width) - (UINT64_C(1) << width / 2);
		else if (shape == SHAPE_FEW_VALUES)
			value = base + (mask >> width % 64) * random_below(2 + rarity / 2);
		else if (shape == SHAPE_OUTLIERS)
			value = rare ? random_id() : base + random_bits(width);
		else if (shape == SHAPE_SCATTERED_BITS)
			value = base ^ (random_word() & mask & mask << width % 64);
		records[i].col[column] = value;
	}
}

/* Ascending, though not strictly.  The caller frees them. */
static inline Record *
random_records(int ncolumns, int count)
{
	Record *records = calloc(count + 1, sizeof(Record));

	CHECK(records != NULL);
	for (int c = 0; c < ncolumns; c++)
	{
		/* Change shape now and then, as the data does from one predicate to the next. */
		for (int done = 0; done < count;)
		{
			int length = random_below(2) ? count - done : 1 + random_below(count - done);

			fill_column(records + done, length, c, random_below(NSHAPES));
			done += length;
		}
	}
	qsort(records, count, sizeof(Record), record_order);
	return records;
}

#endif
