/*
 * id_node.c
 *		What TripleJoin and TripleAggregate have in common.
 */
#include "postgres.h"

#include "access/table_am.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "planner/id_source.h"
#include "planner/rel_info.h"

const TermId null_ids[ID_ROWS_MAX] = {TERM_ID_NONE};

void *
id_node_field(const IdNode *node, PlanField field)
{
	return list_nth(((CustomScan *) node->base.ss.ps.plan)->custom_private, field);
}

void
id_node_begin(IdNode *node, EState *estate, int flags)
{
	const CustomScan *plan = (CustomScan *) node->base.ss.ps.plan;
	const Var *first = (Var *) linitial_node(TargetEntry, plan->custom_scan_tlist)->expr;
	ListCell *cell;

	node->table = ExecOpenScanRelation(estate, first->varno, flags);
	node->site = filter_site_of_node(&node->base.ss, RelationGetNumberOfAttributes(node->table));
	node->scan_columns = intVal(id_node_field(node, PLAN_SCAN_COLUMNS));
	node->width = node->scan_columns + intVal(id_node_field(node, PLAN_CHILD_KEYS)) + 1;
	node->generation = 1;
	foreach (cell, (List *) id_node_field(node, PLAN_WANTED))
	{
		Bitmapset **set = lfirst_int(cell) < node->scan_columns ? &node->decoded : &node->carried;

		*set = bms_add_member(*set, lfirst_int(cell));
	}
	if (plan->custom_plans != NIL)
		node->base.custom_ps = list_make1(
			ExecInitNode(linitial(plan->custom_plans), estate,
						 flags & ~(EXEC_FLAG_REWIND | EXEC_FLAG_BACKWARD | EXEC_FLAG_MARK)));
	ExecStoreAllNullTuple(node->base.ss.ss_ScanTupleSlot);
}

void
id_node_open_view(IdNode *node)
{
	if (node->view == NULL)
		node->view = table_view_open(node->table, node->base.ss.ps.state->es_snapshot, STORE_READ);
}

void
id_node_rescan(IdNode *node)
{
	Bitmapset *changed = node->base.ss.ps.chgParam;

	if (changed == NULL)
		return;
	node->generation++;
	if (node->base.custom_ps != NIL)
		UpdateChangedParamSet(linitial(node->base.custom_ps), changed);
}

void
id_node_end(IdNode *node)
{
	if (node->base.custom_ps != NIL)
		ExecEndNode(linitial(node->base.custom_ps));
	if (node->view != NULL)
		view_close(node->view);
}

static void
explain_source(IdSource *source, const Explainer *explainer)
{
	check_stack_depth();
	if (source->methods->explain == NULL)
		return;
	if (source->outer != NULL)
		explain_source(source->outer, explainer);
	if (source->inner != NULL)
		explain_source(source->inner, explainer);
	ExplainOpenGroup("Step", NULL, true, explainer->output);
	source->methods->explain(source, explainer);
	ExplainCloseGroup("Step", NULL, true, explainer->output);
}

void
id_node_explain(CustomScanState *base, List *ancestors, ExplainState *output)
{
	ExplainOpenGroup("Steps", "Steps", false, output);
	explain_source(((IdNode *) base)->top, &(Explainer){&base->ss.ps, ancestors, output});
	ExplainCloseGroup("Steps", "Steps", false, output);
}

void
explain_join_step(const IdSource *source, const Explainer *explainer, const char *method,
				  const char *figure_name, uint64 figure)
{
	static const char *const types[] = {
		[JOIN_INNER] = "", [JOIN_LEFT] = " Left", [JOIN_SEMI] = " Semi", [JOIN_ANTI] = " Anti"};
	ExplainState *output = explainer->output;

	explain_clauses(
		explainer, psprintf("%s%s Join", method, types[step_integer(source->step, STEP_JOIN_TYPE)]),
		step_expressions(source));
	output->indent += output->format == EXPLAIN_FORMAT_TEXT;
	if (output->analyze)
		ExplainPropertyUInteger(figure_name, NULL, figure, output);
	output->indent -= output->format == EXPLAIN_FORMAT_TEXT;
}

