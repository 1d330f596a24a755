/*
 * source_patterns.c
 *		The rows of an inner join of scans, from the join engine or a single scan.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "planner/source_patterns.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#define FIRST_SCAN_ROWS 64

static ColumnSet
columns_of_pattern(const PatternSource *source, const Bitmapset *columns, int pattern)
{
	int ncolumns = source->query->ncolumns;
	ColumnSet set = 0;

	for (int i = 0; i < ncolumns; i++)
		set |= bms_is_member(source->first_column + pattern * ncolumns + i, columns) << i;
	return set;
}

static void
prepare_filters(PatternSource *source)
{
	const IdNode *node = source->base.node;

	if (source->generation == node->generation)
		return;
	MemoryContextReset(source->generation_context);
	source->generation = node->generation;
	source->may_match = true;
	for (int i = 0; i < source->query->npatterns && source->may_match; i++)
	{
		PatternState *pattern = &source->patterns[i];

		*pattern = (PatternState){pattern->filter, .nkeys = -1};
		source->may_match = row_filter_prepare(pattern->filter, node->view);
	}
}

/* Name the patterns and variables, for EXPLAIN ANALYZE. */
static void
label_query(PatternSource *source)
{
	const IdNode *node = source->base.node;
	const CustomScan *plan = (CustomScan *) node->base.ss.ps.plan;
	PatternQuery *query = source->query;

	for (int i = 0; i < query->npatterns * query->ncolumns; i++)
	{
		const TargetEntry *entry = list_nth(plan->custom_scan_tlist, source->first_column + i);
		const char *alias =
			exec_rt_fetch(((Var *) entry->expr)->varno, node->base.ss.ps.state)->eref->aliasname;
		const PatternSlot *slot = &pattern_query_class(query, i)->slot;
		Form_pg_attribute column =
			TupleDescAttr(RelationGetDescr(node->table), i % query->ncolumns);

		query->query.patterns[i / query->ncolumns].label = alias;
		if (slot->kind == SLOT_VARIABLE && query->leader[i] == i)
			query->query.variables[slot->variable].name =
				psprintf("%s.%s", alias, NameStr(column->attname));
	}
}

/* Ask the engine for the columns that are read or checked, and count their variables. */
static int
want_columns(PatternSource *source)
{
	PatternQuery *query = source->query;
	int nwanted = 0;

	source->fetched = bms_copy(source->base.columns);
	for (int i = 0; i < query->npatterns * query->ncolumns; i++)
	{
		const PatternSlot *slot = &pattern_query_class(query, i)->slot;

		if (source->patterns[i / query->ncolumns].late & 1 << i % query->ncolumns)
			source->fetched = bms_add_member(source->fetched, source->first_column + i);
		source->constants[i] = NULL;
		if (!bms_is_member(source->first_column + i, source->fetched) ||
			slot->kind != SLOT_VARIABLE)
			continue;
		nwanted += !query->query.variables[slot->variable].wanted;
		query->query.variables[slot->variable].wanted = true;
		source->variable = slot->variable;
	}
	return nwanted;
}

static Reading
start_join(PatternSource *source, List *hints)
{
	const IdNode *node = source->base.node;

	if (!pattern_source_restrict(source, hints))
		return READ_NOTHING;

	int nwanted = want_columns(source);

	if (node->base.ss.ps.instrument != NULL)
		label_query(source);
	source->join = join_begin(node->view, &source->query->query);
	if (source->base.repeats == REPEATS_COUNTED && nwanted == 0)
		return READ_COUNT;
	return source->base.repeats == REPEATS_IGNORED && nwanted == 1 ? READ_DISTINCT : READ_MATCHES;
}

static void
end_patterns(IdSource *base)
{
	PatternSource *source = (PatternSource *) base;

	if (source->join != NULL)
		join_end(source->join);
	source->join = NULL;
	source->scan = NULL;
}

static void
start_patterns(IdSource *base, List *hints)
{
	PatternSource *source = (PatternSource *) base;

	end_patterns(base);
	MemoryContextReset(source->run_context);
	prepare_filters(source);

	MemoryContext caller_context = MemoryContextSwitchTo(source->run_context);

	if (!source->may_match)
		source->reading = READ_NOTHING;
	else if (source->query->npatterns > 1 || hints != NIL || source->has_equalities)
		source->reading = start_join(source, hints);
	else
	{
		source->scan = row_filter_scan(source->patterns[0].filter, base->node->view,
									   columns_of_pattern(source, base->columns, 0), base->repeats,
									   &source->order);
		source->scan_limit = FIRST_SCAN_ROWS;
		source->reading = READ_SCAN;
	}
	MemoryContextSwitchTo(caller_context);
}

static bool
next_scanned(PatternSource *source, IdRows *rows)
{
	KeyBatch batch;

	if (!key_scan_next(source->scan, source->scan_limit, &batch))
		return false;
	source->scan_limit = Min(source->scan_limit * 2, KEY_BATCH_MAX);
	source->rows_rejected += batch.count;
	row_filter_batch(source->patterns[0].filter, source->base.node->view, &batch,
					 columns_of_pattern(source, source->base.columns, 0));
	source->rows_rejected -= batch.count;
	for (int i = 0; i < source->query->ncolumns; i++)
		rows->column[source->first_column + i] = batch.column[i];
	rows->count = batch.count;
	rows->weight = batch.weight;
	return true;
}

static const TermId *
constant_column(PatternSource *source, int column, TermId id)
{
	if (source->constants[column] == NULL)
	{
		source->constants[column] =
			MemoryContextAlloc(source->run_context, ID_ROWS_MAX * sizeof(TermId));
		for (int i = 0; i < ID_ROWS_MAX; i++)
			source->constants[column][i] = id;
	}
	return source->constants[column];
}

