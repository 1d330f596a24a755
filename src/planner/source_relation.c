/*
 * source_relation.c
 *		The rows of a child plan, with their keys turned into ids.
 *
 * Rows are read in batches that grow up to the limit on hash tables.  The terms
 * that a batch brings are looked up once each, in sorted order, so that
 * neighbours share a page of the dictionary.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "planner/id_source.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#define FIRST_BATCH_ROWS 256
#define BATCH_GROWTH 16
#define MAX_BATCH_ROWS (1 << 22)

/* Bytes that the join above spends on each row. */
#define JOIN_ROW_SIZE 32

typedef struct KnownTerm
{
	TermId id;
	uint32 len;
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} KnownTerm;

typedef struct TermEntry
{
	KnownTerm *known;
	uint32 hash;
	char status;
} TermEntry;

static inline Term
known_term(const KnownTerm *known)
{
	return (Term){known->bytes, known->len};
}

/* The key that is sought is the table's private data. */
#define SH_PREFIX terms
#define SH_ELEMENT_TYPE TermEntry
#define SH_KEY_TYPE KnownTerm *
#define SH_KEY known
#define SH_HASH_KEY(table, key) 0
#define SH_EQUAL(table, a, b) term_equal(known_term(a), *(const Term *) (table)->private_data)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

typedef struct RelationKey
{
	ExprState *value;
	ColumnType type;
	TermId *ids;
	KnownTerm **terms; /* for the rows whose ids wait for a look-up; otherwise NULL */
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
	int capacity;
	NullableDatum *values; /* by row, then by carried attribute */
	TermId *numbers;

	MemoryContext term_context;
	terms_hash *known_terms;
	List *new_terms;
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
	size_t capacity = Max(source->capacity * 2, FIRST_BATCH_ROWS);

	for (int i = 0; i < source->nkeys; i++)
	{
		RelationKey *key = &source->keys[i];

		key->ids = resize(key->ids, capacity * sizeof(TermId));
		key->terms = resize(key->terms, capacity * sizeof(KnownTerm *));
	}
	source->values = resize(source->values, capacity * source->ncarried * sizeof(NullableDatum));
	source->numbers = resize(source->numbers, capacity * sizeof(TermId));
	for (size_t row = source->capacity; row < capacity; row++)
		source->numbers[row] = row;
	source->capacity = (int) capacity;
}

static KnownTerm *
remember_term(RelationSource *source, Term term)
{
	bool found;

	source->known_terms->private_data = &term;

	TermEntry *entry = terms_insert_hash(
		source->known_terms, NULL, hash_bytes((const uint8 *) term.data, (int) term.len), &found);

	source->known_terms->private_data = NULL;
	if (found)
		return entry->known;

	MemoryContext caller_context = MemoryContextSwitchTo(source->term_context);

	entry->known = palloc_extended(offsetof(KnownTerm, bytes) + term.len, MCXT_ALLOC_HUGE);
	entry->known->len = term.len;
	memcpy(entry->known->bytes, term.data, term.len);
	source->new_terms = lappend(source->new_terms, entry->known);
	MemoryContextSwitchTo(caller_context);
	return entry->known;
}

static void
read_key(RelationSource *source, RelationKey *key, int row)
{
	bool isnull;
	Datum value = ExecEvalExpr(key->value, source->base.node->site->context, &isnull);

	key->ids[row] = TERM_ID_NONE;
	key->terms[row] = NULL;
	if (isnull)
		return;

	Term term = column_value_to_term(key->type, value, &source->scratch);

	key->ids[row] = term_inline_id(term);
	if (key->ids[row] == TERM_ID_NONE)
		key->terms[row] = remember_term(source, term);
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
		read_key(source, &source->keys[i], row);
	MemoryContextSwitchTo(source->batch_context);
	for (int i = 0; i < source->ncarried; i++)
	{
		int attribute = source->carried[i];
		Form_pg_attribute form = TupleDescAttr(slot->tts_tupleDescriptor, attribute);

		values[i] = (NullableDatum){slot->tts_values[attribute], slot->tts_isnull[attribute]};
		if (!values[i].isnull && !form->attbyval)
			values[i].value = datumCopy(values[i].value, false, form->attlen);
	}
	MemoryContextSwitchTo(caller_context);
	ResetExprContext(node->site->context);
}

static int
compare_terms(const ListCell *a, const ListCell *b)
{
	const KnownTerm *first = lfirst(a);
	const KnownTerm *second = lfirst(b);
	int order = memcmp(first->bytes, second->bytes, Min(first->len, second->len));

	return order != 0 ? order : (first->len > second->len) - (first->len < second->len);
}

static void
look_up_keys(RelationSource *source, int count)
{
	ListCell *cell;

	list_sort(source->new_terms, compare_terms);
	foreach (cell, source->new_terms)
	{
		KnownTerm *known = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		known->id = view_lookup(source->base.node->view, known_term(known));
	}
	list_free(source->new_terms);
	source->new_terms = NIL;
	for (RelationKey *key = source->keys; key < source->keys + source->nkeys; key++)
	{
		for (int row = 0; row < count; row++)
		{
			if (key->terms[row] != NULL)
				key->ids[row] = key->terms[row]->id;
		}
	}
}

static bool
batch_is_full(const RelationSource *source, int count, size_t memory_limit)
{
	size_t row_size = JOIN_ROW_SIZE + source->ncarried * sizeof(NullableDatum) +
					  source->nkeys * (sizeof(TermId) + sizeof(KnownTerm *));

	return count >= source->limit ||
		   (count > 0 &&
			(count * row_size + MemoryContextMemAllocated(source->batch_context, false) >
				 memory_limit ||
			 MemoryContextMemAllocated(source->term_context, false) > memory_limit));
}

static bool
next_relation(IdSource *base, IdRows *rows)
{
	RelationSource *source = (RelationSource *) base;
	size_t memory_limit = get_hash_memory_limit();

	MemoryContextReset(source->batch_context);
	if (source->known_terms == NULL ||
		MemoryContextMemAllocated(source->term_context, false) > memory_limit)
	{
		MemoryContextReset(source->term_context);
		source->known_terms = terms_create(source->term_context, FIRST_BATCH_ROWS / 4, NULL);
	}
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
	source->term_context =
		AllocSetContextCreate(CurrentMemoryContext, "joined terms", ALLOCSET_DEFAULT_SIZES);
	return &source->base;
}
