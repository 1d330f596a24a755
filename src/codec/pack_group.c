/*
 * pack_group.c
 *		Turning each column of a group into lists of small numbers, and back.
 *
 * A column is a byte that names its encoding and the forms of its lists,
 * followed by those lists.
 */
#include "codec/pack_group.h"

#include <limits.h>

#include "codec/pack_list.h"

typedef enum ColumnEncoding
{
	ENCODING_CONSTANT,	  /* no list: the starter's value throughout */
	ENCODING_SEQUENCE,	  /* no list: counts up from the starter's value */
	ENCODING_VALUES,	  /* the values */
	ENCODING_DELTAS,	  /* each value less the one before */
	ENCODING_HEAD_VALUES, /* values where the previous column changes; deltas elsewhere */
	ENCODING_HEAD_DELTAS  /* the same, with each head less the head before */
} ColumnEncoding;

#define ENCODING_BITS 4

/* What an encoding must save over plain values, in bytes, to be worth its time in every read. */
#define DELTAS_SURCHARGE 3
#define HEADS_SURCHARGE 12

/* Some values as one list: of themselves, or of their deltas. */
typedef struct SeriesPlan
{
	ListPlan of_values;
	ListPlan of_deltas;
	bool use_deltas;
	int cost;
	uint64_t deltas[KERNEL_PADDED_ROWS];
} SeriesPlan;

/* A column as heads, in the rows where the previous column changes, and the other rows' deltas. */
typedef struct HeadsPlan
{
	SeriesPlan heads;
	ListPlan tails;
	uint64_t head_values[KERNEL_PADDED_ROWS];
	uint64_t tail_deltas[KERNEL_PADDED_ROWS];
} HeadsPlan;

static inline uint8_t
column_header(ColumnEncoding encoding, ListForm first, ListForm second)
{
	return (uint8_t) (encoding | (first | second << LIST_FORM_BITS) << ENCODING_BITS);
}

static void
series_plan(SeriesPlan *plan, const uint64_t *values, int count, int to_beat)
{
	kernels->differences(plan->deltas, count, values);

	/* Readers ignore the first delta.  It keeps rows and fields in step, so make it cheap. */
	plan->deltas[0] = count > 1 ? plan->deltas[1] : 0;

	pack_list_plan(&plan->of_deltas, plan->deltas, count, 0, to_beat);
	plan->cost = plan->of_deltas.cost + DELTAS_SURCHARGE;
	if (plan->cost < to_beat)
		to_beat = plan->cost;

	/* For values that never descend, only a plain frame can rival their deltas. */
	pack_list_plan(&plan->of_values, values, count, values[0],
				   plan->of_deltas.least >= 0 ? 0 : to_beat);
	plan->use_deltas = plan->cost < plan->of_values.cost;
	if (!plan->use_deltas)
		plan->cost = plan->of_values.cost;
}

static inline const ListPlan *
series_list(const SeriesPlan *plan)
{
	return plan->use_deltas ? &plan->of_deltas : &plan->of_values;
}

static inline bool
series_read(PackInput *input, bool as_deltas, ListForm form, int count, uint64_t first,
			uint64_t *out)
{
	if (!pack_list_read(input, form, count, as_deltas ? 0 : first, out))
		return false;
	if (as_deltas)
		kernels->prefix_sum(out, count, first - out[0]);
	return true;
}

/* True if heads and tails cost less than the column does as one series. */
static bool
heads_plan(HeadsPlan *plan, const SeriesPlan *whole, const uint64_t *previous, int nrows)
{
	RowMarks marks = kernels->mark_changes(previous, nrows);
	int nheads = marks_count(&marks);
	int budget = whole->cost - HEADS_SURCHARGE;
	uint64_t unused[KERNEL_PADDED_ROWS];

	if (nheads == 1 || nheads == nrows)
		return false;

	kernels->separate(whole->deltas, nrows, &marks, unused, plan->tail_deltas);
	pack_list_plan(&plan->tails, plan->tail_deltas, nrows - nheads, 0, budget);
	budget -= plan->tails.cost;
	if (budget <= 0)
		return false;

	kernels->separate(whole->of_values.values, nrows, &marks, plan->head_values, unused);
	series_plan(&plan->heads, plan->head_values, nheads, budget);
	return plan->heads.cost < budget;
}

