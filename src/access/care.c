/*
 * care.c
 *		triple_stats(), triple_pages() and triple_check().
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/relation.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "funcapi.h"
#include "storage/census.h"
#include "storage/check.h"
#include "storage/cursor_open.h"
#include "storage/dictionary.h"
#include "storage/fold.h"
#include "storage/inspect.h"
#include "storage/smgr.h"
#include "storage/trigram_index.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

PG_FUNCTION_INFO_V1(triple_stats);
PG_FUNCTION_INFO_V1(triple_pages);
PG_FUNCTION_INFO_V1(triple_check);

bool (*history_size_hook)(Relation table, uint64 *entries, uint64 *bytes) = NULL;

/* These functions describe all rows, so they are for those who may read them all. */
static Relation
open_for_inspection(Oid table)
{
	TableShape shape;
	Relation rel = open_triple_relation(table, AccessShareLock, &shape);

	if (!may_use_all_columns(table, ACL_SELECT))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(rel->rd_rel->relkind),
					   RelationGetRelationName(rel));
	if (check_enable_rls(table, InvalidOid, true) == RLS_ENABLED)
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("cannot inspect \"%s\" because row security restricts it",
							   RelationGetRelationName(rel))));
	return rel;
}

static bool
has_readable_storage(Relation rel)
{
	return is_triple_table(rel) && !RELATION_IS_OTHER_TEMP(rel) &&
		   (RelationIsPermanent(rel) || !RecoveryInProgress());
}

/* Call a function for a table, or for each triple table among its partitions and children. */
static void
inspect_each_store(FunctionCallInfo fcinfo, void (*inspect)(const Store *, ReturnSetInfo *))
{
	Relation parent = open_for_inspection(PG_GETARG_OID(0));
	ListCell *cell;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	foreach (cell, find_all_inheritors(RelationGetRelid(parent), AccessShareLock, NULL))
	{
		Relation table = relation_open(lfirst_oid(cell), NoLock);

		if (has_readable_storage(table))
		{
			write_buffer_flush(table, GetActiveSnapshot());

			Store *store = store_open(table, STORE_READ);

			inspect(store, (ReturnSetInfo *) fcinfo->resultinfo);
			store_close(store);
		}
		else if (table->rd_rel->relkind == RELKIND_FOREIGN_TABLE)
			ereport(WARNING,
					(errmsg("skipping foreign table \"%s\"", RelationGetRelationName(table)),
					 errhint("Call this function on the server that stores its rows.")));
		relation_close(table, NoLock);
	}
	relation_close(parent, NoLock);
}

