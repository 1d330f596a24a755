/*
 * op_path.c
 *		A property path with "*", "+", "?" or "!", which the path engine matches.
 *
 * A run makes one match for each graph and each branch.  There are two branches only for
 * a negated set with links of both directions, whose solutions add up like a UNION's.
 */
#include "postgres.h"

#include "utils/memutils.h"
#include "sparql/rdfs_path.h"
#include "join/path_match.h"
#include "miscadmin.h"
#include "sparql/explain.h"
#include "sparql/operator.h"
#include "sparql/path_compile.h"

/* Plans show about so much of a path. */
#define MAX_SHOWN_BYTES 400

typedef struct PathOp
{
	SparqlOp op;
	PathGraph *graph;
	List *paths;	 /* of PathExpr, by branch */
	List *branches;	 /* of Automaton */
	int variable[2]; /* by PathSide; NO_VARIABLE for a constant */
	IdList constant[2];
	int graph_variable;
	IdList *candidate_graphs; /* for GRAPH, whatever the restrictions; NULL until needed */

	/* If it reasons, the branches are made anew for each graph. */
	MemoryContext expansion_context;
	TermId expanded_for;

	/* The current run. */
	PathQuery query;
	IdList graphs;
	size_t nmatches; /* begun so far */
	TermId graph_name;
	PathMatch *match;
	PathPairs pairs;
	size_t position; /* in the pairs */
	RowBuffer result;
} PathOp;

static const TermId no_graph = TERM_ID_NONE;

static const AlgTerm *
graph_term(const PathOp *self)
{
	return &self->op.node->ends.term[COLUMN_G];
}

static PathEnd
describe_end(const PathOp *self, PathSide side, List *restrictions)
{
	const Execution *execution = self->op.execution;
	int variable = self->variable[side];
	IdList values = self->constant[side];

	if (variable == NO_VARIABLE)
		return (PathEnd){.restricted = true, .values = values, .is_term = true};

	bool restricted = execution_allowed(execution, restrictions, variable, &values);

	/* What EXISTS puts in, and the elements of an array, stand where a constant would. */
	return (PathEnd){.restricted = restricted,
					 .values = values,
					 .is_term = execution->substituted[variable] != TERM_ID_NONE ||
								execution->choices[variable] != NULL};
}

/* Asking whether a graph exists may take a scan, and matters only to a path of no triples. */
static bool
graph_must_exist(const PathOp *self)
{
	return ((Automaton *) linitial(self->branches))->may_stay || self->op.execution->named_graphs;
}

static IdList
candidate_graphs(PathOp *self)
{
	Execution *execution = self->op.execution;

	if (self->candidate_graphs == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(execution->context);
		bool is_constant = self->graph_variable == NO_VARIABLE;
		IdList *graphs = palloc(sizeof(IdList));

		if (is_constant)
			*graphs = execution_constant_ids(execution, graph_term(self));
		if (!is_constant || graph_must_exist(self))
			*graphs = execution_named_graphs(execution, is_constant ? graphs : NULL);
		self->candidate_graphs = graphs;
		MemoryContextSwitchTo(caller);
	}
	return *self->candidate_graphs;
}

static IdList
graphs_to_match(PathOp *self, List *restrictions)
{
	IdList wanted;

	if (graph_term(self)->kind == ALG_DEFAULT_GRAPH)
		return (IdList){1, &no_graph};
	if (self->graph_variable == NO_VARIABLE ||
		!execution_allowed(self->op.execution, restrictions, self->graph_variable, &wanted))
		return candidate_graphs(self);
	if (!graph_must_exist(self))
		return wanted;

	/* A list of them all is worth having only from the second run on. */
	return self->op.nruns == 1 ? execution_named_graphs(self->op.execution, &wanted)
							   : id_list_intersect(wanted, candidate_graphs(self));
}

static void
path_open(SparqlOp *op, List *restrictions)
{
	PathOp *self = (PathOp *) op;

	self->query =
		(PathQuery){.end = {describe_end(self, PATH_SUBJECT, restrictions),
							describe_end(self, PATH_OBJECT, restrictions)},
					.same_ends = self->variable[PATH_SUBJECT] != NO_VARIABLE &&
								 self->variable[PATH_SUBJECT] == self->variable[PATH_OBJECT]};
	self->graphs = graphs_to_match(self, restrictions);
	self->nmatches = 0;
	self->match = NULL;
	self->pairs.count = self->position = 0;
	row_buffer_init(&self->result, op->execution, op->output);
}

