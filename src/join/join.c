/*
 * join.c
 *		Matching a basic graph pattern against a view, on ids.
 *
 * A query is split into parts that share no variable.  They are planned only when
 * the first call shows whether rows, a count or distinct values are wanted.
 */
#include "postgres.h"

#include "join/count.h"
#include "join/distinct.h"
#include "join/explain.h"
#include "join/product.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Cursors are large, so the patterns after this many share their idle ones. */
#define MAX_IDLE_PATTERNS 16

struct Join
{
	Engine engine;
	const JoinQuery *query;
	Variable *variables;
	Pattern *patterns;
	int nparts;
	Part *parts;
	bool started;
	bool finished;

	/* For join_next(). */
	const TermId **values;
	Product *product;

	Distinct *distinct; /* for join_next_distinct() */
};

static void
init_variable(Join *join, Variable *variable, const JoinVariable *source)
{
	variable->name = source->name;
	variable->not_none = source->not_none;
	if (source->restricted)
	{
		size_t skip = source->not_none && source->nvalues > 0 && source->values[0] == TERM_ID_NONE;

		variable->domain =
			domain_of_values(skip ? source->values + 1 : source->values, source->nvalues - skip);
		join->finished |= variable->domain.size == 0;
	}
}

static void
init_pattern(Join *join, Pattern *pattern, const JoinPattern *source)
{
	pattern->source = source;
	pattern->order_read = -1;
	pattern->idle_cursors = pattern - join->patterns < MAX_IDLE_PATTERNS
								? palloc0(join->engine.norders * sizeof(KeyCursor *))
								: pattern[-1].idle_cursors;
	for (int column = 0; column < join->engine.ncolumns; column++)
	{
		if (source->slot[column].kind != SLOT_VARIABLE)
			continue;

		Variable *variable = &join->variables[source->slot[column].variable];

		pattern->variable[column] = variable;
		if (!pattern_has_variable(pattern, variable))
		{
			pattern->variables[pattern->nvariables++] = variable;
			variable->npatterns++;
		}
	}
}

/* The representative of a set in a union-find forest. */
static int
find_root(int *parents, int member)
{
	while (parents[member] != member)
		member = parents[member] = parents[parents[member]];
	return member;
}

/* Number the groups of patterns that variables connect, and count them. */
static int
number_components(const Join *join, int *component)
{
	int npatterns = join->query->npatterns;
	int *first_pattern = palloc(join->query->nvariables * sizeof(int));
	int count = 0;

	for (int v = 0; v < join->query->nvariables; v++)
		first_pattern[v] = -1;
	for (int i = 0; i < npatterns; i++)
	{
		component[i] = i;
		for (int v = 0; v < join->patterns[i].nvariables; v++)
		{
			int *first = &first_pattern[join->patterns[i].variables[v] - join->variables];

			if (*first < 0)
				*first = i;

			int ours = find_root(component, i);
			int theirs = find_root(component, *first);

			component[Max(ours, theirs)] = Min(ours, theirs);
		}
	}

	/* A parent comes before its children, so it has its number by the time that they ask. */
	for (int i = 0; i < npatterns; i++)
		component[i] = component[i] == i ? count++ : component[component[i]];
	return count;
}

static void
split_into_parts(Join *join)
{
	int npatterns = join->query->npatterns;
	int *component = palloc(npatterns * sizeof(int));
	Pattern **room = palloc(npatterns * sizeof(Pattern *));

	join->nparts = number_components(join, component);
	join->parts = palloc0(join->nparts * sizeof(Part));
	for (int i = 0; i < npatterns; i++)
		join->parts[component[i]].npatterns++;
	for (Part *part = join->parts; part < join->parts + join->nparts; part++)
	{
		part->engine = &join->engine;
		part->memory = join->engine.memory / (join->nparts > 1 ? join->nparts + 1 : 1);
		part->patterns = room;
		room += part->npatterns;
		part->npatterns = 0;
	}
	for (int i = 0; i < npatterns; i++)
	{
		Part *part = &join->parts[component[i]];

		part->patterns[part->npatterns++] = &join->patterns[i];
	}
}

Join *
join_begin(TripleView *view, const JoinQuery *query)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore join", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Join *join = palloc0(sizeof(Join));

	join->query = query;
	join->engine = (Engine){.context = context,
							.view = view,
							.ncolumns = view_ncolumns(view),
							.norders = view_norders(view),
							.memory = (size_t) work_mem * 1024};
	join->engine.orders = palloc(join->engine.norders * sizeof(ViewOrder *));
	for (int i = 0; i < join->engine.norders; i++)
		join->engine.orders[i] = view_order(view, i);

	join->variables = palloc0(query->nvariables * sizeof(Variable));
	for (int v = 0; v < query->nvariables; v++)
		init_variable(join, &join->variables[v], &query->variables[v]);
	join->patterns = palloc0(query->npatterns * sizeof(Pattern));
	for (int i = 0; i < query->npatterns; i++)
		init_pattern(join, &join->patterns[i], &query->patterns[i]);
	split_into_parts(join);
	MemoryContextSwitchTo(caller);
	return join;
}

