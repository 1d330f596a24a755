/*
 * op_group.c
 *		GROUP BY and aggregates.
 *
 * Groups are hashed until they fill work_mem.  From then on, rows of other groups
 * go to a sort.  Afterwards those are read back in the order of their keys and
 * hashed too, as many whole groups at a time as fit.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/aggregate.h"
#include "sparql/dedup.h"
#include "sparql/evaluator.h"
#include "sparql/explain.h"
#include "sparql/id_sort.h"
#include "sparql/id_table.h"
#include "utils/memutils.h"

/* What COUNT(*) counts for each row. */
#define ANY_TERM ((TermId) 1)

typedef struct GroupAggregate
{
	const AlgAggregate *definition;
	Evaluator *arg; /* NULL for "*" */

	/* For DISTINCT: a group's number, then the ids of the value or of all variables. */
	int nstar;
	int *star;
	Dedup *seen;
	TermId *tuple;
} GroupAggregate;

typedef struct GroupOp
{
	SparqlOp op;
	int nkeys;
	int *keys; /* and after them the input's other variables */
	int naggregates;
	GroupAggregate *aggregates;
	bool spilled;

	MemoryContext round_context; /* for the groups that are hashed now */
	MemoryContext values_context;
	MemoryContext scratch;
	IdTable *groups; /* NULL before the first round */
	int capacity;
	bool is_full;
	Accumulator *states; /* by group, then by aggregate */
	int nallocated;
	int next_group; /* to be returned */

	IdSort *overflow; /* each row's keys, its position in the input, and the rest */
	uint64 noverflowed;
	const TermId *waiting; /* the row that did not fit into the last round */
	RowBuffer accepted;
	int *group_of; /* by row of a batch */
	int *selection;
	TermId *key;
	TermId *ids;
	RowBuffer result;
} GroupOp;

static Accumulator *
state_of(const GroupOp *self, int group, int aggregate)
{
	return &self->states[(size_t) group * self->naggregates + aggregate];
}

/* The number of the group with this key, which is created unless the round is full. */
static int
find_group(GroupOp *self, const TermId *key)
{
	if (self->is_full)
		return id_table_find(self->groups, key);

	int group = id_table_add(self->groups, key);

	if (group == self->nallocated)
	{
		size_t size = (size_t) self->nallocated * self->naggregates * sizeof(Accumulator);

		self->states = repalloc_huge(self->states, 2 * size);
		memset((char *) self->states + size, 0, size);
		self->nallocated *= 2;
	}
	if (group == self->capacity - 1)
		self->is_full = true;
	return group;
}

static void
begin_round(GroupOp *self)
{
	MemoryContextReset(self->round_context);

	MemoryContext caller = MemoryContextSwitchTo(self->round_context);

	self->values_context =
		AllocSetContextCreate(self->round_context, "SPARQL aggregates", ALLOCSET_DEFAULT_SIZES);
	self->groups = id_table_create(self->nkeys, 0);
	self->is_full = false;
	self->nallocated = 1;
	self->states = palloc0(self->naggregates * sizeof(Accumulator));
	self->next_group = 0;
	for (int i = 0; i < self->naggregates; i++)
	{
		GroupAggregate *aggregate = &self->aggregates[i];
		int width = 1 + (aggregate->arg ? 1 : aggregate->nstar);

		aggregate->seen = aggregate->definition->distinct ? dedup_begin(width, false) : NULL;
		aggregate->tuple = palloc(width * sizeof(TermId));
	}
	MemoryContextSwitchTo(caller);
}

/* For values that DISTINCT had to put off. */
static void
add_by_id(GroupOp *self, int index, int group, TermId id)
{
	const AlgAggregate *definition = self->aggregates[index].definition;
	Datum term;

	if (aggregate_takes_ids(definition))
	{
		accumulator_add_id(state_of(self, group, index), id);
		return;
	}
	MemoryContextReset(self->scratch);

	MemoryContext caller = MemoryContextSwitchTo(self->scratch);

	view_decode(self->op.execution->view, &id, 1, &term);
	accumulator_add(state_of(self, group, index), definition,
					id == TERM_ID_NONE ? ERROR_VALUE : value_of_term(term_from_datum(term)),
					self->values_context);
	MemoryContextSwitchTo(caller);
}

static bool
is_first_in_group(GroupOp *self, GroupAggregate *aggregate, const Rows *rows, int row, TermId id)
{
	aggregate->tuple[0] = self->group_of[row];
	if (aggregate->arg)
		aggregate->tuple[1] = id;
	else
		rows_pack(rows, row, aggregate->star, aggregate->nstar, aggregate->tuple + 1);
	return dedup_offer(aggregate->seen, aggregate->tuple);
}

