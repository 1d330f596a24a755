/*
 * query.c
 *		From the text of a query to its operators.
 */
#include "postgres.h"

#include <math.h>

#include "sparql/demand.h"
#include "sparql/optimize.h"
#include "sparql/parser.h"
#include "sparql/query.h"
#include "sparql/rdfs.h"
#include "sparql/settings.h"
#include "sparql/translate.h"

static bool
accepts(QuerySyntax syntax, QueryForm form)
{
	switch (syntax)
	{
		case SYNTAX_PATTERN:
		case SYNTAX_SELECT:
			return form == FORM_PATTERN || form == FORM_SELECT;
		case SYNTAX_ASK:
			return form == FORM_ASK;
		case SYNTAX_GRAPH:
			return form == FORM_CONSTRUCT || form == FORM_DESCRIBE;
		default:
			return true;
	}
}

static void
refuse_form(const QueryText *source, const AstQuery *ast)
{
	static const struct
	{
		const char *keyword;
		const char *function;
	} forms[] = {[FORM_SELECT] = {"SELECT", "sparql() or sparql_json()"},
				 [FORM_ASK] = {"ASK", "sparql_ask()"},
				 [FORM_CONSTRUCT] = {"CONSTRUCT", "sparql_construct()"},
				 [FORM_DESCRIBE] = {"DESCRIBE", "sparql_construct()"}};

	query_text_error(source, ast->location, ERRCODE_WRONG_OBJECT_TYPE,
					 psprintf("This function does not run %s queries.", forms[ast->form].keyword),
					 psprintf("Use %s.", forms[ast->form].function));
}

SparqlQuery *
query_prepare(const text *query, QuerySyntax syntax, const Parameters *parameters)
{
	bool bare = syntax == SYNTAX_PATTERN || syntax == SYNTAX_ANY;
	QueryText *source = query_text_from_sql(query, bare ? "pattern" : "SPARQL query");
	SparqlQuery *prepared = palloc(sizeof(SparqlQuery));

	prepared->ast = bare ? parse_pattern(source) : parse_query(source);
	if (!accepts(syntax, prepared->ast->form))
		refuse_form(source, prepared->ast);
	prepared->parameters = parameters;
	prepared->algebra = translate_query(source, prepared->ast, parameters);
	if (syntax == SYNTAX_PATTERN && prepared->algebra->root->is_volatile)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("a pattern cannot call RAND, UUID, STRUUID or BNODE"),
				errdetail("PostgreSQL relies on this function to give the same rows each time."),
				errhint("Use sparql()."));
	return prepared;
}

static Execution *
begin(AlgQuery *query, TripleView *view, bool explaining)
{
	if (rdfs_reasoning && !query->on_stored)
		rdfs_rewrite(query, view);
	query->root = optimize(query->root);

	Execution *execution = execution_begin(query, view);

	execution->explaining = explaining;
	demand_query(execution);
	return execution;
}

SparqlOp *
query_plan(AlgQuery *query, TripleView *view, const Bitmapset *needed, bool explaining)
{
	Execution *execution = begin(query, view, explaining);

	return op_build(execution, query->root, needed);
}

bool
query_has_solution(AlgQuery *query, TripleView *view)
{
	return op_has_solution(query_plan(query, view, NULL, false));
}

double
query_estimate(AlgQuery *query, TripleView *view)
{
	Execution *execution = begin(query, view, false);
	double rows = estimate_rows(execution, query->root, NIL);

	/* An unknown parameter was estimated as a variable; a value keeps only some of its matches. */
	for (int v = 0; v < execution->nvariables; v++)
	{
		if (algebra_variable(query, v)->unknown)
			rows = cbrt(rows);
	}
	return rows;
}