/* The plan shows the first match. */
static void
end_match(PathOp *self)
{
	if (self->match == NULL)
		return;
	if (self->op.execution->explaining && self->op.details == NIL)
		explain_add_detail(&self->op, path_match_explain(self->match));
	path_match_end(self->match);
	self->match = NULL;
}

static void
expand_branches(PathOp *self)
{
	Execution *execution = self->op.execution;
	ListCell *cell;

	if (self->expansion_context == NULL)
		self->expansion_context =
			AllocSetContextCreate(execution->context, "SPARQL path", ALLOCSET_DEFAULT_SIZES);
	else if (self->expanded_for == self->graph_name)
		return;
	MemoryContextReset(self->expansion_context);

	MemoryContext caller = MemoryContextSwitchTo(self->expansion_context);

	self->branches = NIL;
	foreach (cell, self->paths)
	{
		PathExpr *expanded = rdfs_expand_path(execution->view, self->graph, lfirst(cell));

		self->branches = lappend(self->branches, automaton_for_path(self->graph, expanded));
	}
	self->expanded_for = self->graph_name;
	MemoryContextSwitchTo(caller);
}

static bool
begin_match(PathOp *self)
{
	size_t nbranches = list_length(self->branches);
	PathQuery query = self->query;

	end_match(self);
	if (self->nmatches == self->graphs.count * nbranches)
		return false;
	self->graph_name = self->graphs.ids[self->nmatches / nbranches];

	if (self->graph_variable != NO_VARIABLE)
	{
		path_graph_select(self->graph, self->graph_name);
		for (int side = PATH_SUBJECT; side <= PATH_OBJECT; side++)
		{
			if (self->variable[side] != self->graph_variable)
				continue;
			query.end[side].restricted = true;
			query.end[side].values = (IdList){1, &self->graph_name};
		}
	}
	if (self->op.node->reasons)
		expand_branches(self);
	query.automaton = list_nth(self->branches, (int) (self->nmatches++ % nbranches));
	self->match = path_match_begin(&query);
	return true;
}

static bool
next_pairs(PathOp *self)
{
	self->position = 0;
	while (self->match == NULL || !path_match_next(self->match, &self->pairs))
	{
		CHECK_FOR_INTERRUPTS();
		self->pairs.count = 0;
		if (!begin_match(self))
			return false;
	}
	return true;
}

static void
fill_column(PathOp *self, int variable, const TermId *many, TermId one, int count)
{
	if (variable == NO_VARIABLE || self->result.column[variable] == NULL)
		return;

	TermId *ids = self->result.column[variable] + self->result.rows.count;

	if (many != NULL)
		memcpy(ids, many + self->position, count * sizeof(TermId));
	else
	{
		for (int i = 0; i < count; i++)
			ids[i] = one;
	}
}

static Rows *
path_next(SparqlOp *op)
{
	PathOp *self = (PathOp *) op;
	const PathPairs *pairs = &self->pairs;
	Rows *rows = &self->result.rows;

	rows->count = 0;
	while (rows->count < ROWS_MAX && (self->position < pairs->count || next_pairs(self)))
	{
		int count = (int) Min(pairs->count - self->position, (size_t) (ROWS_MAX - rows->count));

		row_buffer_reserve(&self->result, rows->count + count);
		for (int side = PATH_SUBJECT; side <= PATH_OBJECT; side++)
			fill_column(self, self->variable[side], pairs->many[side], pairs->one[side], count);
		fill_column(self, self->graph_variable, NULL, self->graph_name, count);
		rows->count += count;
		self->position += count;
	}
	return rows->count > 0 ? rows : NULL;
}

static uint64
path_count(SparqlOp *op)
{
	PathOp *self = (PathOp *) op;
	uint64 count = 0;

	while (next_pairs(self))
		count += self->pairs.count;
	return count;
}

static Rows *
path_next_distinct(SparqlOp *op)
{
	PathOp *self = (PathOp *) op;

	self->query.one_side = !self->query.same_ends;
	self->query.side = bms_singleton_member(op->output) == self->variable[PATH_SUBJECT]
						   ? PATH_SUBJECT
						   : PATH_OBJECT;
	return path_next(op);
}

static void
path_close(SparqlOp *op)
{
	PathOp *self = (PathOp *) op;

	end_match(self);
	path_graph_release(self->graph);
}