static void
add_values(GroupOp *self, int index, const Rows *rows)
{
	GroupAggregate *aggregate = &self->aggregates[index];
	MemoryContext caller = MemoryContextSwitchTo(evaluator_scratch(aggregate->arg));

	evaluator_start(aggregate->arg, rows, NULL, rows->count);
	for (int row = 0; row < rows->count; row++)
	{
		Value value = evaluator_value(aggregate->arg, row);

		if (aggregate->seen == NULL || is_first_in_group(self, aggregate, rows, row,
														 value_id(self->op.execution->view, value)))
			accumulator_add(state_of(self, self->group_of[row], index), aggregate->definition,
							value, self->values_context);
	}
	MemoryContextSwitchTo(caller);
}

static void
add_ids(GroupOp *self, int index, const Rows *rows)
{
	GroupAggregate *aggregate = &self->aggregates[index];

	if (aggregate->arg)
		evaluator_ids(aggregate->arg, rows, self->ids);
	for (int row = 0; row < rows->count; row++)
	{
		TermId id = aggregate->arg ? self->ids[row] : ANY_TERM;

		if (aggregate->seen == NULL || is_first_in_group(self, aggregate, rows, row, id))
			accumulator_add_id(state_of(self, self->group_of[row], index), id);
	}
}

/* The rows' groups are in `group_of`. */
static void
add_rows(GroupOp *self, const Rows *rows)
{
	for (int i = 0; i < self->naggregates && rows->count > 0; i++)
	{
		if (aggregate_takes_ids(self->aggregates[i].definition))
			add_ids(self, i, rows);
		else
			add_values(self, i, rows);
	}
	if (MemoryContextMemAllocated(self->values_context, false) > (size_t) work_mem * 1024)
		self->is_full = true;
}

static void
finish_round(GroupOp *self)
{
	for (int i = 0; i < self->naggregates; i++)
	{
		GroupAggregate *aggregate = &self->aggregates[i];

		if (aggregate->seen == NULL)
			continue;
		self->spilled |= dedup_has_deferred(aggregate->seen);
		for (const TermId *tuple; (tuple = dedup_next_deferred(aggregate->seen)) != NULL;)
			add_by_id(self, i, (int) tuple[0], aggregate->arg ? tuple[1] : ANY_TERM);
		dedup_end(aggregate->seen);
	}
}

/* The row's keys are in `self->key`. */
static void
put_off(GroupOp *self, const Rows *rows, int row)
{
	int width = self->accepted.width;

	if (self->overflow == NULL)
		self->overflow = id_sort_begin(self->op.run_context, width + 1);
	self->spilled = true;
	self->key[self->nkeys] = self->noverflowed++;
	rows_pack(rows, row, self->keys + self->nkeys, width - self->nkeys,
			  self->key + self->nkeys + 1);
	id_sort_put(self->overflow, self->key);
}

static void
read_input(GroupOp *self)
{
	for (const Rows *rows; (rows = op_next(op_input(&self->op))) != NULL;)
	{
		int count = 0;

		for (int row = 0; row < rows->count; row++)
		{
			rows_pack(rows, row, self->keys, self->nkeys, self->key);
			self->group_of[count] = find_group(self, self->key);
			if (self->group_of[count] == ID_TABLE_ABSENT)
				put_off(self, rows, row);
			else
				self->selection[count++] = row;
		}
		if (count < rows->count)
		{
			row_buffer_select(&self->accepted, rows, self->selection, count);
			rows = &self->accepted.rows;
		}
		add_rows(self, rows);
	}
}

static void
read_overflow(GroupOp *self)
{
	RowBuffer *accepted = &self->accepted;

	row_buffer_reserve(accepted, ROWS_MAX);
	accepted->rows.count = 0;
	for (; self->waiting; self->waiting = id_sort_next(self->overflow))
	{
		if (accepted->rows.count == ROWS_MAX)
		{
			add_rows(self, &accepted->rows);
			accepted->rows.count = 0;
		}
		self->group_of[accepted->rows.count] = find_group(self, self->waiting);
		if (self->group_of[accepted->rows.count] == ID_TABLE_ABSENT)
			break;
		for (int i = 0; i < accepted->width; i++)
			accepted->column[self->keys[i]][accepted->rows.count] =
				self->waiting[i < self->nkeys ? i : i + 1];
		accepted->rows.count++;
	}
	add_rows(self, &accepted->rows);
}

static bool
only_counts_rows(const GroupOp *self)
{
	return self->op.node->variables == NIL && self->naggregates == 1 &&
		   self->aggregates[0].arg == NULL && !self->aggregates[0].definition->distinct;
}

static void
first_round(GroupOp *self)
{
	begin_round(self);

	/* Without keys there is one group, even of no rows. */
	if (self->op.node->variables == NIL)
		find_group(self, self->key);
	if (only_counts_rows(self))
		self->states[0].count = op_count(op_input(&self->op));
	else
		read_input(self);
	op_close(op_input(&self->op));
	finish_round(self);
	if (self->overflow)
		self->waiting = id_sort_next(self->overflow);
}

