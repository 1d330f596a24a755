/*
 * operator.c
 *		Running any operator: its memory, its counters and its inputs.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/operator.h"
#include "utils/memutils.h"

void *
op_create(size_t size, const OpMethods *methods, Execution *execution, const AlgNode *node,
		  const Bitmapset *needed)
{
	SparqlOp *op = palloc0(size);

	op->methods = methods;
	op->execution = execution;
	op->node = node;
	op->output = bms_intersect(needed, node->possible);
	op->run_context =
		AllocSetContextCreate(execution->context, "SPARQL operator", ALLOCSET_START_SMALL_SIZES);
	return op;
}

SparqlOp *
op_add_input(SparqlOp *op, const AlgNode *node, const Bitmapset *needed)
{
	SparqlOp *input = op_build(op->execution, node, needed);

	op->inputs = lappend(op->inputs, input);
	return input;
}

static MemoryContext
enter(SparqlOp *op)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	return MemoryContextSwitchTo(op->run_context);
}

void
op_open(SparqlOp *op, List *restrictions)
{
	MemoryContext caller = enter(op);
	List *relevant = NIL;
	ListCell *cell;

	Assert(!op->is_open);
	foreach (cell, restrictions)
	{
		if (bms_is_member(((Restriction *) lfirst(cell))->variable, op->node->possible))
			relevant = lappend(relevant, lfirst(cell));
	}
	op->is_open = true;
	op->is_done = false;
	op->nruns++;
	op->methods->open(op, relevant);
	MemoryContextSwitchTo(caller);
}

static const Rows *
advance(SparqlOp *op, Rows *(*method)(SparqlOp *op))
{
	if (op->is_done)
		return NULL;

	MemoryContext caller = enter(op);
	Rows *rows = method(op);

	MemoryContextSwitchTo(caller);
	op->is_done = rows == NULL;
	if (rows)
	{
		Assert(rows->count > 0 && rows->count <= ROWS_MAX);
		rows->serial = ++op->execution->nbatches;
		op->nrows += rows->count;
	}
	return rows;
}

const Rows *
op_next(SparqlOp *op)
{
	return advance(op, op->methods->next);
}

const Rows *
op_next_distinct(SparqlOp *op)
{
	return advance(op, op->methods->next_distinct);
}

uint64
op_count(SparqlOp *op)
{
	uint64 count = 0;

	if (op->methods->count == NULL)
	{
		for (const Rows *rows; (rows = op_next(op)) != NULL;)
			count += rows->count;
		return count;
	}

	MemoryContext caller = enter(op);

	count = op->methods->count(op);
	MemoryContextSwitchTo(caller);
	op->nrows += count;
	return count;
}

void
op_close(SparqlOp *op)
{
	if (!op->is_open)
		return;

	MemoryContext caller = enter(op);
	ListCell *cell;

	foreach (cell, op->inputs)
		op_close(lfirst(cell));
	if (op->methods->close)
		op->methods->close(op);
	MemoryContextSwitchTo(caller);
	MemoryContextReset(op->run_context);
	op->is_open = false;
}

void
op_expect_early_stop(SparqlOp *op)
{
	ListCell *cell;

	check_stack_depth();
	if (op->may_stop_early || op->node->kind == ALG_ORDER || op->node->kind == ALG_GROUP)
		return;
	op->may_stop_early = true;
	foreach (cell, op->inputs)
		op_expect_early_stop(lfirst(cell));
}

bool
op_has_solution(SparqlOp *op)
{
	op_expect_early_stop(op);
	op_open(op, NIL);

	bool found = op_next(op) != NULL;

	op_close(op);
	return found;
}
