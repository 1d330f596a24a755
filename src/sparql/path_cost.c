/*
 * path_cost.c
 *		What the triples of a cheapest path cost.
 */
#include "postgres.h"

#include <math.h>

#include "join/path_nodes.h"
#include "miscadmin.h"
#include "sparql/id_table.h"
#include "sparql/path_cost.h"
#include "utils/builtins.h"
#include "utils/float.h"
#include "utils/memutils.h"

struct PathCosts
{
	TripleView *view;
	bool by_column;
	IdTable *keys;	/* the predicates, or those values of the column that are not inline integers */
	double *values; /* by their numbers */
	size_t capacity;
	MemoryContext batch_context; /* for the terms of the column */
};

static PathCosts *
costs_create(TripleView *view, bool by_column)
{
	PathCosts *costs = palloc0(sizeof(PathCosts));

	costs->view = view;
	costs->by_column = by_column;
	costs->keys = id_table_create(1, 0);
	return costs;
}

static char *
id_for_message(TripleView *view, TermId id)
{
	Datum term;

	if (term_id_is_integer(id))
		return psprintf(INT64_FORMAT, term_id_integer(id));
	view_decode(view, &id, 1, &term);
	return term_for_message(term_from_datum(term));
}

static void
set_cost(PathCosts *costs, int number, double value)
{
	PATH_ARRAY_RESERVE(costs->values, costs->capacity, (size_t) number + 1);
	costs->values[number] = value;
}

static bool
is_valid_cost(double value)
{
	return value >= 0 && !isinf(value);
}

static _Noreturn void
refuse_cost(double value, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			value < 0 ? errmsg("cost of a step must not be negative")
					  : errmsg("cost of a step must be a finite number"),
			errdetail_internal("%s", detail));
}

static Term
predicate_of_key(TripleView *view, const JsonbValue *key, StringInfo bytes)
{
	const char *name = key->val.string.val;

	if (view_column_type(view, COLUMN_P) == COLUMN_TEXT)
		return column_value_to_term(
			COLUMN_TEXT, PointerGetDatum(cstring_to_text_with_len(name, key->val.string.len)),
			bytes);
	resetStringInfo(bytes);
	term_parse(bytes, pnstrdup(name, key->val.string.len), key->val.string.len);
	return (Term){bytes->data, bytes->len};
}

PathCosts *
path_costs_by_predicate(TripleView *view, Jsonb *object)
{
	if (!JB_ROOT_IS_OBJECT(object))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("costs must be a JSON object"),
				errhint("Give each predicate a number, as in {\"ex:road\": 1, \"ex:ferry\": 5}."));

	PathCosts *costs = costs_create(view, false);
	JsonbIterator *iterator = JsonbIteratorInit(&object->root);
	JsonbValue item;
	StringInfoData bytes;

	initStringInfo(&bytes);
	JsonbIteratorNext(&iterator, &item, true);
	while (JsonbIteratorNext(&iterator, &item, true) == WJB_KEY)
	{
		TermId predicate = view_intern(view, predicate_of_key(view, &item, &bytes));
		int count = id_table_count(costs->keys);
		double value = get_float8_nan();

		CHECK_FOR_INTERRUPTS();
		JsonbIteratorNext(&iterator, &item, true);
		if (item.type == jbvNumeric)
			value = DatumGetFloat8(
				DirectFunctionCall1(numeric_float8, NumericGetDatum(item.val.numeric)));
		if (!is_valid_cost(value))
			refuse_cost(value, psprintf("It is the cost given for the predicate %s.",
										id_for_message(view, predicate)));
		if (id_table_add(costs->keys, &predicate) < count)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("predicate %s is given two costs", id_for_message(view, predicate)));
		set_cost(costs, count, value);
	}
	return costs;
}

static void
check_column_cost(const PathCosts *costs, const EdgeBatch *edges, int row, double value)
{
	TripleView *view = costs->view;
	TermId cost = edges->graph[row];

	if (!is_valid_cost(value))
		refuse_cost(value,
					psprintf("The row with %s between %s and %s has %s in its fourth column.",
							 id_for_message(view, edges->predicate[row]),
							 id_for_message(view, edges->from[row]),
							 id_for_message(view, edges->to[row]),
							 cost == TERM_ID_NONE ? "NULL" : id_for_message(view, cost)));
}

static double
term_cost(Term term)
{
	XsdValue value;

	return xsd_kind_is_number(term_value(term, &value)) ? xsd_to_double(&value) : get_float8_nan();
}

static void
learn_costs(void *arg, EdgeBatch *edges)
{
	PathCosts *costs = arg;
	int first = id_table_count(costs->keys);
	TermId unknown[EDGE_BATCH_MAX];
	int rows[EDGE_BATCH_MAX];
	Datum terms[EDGE_BATCH_MAX];
	int count = 0;

	for (int row = 0; row < edges->count; row++)
	{
		TermId id = edges->graph[row];

		if (id == TERM_ID_NONE)
			check_column_cost(costs, edges, row, get_float8_nan());
		else if (term_id_is_integer(id))
			check_column_cost(costs, edges, row, (double) term_id_integer(id));
		else if (id_table_add(costs->keys, &id) == first + count)
		{
			unknown[count] = id;
			rows[count++] = row;
		}
	}
	if (count == 0)
		return;
	set_cost(costs, first + count - 1, 0);

	MemoryContext caller = MemoryContextSwitchTo(costs->batch_context);

	view_decode(costs->view, unknown, count, terms);
	for (int i = 0; i < count; i++)
	{
		costs->values[first + i] = term_cost(term_from_datum(terms[i]));
		check_column_cost(costs, edges, rows[i], costs->values[first + i]);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(costs->batch_context);
}

PathCosts *
path_costs_by_column(TripleView *view, const Automaton *automaton)
{
	PathCosts *costs = costs_create(view, true);
	List *readers = NIL;
	ListCell *cell;

	costs->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore costs", ALLOCSET_DEFAULT_SIZES);
	for (int i = 0; i < automaton->nmoves; i++)
	{
		if (automaton->moves[i].reader != NULL)
			readers = list_append_unique_ptr(readers, automaton->moves[i].reader);
	}
	foreach (cell, readers)
		edges_scan(lfirst(cell), learn_costs, costs);
	return costs;
}

double
path_cost(void *arg, TermId predicate, TermId graph)
{
	PathCosts *costs = arg;

	if (costs->by_column && term_id_is_integer(graph))
		return (double) term_id_integer(graph);

	int number = id_table_find(costs->keys, costs->by_column ? &graph : &predicate);

	if (number == ID_TABLE_ABSENT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("predicate %s has no cost", id_for_message(costs->view, predicate)),
				errhint("Add it to the costs, or leave it out of the path."));
	return costs->values[number];
}
