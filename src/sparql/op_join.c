/*
 * op_join.c
 *		Joins of two inputs: inner, OPTIONAL, MINUS, EXISTS and NOT EXISTS.
 *
 * The left input is read in chunks that fit in work_mem.  A chunk is hashed, and
 * the right input then runs once, restricted to the values that the chunk has for
 * the shared variables.  So the right side's patterns seek just what can join, in
 * sorted batches, while the result is that of evaluating both sides on their own.
 * The first chunks are small, so that LIMIT is served early.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/evaluator.h"
#include "sparql/explain.h"
#include "sparql/id_table.h"
#include "sparql/row_spool.h"
#include "utils/memutils.h"

#define CHUNK_GROWTH 16
#define END_OF_CHAIN (-1)

/* Rows of the left input, found by their keys. */
typedef struct Chunk
{
	RowBuffer left;
	int nkeys;
	int *keys; /* shared variables that all rows of both sides bind */
	int nloose;
	int *loose; /* the other shared variables */
	IdTable *table;
	int *first; /* by key: the first row that has it */
	int *next;	/* by row: the next one with the same key */
	bool *matched;
	int nmatched;
	TermId *key;
} Chunk;

typedef enum JoinPhase
{
	JOIN_LOADING,
	JOIN_PROBING,
	JOIN_FINISHING /* returning the left rows that found a partner, or did not */
} JoinPhase;

typedef struct JoinOp
{
	SparqlOp op;
	SparqlOp *left;
	SparqlOp *right;
	Bitmapset *shared;
	Bitmapset *paired; /* the variables that are needed of a pair of rows */
	List *conditions;  /* of Evaluator */
	bool returns_pairs;

	List *restrictions;
	JoinPhase phase;
	int chunk_rows;
	MemoryContext chunk_context;
	Chunk chunk;
	RowSpool *spool; /* the right input, where running it again would be no cheaper */

	const Rows *probe; /* the current batch of the right input */
	int probe_row;
	int chain; /* the next left row to pair with the probe row */
	int finish_row;

	int *left_rows; /* of the pairs being returned */
	int *right_rows;
	int *selection;
	RowBuffer result;
} JoinOp;

static bool
is_all_bound(const TermId *ids, int count)
{
	for (int i = 0; i < count; i++)
	{
		if (ids[i] == TERM_ID_NONE)
			return false;
	}
	return true;
}

static void
hash_chunk(Chunk *chunk, const Bitmapset *keys, const Bitmapset *shared)
{
	int count = chunk->left.rows.count;

	chunk->keys = variable_array(keys, &chunk->nkeys);
	chunk->loose = variable_array(bms_difference(shared, keys), &chunk->nloose);
	chunk->key = palloc(chunk->nkeys * sizeof(TermId));
	chunk->table = id_table_create(chunk->nkeys, count);
	chunk->first = palloc(count * sizeof(int));
	chunk->next = palloc(count * sizeof(int));
	chunk->matched = palloc0(count * sizeof(bool));
	for (int row = count - 1; row >= 0; row--)
	{
		int nkeys = id_table_count(chunk->table);

		CHECK_FOR_INTERRUPTS();
		rows_pack(&chunk->left.rows, row, chunk->keys, chunk->nkeys, chunk->key);

		int key = id_table_add(chunk->table, chunk->key);

		chunk->next[row] = key == nkeys ? END_OF_CHAIN : chunk->first[key];
		chunk->first[key] = row;
	}
}

static IdList
column_values(const Rows *rows, int variable)
{
	size_t size = rows->count * sizeof(TermId);

	return id_list_make(memcpy(palloc(size), rows->column[variable], size), rows->count);
}

/* `bound` are the shared variables that every row of the chunk binds. */
static void
start_right(JoinOp *join, const Bitmapset *bound)
{
	const AlgNode *right = join->right->node;

	/* Only an inner join can lose a right row without gaining a result. */
	List *restrictions = join->op.node->kind == ALG_JOIN ? join->restrictions : NIL;

	if (join->spool == NULL && !join->left->is_done &&
		(right->is_volatile || !bms_overlap(bound, right->restrictable)))
	{
		MemoryContext caller = MemoryContextSwitchTo(join->op.run_context);

		op_open(join->right, restrictions);
		join->spool = row_spool_fill(join->right);
		op_close(join->right);
		MemoryContextSwitchTo(caller);
	}
	if (join->spool)
	{
		row_spool_rewind(join->spool);
		return;
	}
	for (int v = -1; (v = bms_next_member(bound, v)) >= 0;)
		restrictions = restrictions_add(restrictions, v, column_values(&join->chunk.left.rows, v));
	op_open(join->right, restrictions);
}

