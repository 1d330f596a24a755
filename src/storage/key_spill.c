/*
 * key_spill.c
 *		Sorted batches of keys in a temporary file, and their merge.
 *
 * Each batch is packed onto a tape of its own.  Whenever there are as many tapes
 * of one level as memory lets us merge, they become one tape of the next level,
 * so their number grows only logarithmically.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "codec/pack_group.h"
#include "commands/tablespace.h"
#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "storage/key_spill.h"
#include "utils/logtape.h"

#define MAX_FAN_IN 256

/* A run that gives this many keys in a row is likely to give many more. */
#define MERGE_STREAK 3

/* A tape is a series of these, each followed by the body of its group. */
typedef struct TapeGroupHeader
{
	uint32 nrows;
	uint32 body_size;
	TripleKey starter;
} TapeGroupHeader;

/* Sorted, distinct keys on a tape that is ready to be read. */
typedef struct SpilledRun
{
	LogicalTape *tape;
	int level; /* how many merges its keys have been through */
} SpilledRun;

typedef struct TapeReader
{
	LogicalTape *tape;
	int nrows;
	int row;
	TripleKey key; /* the one at `row` */
	PackGroup group;
} TapeReader;

struct KeySpill
{
	int ncolumns;
	int fan_in;
	bool input_ended;
	LogicalTapeSet *tapes;
	List *runs; /* of SpilledRun, highest level first */

	/* The merge in progress: readers that still have keys, and the last key it produced. */
	binaryheap *readers;
	TripleKey last_key;
	bool has_last_key;

	PackGroup group; /* on its way to a tape or to the caller */
	uint8 body[PACK_BODY_ROOM(KEY_MAX_COLUMNS) + PACK_SLACK];
};

/* The rest is for the buffers of the file and of one tape, and for small things. */
StaticAssertDecl(sizeof(KeySpill) + 3 * BLCKSZ <= KEY_SPILL_MEMORY,
				 "KEY_SPILL_MEMORY is too small");

/* A reader, rounded up by the allocator, and its tape's buffer */
#define READER_MEMORY (9 * (size_t) 1024 + BLCKSZ)

/* Append the first `nrows` of the spill's group to a tape. */
static void
tape_write_group(KeySpill *spill, LogicalTape *tape, int nrows)
{
	TapeGroupHeader header = {.nrows = nrows};

	CHECK_FOR_INTERRUPTS();
	header.body_size = pack_group_write(&spill->group, spill->ncolumns, nrows, spill->body);
	for (int c = 0; c < spill->ncolumns; c++)
		header.starter.col[c] = spill->group.col[c][0];
	LogicalTapeWrite(tape, &header, sizeof(header));
	LogicalTapeWrite(tape, spill->body, header.body_size);
}

/* False at the end of the tape. */
static bool
tape_read_group(KeySpill *spill, TapeReader *reader)
{
	uint8 *body = spill->body;
	TapeGroupHeader header;
	size_t size = LogicalTapeRead(reader->tape, &header, sizeof(header));

	CHECK_FOR_INTERRUPTS();
	if (size == 0)
		return false;
	if (size != sizeof(header) || header.nrows < 1 || header.nrows > PACK_GROUP_ROWS ||
		header.body_size > PACK_BODY_ROOM(KEY_MAX_COLUMNS) ||
		LogicalTapeRead(reader->tape, body, header.body_size) != header.body_size ||
		!pack_group_read(body, header.body_size, header.starter.col, spill->ncolumns,
						 (int) header.nrows, &reader->group))
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
						errmsg("temporary file of sorted triples is damaged")));
	reader->nrows = (int) header.nrows;
	reader->row = 0;
	return true;
}

/* Step to the next key.  At the end of the tape, free the reader and return false. */
static inline bool
reader_advance(KeySpill *spill, TapeReader *reader)
{
	if (++reader->row >= reader->nrows && !tape_read_group(spill, reader))
	{
		LogicalTapeClose(reader->tape);
		pfree(reader);
		return false;
	}
	for (int c = 0; c < spill->ncolumns; c++)
		reader->key.col[c] = reader->group.col[c][reader->row];
	return true;
}

/* The heap puts its greatest element first, so this is backwards. */
static int
reader_compare(Datum a, Datum b, void *arg)
{
	return key_compare(&((TapeReader *) DatumGetPointer(b))->key,
					   &((TapeReader *) DatumGetPointer(a))->key);
}

/* Take the last `nruns` runs off the list and start to merge them. */
static void
merge_begin(KeySpill *spill, int nruns)
{
	spill->has_last_key = false;
	for (int i = 0; i < nruns; i++)
	{
		SpilledRun *run = llast(spill->runs);
		TapeReader *reader = palloc0(sizeof(TapeReader));

		reader->tape = run->tape;
		spill->runs = list_delete_last(spill->runs);
		pfree(run);
		if (reader_advance(spill, reader))
			binaryheap_add(spill->readers, PointerGetDatum(reader));
	}
}

static inline TapeReader *
merge_reader(const KeySpill *spill, int node)
{
	return (TapeReader *) DatumGetPointer(spill->readers->bh_nodes[node]);
}