/* Turn the engine's variables into columns, and apply what it has left unchecked. */
static void
return_matches(PatternSource *source, const JoinBatch *batch, const TermId *distinct, IdRows *rows)
{
	const PatternQuery *query = source->query;
	uint32 positions[ID_ROWS_MAX];
	bool is_checked = false;

	for (int i = -1; (i = bms_next_member(source->fetched, i)) >= 0;)
	{
		const PatternSlot *slot = &pattern_query_class(query, i - source->first_column)->slot;

		if (slot->kind == SLOT_CONSTANT)
			source->matches[i] = constant_column(source, i - source->first_column, slot->constant);
		else
			source->matches[i] = distinct != NULL ? distinct : batch->values[slot->variable];
		rows->column[i] = source->matches[i];
	}
	rows->count = batch->count;
	for (int i = 0; i < query->npatterns; i++)
	{
		const PatternState *pattern = &source->patterns[i];

		for (int row = 0; row < batch->count && pattern->late != 0 && !is_checked; row++)
			positions[row] = row;
		is_checked |= pattern->late != 0;
		if (pattern->late != 0)
			rows->count = row_filter_select(pattern->filter, source->base.node->view,
											source->matches + source->first_column +
												(ptrdiff_t) i * query->ncolumns,
											pattern->late, positions, rows->count);
	}
	source->rows_rejected += batch->count - rows->count;
	if (rows->count < batch->count)
		id_source_gather(&source->base, source->base.columns, source->matches, positions,
						 rows->count);
}

static bool
next_patterns(IdSource *base, IdRows *rows)
{
	PatternSource *source = (PatternSource *) base;
	const TermId *distinct = NULL;
	JoinBatch batch = {0};

	switch (source->reading)
	{
		case READ_NOTHING:
			return false;
		case READ_SCAN:
			return next_scanned(source, rows);
		case READ_MATCHES:
			(void) join_next(source->join, &batch);
			break;
		case READ_DISTINCT:
			batch.count = join_next_distinct(source->join, source->variable, &distinct);
			break;
		case READ_COUNT:
			source->count = join_count(source->join);
			source->reading = READ_NOTHING;
			batch.count = source->count > 0;
			rows->weight = &source->count;
			break;
	}
	if (batch.count > 0)
		return_matches(source, &batch, distinct, rows);
	return batch.count > 0;
}

static void
explain_patterns(IdSource *base, const Explainer *explainer)
{
	PatternSource *source = (PatternSource *) base;
	ExplainState *output = explainer->output;
	const CustomScan *plan = (CustomScan *) explainer->node->plan;
	List *names = NIL;

	for (int i = 0; i < source->query->npatterns; i++)
	{
		const TargetEntry *entry =
			list_nth(plan->custom_scan_tlist, source->first_column + i * source->query->ncolumns);

		names = lappend(names, list_nth(output->rtable_names, ((Var *) entry->expr)->varno - 1));
	}
	ExplainPropertyList("Match", names, output);
	output->indent += output->format == EXPLAIN_FORMAT_TEXT;
	explain_conditions(explainer, source->conditions);
	if (output->analyze && source->scan != NULL && source->order > 0)
		ExplainPropertyText("Index", view_order(base->node->view, source->order)->name, output);
	if (output->analyze && source->rows_rejected > 0)
		ExplainPropertyUInteger("Rows Removed by Term Filter", NULL, source->rows_rejected, output);
	if (output->analyze && source->join != NULL)
		explain_lines(explainer, "Join", join_explain(source->join));
	output->indent -= output->format == EXPLAIN_FORMAT_TEXT;
}

static void
divide_conditions(PatternSource *source)
{
	PatternQuery *query = source->query;
	List **own = palloc0(query->npatterns * sizeof(List *));
	ListCell *cell;

	foreach (cell, source->conditions)
	{
		Condition *condition = lfirst(cell);
		int column = condition->column->varattno - 1 - source->first_column;

		if (condition->kind == CONDITION_SAME)
			pattern_query_equate(query, column,
								 ((Var *) condition->value)->varattno - 1 - source->first_column);
		else
			own[column / query->ncolumns] = lappend(own[column / query->ncolumns], condition);
		source->has_equalities |= condition->kind == CONDITION_SAME;
	}
	for (int i = 0; i < query->npatterns; i++)
		source->patterns[i].filter = row_filter_create(source->base.node->site, own[i]);
}

IdSource *
pattern_source_create(const IdSource *common)
{
	static const IdSourceMethods methods = {start_patterns, next_patterns, end_patterns,
											explain_patterns};
	PatternSource *source = palloc0(sizeof(PatternSource));
	int ncolumns = common->node->site->ncolumns;

	source->base = *common;
	source->base.methods = &methods;
	source->first_column = step_integer(common->step, STEP_FIRST_COLUMN);

	int width = step_integer(common->step, STEP_END_COLUMN) - source->first_column;

	source->conditions = conditions_of_plan(step_expressions(common), INDEX_VAR);
	source->query = pattern_query_create(width / ncolumns, ncolumns);
	source->patterns = palloc0(source->query->npatterns * sizeof(PatternState));
	source->matches = palloc0(common->node->width * sizeof(TermId *));
	source->constants = palloc0(width * sizeof(TermId *));
	source->generation_context =
		AllocSetContextCreate(CurrentMemoryContext, "passing ids", ALLOCSET_SMALL_SIZES);
	source->run_context =
		AllocSetContextCreate(CurrentMemoryContext, "triple patterns", ALLOCSET_DEFAULT_SIZES);
	divide_conditions(source);
	return &source->base;
}
