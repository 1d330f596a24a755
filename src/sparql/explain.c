/*
 * explain.c
 *		Plans as text.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/explain.h"
#include "term/prefix.h"
#include "term/syntax.h"

/* So many arguments of a call are shown; IN may have millions. */
#define MAX_SHOWN_ARGS 10

static bool
append_prefixed(StringInfo out, const AlgQuery *query, Term iri)
{
	TermParts parts;
	ListCell *cell;

	term_decode(iri, &parts);
	foreach (cell, query->prefixes)
	{
		const Prefix *prefix = lfirst(cell);
		size_t len = strlen(prefix->iri);

		if (len > parts.value_len || memcmp(prefix->iri, parts.value, len) != 0)
			continue;

		size_t local_len = parts.value_len - len;

		if (syntax_span_local_name(parts.value + len, local_len) == local_len)
		{
			appendStringInfo(out, "%s:%.*s", prefix->name, (int) local_len, parts.value + len);
			return true;
		}
	}
	return false;
}

static void
append_constant(StringInfo out, const AlgQuery *query, Term term)
{
	XsdValue value;

	if (term.data == NULL)
		appendStringInfoString(out, "NULL");
	else if (term_xsd_type(term) == XSD_INTEGER && term_value(term, &value) == XSD_KIND_INTEGER)
		appendBinaryStringInfo(out, term.data + 1, (int) term.len - 1);
	else if (term_kind(term) != TERM_IRI || !append_prefixed(out, query, term))
		term_append_ntriples(out, term);
}

static void
append_variable(StringInfo out, const AlgQuery *query, int number)
{
	const AlgVariable *variable = algebra_variable(query, number);

	appendStringInfo(out, "%s%s", variable->hidden ? "" : "?", variable->name);
}

void
explain_append_term(StringInfo out, const AlgQuery *query, const AlgTerm *term)
{
	if (term->kind == ALG_VARIABLE)
		append_variable(out, query, term->variable);
	else
		append_constant(out, query, term->constant);
}

void
explain_append_variables(StringInfo out, const AlgQuery *query, List *variables)
{
	ListCell *cell;

	foreach (cell, variables)
	{
		appendStringInfoChar(out, ' ');
		append_variable(out, query, lfirst_int(cell));
	}
}

void
explain_append_exprs(StringInfo out, const AlgQuery *query, List *exprs, const char *separator)
{
	for (int i = 0; i < list_length(exprs) && i <= MAX_SHOWN_ARGS; i++)
	{
		if (i > 0)
			appendStringInfoString(out, separator);
		if (i < MAX_SHOWN_ARGS)
			explain_append_expr(out, query, list_nth(exprs, i));
		else
			appendStringInfoString(out, "...");
	}
}

static void
append_call(StringInfo out, const AlgQuery *query, const AlgExpr *expr)
{
	const char *name = builtin_signature(expr->builtin)->name;

	if (expr->builtin == FN_IN || expr->builtin == FN_NOT_IN)
	{
		explain_append_expr(out, query, linitial(expr->args));
		appendStringInfo(out, " %s (", name);
		explain_append_exprs(out, query, list_copy_tail(expr->args, 1), ", ");
	}
	else if (isalpha((unsigned char) name[0]) || list_length(expr->args) == 1)
	{
		appendStringInfo(out, "%s(", name);
		explain_append_exprs(out, query, expr->args, ", ");
	}
	else
	{
		appendStringInfoChar(out, '(');
		explain_append_exprs(out, query, expr->args, psprintf(" %s ", name));
	}
	appendStringInfoChar(out, ')');
}

void
explain_append_expr(StringInfo out, const AlgQuery *query, const AlgExpr *expr)
{
	check_stack_depth();
	switch (expr->kind)
	{
		case EXPR_CONSTANT:
			append_constant(out, query, expr->constant);
			break;
		case EXPR_VARIABLE:
			append_variable(out, query, expr->variable);
			break;
		case EXPR_CALL:
			append_call(out, query, expr);
			break;
		case EXPR_EXTENSION:
			append_constant(out, query, expr->constant);
			appendStringInfoChar(out, '(');
			explain_append_exprs(out, query, expr->args, ", ");
			appendStringInfoChar(out, ')');
			break;
		case EXPR_EXISTS:
			appendStringInfoString(out, "EXISTS {...}");
			break;
	}
}

void
explain_append_aggregate(StringInfo out, const AlgQuery *query, const AlgAggregate *aggregate)
{
	appendStringInfo(out, "%s(%s", aggregate_name(aggregate->function),
					 aggregate->distinct ? "DISTINCT " : "");
	if (aggregate->arg)
		explain_append_expr(out, query, aggregate->arg);
	else
		appendStringInfoChar(out, '*');
	appendStringInfoString(out, ") AS ");
	append_variable(out, query, aggregate->variable);
}

char *
explain_term(const AlgQuery *query, const AlgTerm *term)
{
	StringInfoData text;

	initStringInfo(&text);
	explain_append_term(&text, query, term);
	return query_text_to_server(text.data);
}

char *
explain_expr(const AlgQuery *query, const AlgExpr *expr)
{
	StringInfoData text;

	initStringInfo(&text);
	explain_append_expr(&text, query, expr);
	return query_text_to_server(text.data);
}

char *
explain_triple(const AlgQuery *query, const AlgTriple *triple)
{
	char *verb = explain_term(query, &triple->term[COLUMN_P]);
	char *text = psprintf("%s %s %s", explain_term(query, &triple->term[COLUMN_S]),
						  strcmp(verb, "<" RDF_NAMESPACE "type>") == 0 ? "a" : verb,
						  explain_term(query, &triple->term[COLUMN_O]));

	if (triple->term[COLUMN_G].kind == ALG_DEFAULT_GRAPH)
		return text;
	return psprintf("GRAPH %s { %s }", explain_term(query, &triple->term[COLUMN_G]), text);
}

void
explain_add_detail(SparqlOp *op, const char *line)
{
	MemoryContext caller = MemoryContextSwitchTo(op->execution->context);

	op->details = lappend(op->details, pstrdup(line));
	MemoryContextSwitchTo(caller);
}

static List *
add_lines(List *lines, SparqlOp *op, int indent, const char *role)
{
	StringInfoData line;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	initStringInfo(&line);
	appendStringInfo(&line, "%*s%s", indent, "", role);
	op->methods->describe(op, &line);
	if (op->nruns == 0)
		appendStringInfoString(&line, "  (never run)");
	else if (op->nruns == 1)
		appendStringInfo(&line, "  (rows=" UINT64_FORMAT ")", op->nrows);
	else
		appendStringInfo(&line, "  (rows=" UINT64_FORMAT " runs=" UINT64_FORMAT ")", op->nrows,
						 op->nruns);
	lines = lappend(lines, query_text_to_server(line.data));

	foreach (cell, op->details)
		lines = lappend(lines, psprintf("%*s%s", indent + 2, "", (char *) lfirst(cell)));
	foreach (cell, op->inputs)
		lines = add_lines(lines, lfirst(cell), indent + 2, "");
	foreach (cell, op->subplans)
		lines = add_lines(lines, lfirst(cell), indent + 2, "EXISTS: ");
	return lines;
}

List *
explain_plan(SparqlOp *root)
{
	return add_lines(list_copy(root->execution->fetches), root, 0, "");
}
