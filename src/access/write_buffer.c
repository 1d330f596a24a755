/*
 * write_buffer.c
 *		Holding a statement's new rows until it ends.
 */
#include "postgres.h"

#include "access/row_handle.h"
#include "access/table.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "executor/executor.h"
#include "storage/write.h"
#include "tcop/utility.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#define MIN_BUFFER_MEMORY ((size_t) 1024 * 1024)

/* The rows that one command has added to one table. */
typedef struct WriteBuffer
{
	Oid table;
	TableShape shape;
	SubTransactionId subtransaction;
	MemoryContext context;
	Addition addition;
	bool flush_started;
	StringInfoData scratch[KEY_MAX_COLUMNS];
	MemoryContext row_context;
} WriteBuffer;

static List *buffers = NIL;

static ExecutorStart_hook_type previous_executor_start;
static ExecutorFinish_hook_type previous_executor_finish;
static ProcessUtility_hook_type previous_process_utility;

static void
discard_buffer(WriteBuffer *buffer)
{
	buffers = list_delete_ptr(buffers, buffer);
	MemoryContextDelete(buffer->context);
}

static void
flush_buffer(WriteBuffer *buffer)
{
	Relation table = table_open(buffer->table, NoLock);

	/* A nested subtransaction may have caught the error, but the rows were its parent's. */
	if (buffer->flush_started)
		ereport(ERROR, (errcode(ERRCODE_TRANSACTION_ROLLBACK),
						errmsg("rows added to \"%s\" earlier could not be written",
							   RelationGetRelationName(table)),
						errhint("Roll back, and try the statement again.")));
	buffer->flush_started = true;

	/*
	 * Recovery learns which xids were in use from the headers of WAL records, and those name only
	 * the current subtransaction's.  With none there, a crash would hand out the rows' xid again.
	 */
	(void) GetCurrentTransactionId();

	MemoryContext caller_context = MemoryContextSwitchTo(buffer->context);
	Store *store = store_open(table, STORE_WRITE);

	store_add_rows(store, &buffer->addition);
	store_close(store);
	MemoryContextSwitchTo(caller_context);
	table_close(table, NoLock);
	discard_buffer(buffer);
}

/* Flush the buffers of commands from `first_command` on. */
static void
flush_commands(CommandId first_command)
{
	for (int i = list_length(buffers) - 1; i >= 0; i--)
	{
		WriteBuffer *buffer = list_nth(buffers, i);

		if (buffer->addition.cid >= first_command)
			flush_buffer(buffer);
	}
}

void
write_buffer_flush_all(void)
{
	flush_commands(FirstCommandId);
}

/* A table has at most one. */
static WriteBuffer *
find_buffer(Relation table)
{
	for (int i = list_length(buffers) - 1; i >= 0; i--)
	{
		WriteBuffer *buffer = list_nth(buffers, i);

		if (buffer->table == RelationGetRelid(table))
			return buffer;
	}
	return NULL;
}

void
write_buffer_flush(Relation table, Snapshot snapshot)
{
	WriteBuffer *buffer = find_buffer(table);

	if (buffer != NULL &&
		(snapshot == NULL || !IsMVCCSnapshot(snapshot) || buffer->addition.cid < snapshot->curcid))
		flush_buffer(buffer);
}

static WriteBuffer *
create_buffer(Relation table, TransactionId xid, CommandId cid)
{
	/* Shares that shrink like this keep a load into many partitions near the one limit. */
	size_t rank = list_length(buffers) + 1;
	size_t memory = Max(load_memory_limit() / (rank * rank), MIN_BUFFER_MEMORY);
	MemoryContext context =
		AllocSetContextCreate(TopTransactionContext, "triple write buffer", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	ResourceOwner caller_owner = CurrentResourceOwner;
	WriteBuffer *buffer = palloc0(sizeof(WriteBuffer));

	buffer->table = RelationGetRelid(table);
	buffer->shape = table_shape(table);
	buffer->subtransaction = GetCurrentSubTransactionId();
	buffer->context = context;
	buffer->row_context = AllocSetContextCreate(context, "triple row", ALLOCSET_SMALL_SIZES);
	for (int i = 0; i < buffer->shape.ncolumns; i++)
		initStringInfo(&buffer->scratch[i]);

	CurrentResourceOwner = CurTransactionResourceOwner;
	buffer->addition =
		(Addition){.rows = interner_begin(buffer->shape.ncolumns, memory), .xid = xid, .cid = cid};
	CurrentResourceOwner = caller_owner;

	MemoryContextSwitchTo(TopTransactionContext);
	buffers = lappend(buffers, buffer);
	MemoryContextSwitchTo(caller_context);
	return buffer;
}

void
check_row_is_complete(Relation table, const Term *row)
{
	for (int i = 0; i < COLUMN_G; i++)
	{
		if (row[i].data == NULL)
			ereport(ERROR,
					(errcode(ERRCODE_NOT_NULL_VIOLATION),
					 errmsg("null value in column \"%s\" of triple table \"%s\"",
							NameStr(TupleDescAttr(RelationGetDescr(table), i)->attname),
							RelationGetRelationName(table)),
					 errhint("Only the fourth column may be null."), errtablecol(table, i + 1)));
	}
}

void
slot_to_terms(Relation table, const TableShape *shape, TupleTableSlot *slot, StringInfo scratch,
			  Term *row)
{
	slot_getallattrs(slot);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (i >= shape->ncolumns || slot->tts_isnull[i])
			row[i] = (Term){0};
		else
			row[i] = column_value_to_term(shape->type[i], slot->tts_values[i], &scratch[i]);
	}
	check_row_is_complete(table, row);
}

