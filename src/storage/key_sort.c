/*
 * key_sort.c
 *		Sorting keys within a memory limit, dropping duplicates.
 *
 * Keys collect in a batch.  One that fills is sorted and packed onto a tape.
 * Whenever there are as many tapes of one level as memory lets us merge, they
 * become one tape of the next level, so their number grows only logarithmically.
 */
#include "postgres.h"

#include "codec/pack_group.h"
#include "codec/record_sort.h"
#include "commands/tablespace.h"
#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "storage/key_sort.h"
#include "utils/logtape.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

#define INITIAL_BATCH_KEYS 16
#define MIN_BATCH_KEYS 512
#define MAX_FAN_IN 256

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

/* What a sorter needs only once it has outgrown memory. */
typedef struct Spill
{
	LogicalTapeSet *tapes;
	List *runs; /* of SpilledRun, highest level first */

	/* The merge in progress: readers that still have keys, and the last key it produced. */
	binaryheap *readers;
	TripleKey last_key;
	bool has_last_key;

	PackGroup group; /* on its way to a tape or to the caller */
	uint8 body[PACK_BODY_ROOM(KEY_MAX_COLUMNS) + PACK_SLACK];
} Spill;

/* Memory for spilling at all, with the buffers of the file and of one tape, and for each input. */
#define SPILL_MEMORY (sizeof(Spill) + 3 * (size_t) BLCKSZ)
#define READER_MEMORY (2 * (size_t) BLCKSZ + 1024)

struct KeySorter
{
	MemoryContext context;
	ResourceOwner owner;
	int ncolumns;
	size_t max_keys; /* in a batch */
	int fan_in;
	bool input_ended;

	/* The batch */
	TermId *columns[KEY_MAX_COLUMNS];
	size_t capacity;
	size_t count;
	size_t returned;

	Spill *spill;
};

KeySorter *
key_sorter_begin(int ncolumns, size_t memory_limit)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore key sort", ALLOCSET_SMALL_SIZES);
	KeySorter *sorter = MemoryContextAllocZero(context, sizeof(KeySorter));
	size_t usable = memory_limit > SPILL_MEMORY ? memory_limit - SPILL_MEMORY : 0;

	Assert(ncolumns >= 1 && ncolumns <= KEY_MAX_COLUMNS);

	/* Leave a little for the allocator, and for the tapes that wait their turn. */
	usable -= usable / 16;

	/* Sorting takes one column more than the keys do. */
	size_t max_keys = usable / ((ncolumns + 1) * sizeof(TermId));

	sorter->context = context;
	sorter->owner = CurrentResourceOwner;
	sorter->ncolumns = ncolumns;
	sorter->max_keys = Min(Max(max_keys, MIN_BATCH_KEYS), RECORD_SORT_MAX_COUNT);
	sorter->fan_in = (int) Min(Max(usable / READER_MEMORY, 2), MAX_FAN_IN);
	return sorter;
}

static void
batch_grow(KeySorter *sorter)
{
	size_t capacity = Min(Max(sorter->capacity * 2, INITIAL_BATCH_KEYS), sorter->max_keys);
	size_t size = capacity * sizeof(TermId);

	for (int c = 0; c < sorter->ncolumns; c++)
		sorter->columns[c] = sorter->columns[c] ? repalloc(sorter->columns[c], size) : palloc(size);
	sorter->capacity = capacity;
}

static void
batch_free(KeySorter *sorter)
{
	for (int c = 0; c < sorter->ncolumns; c++)
	{
		if (sorter->columns[c] != NULL)
			pfree(sorter->columns[c]);
		sorter->columns[c] = NULL;
	}
	sorter->capacity = 0;
}

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

static void
batch_sort(KeySorter *sorter)
{
	uint64 *scratch = palloc(sorter->count * sizeof(uint64));

	sorter->count = record_sort(sorter->columns, sorter->ncolumns, sorter->count, scratch,
								check_for_interrupts);
	pfree(scratch);
}