static void
append_path(StringInfo line, const AlgQuery *query, const AlgPath *path, bool nested)
{
	static const char *const suffix[] = {[AST_PATH_STAR] = "*",
										 [AST_PATH_PLUS] = "+",
										 [AST_PATH_OPTIONAL] = "?",
										 [AST_PATH_NEGATED] = NULL};
	bool is_link = path->kind == AST_PATH_LINK;
	bool is_negated = path->kind == AST_PATH_NEGATED;
	int count = is_link ? path->predicates.count : list_length(path->args);
	bool bracketed =
		is_negated || (is_link ? count != 1 : nested && path->kind != AST_PATH_INVERSE);

	check_stack_depth();
	appendStringInfo(line, "%s%s",
					 is_negated						  ? "!"
					 : path->kind == AST_PATH_INVERSE ? "^"
													  : "",
					 bracketed ? "(" : "");
	for (int i = 0; i < count; i++)
	{
		if (i > 0)
			appendStringInfoChar(line, path->kind == AST_PATH_SEQUENCE ? '/' : '|');
		if (line->len > MAX_SHOWN_BYTES)
		{
			appendStringInfoString(line, "...");
			break;
		}
		if (is_link)
			explain_append_term(
				line, query,
				&(AlgTerm){.kind = ALG_CONSTANT, .constant = path->predicates.terms[i]});
		else
			append_path(line, query, list_nth(path->args, i), true);
	}
	appendStringInfo(line, "%s%s", suffix[path->kind] ? suffix[path->kind] : "",
					 bracketed ? ")" : "");
}

static void
path_describe(SparqlOp *op, StringInfo line)
{
	const AlgQuery *query = op->execution->query;
	const AlgTerm *ends = op->node->ends.term;

	appendStringInfoString(line, "Path ");
	explain_append_term(line, query, &ends[COLUMN_S]);
	appendStringInfoChar(line, ' ');
	append_path(line, query, op->node->path, false);
	appendStringInfoChar(line, ' ');
	explain_append_term(line, query, &ends[COLUMN_O]);
	if (ends[COLUMN_G].kind != ALG_DEFAULT_GRAPH)
	{
		appendStringInfoString(line, " in graph ");
		explain_append_term(line, query, &ends[COLUMN_G]);
	}
}

static const OpMethods path_methods = {
	.open = path_open,
	.next = path_next,
	.describe = path_describe,
	.close = path_close,
	.count = path_count,
};

/* With a single match in each run, the engine can drop the repeats. */
static const OpMethods single_match_methods = {
	.open = path_open,
	.next = path_next,
	.describe = path_describe,
	.close = path_close,
	.count = path_count,
	.next_distinct = path_next_distinct,
};

static PathGraph *
open_graph(const Execution *execution, const AlgTerm *name)
{
	TripleView *view = execution->view;

	if (name->kind == ALG_VARIABLE)
		return path_graph_open(view, PATH_EACH_GRAPH, (IdList){0});
	if (name->kind == ALG_CONSTANT)
		return path_graph_open(view, PATH_SOME_GRAPHS, execution_constant_ids(execution, name));
	if (execution->default_graph == DEFAULT_LISTED)
		return path_graph_open(view, PATH_SOME_GRAPHS, execution->default_graphs);
	if (execution->default_graph == DEFAULT_UNION)
		return path_graph_open(view, PATH_ALL_GRAPHS, (IdList){0});
	return path_graph_open(view, PATH_ONE_GRAPH, (IdList){1, &no_graph});
}

static int
variable_of(const AlgTerm *term)
{
	return term->kind == ALG_VARIABLE ? term->variable : NO_VARIABLE;
}

SparqlOp *
path_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	PathOp *self = op_create(sizeof(PathOp), &path_methods, execution, node, needed);
	MemoryContext caller = MemoryContextSwitchTo(execution->context);
	PathExpr *path = path_compile(execution->view, node->path);
	bool adds_up = node->path->kind == AST_PATH_NEGATED && path->kind == PATH_ALTERNATIVE;
	ListCell *cell;

	self->graph = open_graph(execution, graph_term(self));
	self->graph_variable = variable_of(graph_term(self));
	self->paths = adds_up ? path->args : list_make1(path);
	foreach (cell, self->paths)
		self->branches = lappend(self->branches, automaton_for_path(self->graph, lfirst(cell)));
	for (int side = PATH_SUBJECT; side <= PATH_OBJECT; side++)
	{
		const AlgTerm *end = &node->ends.term[side == PATH_SUBJECT ? COLUMN_S : COLUMN_O];

		self->variable[side] = variable_of(end);
		if (end->kind == ALG_CONSTANT)
			self->constant[side] = execution_constant_ids(execution, end);
	}
	if (!adds_up && self->graph_variable == NO_VARIABLE)
		self->op.methods = &single_match_methods;
	MemoryContextSwitchTo(caller);
	return &self->op;
}