Bitmapset *
step_columns(const List *step, const Bitmapset *columns)
{
	return bms_int_members(bms_add_range(NULL, step_integer(step, STEP_FIRST_COLUMN),
										 step_integer(step, STEP_END_COLUMN) - 1),
						   columns);
}

List *
step_expressions(const IdSource *source)
{
	const CustomScan *plan = (CustomScan *) source->node->base.ss.ps.plan;
	List *expressions = NIL;
	ListCell *cell;

	foreach (cell, (List *) list_nth(source->step, STEP_EXPRESSIONS))
		expressions = lappend(expressions, list_nth(plan->custom_exprs, lfirst_int(cell)));
	return expressions;
}

IdSource *
id_source_create(IdNode *node, const List *step, const Bitmapset *columns, Repeats repeats)
{
	IdSource common = {.node = node,
					   .step = step,
					   .columns = bms_copy(columns),
					   .repeats = repeats,
					   .output = palloc0(node->width * sizeof(TermId *)),
					   .room = palloc0(node->width * sizeof(TermId *))};

	check_stack_depth();
	switch ((TreeKind) step_integer(step, STEP_KIND))
	{
		case TREE_PATTERNS:
			return pattern_source_create(&common);
		case TREE_RELATION:
			return relation_source_create(&common);
		case TREE_BATCH_JOIN:
			return batch_join_create(&common);
		case TREE_SET_JOIN:
			return set_join_create(&common);
	}
	elog(ERROR, "unrecognized step of a triple join");
}

bool
id_source_next(IdSource *source, IdRows *rows)
{
	check_stack_depth();
	do
	{
		CHECK_FOR_INTERRUPTS();
		*rows = (IdRows){0, source->output};
		if (!source->methods->next(source, rows))
			return false;
	} while (rows->count == 0);
	return true;
}

static void
grow_buffer(const IdSource *source, IdBuffer *buffer)
{
	if (buffer->column == NULL)
		buffer->column = palloc0(source->node->width * sizeof(TermId *));
	buffer->capacity = Max(buffer->capacity * 2, ID_ROWS_MAX);
	for (int i = -1; (i = bms_next_member(source->columns, i)) >= 0;)
	{
		size_t size = buffer->capacity * sizeof(TermId);

		buffer->column[i] = buffer->column[i] ? repalloc(buffer->column[i], size) : palloc(size);
	}
}

bool
id_source_collect(IdSource *source, int count, IdBuffer *buffer, IdRows *rows)
{
	*rows = (IdRows){0};
	for (IdRows more; rows->count < count; rows->count += more.count)
	{
		if (!id_source_next(source, &more))
			return false;
		if (rows->count + more.count > buffer->capacity)
			grow_buffer(source, buffer);
		for (int i = -1; (i = bms_next_member(source->columns, i)) >= 0;)
			memcpy(buffer->column[i] + rows->count, more.column[i], more.count * sizeof(TermId));
		rows->column = (const TermId **) buffer->column;
	}
	return true;
}

void
id_source_end(IdSource *source)
{
	check_stack_depth();
	if (source->outer != NULL)
		id_source_end(source->outer);
	if (source->inner != NULL)
		id_source_end(source->inner);
	if (source->methods->end != NULL)
		source->methods->end(source);
}

void
id_source_gather(IdSource *source, const Bitmapset *columns, const TermId *const *from,
				 const uint32 *positions, int count)
{
	TermId **room = source->room;

	for (int column = -1; (column = bms_next_member(columns, column)) >= 0;)
	{
		if (room[column] == NULL)
			room[column] = palloc(ID_ROWS_MAX * sizeof(TermId));
		for (int i = 0; i < count; i++)
			room[column][i] = from[column][positions[i]];
		source->output[column] = room[column];
	}
}
