/*
 * evaluator.c
 *		Evaluating an expression for a batch of solutions.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/evaluator_state.h"
#include "utils/memutils.h"

/* The memo pays only for large batches. */
#define MEMO_MIN_ROWS 128
#define MEMO_BITS 11
#define KNOWN (-1)

/* What a condition gives in place of an id, when it holds. */
#define HOLDS ((TermId) 1)

/* The result for an id that was seen lately. */
typedef struct MemoEntry
{
	TermId id;
	TermId result;
	int row; /* of this batch, which will get the result; or KNOWN */
} MemoEntry;

typedef struct DecodedColumn
{
	int variable;
	Datum *terms; /* by row */
} DecodedColumn;

Evaluator *
evaluator_build(SparqlOp *owner, const AlgExpr *expr, const Bitmapset *available)
{
	Evaluator *evaluator = palloc0(sizeof(Evaluator));
	MemoryContext context = owner->execution->context;

	evaluator->owner = owner;
	evaluator->execution = owner->execution;
	evaluator->expr = expr;
	evaluator->available = available;
	evaluator->batch_context =
		AllocSetContextCreate(context, "SPARQL expression terms", ALLOCSET_START_SMALL_SIZES);
	evaluator->scratch =
		AllocSetContextCreate(context, "SPARQL expression", ALLOCSET_DEFAULT_SIZES);
	evaluator->root = expr_step_build(evaluator, expr);
	evaluator->is_uniform = !expr->is_volatile && !bms_overlap(expr->mentions, available);
	if (expr->is_volatile || expr->has_exists || !bms_is_subset(expr->mentions, available) ||
		!bms_get_singleton_member(expr->mentions, &evaluator->decided_by))
		evaluator->decided_by = NO_VARIABLE;
	return evaluator;
}

List *
evaluators_build(SparqlOp *owner, List *exprs, const Bitmapset *available)
{
	List *evaluators = NIL;
	ListCell *cell;

	foreach (cell, exprs)
		evaluators = lappend(evaluators, evaluator_build(owner, lfirst(cell), available));
	return evaluators;
}

void
evaluator_start(Evaluator *evaluator, const Rows *rows, const int *selection, int count)
{
	MemoryContextReset(evaluator->batch_context);
	evaluator->decoded = NIL;
	evaluator->rows = rows;
	evaluator->selection = selection;
	evaluator->nselected = count;
}

static DecodedColumn *
decode_column(Evaluator *evaluator, int variable)
{
	MemoryContext caller = MemoryContextSwitchTo(evaluator->batch_context);
	DecodedColumn *column = palloc(sizeof(DecodedColumn));
	int nrows = evaluator->rows->count;
	TermId *ids = palloc0(nrows * sizeof(TermId));

	for (int i = 0; i < evaluator->nselected; i++)
	{
		int row = evaluator->selection ? evaluator->selection[i] : i;
		TermId id = evaluator->rows->column[variable][row];

		ids[row] = term_id_is_integer(id) ? TERM_ID_NONE : id;
	}
	column->variable = variable;
	column->terms = palloc(nrows * sizeof(Datum));
	view_decode(evaluator->execution->view, ids, nrows, column->terms);
	evaluator->decoded = lappend(evaluator->decoded, column);
	MemoryContextSwitchTo(caller);
	return column;
}

Term
evaluator_term(Evaluator *evaluator, int variable, int row)
{
	ListCell *cell;

	foreach (cell, evaluator->decoded)
	{
		const DecodedColumn *column = lfirst(cell);

		if (column->variable == variable)
			return term_from_datum(column->terms[row]);
	}
	return term_from_datum(decode_column(evaluator, variable)->terms[row]);
}

Value
evaluator_value(Evaluator *evaluator, int row)
{
	CHECK_FOR_INTERRUPTS();
	MemoryContextReset(evaluator->scratch);

	MemoryContext caller = MemoryContextSwitchTo(evaluator->scratch);
	Value value = expr_step_evaluate(evaluator, evaluator->root, row);

	MemoryContextSwitchTo(caller);
	return value;
}

MemoryContext
evaluator_scratch(const Evaluator *evaluator)
{
	return evaluator->scratch;
}

TermId
value_id(TripleView *view, Value value)
{
	if (value.id != TERM_ID_NONE || value.kind == VALUE_ERROR)
		return value.id;
	if (value.kind == VALUE_INTEGER && value.integer >= PG_INT32_MIN &&
		value.integer <= PG_INT32_MAX)
		return TERM_ID_INTEGER_ZERO + (TermId) value.integer;
	return view_intern(view, value_term(value));
}