/* Make a part's outputs those of its variables that the caller reads. */
static void
list_wanted_variables(Join *join, Part *part, bool *listed)
{
	part->outputs = palloc(sizeof(Variable *) * KEY_MAX_COLUMNS * part->npatterns);
	for (int i = 0; i < part->npatterns; i++)
	{
		for (int v = 0; v < part->patterns[i]->nvariables; v++)
		{
			Variable *variable = part->patterns[i]->variables[v];
			ptrdiff_t number = variable - join->variables;

			if (join->query->variables[number].wanted && !listed[number])
				part->outputs[part->noutputs++] = variable;
			listed[number] = true;
		}
	}
}

static void
start_rows(Join *join)
{
	bool *listed = palloc0(join->query->nvariables * sizeof(bool));

	join->values = palloc0(join->query->nvariables * sizeof(TermId *));
	for (int i = 0; i < join->nparts && !join->finished; i++)
	{
		Part *part = &join->parts[i];

		part->mode = PART_ROWS;
		list_wanted_variables(join, part, listed);
		part_start(part);
		if (join->nparts > 1)
			join->finished = !part_next(part);
	}
	if (join->nparts > 1 && !join->finished)
		join->product = product_begin(join->parts, join->nparts, join->parts[0].memory);
}

bool
join_next(Join *join, JoinBatch *batch)
{
	if (!join->started)
	{
		MemoryContext caller = MemoryContextSwitchTo(join->engine.context);

		join->started = true;
		start_rows(join);
		MemoryContextSwitchTo(caller);
	}
	batch->values = join->values;
	batch->count = 0;
	if (join->finished)
		return false;

	if (join->product != NULL)
		batch->count = product_next(join->product);
	else if (join->nparts == 1)
		batch->count = part_next(join->parts) ? join->parts->count : 0;
	else
		batch->count = 1;
	join->finished = batch->count == 0 || join->nparts == 0;

	for (int i = 0; i < join->nparts && batch->count > 0; i++)
	{
		const Part *part = &join->parts[i];

		for (int output = 0; output < part->noutputs; output++)
			join->values[part->outputs[output] - join->variables] =
				join->product != NULL ? product_column(join->product, i, output)
									  : part->columns[output];
	}
	return batch->count > 0;
}

uint64
join_count(Join *join)
{
	MemoryContext caller = MemoryContextSwitchTo(join->engine.context);
	uint64 count = join->finished ? 0 : 1;

	join->started = join->finished = true;
	for (int i = 0; i < join->nparts && count > 0; i++)
		count = count_multiply(count, count_part(&join->parts[i]));
	MemoryContextSwitchTo(caller);
	if (count > (uint64) PG_INT64_MAX)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("number of matches is out of range for type bigint"),
				errhint("Check that the patterns share the variables that should join them."));
	return count;
}

static bool
part_has_variable(const Part *part, const Variable *variable)
{
	for (int i = 0; i < part->npatterns; i++)
	{
		if (pattern_has_variable(part->patterns[i], variable))
			return true;
	}
	return false;
}

static void
start_distinct(Join *join, Variable *target)
{
	Part *target_part = NULL;

	/* The other parts need only have a match. */
	for (int i = 0; i < join->nparts && !join->finished; i++)
	{
		Part *part = &join->parts[i];

		part->mode = PART_VALUES;
		if (part_has_variable(part, target))
			target_part = part;
		else
		{
			part_start(part);
			join->finished = !part_next(part);
			part_stop(part);
		}
	}
	if (join->finished)
		return;

	if (target_part == NULL)
		elog(ERROR, "variable of a join occurs in no pattern");
	join->distinct = distinct_begin(target_part, target);
}

int
join_next_distinct(Join *join, int variable, const TermId **values)
{
	MemoryContext caller = MemoryContextSwitchTo(join->engine.context);

	if (!join->started)
		start_distinct(join, &join->variables[variable]);
	join->started = true;

	int count = join->finished ? 0 : distinct_next(join->distinct, values);

	join->finished = count == 0;
	MemoryContextSwitchTo(caller);
	return count;
}

List *
join_explain(Join *join)
{
	return explain_parts(&join->engine, join->patterns, join->query->npatterns, join->parts,
						 join->nparts);
}

void
join_end(Join *join)
{
	/* Temporary orders may have files. */
	for (int i = 0; i < join->nparts; i++)
		part_stop(&join->parts[i]);
	MemoryContextDelete(join->engine.context);
}

double
join_estimate(TripleView *view, const JoinQuery *query)
{
	Join *join = join_begin(view, query);
	MemoryContext caller = MemoryContextSwitchTo(join->engine.context);
	double rows = join->finished ? 0 : 1;

	for (int i = 0; i < join->nparts && rows > 0; i++)
	{
		part_plan(&join->parts[i], true);
		rows = Min(rows * join->parts[i].plan.rows, 1e100);
	}
	MemoryContextSwitchTo(caller);
	join_end(join);
	return rows;
}