void
write_buffer_add(Relation table, TupleTableSlot *slot, CommandId cid, bool frozen, Term *row)
{
	TransactionId own_xid = GetCurrentTransactionId();
	TransactionId xid = frozen ? FrozenTransactionId : own_xid;
	WriteBuffer *buffer = find_buffer(table);

	if (buffer != NULL &&
		(buffer->addition.xid != xid || buffer->addition.cid != cid || buffer->flush_started))
	{
		flush_buffer(buffer);
		buffer = NULL;
	}
	if (buffer == NULL)
		buffer = create_buffer(table, xid, cid);

	MemoryContextReset(buffer->row_context);

	MemoryContext caller_context = MemoryContextSwitchTo(buffer->row_context);

	slot_to_terms(table, &buffer->shape, slot, buffer->scratch, row);
	interner_add(buffer->addition.rows, row);
	buffer->addition.nrows++;
	MemoryContextSwitchTo(caller_context);
}

static void
on_executor_start(QueryDesc *query, int flags)
{
	if (query->plannedstmt->parallelModeNeeded)
		write_buffer_flush_all();
	(previous_executor_start ? previous_executor_start : standard_ExecutorStart)(query, flags);
}

static void
on_executor_finish(QueryDesc *query)
{
	(previous_executor_finish ? previous_executor_finish : standard_ExecutorFinish)(query);
	if (query->operation != CMD_SELECT || query->plannedstmt->hasModifyingCTE)
		flush_commands(query->estate->es_output_cid);
}

static void
on_process_utility(PlannedStmt *statement, const char *text, bool read_only_tree,
				   ProcessUtilityContext context, ParamListInfo params,
				   QueryEnvironment *environment, DestReceiver *dest, QueryCompletion *completion)
{
	bool is_copy = IsA(statement->utilityStmt, CopyStmt);

	if (!IsA(statement->utilityStmt, TransactionStmt))
		write_buffer_flush_all();
	(previous_process_utility ? previous_process_utility : standard_ProcessUtility)(
		statement, text, read_only_tree, context, params, environment, dest, completion);
	if (is_copy)
		write_buffer_flush_all();
}

static void
on_transaction_event(XactEvent event, void *arg)
{
	switch (event)
	{
		case XACT_EVENT_PRE_COMMIT:
		case XACT_EVENT_PARALLEL_PRE_COMMIT:
		case XACT_EVENT_PRE_PREPARE:
			write_buffer_flush_all();
			row_handles_release(false);
			break;
		default:
			buffers = NIL;
			row_handles_release(true);
			break;
	}
}

static void
on_subtransaction_event(SubXactEvent event, SubTransactionId subtransaction,
						SubTransactionId parent, void *arg)
{
	for (int i = list_length(buffers) - 1; i >= 0; i--)
	{
		WriteBuffer *buffer = list_nth(buffers, i);

		if (buffer->subtransaction < subtransaction)
			continue;
		if (event == SUBXACT_EVENT_PRE_COMMIT_SUB)
			flush_buffer(buffer);
		else if (event == SUBXACT_EVENT_ABORT_SUB)
			discard_buffer(buffer);
	}
}

void
write_buffer_init(void)
{
	previous_executor_start = ExecutorStart_hook;
	ExecutorStart_hook = on_executor_start;
	previous_executor_finish = ExecutorFinish_hook;
	ExecutorFinish_hook = on_executor_finish;
	previous_process_utility = ProcessUtility_hook;
	ProcessUtility_hook = on_process_utility;
	RegisterXactCallback(on_transaction_event, NULL);
	RegisterSubXactCallback(on_subtransaction_event, NULL);
}