static void
return_group(GroupOp *self, int group)
{
	RowBuffer *result = &self->result;
	const TermId *key = id_table_tuple(self->groups, group);

	for (int i = 0; i < self->nkeys; i++)
	{
		if (result->column[self->keys[i]])
			result->column[self->keys[i]][result->rows.count] = key[i];
	}
	for (int i = 0; i < self->naggregates; i++)
	{
		const AlgAggregate *definition = self->aggregates[i].definition;
		Value value = accumulator_result(state_of(self, group, i), definition);

		result->column[definition->variable][result->rows.count] =
			value_id(self->op.execution->view, value);
	}
	result->rows.count++;
}

static Rows *
group_next(SparqlOp *op)
{
	GroupOp *self = (GroupOp *) op;

	if (self->groups == NULL)
		first_round(self);
	else if (self->next_group == id_table_count(self->groups) && self->waiting)
	{
		begin_round(self);
		read_overflow(self);
		finish_round(self);
	}

	int count = Min(id_table_count(self->groups) - self->next_group, ROWS_MAX);

	row_buffer_reserve(&self->result, count);
	self->result.rows.count = 0;
	MemoryContextSwitchTo(self->scratch);
	for (int i = 0; i < count; i++)
	{
		MemoryContextReset(self->scratch);
		return_group(self, self->next_group++);
	}
	MemoryContextSwitchTo(op->run_context);
	return count > 0 ? &self->result.rows : NULL;
}

static void
group_open(SparqlOp *op, List *restrictions)
{
	GroupOp *self = (GroupOp *) op;

	self->round_context =
		AllocSetContextCreate(op->run_context, "SPARQL groups", ALLOCSET_DEFAULT_SIZES);
	self->scratch = AllocSetContextCreate(op->run_context, "SPARQL group", ALLOCSET_DEFAULT_SIZES);
	self->groups = NULL;
	self->capacity = id_table_capacity(self->nkeys, self->naggregates * sizeof(Accumulator));
	self->overflow = NULL;
	self->waiting = NULL;
	row_buffer_init(&self->accepted, op->execution, op_input(op)->output);
	row_buffer_init(&self->result, op->execution, op->output);
	self->group_of = palloc(ROWS_MAX * sizeof(int));
	self->selection = palloc(ROWS_MAX * sizeof(int));
	self->key = palloc((self->accepted.width + 1) * sizeof(TermId));
	self->ids = palloc(ROWS_MAX * sizeof(TermId));
	op_open(op_input(op), restrictions);
}

static void
group_close(SparqlOp *op)
{
	GroupOp *self = (GroupOp *) op;

	if (self->overflow)
		id_sort_end(self->overflow);
}

static void
group_describe(SparqlOp *op, StringInfo line)
{
	GroupOp *self = (GroupOp *) op;

	appendStringInfoString(line, op->node->variables != NIL ? "Group by" : "Aggregate");
	explain_append_variables(line, op->execution->query, op->node->variables);
	for (int i = 0; i < self->naggregates; i++)
	{
		appendStringInfoString(line, i == 0 ? ": " : ", ");
		explain_append_aggregate(line, op->execution->query, self->aggregates[i].definition);
	}
	if (self->spilled)
		appendStringInfoString(line, EXPLAIN_SPILLED);
}

static const OpMethods group_methods = {
	.open = group_open,
	.next = group_next,
	.describe = group_describe,
	.close = group_close,
};

/* Whether it is COUNT(*), or as good as that. */
static bool
counts_all_rows(const AlgAggregate *aggregate, const AlgNode *input)
{
	return aggregate->arg == NULL ||
		   (aggregate->function == AGGREGATE_COUNT && !aggregate->distinct &&
			aggregate->arg->kind == EXPR_VARIABLE &&
			bms_is_member(aggregate->arg->variable, input->certain));
}

SparqlOp *
group_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	GroupOp *self = op_create(sizeof(GroupOp), &group_methods, execution, node, needed);
	const AlgNode *input = algebra_input(node);

	/* A key that no solution binds tells no groups apart. */
	Bitmapset *from_input = bms_int_members(variable_set(node->variables), input->possible);
	ListCell *cell;
	List *keys = variable_list(from_input);

	self->aggregates = palloc0(list_length(node->items) * sizeof(GroupAggregate));
	foreach (cell, node->items)
	{
		const AlgAggregate *definition = lfirst(cell);

		if (!bms_is_member(definition->variable, needed))
			continue;

		GroupAggregate *aggregate = &self->aggregates[self->naggregates++];

		aggregate->definition = definition;
		aggregate->star =
			variable_array(bms_intersect(definition->star, input->possible), &aggregate->nstar);
		from_input = bms_add_members(from_input, definition->star);
		if (counts_all_rows(definition, input))
			continue;
		from_input = bms_add_members(from_input, definition->arg->mentions);
		aggregate->arg = evaluator_build(&self->op, definition->arg, input->possible);
	}

	List *columns =
		list_union_int(keys, variable_list(op_add_input(&self->op, input, from_input)->output));

	self->nkeys = list_length(keys);
	self->keys = palloc(list_length(columns) * sizeof(int));
	foreach (cell, columns)
		self->keys[foreach_current_index(cell)] = lfirst_int(cell);
	return &self->op;
}
