/*
 * source_relation.c
 *		The rows of a child plan, with their keys turned into ids.
 *
 * Rows are read in batches that grow up to the limit on hash tables.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "planner/id_source.h"
#include "planner/term_resolver.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#define FIRST_BATCH_ROWS 1024
#define FIRST_CAPACITY 32
#define BATCH_GROWTH 32
#define MAX_BATCH_ROWS (1 << 22)

/* Bytes that the join above spends on each row. */
#define JOIN_ROW_SIZE 32

typedef struct RelationKey
{
	ExprState *value;
	ColumnType type;
	TermId *ids;
} RelationKey;

typedef struct RelationSource
{
	IdSource base;
	PlanState *child;
	int nkeys;
	RelationKey *keys;
	int ncarried;
	int *carried; /* attributes of the scan tuple */
	StringInfoData scratch;

	bool has_run;
	bool at_end;
	int limit;
	MemoryContext batch_context;
	size_t carried_bytes;
	int capacity;
	NullableDatum *values; /* by row, then by carried attribute */
	TermId *numbers;

	TermResolver *resolver;
} RelationSource;

static void
start_relation(IdSource *base, List *hints)
{
	RelationSource *source = (RelationSource *) base;

	if (source->has_run && source->child->chgParam == NULL)
		ExecReScan(source->child);
	source->has_run = true;
	source->at_end = false;
	source->limit = FIRST_BATCH_ROWS;
}

static void *
resize(void *array, size_t size)
{
	return array != NULL ? repalloc_huge(array, size)
						 : MemoryContextAllocHuge(CurrentMemoryContext, size);
}

static void
grow_arrays(RelationSource *source)
{
	size_t capacity = Max(source->capacity * 2, FIRST_CAPACITY);

	for (int i = 0; i < source->nkeys; i++)
		source->keys[i].ids = resize(source->keys[i].ids, capacity * sizeof(TermId));
	source->values = resize(source->values, capacity * source->ncarried * sizeof(NullableDatum));
	source->numbers = resize(source->numbers, capacity * sizeof(TermId));
	for (size_t row = source->capacity; row < capacity; row++)
		source->numbers[row] = row;
	source->capacity = (int) capacity;
}

static Term
read_key(RelationSource *source, const RelationKey *key)
{
	bool isnull;
	Datum value = ExecEvalExpr(key->value, source->base.node->site->context, &isnull);

	return isnull ? (Term){0} : column_value_to_term(key->type, value, &source->scratch);
}

static void
read_row(RelationSource *source, TupleTableSlot *from, int row)
{
	const IdNode *node = source->base.node;
	TupleTableSlot *slot = filter_site_slot(node->site);
	NullableDatum *values = &source->values[(size_t) row * source->ncarried];
	int nattributes = Min(from->tts_tupleDescriptor->natts, slot->tts_nvalid - node->scan_columns);

	slot_getallattrs(from);
	for (int i = 0; i < nattributes; i++)
	{
		slot->tts_values[node->scan_columns + i] = from->tts_values[i];
		slot->tts_isnull[node->scan_columns + i] = from->tts_isnull[i];
	}

	MemoryContext caller_context =
		MemoryContextSwitchTo(node->site->context->ecxt_per_tuple_memory);

	for (int i = 0; i < source->nkeys; i++)
		term_resolver_add(source->resolver, read_key(source, &source->keys[i]));
	MemoryContextSwitchTo(source->batch_context);
	for (int i = 0; i < source->ncarried; i++)
	{
		int attribute = source->carried[i];
		Form_pg_attribute form = TupleDescAttr(slot->tts_tupleDescriptor, attribute);

		values[i] = (NullableDatum){slot->tts_values[attribute], slot->tts_isnull[attribute]};
		if (values[i].isnull || form->attbyval)
			continue;
		values[i].value = datumCopy(values[i].value, false, form->attlen);
		source->carried_bytes += GetMemoryChunkSpace(DatumGetPointer(values[i].value));
	}
	MemoryContextSwitchTo(caller_context);
	ResetExprContext(node->site->context);
}

static void
look_up_keys(RelationSource *source, int count)
{
	const TermId *ids = term_resolver_finish(source->resolver, source->base.node->view);

	for (int i = 0; i < source->nkeys; i++)
	{
		for (int row = 0; row < count; row++)
			source->keys[i].ids[row] = ids[(size_t) row * source->nkeys + i];
	}
}

static bool
batch_is_full(const RelationSource *source, int count, size_t memory_limit)
{
	size_t row_size = JOIN_ROW_SIZE + source->ncarried * sizeof(NullableDatum) +
					  sizeof(TermId) * 2 * source->nkeys;

	return count >= source->limit || term_resolver_is_full(source->resolver) ||
		   count * row_size + source->carried_bytes > memory_limit;
}

static bool
next_relation(IdSource *base, IdRows *rows)
{
	RelationSource *source = (RelationSource *) base;
	size_t memory_limit = get_hash_memory_limit();

	MemoryContextReset(source->batch_context);
	source->carried_bytes = 0;
	while (!source->at_end && !batch_is_full(source, rows->count, memory_limit))
	{
		TupleTableSlot *slot = ExecProcNode(source->child);

		source->at_end = TupIsNull(slot);
		if (source->at_end)
			break;
		if (rows->count == source->capacity)
			grow_arrays(source);
		read_row(source, slot, rows->count++);
	}
	source->limit = Min(source->limit * BATCH_GROWTH, MAX_BATCH_ROWS);
	look_up_keys(source, rows->count);
	for (int i = 0; i < source->nkeys; i++)
		rows->column[base->node->scan_columns + i] = source->keys[i].ids;
	rows->column[base->node->width - 1] = source->numbers;
	return rows->count > 0;
}

void
relation_source_fill(IdSource *base, TermId number, TupleTableSlot *slot)
{
	const RelationSource *source = (RelationSource *) base;
	const NullableDatum *values = &source->values[number * source->ncarried];

	for (int i = 0; i < source->ncarried; i++)
	{
		slot->tts_values[source->carried[i]] = values[i].value;
		slot->tts_isnull[source->carried[i]] = values[i].isnull;
	}
}

IdSource *
relation_source_create(const IdSource *common)
{
	static const IdSourceMethods methods = {start_relation, next_relation};
	RelationSource *source = palloc0(sizeof(RelationSource));
	IdNode *node = common->node;
	List *keys = step_expressions(common);
	ListCell *cell;

	source->base = *common;
	source->base.methods = &methods;
	source->child = linitial(node->base.custom_ps);
	source->keys = palloc0(list_length(keys) * sizeof(RelationKey));
	foreach (cell, keys)
	{
		RelationKey *key = &source->keys[source->nkeys++];

		key->value = ExecInitExpr(lfirst(cell), &node->base.ss.ps);
		column_type_of(exprType(lfirst(cell)), &key->type);
	}
	source->carried = palloc(bms_num_members(node->carried) * sizeof(int));
	for (int i = -1; (i = bms_next_member(node->carried, i)) >= 0;)
		source->carried[source->ncarried++] = i;
	initStringInfo(&source->scratch);
	source->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "joined rows", ALLOCSET_DEFAULT_SIZES);
	source->resolver = term_resolver_create(get_hash_memory_limit());
	return &source->base;
}
