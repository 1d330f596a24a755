/*
 * count.c
 *		Counting a part's matches without producing them.
 *
 * The pipeline counts with weighted rows, which is quick until paths multiply.
 * If it does too much work, the part's acyclic fringes are summed up instead:
 * each becomes a table of how many matches hang from each value of the variable
 * that ties it to the rest.  Only cycles are then left to be joined.
 */
#include "postgres.h"

#include "join/count.h"
#include "join/prune.h"
#include "miscadmin.h"
#include "storage/key_sort.h"
#include "storage/sorted_keys.h"

/* Summing a fringe up costs about this many times as much as folding it. */
#define SUMS_TO_FOLDS 4

#define MIN_TABLE_MEMORY ((size_t) 64 * 1024)

/* Rows (value of `variable`, weight).  The step that reads the table also ends it. */
typedef struct WeightTable
{
	Variable *variable;
	Variable weight;
	SortedKeys *rows;
} WeightTable;

/* Take the tables of the variables that only this part still has out of the list. */
static List *
claim_tables(const Part *part, const Variable *tie, List **tables)
{
	List *claimed = NIL;
	ListCell *cell;

	foreach (cell, *tables)
	{
		WeightTable *table = lfirst(cell);

		if (tie == NULL ||
			(table->variable != tie && pattern_has_variable(part->patterns[0], table->variable)))
		{
			claimed = lappend(claimed, table);
			*tables = foreach_delete_current(*tables, cell);
		}
	}
	return claimed;
}

/* Start a part whose outputs are `tie`, if there is one, and then a weight from each table. */
static void
start_weighted(Part *part, Variable *tie, List **tables)
{
	List *claimed = claim_tables(part, tie, tables);
	MemoryContext caller = MemoryContextSwitchTo(part->context);
	Plan *plan = &part->plan;
	ListCell *cell;

	part->outputs = palloc((list_length(claimed) + 1) * sizeof(Variable *));
	part->noutputs = 0;
	if (tie != NULL)
		part->outputs[part->noutputs++] = tie;
	part_plan(part, false);
	plan->steps = repalloc(plan->steps, (plan->nsteps + list_length(claimed)) * sizeof(PlanStep));
	foreach (cell, claimed)
	{
		WeightTable *table = lfirst(cell);
		Route *route = palloc(sizeof(Route));

		*route = (Route){.kind = ROUTE_WEIGHTS,
						 .weights = table->rows,
						 .nvariables = 2,
						 .variables = {table->variable, &table->weight},
						 .nkeys = 1};
		plan->steps[plan->nsteps++] = (PlanStep){.nroutes = 1, .routes = route, .rows = -1};
		part->outputs[part->noutputs++] = &table->weight;
	}
	MemoryContextSwitchTo(caller);
	part_start(part);
}

static inline uint64
row_weight(const Part *part, int first_weight, int row)
{
	uint64 weight = part->weights[row];

	for (int i = first_weight; i < part->noutputs; i++)
		weight = count_multiply(weight, part->columns[i][row]);
	return weight;
}

/* Add up the weights of a part's rows, until it ends or passes its limit. */
static uint64
sum_rows(Part *part, uint64 sum)
{
	while (part_next(part))
	{
		for (int row = 0; row < part->count; row++)
			sum = count_add(sum, row_weight(part, 0, row));
	}
	return sum;
}

/* Sort rows of (first output, serial number, weight): the number keeps equal rows apart. */
static KeySorter *
sort_weights(Part *part, size_t memory)
{
	KeySorter *sorter = key_sorter_begin(3, memory);
	TermId *values = palloc(sizeof(TermId) * 3 * JOIN_BATCH_MAX);
	TermId *serials = values + JOIN_BATCH_MAX;
	TermId *weights = serials + JOIN_BATCH_MAX;
	uint64 serial = 0;

	while (part_next(part))
	{
		int count = 0;

		for (int row = 0; row < part->count; row++)
		{
			if (count == 0 || values[count - 1] != part->columns[0][row])
			{
				values[count] = part->columns[0][row];
				serials[count] = serial++;
				weights[count++] = 0;
			}
			weights[count - 1] = count_add(weights[count - 1], row_weight(part, 1, row));
		}
		key_sorter_add(sorter, (const TermId *[]){values, serials, weights}, count);
	}
	pfree(values);
	return sorter;
}

/* Add up the weights of each value, and end the sorter. */
static SortedKeys *
sum_by_value(KeySorter *sorter, size_t memory)
{
	SortedKeys *sums = sorted_keys_begin(2, memory);
	TermId values[KEY_VECTOR_MAX + 1];
	TermId weights[KEY_VECTOR_MAX + 1];
	const TermId *columns[] = {values, weights};
	int count = 0;

	for (KeyVector rows; key_sorter_next(sorter, &rows);)
	{
		for (int row = 0; row < rows.count; row++)
		{
			if (count == 0 || values[count - 1] != rows.col[0][row])
			{
				values[count] = rows.col[0][row];
				weights[count++] = 0;
			}
			weights[count - 1] = count_add(weights[count - 1], rows.col[2][row]);
		}

		/* The last value may go on in the next vector. */
		sorted_keys_add(sums, columns, count - 1);
		values[0] = values[count - 1];
		weights[0] = weights[count - 1];
		count = 1;
		CHECK_FOR_INTERRUPTS();
	}
	sorted_keys_add(sums, columns, count);
	key_sorter_end(sorter);
	sorted_keys_finish(sums);
	return sums;
}

static uint64
count_by_fringes(Part *part)
{
	size_t table_memory = Max(part->memory / 2 / part->npatterns, MIN_TABLE_MEMORY);
	List *tables = NIL;
	Pattern *pattern;
	Variable *tie;

	prune_outwards(part);
	while ((pattern = part_find_fringe(part, NULL, &tie)) != NULL)
	{
		Part *fringe = part_of_pattern(part->engine, pattern, PART_COUNT, NULL, 0);
		WeightTable *table = palloc0(sizeof(WeightTable));

		fringe->memory = part->memory / 4;
		start_weighted(fringe, tie, &tables);

		KeySorter *sorter = sort_weights(fringe, Max(part->memory / 4, MIN_TABLE_MEMORY));

		part_destroy(fringe);
		table->variable = tie;
		table->rows = sum_by_value(sorter, table_memory);
		tables = lappend(tables, table);
		part_remove_pattern(part, pattern);
	}
	part->memory /= 2;
	start_weighted(part, NULL, &tables);
	return sum_rows(part, 0);
}

uint64
count_part(Part *part)
{
	Variable *tie;

	part->mode = PART_COUNT;
	if (part->npatterns > 1 && part_find_fringe(part, NULL, &tie) != NULL)
		part_limit_work(part, PRUNE_FIRST_WORK_LIMIT);
	part_start(part);

	uint64 count = sum_rows(part, 0);

	if (!part->finished)
	{
		part_limit_work(part, SUMS_TO_FOLDS * prune_work(part));
		count = sum_rows(part, count);
	}
	if (!part->finished)
	{
		part_abandon_plan(part);
		count = count_by_fringes(part);
	}
	part_stop(part);
	return count;
}