/* Append the first `nrows` of the spill's group to a tape. */
static void
tape_write_group(KeySorter *sorter, LogicalTape *tape, int nrows)
{
	Spill *spill = sorter->spill;
	TapeGroupHeader header = {.nrows = nrows};

	CHECK_FOR_INTERRUPTS();
	header.body_size = pack_group_write(&spill->group, sorter->ncolumns, nrows, spill->body);
	for (int c = 0; c < sorter->ncolumns; c++)
		header.starter.col[c] = spill->group.col[c][0];
	LogicalTapeWrite(tape, &header, sizeof(header));
	LogicalTapeWrite(tape, spill->body, header.body_size);
}

/* False at the end of the tape. */
static bool
tape_read_group(KeySorter *sorter, TapeReader *reader)
{
	uint8 *body = sorter->spill->body;
	TapeGroupHeader header;
	size_t size = LogicalTapeRead(reader->tape, &header, sizeof(header));

	CHECK_FOR_INTERRUPTS();
	if (size == 0)
		return false;
	if (size != sizeof(header) || header.nrows < 1 || header.nrows > PACK_GROUP_ROWS ||
		header.body_size > PACK_BODY_ROOM(KEY_MAX_COLUMNS) ||
		LogicalTapeRead(reader->tape, body, header.body_size) != header.body_size ||
		!pack_group_read(body, header.body_size, header.starter.col, sorter->ncolumns,
						 (int) header.nrows, &reader->group))
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
						errmsg("temporary file of sorted triples is damaged")));
	reader->nrows = (int) header.nrows;
	reader->row = 0;
	return true;
}