static bool
heads_read(PackInput *input, bool as_deltas, unsigned forms, const uint64_t *previous, int nrows,
		   uint64_t first, uint64_t *out)
{
	_Alignas(64) uint64_t heads[KERNEL_PADDED_ROWS];
	_Alignas(64) uint64_t tails[KERNEL_PADDED_ROWS];
	RowMarks marks = kernels->mark_changes(previous, nrows);
	int nheads = marks_count(&marks);

	if (!series_read(input, as_deltas, forms % (1 << LIST_FORM_BITS), nheads, first, heads) ||
		!pack_list_read(input, forms >> LIST_FORM_BITS, nrows - nheads, 0, tails))
		return false;
	kernels->interleave(out, nrows, &marks, heads, tails);
	kernels->restarting_sum(out, nrows, &marks);
	return true;
}

static bool
is_sequence(const uint64_t *values, int count)
{
	for (int i = count - 1; i > 0; i--)
	{
		if (values[i] != values[0] + i)
			return false;
	}
	return true;
}

/* `previous` is the column before this one, or NULL. */
static uint8_t *
column_write(const uint64_t *values, const uint64_t *previous, int nrows, uint8_t *out)
{
	ValueRange range = kernels->range(values, nrows);

	if (range.least == range.greatest || is_sequence(values, nrows))
	{
		*out++ = range.least == range.greatest ? ENCODING_CONSTANT : ENCODING_SEQUENCE;
		return out;
	}

	SeriesPlan whole;
	HeadsPlan parts;

	series_plan(&whole, values, nrows, INT_MAX);
	if (previous != NULL && heads_plan(&parts, &whole, previous, nrows))
	{
		const ListPlan *heads = series_list(&parts.heads);

		*out++ = column_header(parts.heads.use_deltas ? ENCODING_HEAD_DELTAS : ENCODING_HEAD_VALUES,
							   heads->form, parts.tails.form);
		return pack_list_write(&parts.tails, pack_list_write(heads, out));
	}

	const ListPlan *list = series_list(&whole);

	*out++ =
		column_header(whole.use_deltas ? ENCODING_DELTAS : ENCODING_VALUES, list->form, LIST_FRAME);
	return pack_list_write(list, out);
}

static inline bool
column_read(PackInput *input, const uint64_t *previous, int nrows, uint64_t first, uint64_t *out)
{
	if (input->next >= input->end)
		return false;

	unsigned header = *input->next++;
	unsigned encoding = header % (1 << ENCODING_BITS);
	unsigned forms = header >> ENCODING_BITS;

	switch (encoding)
	{
		case ENCODING_CONSTANT:
		case ENCODING_SEQUENCE:
			kernels->sequence(out, nrows, first, encoding == ENCODING_SEQUENCE);
			return forms == 0;
		case ENCODING_VALUES:
		case ENCODING_DELTAS:
			return series_read(input, encoding == ENCODING_DELTAS, forms, nrows, first, out);
		case ENCODING_HEAD_VALUES:
		case ENCODING_HEAD_DELTAS:
			return previous != NULL && heads_read(input, encoding == ENCODING_HEAD_DELTAS, forms,
												  previous, nrows, first, out);
		default:
			return false;
	}
}

size_t
pack_group_write(const PackGroup *group, int ncolumns, int nrows, uint8_t *body)
{
	uint8_t *out = body;

	for (int c = 0; c < ncolumns; c++)
		out = column_write(group->col[c], c > 0 ? group->col[c - 1] : NULL, nrows, out);
	return (size_t) (out - body);
}

bool
pack_group_read(const uint8_t *body, size_t size, const uint64_t *starter, int ncolumns, int nrows,
				PackGroup *out)
{
	PackInput input = {body, body + size};

	for (int c = 0; c < ncolumns; c++)
	{
		if (!column_read(&input, c > 0 ? out->col[c - 1] : NULL, nrows, starter[c], out->col[c]))
			return false;
	}
	return input.next == input.end;
}