/* Set results[row] for the selected rows: an id, or for a condition HOLDS or nothing. */
static void
evaluate_rows(Evaluator *evaluator, const Rows *rows, const int *selection, int count,
			  bool is_condition, TermId *results)
{
	evaluator_start(evaluator, rows, selection, count);

	MemoryContext caller = MemoryContextSwitchTo(evaluator->scratch);

	for (int i = 0; i < count; i++)
	{
		Value value = evaluator_value(evaluator, selection[i]);

		if (is_condition)
			results[selection[i]] = value_is_true(value_truth(value)) ? HOLDS : TERM_ID_NONE;
		else
			results[selection[i]] = value_id(evaluator->execution->view, value);
	}
	MemoryContextSwitchTo(caller);
}

static MemoEntry *
memo_entry(const Evaluator *evaluator, TermId id)
{
	return &evaluator->memo[(id * UINT64CONST(0x9E3779B97F4A7C15)) >> (64 - MEMO_BITS)];
}

/* Likewise, but once for each id of the only variable. */
static void
evaluate_distinct(Evaluator *evaluator, const Rows *rows, const int *selection, int count,
				  bool is_condition, TermId *results)
{
	const TermId *ids = rows->column[evaluator->decided_by];
	TermId substitute = evaluator->execution->substituted[evaluator->decided_by];
	MemoryContext context = evaluator->execution->context;

	if (evaluator->memo == NULL)
	{
		evaluator->memo = MemoryContextAllocZero(context, sizeof(MemoEntry) << MEMO_BITS);
		evaluator->memo[0].id = ~TERM_ID_NONE; /* or it would seem to know of unbound */
		evaluator->fresh = MemoryContextAlloc(context, ROWS_MAX * sizeof(int));
		evaluator->same_as = MemoryContextAlloc(context, ROWS_MAX * sizeof(int));
	}

	int nfresh = 0;

	for (int i = 0; i < count; i++)
	{
		int row = selection[i];
		TermId id = ids[row] != TERM_ID_NONE ? ids[row] : substitute;
		MemoEntry *entry = memo_entry(evaluator, id);

		if (entry->id != id)
		{
			*entry = (MemoEntry){.id = id, .row = row};
			evaluator->fresh[nfresh++] = row;
		}
		results[row] = entry->result;
		evaluator->same_as[i] = entry->row;
	}
	evaluate_rows(evaluator, rows, evaluator->fresh, nfresh, is_condition, results);
	for (int i = 0; i < count; i++)
	{
		if (evaluator->same_as[i] != KNOWN)
			results[selection[i]] = results[evaluator->same_as[i]];
	}
	for (int i = 0; i < nfresh; i++)
	{
		int row = evaluator->fresh[i];
		TermId id = ids[row] != TERM_ID_NONE ? ids[row] : substitute;

		*memo_entry(evaluator, id) = (MemoEntry){id, results[row], KNOWN};
	}
}

static void
evaluate(Evaluator *evaluator, const Rows *rows, const int *selection, int count, bool is_condition,
		 TermId *results)
{
	if (evaluator->is_uniform && count > 0)
	{
		evaluate_rows(evaluator, rows, selection, 1, is_condition, results);
		for (int i = 1; i < count; i++)
			results[selection[i]] = results[selection[0]];
	}
	else if (evaluator->decided_by != NO_VARIABLE && (evaluator->memo || count >= MEMO_MIN_ROWS))
		evaluate_distinct(evaluator, rows, selection, count, is_condition, results);
	else
		evaluate_rows(evaluator, rows, selection, count, is_condition, results);
}

static void
select_all(int *selection, int count)
{
	for (int row = 0; row < count; row++)
		selection[row] = row;
}

int
evaluators_select(List *evaluators, const Rows *rows, int *selection)
{
	TermId results[ROWS_MAX];
	int count = rows->count;
	ListCell *cell;

	select_all(selection, count);
	foreach (cell, evaluators)
	{
		int kept = 0;

		evaluate(lfirst(cell), rows, selection, count, true, results);
		for (int i = 0; i < count; i++)
		{
			selection[kept] = selection[i];
			kept += results[selection[i]] == HOLDS;
		}
		count = kept;
	}
	return count;
}

void
evaluator_ids(Evaluator *evaluator, const Rows *rows, TermId *ids)
{
	const AlgExpr *expr = evaluator->expr;
	int selection[ROWS_MAX];

	if (expr->kind == EXPR_VARIABLE)
	{
		for (int row = 0; row < rows->count; row++)
			ids[row] = evaluator_variable_id(evaluator, rows, expr->variable, row);
		return;
	}
	select_all(selection, rows->count);
	evaluate(evaluator, rows, selection, rows->count, false, ids);
}