static void
report_bytes(ReturnSetInfo *result, Relation rel, const char *part, uint64 entries, uint64 bytes)
{
	Datum values[] = {ObjectIdGetDatum(RelationGetRelid(rel)), CStringGetTextDatum(part),
					  Int64GetDatum(entries), Int64GetDatum(bytes)};
	bool nulls[lengthof(values)] = {0};

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

static void
report_part(ReturnSetInfo *result, Relation rel, const char *part, uint64 entries, uint64 pages)
{
	report_bytes(result, rel, part, entries, pages * BLCKSZ);
}

static uint64
count_packed_keys(const StoreOrder *order, const KeySet *keyset)
{
	Visibility visibility = visibility_of_snapshot(GetActiveSnapshot());
	KeyCursor *cursor = cursor_create(&order->order, &visibility);

	for (uint32 i = 0; i < keyset->nruns; i++)
		cursor_add_run(cursor, (RunHome){.rel = order->rel}, &keyset->runs[i]);

	uint64 count = cursor_count(cursor);

	cursor_close(cursor);
	return count;
}

static void
report_stats(const Store *store, ReturnSetInfo *result)
{
	for (int i = 0; i < store->nrelations; i++)
	{
		Relation rel = store->orders[i].rel;
		Census census = take_census(&store->orders[i], NULL);
		const BlockNumber *pages = census.npages;
		uint64 map_pages = smgrexists(RelationGetSmgr(rel), FSM_FORKNUM)
							   ? RelationGetNumberOfBlocksInFork(rel, FSM_FORKNUM)
							   : 0;
		Survey pending = {0};
		Meta meta;

		meta_read(rel, &meta);
		keyset_survey(rel, &meta.keysets[KEYSET_ROWS], false, &pending);
		report_part(result, rel, i < store->norders ? "triples" : "dictionary",
					count_packed_keys(&store->orders[i], &meta.keysets[KEYSET_ROWS]),
					pages[USE_META] + pages[USE_ROW_RUN]);
		if (i == 0)
			report_part(result, rel, "dictionary", dictionary_last_id(dictionary_open(rel, &meta)),
						pages[USE_TERMS] + pages[USE_TERM_RUN] + pages[USE_TERM_EVENTS]);
		report_part(result, rel, "pending", pending.nevents,
					pages[USE_ROW_EVENTS] + pages[USE_BUILDING]);
		report_part(result, rel, "free", 0, pages[USE_FREE] + pages[USE_DEAD] + map_pages);
	}

	uint64 changes;
	uint64 bytes;

	if (history_size_hook != NULL && history_size_hook(store->table, &changes, &bytes))
		report_bytes(result, store->table, "history", changes, bytes);
}

Datum
triple_stats(PG_FUNCTION_ARGS)
{
	inspect_each_store(fcinfo, report_stats);
	return (Datum) 0;
}

static void
report_page(ReturnSetInfo *result, BlockNumber block, const PageSummary *page)
{
	StringInfoData mask;

	initStringInfo(&mask);
	for (int i = 0; i < page->nmasks; i++)
		appendStringInfo(&mask, "%s%llx", i > 0 ? " " : "", (unsigned long long) page->masks[i]);

	Datum values[] = {Int64GetDatum(block),
					  CStringGetTextDatum(page->kind),
					  Int32GetDatum(page->entries),
					  CStringGetTextDatum(mask.data),
					  Float4GetDatum(8.0F * (float) page->bytes / (float) Max(page->entries, 1)),
					  Int32GetDatum(page->bytes)};
	bool nulls[] = {false, false, page->entries < 0, page->nmasks == 0, page->entries < 1, false};

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	pfree(DatumGetPointer(values[1]));
	pfree(DatumGetPointer(values[3]));
	pfree(mask.data);
}

Datum
triple_pages(PG_FUNCTION_ARGS)
{
	Oid oid = PG_GETARG_OID(0);
	Oid indexed = IndexGetRelation(oid, true);
	Relation table = open_for_inspection(OidIsValid(indexed) ? indexed : oid);

	check_is_triple_table(table);

	Relation rel = relation_open(oid, AccessShareLock);
	BlockNumber nblocks = has_readable_storage(table) ? RelationGetNumberOfBlocks(rel) : 0;

	InitMaterializedSRF(fcinfo, 0);
	for (BlockNumber block = 0; block < nblocks; block++)
	{
		PageSummary page = summarize_page(rel, block);

		report_page((ReturnSetInfo *) fcinfo->resultinfo, block, &page);
	}
	relation_close(rel, NoLock);
	relation_close(table, NoLock);
	return (Datum) 0;
}

typedef enum CheckStep
{
	CHECK_PAGES,
	CHECK_STRUCTURE,
	CHECK_DICTIONARY,
	CHECK_ROWS
} CheckStep;

typedef struct Checker
{
	const Store *store;
	ReturnSetInfo *result;
	const StoreOrder *order;
	BlockNumber next_block;
} Checker;

static void
run_step(Checker *checker, CheckStep step)
{
	bool is_table = checker->order == &checker->store->orders[0];

	if (step == CHECK_PAGES)
		check_pages(checker->order->rel, &checker->next_block);
	else if (step == CHECK_STRUCTURE)
		check_structure(checker->store, checker->order);
	else if (step == CHECK_DICTIONARY && is_table)
		dictionary_check(checker->store->table);
	else if (step == CHECK_ROWS && is_table)
		check_row_terms(checker->store, GetActiveSnapshot());
	else if (step == CHECK_ROWS && is_trigram_index(checker->order->rel))
		trigram_index_check(checker->store->table, checker->order->rel);
	else if (step == CHECK_ROWS)
		check_index_rows(checker->store, checker->order, GetActiveSnapshot());
}

/* Errors that say something about the relation, rather than about this run of the check. */
static bool
is_fault(const ErrorData *error)
{
	return ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_INTERNAL_ERROR ||
		   error->sqlerrcode == ERRCODE_FEATURE_NOT_SUPPORTED;
}

/* Run a step in a subtransaction; false, with a row in the result, if it finds a fault. */
static bool
passes(Checker *checker, CheckStep step)
{
	MemoryContext caller_context = CurrentMemoryContext;
	ResourceOwner caller_owner = CurrentResourceOwner;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		run_step(checker, step);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(caller_context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	RollbackAndReleaseCurrentSubTransaction();
	MemoryContextSwitchTo(caller_context);
	CurrentResourceOwner = caller_owner;
	if (error == NULL)
		return true;
	if (!is_fault(error))
		ReThrowError(error);

	const char *name = RelationGetRelationName(checker->order->rel);
	bool names_relation = strstr(error->message, psprintf("\"%s\"", name)) != NULL;
	Datum text = CStringGetTextDatum(
		psprintf("%s%s%s%s", names_relation ? "" : psprintf("relation \"%s\": ", name),
				 error->message, error->detail ? ": " : "", error->detail ? error->detail : ""));
	bool isnull = false;

	tuplestore_putvalues(checker->result->setResult, checker->result->setDesc, &text, &isnull);
	return false;
}

/* Each step relies on those before it, and an index's rows on its table's. */
static void
report_faults(const Store *store, ReturnSetInfo *result)
{
	bool table_is_sound = true;

	for (int i = 0; i < store->nrelations; i++)
	{
		Checker checker = {store, result, &store->orders[i]};
		bool sound = true;

		for (BlockNumber from = 0; !passes(&checker, CHECK_PAGES); from = checker.next_block)
		{
			sound = false;
			if (checker.next_block == from)
				break;
		}
		sound = sound && passes(&checker, CHECK_STRUCTURE) && passes(&checker, CHECK_DICTIONARY) &&
				table_is_sound && passes(&checker, CHECK_ROWS);
		if (i == 0)
			table_is_sound = sound;
	}
}

Datum
triple_check(PG_FUNCTION_ARGS)
{
	inspect_each_store(fcinfo, report_faults);
	return (Datum) 0;
}