/* How many more keys in the first reader's group, up to `limit`, precede every other reader's. */
static int
merge_lead(const KeySpill *spill, int limit)
{
	const TapeReader *reader = merge_reader(spill, 0);
	const uint64 *columns[KEY_MAX_COLUMNS];
	int from = reader->row + 1;
	int to = Min(reader->nrows, from + limit);

	for (int c = 0; c < spill->ncolumns; c++)
		columns[c] = reader->group.col[c];
	for (int child = 1; child <= 2 && child < spill->readers->bh_size; child++)
		to = records_lower_bound(columns, from, to, merge_reader(spill, child)->key.col,
								 spill->ncolumns);
	return to - from;
}

/* Fill the spill's group with the next keys of the merge, and return how many. */
static int
merge_next_group(KeySpill *spill)
{
	int streak = 0;
	int nrows = 0;

	while (nrows < PACK_GROUP_ROWS && !binaryheap_empty(spill->readers))
	{
		TapeReader *reader = merge_reader(spill, 0);

		streak++;
		if (!spill->has_last_key || key_compare(&reader->key, &spill->last_key) != 0)
		{
			int more = streak >= MERGE_STREAK ? merge_lead(spill, PACK_GROUP_ROWS - nrows - 1) : 0;

			for (int c = 0; c < spill->ncolumns; c++)
			{
				const uint64 *values = reader->group.col[c] + reader->row;

				for (int i = 0; i <= more; i++)
					spill->group.col[c][nrows + i] = values[i];
				spill->last_key.col[c] = values[more];
			}
			spill->has_last_key = true;
			reader->row += more;
			nrows += more + 1;
		}
		if (reader_advance(spill, reader))
		{
			binaryheap_replace_first(spill->readers, PointerGetDatum(reader));
			if (merge_reader(spill, 0) != reader)
				streak = 0;
		}
		else
		{
			binaryheap_remove_first(spill->readers);
			streak = 0;
		}
	}
	return nrows;
}

static void
spill_add_run(KeySpill *spill, LogicalTape *tape, int level)
{
	SpilledRun *run = palloc(sizeof(SpilledRun));

	/* This frees the tape's buffer until it is first read. */
	LogicalTapeRewindForRead(tape, BLCKSZ);
	*run = (SpilledRun){tape, level};
	spill->runs = lappend(spill->runs, run);
}

static int
level_from_end(const KeySpill *spill, int nruns)
{
	return ((SpilledRun *) list_nth(spill->runs, list_length(spill->runs) - nruns))->level;
}

/* Replace the last `nruns` runs by one. */
static void
spill_merge_runs(KeySpill *spill, int nruns)
{
	int level = level_from_end(spill, nruns) + 1;
	LogicalTape *tape = LogicalTapeCreate(spill->tapes);
	int nrows;

	merge_begin(spill, nruns);
	while ((nrows = merge_next_group(spill)) > 0)
		tape_write_group(spill, tape, nrows);
	spill_add_run(spill, tape, level);
}

KeySpill *
key_spill_begin(int ncolumns, size_t merge_memory, ResourceOwner owner)
{
	KeySpill *spill = palloc0(sizeof(KeySpill));
	ResourceOwner caller = CurrentResourceOwner;

	spill->ncolumns = ncolumns;
	spill->fan_in = (int) Min(Max(merge_memory / READER_MEMORY, 2), MAX_FAN_IN);
	spill->readers = binaryheap_allocate(spill->fan_in, reader_compare, NULL);
	PrepareTempTablespaces();

	/* The file remembers this owner, and uses it for the segments that it adds later. */
	CurrentResourceOwner = owner;
	spill->tapes = LogicalTapeSetCreate(false, NULL, -1);
	CurrentResourceOwner = caller;
	return spill;
}

void
key_spill_add(KeySpill *spill, TermId *const *columns, size_t count)
{
	LogicalTape *tape = LogicalTapeCreate(spill->tapes);

	for (size_t row = 0; row < count; row += PACK_GROUP_ROWS)
	{
		int nrows = (int) Min(count - row, PACK_GROUP_ROWS);

		for (int c = 0; c < spill->ncolumns; c++)
			memcpy(spill->group.col[c], columns[c] + row, nrows * sizeof(TermId));
		tape_write_group(spill, tape, nrows);
	}
	spill_add_run(spill, tape, 0);
}

bool
key_spill_is_crowded(const KeySpill *spill)
{
	return list_length(spill->runs) >= spill->fan_in &&
		   level_from_end(spill, spill->fan_in) == level_from_end(spill, 1);
}

void
key_spill_merge(KeySpill *spill)
{
	while (key_spill_is_crowded(spill))
		spill_merge_runs(spill, spill->fan_in);
}

/* Merge the smallest runs until the rest can be read at once, and start to read them. */
static void
spill_end_input(KeySpill *spill)
{
	while (list_length(spill->runs) > spill->fan_in)
	{
		int excess = list_length(spill->runs) - spill->fan_in;

		spill_merge_runs(spill, Min(excess + 1, spill->fan_in));
	}
	LogicalTapeSetForgetFreeSpace(spill->tapes);
	merge_begin(spill, list_length(spill->runs));
	spill->input_ended = true;
}

bool
key_spill_next(KeySpill *spill, KeyVector *out)
{
	if (!spill->input_ended)
		spill_end_input(spill);
	out->count = merge_next_group(spill);
	for (int c = 0; c < spill->ncolumns; c++)
		out->col[c] = spill->group.col[c];
	return out->count > 0;
}

void
key_spill_end(KeySpill *spill)
{
	LogicalTapeSetClose(spill->tapes);
}