/* Step to the next key.  At the end of the tape, free the reader and return false. */
static inline bool
reader_advance(KeySorter *sorter, TapeReader *reader)
{
	if (++reader->row >= reader->nrows && !tape_read_group(sorter, reader))
	{
		LogicalTapeClose(reader->tape);
		pfree(reader);
		return false;
	}
	for (int c = 0; c < sorter->ncolumns; c++)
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
merge_begin(KeySorter *sorter, int nruns)
{
	Spill *spill = sorter->spill;

	/* The readers take the batch's place in memory. */
	batch_free(sorter);

	spill->has_last_key = false;
	for (int i = 0; i < nruns; i++)
	{
		SpilledRun *run = llast(spill->runs);
		TapeReader *reader = palloc0(sizeof(TapeReader));

		reader->tape = run->tape;
		spill->runs = list_delete_last(spill->runs);
		pfree(run);
		if (reader_advance(sorter, reader))
			binaryheap_add(spill->readers, PointerGetDatum(reader));
	}
}

/* Fill the spill's group with the next keys of the merge, and return how many. */
static int
merge_next_group(KeySorter *sorter)
{
	Spill *spill = sorter->spill;
	int nrows = 0;

	while (nrows < PACK_GROUP_ROWS && !binaryheap_empty(spill->readers))
	{
		TapeReader *reader = (TapeReader *) DatumGetPointer(binaryheap_first(spill->readers));

		if (!spill->has_last_key || key_compare(&reader->key, &spill->last_key) != 0)
		{
			for (int c = 0; c < sorter->ncolumns; c++)
				spill->group.col[c][nrows] = spill->last_key.col[c] = reader->key.col[c];
			spill->has_last_key = true;
			nrows++;
		}
		if (reader_advance(sorter, reader))
			binaryheap_replace_first(spill->readers, PointerGetDatum(reader));
		else
			binaryheap_remove_first(spill->readers);
	}
	return nrows;
}

static void
spill_add_run(Spill *spill, LogicalTape *tape, int level)
{
	SpilledRun *run = palloc(sizeof(SpilledRun));

	/* This frees the tape's buffer until it is first read. */
	LogicalTapeRewindForRead(tape, BLCKSZ);
	*run = (SpilledRun){tape, level};
	spill->runs = lappend(spill->runs, run);
}

static int
level_from_end(const Spill *spill, int nruns)
{
	return ((SpilledRun *) list_nth(spill->runs, list_length(spill->runs) - nruns))->level;
}

/* Replace the last `nruns` runs by one. */
static void
spill_merge_runs(KeySorter *sorter, int nruns)
{
	int level = level_from_end(sorter->spill, nruns) + 1;
	LogicalTape *tape = LogicalTapeCreate(sorter->spill->tapes);
	int nrows;

	merge_begin(sorter, nruns);
	while ((nrows = merge_next_group(sorter)) > 0)
		tape_write_group(sorter, tape, nrows);
	spill_add_run(sorter->spill, tape, level);
}

static void
spill_begin(KeySorter *sorter)
{
	Spill *spill = palloc0(sizeof(Spill));
	ResourceOwner caller = CurrentResourceOwner;

	spill->readers = binaryheap_allocate(sorter->fan_in, reader_compare, NULL);
	PrepareTempTablespaces();

	/* The file remembers this owner, and uses it for the segments that it adds later. */
	CurrentResourceOwner = sorter->owner;
	spill->tapes = LogicalTapeSetCreate(false, NULL, -1);
	CurrentResourceOwner = caller;
	sorter->spill = spill;
}

/* Empty the batch into a new run. */
static void
spill_batch(KeySorter *sorter)
{
	if (sorter->spill == NULL)
		spill_begin(sorter);
	batch_sort(sorter);

	Spill *spill = sorter->spill;
	LogicalTape *tape = LogicalTapeCreate(spill->tapes);

	for (size_t row = 0; row < sorter->count; row += PACK_GROUP_ROWS)
	{
		int nrows = (int) Min(sorter->count - row, PACK_GROUP_ROWS);

		for (int c = 0; c < sorter->ncolumns; c++)
			memcpy(spill->group.col[c], sorter->columns[c] + row, nrows * sizeof(TermId));
		tape_write_group(sorter, tape, nrows);
	}
	spill_add_run(spill, tape, 0);
	sorter->count = 0;
}

static void
make_room(KeySorter *sorter)
{
	MemoryContext caller = MemoryContextSwitchTo(sorter->context);

	if (sorter->count == sorter->max_keys)
	{
		spill_batch(sorter);
		while (list_length(sorter->spill->runs) >= sorter->fan_in &&
			   level_from_end(sorter->spill, sorter->fan_in) == level_from_end(sorter->spill, 1))
			spill_merge_runs(sorter, sorter->fan_in);
	}
	if (sorter->count == sorter->capacity)
		batch_grow(sorter);
	MemoryContextSwitchTo(caller);
}

void
key_sorter_add(KeySorter *sorter, const TermId *const *columns, int count)
{
	Assert(!sorter->input_ended);

	for (int done = 0; done < count;)
	{
		if (sorter->count == sorter->capacity)
			make_room(sorter);

		int nrows = (int) Min((size_t) (count - done), sorter->capacity - sorter->count);

		for (int c = 0; c < sorter->ncolumns; c++)
			memcpy(sorter->columns[c] + sorter->count, columns[c] + done, nrows * sizeof(TermId));
		sorter->count += nrows;
		done += nrows;
	}
}

static void
end_input(KeySorter *sorter)
{
	Spill *spill = sorter->spill;

	if (spill == NULL)
		batch_sort(sorter);
	else
	{
		if (sorter->count > 0)
			spill_batch(sorter);
		while (list_length(spill->runs) > sorter->fan_in)
		{
			int excess = list_length(spill->runs) - sorter->fan_in;

			spill_merge_runs(sorter, Min(excess + 1, sorter->fan_in));
		}
		LogicalTapeSetForgetFreeSpace(spill->tapes);
		merge_begin(sorter, list_length(spill->runs));
	}
	sorter->input_ended = true;
}

bool
key_sorter_next(KeySorter *sorter, KeyVector *out)
{
	MemoryContext caller = MemoryContextSwitchTo(sorter->context);

	CHECK_FOR_INTERRUPTS();
	if (!sorter->input_ended)
		end_input(sorter);

	if (sorter->spill != NULL)
	{
		out->count = merge_next_group(sorter);
		for (int c = 0; c < sorter->ncolumns; c++)
			out->col[c] = sorter->spill->group.col[c];
	}
	else
	{
		out->count = (int) Min(sorter->count - sorter->returned, KEY_VECTOR_MAX);
		for (int c = 0; c < sorter->ncolumns && out->count > 0; c++)
			out->col[c] = sorter->columns[c] + sorter->returned;
		sorter->returned += out->count;
	}
	MemoryContextSwitchTo(caller);
	return out->count > 0;
}

void
key_sorter_end(KeySorter *sorter)
{
	if (sorter->spill != NULL)
		LogicalTapeSetClose(sorter->spill->tapes);
	MemoryContextDelete(sorter->context);
}
