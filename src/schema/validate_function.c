/*
 * validate_function.c
 *		triple_validate().
 */
#include "postgres.h"

#include "access/query_view.h"
#include "funcapi.h"
#include "schema/validate.h"
#include "utils/builtins.h"

PG_FUNCTION_INFO_V1(triple_validate);

static void
put_row(ReturnSetInfo *result, const Rules *rules, const char *keyword, const IdTriple *triple,
		const char *message)
{
	Datum values[5] = {CStringGetTextDatum(keyword), [4] = CStringGetTextDatum(message)};
	bool nulls[lengthof(values)] = {0};

	view_decode(graph_view(rules->data), (TermId[]){triple->s, triple->p, triple->o}, 3,
				&values[1]);
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

static void
put_violation(const Rules *rules, const Rule *rule, const IdTriple *triple, void *result)
{
	put_row(result, rules, rule->keyword, triple, describe_rule(rules, rule));
}

Datum
triple_validate(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	TripleView *data_view = query_view_open(PG_GETARG_OID(0));
	TripleView *schema_view =
		PG_GETARG_OID(1) != PG_GETARG_OID(0) ? query_view_open(PG_GETARG_OID(1)) : NULL;
	Rules *rules = open_rules(data_view, schema_view, true);
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach (cell, rules->unsupported)
	{
		const UnsupportedAxiom *axiom = lfirst(cell);

		put_row(result, rules, "unsupported", &axiom->triple, axiom->reason);
	}
	validate_all(rules, put_violation, result);
	graph_close(rules->data);
	view_close(data_view);
	return (Datum) 0;
}
