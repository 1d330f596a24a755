/*
 * match_path.c
 *		Planning a TripleMatch, and estimating the rows of the functions that it runs.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/relation.h"
#include "access/sysattr.h"
#include "access/table_am.h"
#include "access/xlog.h"
#include "compat.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "nodes/supportnodes.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/restrictinfo.h"
#include "parser/parse_relation.h"
#include "parser/parsetree.h"
#include "planner/join_path.h"
#include "planner/match.h"
#include "tcop/pquery.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

/* Parsing a pattern and planning its join. */
#define MATCH_STARTUP_COST (1000 * cpu_operator_cost)

extern Datum triple_match(PG_FUNCTION_ARGS);
extern Datum triple_semijoin(PG_FUNCTION_ARGS);
extern Datum sparql_select(PG_FUNCTION_ARGS);
extern Datum sparql_json(PG_FUNCTION_ARGS);

PG_FUNCTION_INFO_V1(triple_rows_support);

RevisionReader revision_reader;

bool
function_takes_revision(Oid function)
{
	FmgrInfo info;

	fmgr_info(function, &info);
	return info.fn_addr == revision_reader.match || info.fn_addr == revision_reader.sparql;
}

/* A function that has been given settings or SECURITY DEFINER is called through a wrapper. */
static bool
row_function_of(Oid function, RowFunction *kind)
{
	static const PGFunction functions[] = {[ROWS_MATCH] = triple_match,
										   [ROWS_SEMIJOIN] = triple_semijoin,
										   [ROWS_SPARQL] = sparql_select,
										   [ROWS_JSON] = sparql_json};
	FmgrInfo info;

	if (!OidIsValid(get_func_support(function)) ||
		get_func_namespace(function) != triplestore_schema())
		return false;
	fmgr_info(function, &info);
	for (*kind = 0; *kind < lengthof(functions); (*kind)++)
	{
		if (info.fn_addr == functions[*kind])
			return true;
	}
	*kind = info.fn_addr == revision_reader.match ? ROWS_MATCH : ROWS_SPARQL;
	return function_takes_revision(function);
}

static RangeTblFunction *
function_of(PlannerInfo *root, const RelOptInfo *rel)
{
	return linitial(planner_rt_fetch(rel->relid, root)->functions);
}

/* The names that pick variables, which an alias does not change. */
static List *
column_names(PlannerInfo *root, const RelOptInfo *rel)
{
	const RangeTblFunction *function = function_of(root, rel);

	return function->funccolnames != NIL ? function->funccolnames
										 : planner_rt_fetch(rel->relid, root)->eref->colnames;
}

static CustomScan *
make_plan(PlannerInfo *root, const RelOptInfo *rel, List *columns, List *wanted, bool counts)
{
	Node *call = function_of(root, rel)->funcexpr;
	CustomScan *plan = makeNode(CustomScan);
	bool may_rescan = root->parent_root != NULL || bms_num_members(root->all_baserels) > 1;
	RowFunction kind = ROWS_MATCH;

	(void) row_function_of(((FuncExpr *) call)->funcid, &kind);
	plan->methods = &triple_match_methods;
	plan->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	plan->custom_exprs = list_make1(call);
	plan->custom_scan_tlist = make_target_list(columns);
	plan->custom_private =
		list_make5(makeInteger(kind), column_names(root, rel), wanted, makeBoolean(counts),
				   makeBoolean(may_rescan && contain_volatile_functions(call)));
	return plan;
}

static Plan *
plan_match(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *target_list, List *clauses,
		   List *children)
{
	List *columns;

	expandRTE(planner_rt_fetch(rel->relid, root), (int) rel->relid, 0, VAR_RETURNING_DEFAULT, -1,
			  false, NULL, &columns);

	CustomScan *plan = make_plan(root, rel, columns, linitial(path->custom_private), false);

	plan->scan.plan.targetlist = target_list;
	plan->scan.plan.qual = extract_actual_clauses(clauses, false);
	return &plan->scan.plan;
}

static CustomPath *
make_path(RelOptInfo *rel, const CustomPathMethods *methods, List *details)
{
	CustomPath *path = makeNode(CustomPath);

	path->methods = methods;
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_private = details;
	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.pathtarget = rel->reltarget;
	path->path.parallel_safe = rel->consider_parallel;
	return path;
}

/* The columns that are used; false if a whole row is. */
static bool
list_used_columns(const RelOptInfo *rel, const ParamPathInfo *parameters, List **wanted)
{
	List *clauses =
		list_concat_copy(rel->baserestrictinfo, parameters ? parameters->ppi_clauses : NIL);
	Bitmapset *used = NULL;

	pull_varattnos((Node *) list_concat(bare_clauses(clauses), rel->reltarget->exprs), rel->relid,
				   &used);
	*wanted = NIL;
	for (int i = -1; (i = bms_next_member(used, i)) >= 0;)
	{
		int attribute = i + FirstLowInvalidHeapAttributeNumber;

		if (attribute <= 0)
			return false;
		*wanted = lappend_int(*wanted, attribute - 1);
	}
	return true;
}

