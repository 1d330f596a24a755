/*
 * enforce.c
 *		Collecting a transaction's changes, and checking them as it commits.
 *
 * The check takes a lock for the table that is held until the commit is visible,
 * and then reads the newest committed rows with its own, whatever its isolation
 * level.  So checks run one after another, each on the result of those before, and
 * no two transactions can break a rule between them.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/relation.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "commands/trigger.h"
#include "history/journal.h"
#include "history/patch.h"
#include "miscadmin.h"
#include "replication/logicalworker.h"
#include "replication/origin.h"
#include "schema/enforce.h"
#include "schema/validate.h"
#include "schema/vocabulary.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#define MAX_WARNINGS 10

PG_FUNCTION_INFO_V1(triple_enforce_trigger);

typedef struct ChangedRow
{
	Datum terms[3];
	bool added;
} ChangedRow;

/* What this transaction has done that bears on one table.  It may include undone changes. */
typedef struct PendingCheck
{
	Oid table;
	bool schema_changed;
	bool too_many; /* changes to keep, so all rows are checked */
	MemoryContext context;
	List *rows;
	List *list_rows; /* of rdf:first and rdf:rest in the schema's table */
} PendingCheck;

typedef struct Enforcement
{
	Relation table;
	Oid schema;
} Enforcement;

static List *pending_checks = NIL;

static char *
describe_triple(const Rules *rules, const IdTriple *triple)
{
	return psprintf("%s %s %s", term_for_message(graph_term(rules->data, triple->s)),
					term_for_message(graph_term(rules->data, triple->p)),
					term_for_message(graph_term(rules->data, triple->o)));
}

/* As for a foreign key, the check sees every row, but the message only what the user may. */
static void
raise_violation(const Rules *rules, const Rule *rule, const IdTriple *triple, void *arg)
{
	const Enforcement *enforcement = arg;
	bool show_triple = may_read_everything(RelationGetRelid(enforcement->table), GetUserId());
	bool show_rule = may_read_everything(enforcement->schema, GetUserId());

	ereport(
		ERROR,
		(errcode(ERRCODE_CHECK_VIOLATION),
		 errmsg("triple table \"%s\" would break %s in its schema \"%s\"",
				RelationGetRelationName(enforcement->table), rule->keyword,
				get_rel_name(enforcement->schema)),
		 show_triple ? errdetail("The offending triple is %s.", describe_triple(rules, triple)) : 0,
		 show_rule ? errhint("The rule is that %s.", describe_rule(rules, rule)) : 0,
		 errtable(enforcement->table)));
}

static void
warn_of_unsupported(const Enforcement *enforcement, const Rules *rules)
{
	int count = list_length(rules->unsupported);
	int shown =
		may_read_everything(enforcement->schema, GetUserId()) ? Min(count, MAX_WARNINGS) : 0;

	for (int i = 0; i < shown; i++)
	{
		const UnsupportedAxiom *axiom = list_nth(rules->unsupported, i);

		ereport(WARNING,
				(errcode(ERRCODE_WARNING),
				 errmsg("axiom %s is not enforced in full", describe_triple(rules, &axiom->triple)),
				 errdetail("The reason is that %s.", axiom->reason)));
	}
	if (shown < count)
		ereport(WARNING, (errcode(ERRCODE_WARNING),
						  errmsg("%d axioms of schema \"%s\" are not enforced in full", count,
								 get_rel_name(enforcement->schema)),
						  errhint("triple_validate() lists them.")));
}

static TripleView *
open_schema(const Enforcement *enforcement)
{
	if (enforcement->schema == RelationGetRelid(enforcement->table))
		return NULL;
	if (!may_read_everything(enforcement->schema, enforcement->table->rd_rel->relowner))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("the owner of \"%s\" may not read all of its schema \"%s\"",
							   RelationGetRelationName(enforcement->table),
							   get_rel_name(enforcement->schema))));

	Relation schema = relation_open(enforcement->schema, AccessShareLock);

	check_is_triple_table(schema);

	TripleView *view = table_view_open(schema, GetActiveSnapshot(), STORE_READ);

	relation_close(schema, NoLock);
	return view;
}

