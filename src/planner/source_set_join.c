/*
 * source_set_join.c
 *		A semi or anti join on one key, through a bitmap of the inner side's ids.
 */
#include "postgres.h"

#include "join/id_set.h"
#include "miscadmin.h"
#include "planner/id_source.h"
#include "utils/memutils.h"

typedef struct SetJoin
{
	IdSource base;
	bool is_anti;
	int outer_key;
	int inner_key;
	Bitmapset *outer_output;
	Bitmapset *inner_output;

	MemoryContext context;
	uint64 generation; /* for which the set was made */
	IdSet *set;
	IdHint members; /* as a list, if they fit in work_mem */
	List *hints;
	uint64 *weights;
} SetJoin;

static void
build_set(SetJoin *join)
{
	IdSource *inner = join->base.inner;

	MemoryContextReset(join->context);

	MemoryContext caller_context = MemoryContextSwitchTo(join->context);

	join->set = id_set_create();
	MemoryContextSwitchTo(caller_context);
	inner->methods->start(inner, NIL);
	for (IdRows rows; id_source_next(inner, &rows);)
		id_set_add(join->set, rows.column[join->inner_key], rows.count);
	join->generation = join->base.node->generation;
	join->members = (IdHint){join->outer_key};

	uint64 size = id_set_size(join->set);

	if (!join->is_anti && size * sizeof(TermId) <= Min(get_hash_memory_limit(), MaxAllocSize))
	{
		TermId *values = MemoryContextAlloc(join->context, size * sizeof(TermId));

		join->members.values =
			(IdList){id_set_read(join->set, TERM_ID_NONE + 1, values, (int) size), values};
	}
}

static void
start_set_join(IdSource *base, List *hints)
{
	SetJoin *join = (SetJoin *) base;

	if (join->generation != base->node->generation)
		build_set(join);
	list_free(join->hints);
	join->hints = list_copy(hints);
	if (join->members.values.ids != NULL)
		join->hints = lappend(join->hints, &join->members);
	base->outer->methods->start(base->outer, join->hints);
}

static bool
next_set_join(IdSource *base, IdRows *rows)
{
	SetJoin *join = (SetJoin *) base;
	uint32 members[ID_ROWS_MAX];
	uint32 positions[ID_ROWS_MAX];
	IdRows outer;

	if (!id_source_next(base->outer, &outer))
		return false;

	const TermId *keys = outer.column[join->outer_key];
	int count = 0;
	int nmembers = id_set_select(join->set, keys, outer.count, members);

	for (int row = 0, next = 0; row < outer.count; row++)
	{
		bool is_member = next < nmembers && members[next] == (uint32) row;

		next += is_member;
		if ((is_member && keys[row] != TERM_ID_NONE) != join->is_anti)
			positions[count++] = row;
	}
	rows->count = count;
	id_source_gather(base, join->outer_output, outer.column, positions, rows->count);
	for (int i = -1; (i = bms_next_member(join->inner_output, i)) >= 0;)
		rows->column[i] = join->is_anti ? null_ids : rows->column[join->outer_key];
	for (int i = 0; i < count && outer.weight != NULL; i++)
		join->weights[i] = outer.weight[positions[i]];
	rows->weight = outer.weight != NULL ? join->weights : NULL;
	return true;
}

static void
explain_set_join(IdSource *base, const Explainer *explainer)
{
	const SetJoin *join = (SetJoin *) base;

	explain_join_step(base, explainer, "Bitmap", "Keys", join->set ? id_set_size(join->set) : 0);
}

IdSource *
set_join_create(const IdSource *common)
{
	static const IdSourceMethods methods = {start_set_join, next_set_join, NULL, explain_set_join};
	const List *step = common->step;
	SetJoin *join = palloc0(sizeof(SetJoin));

	join->base = *common;
	join->base.methods = &methods;
	join->is_anti = step_integer(step, STEP_JOIN_TYPE) == JOIN_ANTI;
	join->outer_key = linitial_int(list_nth(step, STEP_OUTER_KEYS));
	join->inner_key = linitial_int(list_nth(step, STEP_INNER_KEYS));
	join->outer_output =
		bms_add_member(step_columns(list_nth(step, STEP_OUTER), common->columns), join->outer_key);
	join->inner_output = step_columns(list_nth(step, STEP_INNER), common->columns);

	/* A join above may use any column of a semi join's inner side that equals one of its own. */
	Bitmapset *key = bms_make_singleton(join->inner_key);

	if (!join->is_anti && !bms_is_subset(join->inner_output, key))
		return batch_join_create(common);
	join->base.outer = id_source_create(common->node, list_nth(step, STEP_OUTER),
										join->outer_output, common->repeats);
	join->base.inner =
		id_source_create(common->node, list_nth(step, STEP_INNER), key, REPEATS_IGNORED);
	if (common->repeats == REPEATS_COUNTED)
		join->weights = palloc(ID_ROWS_MAX * sizeof(uint64));
	join->context = AllocSetContextCreate(CurrentMemoryContext, "inner keys", ALLOCSET_SMALL_SIZES);
	return &join->base;
}