void
set_match_path(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry)
{
	static const CustomPathMethods methods = {"TripleMatch", plan_match};
	Node *call = function_of(root, rel)->funcexpr;
	RowFunction kind;
	List *wanted;

	if (list_length(entry->functions) != 1 || entry->funcordinality || root->rowMarks != NIL ||
		!is_funcclause(call) || !row_function_of(((FuncExpr *) call)->funcid, &kind) ||
		contain_subplans(call))
		return;

	ParamPathInfo *parameters = get_baserel_parampathinfo(root, rel, rel->lateral_relids);

	if (!list_used_columns(rel, parameters, &wanted))
		return;

	CustomPath *path = make_path(rel, &methods, list_make1(wanted));
	Cost row_cost = cpu_tuple_cost + list_length(wanted) * DECODE_COST;

	path->path.param_info = parameters;
	path->path.rows = parameters ? parameters->ppi_rows : rel->rows;
	path->path.startup_cost =
		MATCH_STARTUP_COST + rel->baserestrictcost.startup + rel->reltarget->cost.startup;
	path->path.total_cost = path->path.startup_cost +
							rel->tuples * (row_cost + rel->baserestrictcost.per_tuple) +
							path->path.rows * rel->reltarget->cost.per_tuple;
	rel->pathlist = NIL;
	add_path(rel, &path->path);
	rel_info_attach(rel)->is_streamed = true;
}

static Plan *
plan_count(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *target_list, List *clauses,
		   List *children)
{
	RelOptInfo *input = find_base_rel(root, intVal(linitial(path->custom_private)));
	CustomScan *plan = make_plan(root, input, lsecond(path->custom_private), NIL, true);

	plan->scan.plan.targetlist = target_list;
	plan->scan.plan.qual = lthird(path->custom_private);
	name_scanned_relations(root, path);
	return &plan->scan.plan;
}

void
add_match_count_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *output, List *having)
{
	static const CustomPathMethods methods = {"TripleMatch", plan_count};
	List *counts;

	if (root->parse->groupClause != NIL || input->baserestrictinfo != NIL ||
		!list_counts(root, output->reltarget, having, &counts) || list_length(counts) != 1 ||
		!linitial_node(Aggref, counts)->aggstar)
		return;

	CustomPath *path =
		make_path(output, &methods, list_make3(makeInteger((int) input->relid), counts, having));

	path->path.rows = 1;
	path->path.startup_cost = path->path.total_cost = MATCH_STARTUP_COST + input->tuples * KEY_COST;

	/* Nothing is cheaper, whatever the estimate. */
	output->pathlist = NIL;
	add_path(output, &path->path);
}

/*
 * An estimate costs about as much as a selective query, so it is made only if a
 * plan can depend on it, or if some running statement, such as EXPLAIN, may show it.
 */
static bool
estimate_matters(const PlannerInfo *root)
{
	return root->parent_root != NULL || bms_num_members(root->all_baserels) > 1 ||
		   (ActivePortal != NULL && ActivePortal->commandTag != CMDTAG_EXECUTE);
}

/* Whether all of a table's rows are in its own pages, and the user may know of them. */
static bool
may_count_rows(Oid table)
{
	Relation rel = try_relation_open(table, AccessShareLock);

	if (rel == NULL)
		return false;

	bool may = is_triple_table(rel) && !rel->rd_rel->relhassubclass &&
			   !RELATION_IS_OTHER_TEMP(rel) &&
			   (RelationIsPermanent(rel) || !RecoveryInProgress()) &&
			   may_read_everything(table, GetUserId());

	relation_close(rel, NoLock);
	return may;
}

/* NULL unless an argument has a value, other than NULL, that the planner knows. */
static const Const *
known_argument(PlannerInfo *root, const FuncExpr *call, int position)
{
	Const *value = (Const *) estimate_expression_value(root, list_nth(call->args, position));

	return IsA(value, Const) && !value->constisnull ? value : NULL;
}

static Parameters *
known_parameters(PlannerInfo *root, const FuncExpr *call, int first)
{
	if (call->funcvariadic)
	{
		const Const *array = known_argument(root, call, first);

		return array != NULL ? parameters_from_variadic(array->constvalue, false) : NULL;
	}

	Parameters *parameters = parameters_create(list_length(call->args) - first);

	for (int i = first; i < list_length(call->args); i++)
	{
		const Const *value = known_argument(root, call, i);

		if (value != NULL)
			parameters_set(parameters, i - first, value->consttype, value->constvalue, false);
	}
	return parameters;
}

static bool
estimate_call(PlannerInfo *root, const FuncExpr *call, RowFunction kind, double *rows)
{
	/* The present stands in for a revision. */
	int first = function_takes_revision(call->funcid) ? 2 : 1;
	int last = kind == ROWS_SEMIJOIN ? first + 1 : first;
	const Const *table = known_argument(root, call, 0);
	const Const *query = known_argument(root, call, first);
	const Const *variable = known_argument(root, call, last);

	if (table == NULL || query == NULL || variable == NULL ||
		!may_count_rows(DatumGetObjectId(table->constvalue)))
		return false;

	RowRequest request = {kind, DatumGetTextPP(query->constvalue),
						  DatumGetTextPP(variable->constvalue),
						  known_parameters(root, call, last + 1)};
	TripleView *view = open_planning_view(DatumGetObjectId(table->constvalue));

	*rows = clamp_row_est(row_stream_estimate(view, &request));
	view_close(view);
	return true;
}

/* Being called at all loads the library in time for the hooks. */
Datum
triple_rows_support(PG_FUNCTION_ARGS)
{
	SupportRequestRows *request = (SupportRequestRows *) PG_GETARG_POINTER(0);
	RowFunction kind;

	if (!IsA(request, SupportRequestRows) || request->root == NULL ||
		!is_funcclause(request->node) || !ActiveSnapshotSet() || !estimate_matters(request->root) ||
		!row_function_of(request->funcid, &kind) ||
		!estimate_call(request->root, (FuncExpr *) request->node, kind, &request->rows))
		PG_RETURN_POINTER(NULL);
	PG_RETURN_POINTER(request);
}
