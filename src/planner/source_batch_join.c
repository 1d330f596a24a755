/*
 * source_batch_join.c
 *		Joining on ids, a batch of outer rows at a time.
 *
 * The batch is hashed, and the inner side is run with its sorted keys as hints,
 * which the join engine turns into look-ups or into a bitmap that it tests while
 * it scans.  Only the batch is held in memory, however large either side is.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "planner/id_source.h"
#include "planner/rel_info.h"
#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#define FIRST_BATCH_ROWS 64
#define BATCH_GROWTH 16
#define MAX_BATCH_ROWS (1 << 22)

/* Bytes for each row, apart from its columns: its bucket, its link and its keys as hints. */
#define ROW_OVERHEAD 24

#define NO_ROW (-1)

typedef enum Phase
{
	PHASE_READ_OUTER,
	PHASE_PROBE,
	PHASE_UNMATCHED
} Phase;

typedef struct BatchJoin
{
	IdSource base;
	JoinType type;
	int nkeys;
	int *outer_keys;
	int *inner_keys;
	Bitmapset *outer_output;
	Bitmapset *inner_output;

	List *hints;
	Phase phase;
	int limit;
	bool outer_is_done;
	uint64 nbatches;

	MemoryContext batch_context;
	IdBuffer buffer;
	IdRows batch;
	uint32 mask;
	int *buckets;
	int *links;
	bool *matched;

	IdRows probes;
	int position;  /* in the probes, or among the unmatched rows */
	int candidate; /* the batch's row to compare next; NO_ROW to go on to the next probe */
} BatchJoin;

static void
start_batch_join(IdSource *base, List *hints)
{
	BatchJoin *join = (BatchJoin *) base;

	join->hints = hints;
	join->phase = PHASE_READ_OUTER;
	join->limit = FIRST_BATCH_ROWS;
	join->outer_is_done = false;
	base->outer->methods->start(base->outer, hints);
}

static void *
batch_alloc(const BatchJoin *join, size_t size)
{
	return MemoryContextAllocHuge(join->batch_context, size);
}

static bool
read_batch(BatchJoin *join)
{
	IdSource *outer = join->base.outer;
	size_t row_size = ROW_OVERHEAD + sizeof(TermId) * 2 * bms_num_members(outer->columns);
	int limit = (int) Min((size_t) join->limit, get_hash_memory_limit() / row_size + 1);

	MemoryContextReset(join->batch_context);

	/* A relation makes its own batches, and keeps their other columns only so long. */
	if (step_integer(outer->step, STEP_KIND) == TREE_RELATION)
		return id_source_next(outer, &join->batch);
	if (join->outer_is_done)
		return false;
	join->outer_is_done = !id_source_collect(outer, limit, &join->buffer, &join->batch);
	join->limit = Min(join->limit * BATCH_GROWTH, MAX_BATCH_ROWS);
	return join->batch.count > 0;
}

/* False if a key is NULL. */
static inline bool
hash_row(const BatchJoin *join, const IdRows *rows, const int *keys, int row, uint32 *bucket)
{
	uint64 hash = 0;

	for (int i = 0; i < join->nkeys; i++)
	{
		TermId id = rows->column[keys[i]][row];

		if (id == TERM_ID_NONE)
			return false;
		hash = id_hash_add(hash, id);
	}
	*bucket = (uint32) (hash >> 32) & join->mask;
	return true;
}

static void
hash_batch(BatchJoin *join)
{
	int count = join->batch.count;
	size_t nbuckets = pg_nextpower2_32(count * 2);

	join->mask = nbuckets - 1;
	join->buckets = memset(batch_alloc(join, nbuckets * sizeof(int)), 0xFF, nbuckets * sizeof(int));
	join->links = batch_alloc(join, count * sizeof(int));
	join->matched = memset(batch_alloc(join, count), 0, count);
	for (int row = count - 1; row >= 0; row--)
	{
		uint32 bucket;

		if (!hash_row(join, &join->batch, join->outer_keys, row, &bucket))
			continue;
		join->links[row] = join->buckets[bucket];
		join->buckets[bucket] = row;
	}
}

static List *
hints_of_batch(const BatchJoin *join)
{
	MemoryContext caller_context = MemoryContextSwitchTo(join->batch_context);
	List *hints = join->type == JOIN_INNER ? list_copy(join->hints) : NIL;

	for (int i = 0; i < join->nkeys; i++)
	{
		const TermId *keys = join->batch.column[join->outer_keys[i]];
		TermId *values = batch_alloc(join, join->batch.count * sizeof(TermId));
		IdHint *hint = palloc(sizeof(IdHint));
		size_t count = 0;

		for (int row = 0; row < join->batch.count; row++)
		{
			if (keys[row] != TERM_ID_NONE)
				values[count++] = keys[row];
		}
		*hint = (IdHint){join->inner_keys[i], id_list_make(values, count)};
		hints = lappend(hints, hint);
	}
	MemoryContextSwitchTo(caller_context);
	return hints;
}

static inline bool
keys_are_equal(const BatchJoin *join, int outer_row, int inner_row)
{
	for (int i = 0; i < join->nkeys; i++)
	{
		if (join->batch.column[join->outer_keys[i]][outer_row] !=
			join->probes.column[join->inner_keys[i]][inner_row])
			return false;
	}
	return true;
}