/* False at the end of the left input. */
static bool
load_chunk(JoinOp *join)
{
	Chunk *chunk = &join->chunk;

	MemoryContextReset(join->chunk_context);

	MemoryContext caller = MemoryContextSwitchTo(join->chunk_context);

	*chunk = (Chunk){0};
	row_buffer_init(&chunk->left, join->op.execution, join->left->output);
	for (const Rows *rows;
		 chunk->left.rows.count < join->chunk_rows && (rows = op_next(join->left)) != NULL;)
		row_buffer_append(&chunk->left, rows, 0, rows->count);

	/* Otherwise a long chain of joins would hold the memory of all of them until its end. */
	if (join->left->is_done)
		op_close(join->left);

	if (chunk->left.rows.count > 0)
	{
		Bitmapset *bound = NULL;

		for (int v = -1; (v = bms_next_member(join->shared, v)) >= 0;)
		{
			if (is_all_bound(chunk->left.column[v], chunk->left.rows.count))
				bound = bms_add_member(bound, v);
		}
		hash_chunk(chunk, bms_intersect(bound, join->right->node->certain), join->shared);
		start_right(join, bound);

		int most = id_table_capacity(chunk->nkeys, (chunk->left.width + 2) * sizeof(TermId));

		join->chunk_rows = (int) Min((int64) join->chunk_rows * CHUNK_GROWTH, most);
		join->probe = NULL;
	}
	MemoryContextSwitchTo(caller);
	return chunk->left.rows.count > 0;
}

/* Whether a left row goes with the probe row, whose key it has. */
static bool
is_partner(const JoinOp *join, int row)
{
	const Chunk *chunk = &join->chunk;
	const AlgNode *node = join->op.node;
	bool overlaps = chunk->nkeys > 1 || (chunk->nkeys == 1 && chunk->keys[0] != node->variable);

	for (int i = 0; i < chunk->nloose; i++)
	{
		TermId left = chunk->left.column[chunk->loose[i]][row];
		TermId right = join->probe->column[chunk->loose[i]][join->probe_row];

		if (left == TERM_ID_NONE || right == TERM_ID_NONE)
			continue;
		if (left != right)
			return false;
		overlaps |= chunk->loose[i] != node->variable;
	}
	return overlaps || node->kind != ALG_MINUS;
}

static void
mark(Chunk *chunk, int row)
{
	chunk->nmatched += !chunk->matched[row];
	chunk->matched[row] = true;
}

/* Move to the next row of the probe batch that has a key of the chunk. */
static bool
next_probe_row(JoinOp *join)
{
	Chunk *chunk = &join->chunk;

	while (join->probe_row + 1 < join->probe->count)
	{
		rows_pack(join->probe, ++join->probe_row, chunk->keys, chunk->nkeys, chunk->key);

		int key = id_table_find(chunk->table, chunk->key);

		if (key == ID_TABLE_ABSENT)
			continue;

		/* A row needs no second partner unless the pairs themselves are the result. */
		while (!join->returns_pairs && chunk->first[key] != END_OF_CHAIN &&
			   chunk->matched[chunk->first[key]])
			chunk->first[key] = chunk->next[chunk->first[key]];
		join->chain = chunk->first[key];
		CHECK_FOR_INTERRUPTS();
		return true;
	}
	return false;
}

/* Up to a batch of pairs with rows of the probe batch; 0 when it has no more. */
static int
find_pairs(JoinOp *join)
{
	Chunk *chunk = &join->chunk;
	int count = 0;

	do
	{
		for (; join->chain != END_OF_CHAIN; join->chain = chunk->next[join->chain])
		{
			if (count == ROWS_MAX)
				return count;
			if ((!join->returns_pairs && chunk->matched[join->chain]) ||
				!is_partner(join, join->chain))
				continue;
			join->left_rows[count] = join->chain;
			join->right_rows[count++] = join->probe_row;
			if (join->conditions == NIL)
				mark(chunk, join->chain);
		}
	} while (next_probe_row(join));
	return count;
}

/* Fill the result from the listed rows of the chunk and, unless it is NULL, of `right`. */
static void
merge_rows(JoinOp *join, const Rows *right, int count)
{
	RowBuffer *result = &join->result;

	row_buffer_reserve(result, count);
	result->rows.count = count;
	for (int i = 0; i < result->width; i++)
	{
		int v = result->variables[i];
		TermId *ids = result->column[v];
		const TermId *from_left = join->chunk.left.column[v];

		for (int row = 0; row < count; row++)
			ids[row] = from_left ? from_left[join->left_rows[row]] : TERM_ID_NONE;
		if (right == NULL || !bms_is_member(v, join->right->output))
			continue;
		for (int row = 0; row < count; row++)
		{
			if (ids[row] == TERM_ID_NONE)
				ids[row] = right->column[v][join->right_rows[row]];
		}
	}
}

static void
apply_conditions(JoinOp *join)
{
	RowBuffer *result = &join->result;
	int count = evaluators_select(join->conditions, &result->rows, join->selection);

	for (int i = 0; i < count; i++)
		mark(&join->chunk, join->left_rows[join->selection[i]]);
	row_buffer_select(result, &result->rows, join->selection, count);
}