static ChangedTriple *
changes_as_ids(TripleView *view, const List *rows)
{
	ChangedTriple *changes =
		palloc_extended((list_length(rows) + 1) * sizeof(ChangedTriple), MCXT_ALLOC_HUGE);

	for (int i = 0; i < list_length(rows); i++)
	{
		const ChangedRow *row = list_nth(rows, i);

		CHECK_FOR_INTERRUPTS();
		changes[i] = (ChangedTriple){{view_intern(view, term_from_datum(row->terms[COLUMN_S])),
									  view_intern(view, term_from_datum(row->terms[COLUMN_P])),
									  view_intern(view, term_from_datum(row->terms[COLUMN_O]))},
									 row->added};
	}
	return changes;
}

/* Lists are data too; only a change to one that the schema reads is a change of schema. */
static bool
schema_lists_changed(const Rules *rules, const PendingCheck *check)
{
	const ChangedTriple *changes = changes_as_ids(graph_view(rules->data), check->list_rows);

	for (int i = 0; i < list_length(check->list_rows); i++)
	{
		if (node_list_contains(&rules->list_cells, changes[i].triple.s))
			return true;
	}
	return false;
}

static void
check_view(Enforcement *enforcement, TripleView *view, const PendingCheck *check)
{
	Rules *rules = open_rules(view, open_schema(enforcement), check->schema_changed);
	bool schema_changed = check->schema_changed || schema_lists_changed(rules, check);

	if (schema_changed)
		warn_of_unsupported(enforcement, rules);
	if (schema_changed || check->too_many)
		validate_all(rules, raise_violation, enforcement);
	else
		validate_changes(rules, changes_as_ids(view, check->rows), list_length(check->rows),
						 raise_violation, enforcement);
	graph_close(rules->data);
}

static void
check_newest_rows(Enforcement *enforcement, const PendingCheck *check)
{
	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());

	TripleView *view = table_view_open(enforcement->table, GetActiveSnapshot(), STORE_READ);

	check_view(enforcement, view, check);
	view_close(view);
	PopActiveSnapshot();
}

void
enforce_on_all_rows(Relation table, Oid schema)
{
	check_newest_rows(&(Enforcement){table, schema}, &(PendingCheck){.schema_changed = true});
}

static PendingCheck *
pending_check_for(Oid table)
{
	ListCell *cell;

	foreach (cell, pending_checks)
	{
		if (((PendingCheck *) lfirst(cell))->table == table)
			return lfirst(cell);
	}

	MemoryContext caller_context = MemoryContextSwitchTo(TopTransactionContext);
	PendingCheck *check = palloc0(sizeof(PendingCheck));

	check->table = table;
	check->context =
		AllocSetContextCreate(TopTransactionContext, "changes to check", ALLOCSET_DEFAULT_SIZES);
	pending_checks = lappend(pending_checks, check);
	MemoryContextSwitchTo(caller_context);
	return check;
}

static void
keep_row(PendingCheck *check, List **rows, const Term *terms, bool added)
{
	if (check->too_many || check->schema_changed)
		return;

	MemoryContext caller_context = MemoryContextSwitchTo(check->context);
	ChangedRow *row = palloc(sizeof(ChangedRow));

	for (int i = 0; i < 3; i++)
		row->terms[i] = term_to_datum(terms[i]);
	row->added = added;
	*rows = lappend(*rows, row);
	MemoryContextSwitchTo(caller_context);
	if (MemoryContextMemAllocated(check->context, false) / 1024 > (Size) maintenance_work_mem)
	{
		check->too_many = true;
		check->rows = check->list_rows = NIL;
		MemoryContextReset(check->context);
	}
}