/* Pair the probes at hand with the batch's rows, until either they or the room run out. */
static int
find_pairs(BatchJoin *join, uint32 *outer_rows, uint32 *inner_rows)
{
	bool needs_one = join->type == JOIN_SEMI || join->type == JOIN_ANTI;
	int count = 0;

	while (count < ID_ROWS_MAX)
	{
		int row = join->candidate;
		uint32 bucket;

		if (row == NO_ROW)
		{
			if (++join->position >= join->probes.count)
				break;
			if (hash_row(join, &join->probes, join->inner_keys, join->position, &bucket))
				join->candidate = join->buckets[bucket];
			continue;
		}
		join->candidate = join->links[row];
		if (!keys_are_equal(join, row, join->position))
			continue;
		if (needs_one && join->matched[row])
		{
			/* So are all other rows with these keys. */
			join->candidate = NO_ROW;
			continue;
		}
		join->matched[row] = true;
		outer_rows[count] = row;
		inner_rows[count] = join->position;
		count += join->type != JOIN_ANTI;
	}
	return count;
}

static void
probe(BatchJoin *join, IdRows *rows)
{
	uint32 outer_rows[ID_ROWS_MAX];
	uint32 inner_rows[ID_ROWS_MAX];

	if (join->position >= join->probes.count)
	{
		bool keeps_unmatched = join->type == JOIN_LEFT || join->type == JOIN_ANTI;

		join->position = -1;
		join->candidate = NO_ROW;
		if (!id_source_next(join->base.inner, &join->probes))
		{
			join->phase = keeps_unmatched ? PHASE_UNMATCHED : PHASE_READ_OUTER;
			return;
		}
	}
	rows->count = find_pairs(join, outer_rows, inner_rows);
	id_source_gather(&join->base, join->outer_output, join->batch.column, outer_rows, rows->count);
	id_source_gather(&join->base, join->inner_output, join->probes.column, inner_rows, rows->count);
}

static void
return_unmatched(BatchJoin *join, IdRows *rows)
{
	uint32 positions[ID_ROWS_MAX];

	while (rows->count < ID_ROWS_MAX && join->position + 1 < join->batch.count)
	{
		positions[rows->count] = ++join->position;
		rows->count += !join->matched[join->position];
	}
	if (join->position + 1 == join->batch.count)
		join->phase = PHASE_READ_OUTER;
	id_source_gather(&join->base, join->outer_output, join->batch.column, positions, rows->count);
	for (int i = -1; (i = bms_next_member(join->inner_output, i)) >= 0;)
		rows->column[i] = null_ids;
}

static bool
next_batch_join(IdSource *base, IdRows *rows)
{
	BatchJoin *join = (BatchJoin *) base;

	if (join->phase == PHASE_READ_OUTER)
	{
		if (!read_batch(join))
			return false;
		hash_batch(join);
		base->inner->methods->start(base->inner, hints_of_batch(join));
		join->nbatches++;
		join->phase = PHASE_PROBE;
		join->position = join->probes.count = 0;
	}
	if (join->phase == PHASE_PROBE)
		probe(join, rows);
	else
		return_unmatched(join, rows);
	return true;
}

static void
explain_batch_join(IdSource *base, const Explainer *explainer)
{
	const BatchJoin *join = (BatchJoin *) base;

	explain_join_step(base, explainer, "Batched", "Batches", join->nbatches);
}

static int *
read_keys(List *keys, Bitmapset **columns)
{
	int *array = palloc(list_length(keys) * sizeof(int));
	ListCell *cell;

	foreach (cell, keys)
	{
		array[foreach_current_index(cell)] = lfirst_int(cell);
		*columns = bms_add_member(*columns, lfirst_int(cell));
	}
	return array;
}

IdSource *
batch_join_create(const IdSource *common)
{
	static const IdSourceMethods methods = {start_batch_join, next_batch_join, NULL,
											explain_batch_join};
	BatchJoin *join = palloc0(sizeof(BatchJoin));
	const List *step = common->step;
	Repeats repeats = common->repeats == REPEATS_IGNORED ? REPEATS_IGNORED : REPEATS_LISTED;

	join->base = *common;
	join->base.methods = &methods;
	join->type = step_integer(step, STEP_JOIN_TYPE);
	join->nkeys = list_length(list_nth(step, STEP_OUTER_KEYS));
	join->outer_output = step_columns(list_nth(step, STEP_OUTER), common->columns);
	join->inner_output = step_columns(list_nth(step, STEP_INNER), common->columns);

	Bitmapset *outer_columns = bms_copy(join->outer_output);
	Bitmapset *inner_columns = bms_copy(join->inner_output);

	join->outer_keys = read_keys(list_nth(step, STEP_OUTER_KEYS), &outer_columns);
	join->inner_keys = read_keys(list_nth(step, STEP_INNER_KEYS), &inner_columns);
	join->base.outer =
		id_source_create(common->node, list_nth(step, STEP_OUTER), outer_columns, repeats);
	join->base.inner = id_source_create(
		common->node, list_nth(step, STEP_INNER), inner_columns,
		join->type == JOIN_SEMI || join->type == JOIN_ANTI ? REPEATS_IGNORED : repeats);
	join->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "triple join batch", ALLOCSET_DEFAULT_SIZES);
	return &join->base;
}