/* True with pairs to return; false once the right input has nothing more for this chunk. */
static bool
probe_chunk(JoinOp *join)
{
	while (join->returns_pairs || join->chunk.nmatched < join->chunk.left.rows.count)
	{
		int count = join->probe ? find_pairs(join) : 0;

		CHECK_FOR_INTERRUPTS();
		if (count == 0)
		{
			join->probe = join->spool ? row_spool_next(join->spool) : op_next(join->right);
			join->probe_row = -1;
			join->chain = END_OF_CHAIN;
			if (join->probe == NULL)
				break;
			continue;
		}
		if (join->returns_pairs || join->conditions != NIL)
			merge_rows(join, join->probe, count);
		if (join->conditions != NIL)
			apply_conditions(join);
		if (join->returns_pairs && join->result.rows.count > 0)
			return true;
	}
	op_close(join->right);
	return false;
}

static bool
finish_chunk(JoinOp *join)
{
	const Chunk *chunk = &join->chunk;
	bool wanted = join->op.node->kind == ALG_SEMI_JOIN;
	int count = 0;

	for (; join->finish_row < chunk->left.rows.count && count < ROWS_MAX; join->finish_row++)
	{
		if (chunk->matched[join->finish_row] == wanted)
			join->left_rows[count++] = join->finish_row;
	}
	merge_rows(join, NULL, count);
	return count > 0;
}

static Rows *
join_op_next(SparqlOp *op)
{
	JoinOp *join = (JoinOp *) op;

	for (;;)
	{
		switch (join->phase)
		{
			case JOIN_LOADING:
				if (!load_chunk(join))
					return NULL;
				join->phase = JOIN_PROBING;
				break;
			case JOIN_PROBING:
				if (probe_chunk(join))
					return &join->result.rows;
				join->finish_row = 0;
				join->phase = op->node->kind == ALG_JOIN ? JOIN_LOADING : JOIN_FINISHING;
				break;
			case JOIN_FINISHING:
				if (finish_chunk(join))
					return &join->result.rows;
				join->phase = JOIN_LOADING;
				break;
		}
	}
}

static void
join_op_open(SparqlOp *op, List *restrictions)
{
	JoinOp *join = (JoinOp *) op;

	join->restrictions = restrictions;
	join->phase = JOIN_LOADING;
	join->chunk_rows = ROWS_MAX;
	join->chunk_context =
		AllocSetContextCreate(op->run_context, "SPARQL join chunk", ALLOCSET_DEFAULT_SIZES);
	join->spool = NULL;
	join->left_rows = palloc(ROWS_MAX * sizeof(int));
	join->right_rows = palloc(ROWS_MAX * sizeof(int));
	join->selection = join->conditions != NIL ? palloc(ROWS_MAX * sizeof(int)) : NULL;
	row_buffer_init(&join->result, op->execution, join->paired);
	op_open(join->left, restrictions);
}

static void
join_op_close(SparqlOp *op)
{
	JoinOp *join = (JoinOp *) op;

	if (join->spool)
		row_spool_end(join->spool);
}

static void
join_op_describe(SparqlOp *op, StringInfo line)
{
	static const char *const names[] = {[ALG_JOIN] = "Join",
										[ALG_LEFT_JOIN] = "Optional",
										[ALG_SEMI_JOIN] = "Exists",
										[ALG_ANTI_JOIN] = "Not exists",
										[ALG_MINUS] = "Minus"};
	List *shared = variable_list(((JoinOp *) op)->shared);

	appendStringInfo(line, "%s%s", names[op->node->kind], shared != NIL ? " on" : "");
	explain_append_variables(line, op->execution->query, shared);
	if (op->node->items != NIL)
	{
		appendStringInfoString(line, " where ");
		explain_append_exprs(line, op->execution->query, op->node->items, " && ");
	}
}

static const OpMethods join_methods = {
	.open = join_op_open,
	.next = join_op_next,
	.describe = join_op_describe,
	.close = join_op_close,
};

SparqlOp *
join_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	JoinOp *join = op_create(sizeof(JoinOp), &join_methods, execution, node, needed);
	const AlgNode *left = linitial(node->inputs);
	const AlgNode *right = lsecond(node->inputs);
	Bitmapset *tested =
		bms_intersect(exprs_mentions(node->items), bms_union(left->possible, right->possible));

	join->returns_pairs = node->kind == ALG_JOIN || node->kind == ALG_LEFT_JOIN;
	join->shared = bms_intersect(left->possible, right->possible);
	join->paired = bms_union(join->op.output, tested);
	join->conditions = evaluators_build(&join->op, node->items, tested);
	join->left = op_add_input(&join->op, left, bms_union(join->paired, join->shared));

	Bitmapset *from_right = bms_union(join->returns_pairs ? join->paired : tested, join->shared);

	join->right = op_build(execution, right, from_right);

	/* To know that a partner exists, semi-joins within the pattern are enough. */
	if (!join->returns_pairs && join->right->methods->next_distinct &&
		bms_num_members(join->right->output) == 1)
		join->right = distinct_op_over(join->right);
	join->op.inputs = lappend(join->op.inputs, join->right);
	return &join->op;
}