static void
note_row(const TriggerData *trigger, TupleTableSlot *slot, bool added)
{
	Relation rel = trigger->tg_relation;
	Oid other = trigger->tg_trigger->tgconstrrelid;
	bool is_data = strcmp(trigger->tg_trigger->tgargs[0], ROLE_DATA) == 0;
	PendingCheck *check = pending_check_for(is_data ? RelationGetRelid(rel) : other);
	TableShape shape = table_shape(rel);
	StringInfoData scratch[KEY_MAX_COLUMNS];
	Term row[KEY_MAX_COLUMNS];

	for (int i = 0; i < shape.ncolumns; i++)
		initStringInfo(&scratch[i]);
	slot_to_terms(rel, &shape, slot, scratch, row);
	if (is_data)
		keep_row(check, &check->rows, row, added);
	if (is_data && other != RelationGetRelid(rel))
		return;
	if (term_is_word(row[COLUMN_P], RDF_FIRST) || term_is_word(row[COLUMN_P], RDF_REST))
		keep_row(check, &check->list_rows, row, added);
	else if (word_use(row[term_is_word(row[COLUMN_P], RDF_TYPE) ? COLUMN_O : COLUMN_P]) !=
			 WORD_FOREIGN)
		check->schema_changed = true;
}

Datum
triple_enforce_trigger(PG_FUNCTION_ARGS)
{
	const TriggerData *trigger = (const TriggerData *) fcinfo->context;

	if (!CALLED_AS_TRIGGER(fcinfo) || !OidIsValid(trigger->tg_trigger->tgconstrrelid) ||
		trigger->tg_trigger->tgnargs != 1 ||
		(strcmp(trigger->tg_trigger->tgargs[0], ROLE_DATA) != 0 &&
		 strcmp(trigger->tg_trigger->tgargs[0], ROLE_SCHEMA) != 0))
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
						errmsg("only triple_enforce() can put this function in a trigger")));
	check_is_triple_table(trigger->tg_relation);
	note_row(trigger, trigger->tg_trigslot, TRIGGER_FIRED_BY_INSERT(trigger->tg_event));
	if (TRIGGER_FIRED_BY_UPDATE(trigger->tg_event))
		note_row(trigger, trigger->tg_newslot, true);
	return PointerGetDatum(NULL);
}

/* Its schema is InvalidOid if the table has none. */
static Enforcement
enforcement_of(Relation table)
{
	return (Enforcement){table, find_enforcing_trigger(table, ROLE_DATA, InvalidOid).other};
}

static void
run_check(const PendingCheck *check)
{
	/* The table may have been dropped, or its schema lifted, since the change. */
	Relation table = try_relation_open(check->table, AccessShareLock);

	if (table == NULL)
		return;

	Enforcement enforcement = enforcement_of(table);

	if (OidIsValid(enforcement.schema) && is_triple_table(table))
	{
		journal_lock(check->table, ExclusiveLock);
		check_newest_rows(&enforcement, check);
	}
	relation_close(table, NoLock);
}

static int
compare_tables(const ListCell *a, const ListCell *b)
{
	Oid first = ((const PendingCheck *) lfirst(a))->table;
	Oid second = ((const PendingCheck *) lfirst(b))->table;

	return (first > second) - (first < second);
}

static void
on_transaction_event(XactEvent event, void *arg)
{
	List *checks = pending_checks;
	ListCell *cell;

	pending_checks = NIL;

	/*
	 * Under disable_on_error, PostgreSQL 15 would go on to record a transaction that failed
	 * at its commit as applied, and the subscription would pass over it without a word.
	 */
	if (event == XACT_EVENT_ABORT && IsLogicalWorker())
		replorigin_session_origin_lsn = InvalidXLogRecPtr;
	if (event != XACT_EVENT_PRE_COMMIT && event != XACT_EVENT_PRE_PREPARE)
		return;

	/* Locking in one order keeps committers from deadlocking. */
	list_sort(checks, compare_tables);
	foreach (cell, checks)
	{
		const PendingCheck *check = lfirst(cell);

		if (check->schema_changed || check->too_many || check->rows != NIL ||
			check->list_rows != NIL)
			run_check(check);
	}
}

/* The branch may be from before the schema, so all of it is checked. */
static void
check_patched_branch(Relation table, TripleView *revision)
{
	Enforcement enforcement = enforcement_of(table);

	if (OidIsValid(enforcement.schema))
		check_view(&enforcement, revision, &(PendingCheck){.too_many = true});
}

void
enforce_init(void)
{
	history_patch_hook = check_patched_branch;
	RegisterXactCallback(on_transaction_event, NULL);
}
