/*
 * prefix.c
 *		The built-in prefixes, and the table triple_prefix.
 *
 * The table is read directly rather than through SPI, because COPY looks up a
 * prefix for every value.  Nothing is cached, so nothing can be stale.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "compat.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "term/encoding.h"
#include "term/prefix.h"
#include "term/syntax.h"
#include "term/term.h"

#define PREFIX_TABLE "triple_prefix"
#define ATTRIBUTE_NAME 1
#define ATTRIBUTE_IRI 2

static const struct
{
	Prefix prefix;
	bool fixed; /* the standards' own: no row may give it another meaning */
} built_in[] = {
	{{"dcterms", "http://purl.org/dc/terms/"}, false},
	{{"foaf", "http://xmlns.com/foaf/0.1/"}, false},
	{{"owl", OWL_NAMESPACE}, true},
	{{"rdf", RDF_NAMESPACE}, true},
	{{"rdfs", RDFS_NAMESPACE}, true},
	{{"schema", "http://schema.org/"}, false},
	{{"skos", "http://www.w3.org/2004/02/skos/core#"}, false},
	{{"xsd", XSD_NAMESPACE}, true},
};

static const char *
built_in_iri(const char *name, size_t len, bool fixed)
{
	for (size_t i = 0; i < lengthof(built_in); i++)
		if (built_in[i].fixed == fixed && strlen(built_in[i].prefix.name) == len &&
			memcmp(built_in[i].prefix.name, name, len) == 0)
			return built_in[i].prefix.iri;
	return NULL;
}

/* A null-terminated copy. */
static const char *
text_to_utf8(Datum value)
{
	char *string = TextDatumGetCString(value);
	size_t len = strlen(string);

	return encoding_to_utf8(string, &len);
}

static bool
is_text_column(Relation table, int number)
{
	return RelationGetNumberOfAttributes(table) >= number &&
		   TupleDescAttr(RelationGetDescr(table), number - 1)->atttypid == TEXTOID &&
		   TupleDescAttr(RelationGetDescr(table), number - 1)->attnotnull;
}

/* NULL if there is no table, as while pg_upgrade re-creates the extension. */
static Relation
open_prefix_table(void)
{
	Oid relid = get_relname_relid(PREFIX_TABLE, triplestore_schema());
	Relation table = OidIsValid(relid) ? try_table_open(relid, AccessShareLock) : NULL;

	if (!table)
		return NULL;

	AclResult access = pg_class_aclcheck(relid, GetUserId(), ACL_SELECT);

	if (access != ACLCHECK_OK)
		aclcheck_error(access, OBJECT_TABLE, PREFIX_TABLE);
	if (check_enable_rls(relid, InvalidOid, false) == RLS_ENABLED)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("row-level security on table \"%s\" is not supported", PREFIX_TABLE),
						errhint("Disable it, or write IRIs in full.")));
	if (!is_text_column(table, ATTRIBUTE_NAME) || !is_text_column(table, ATTRIBUTE_IRI))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("the columns of table \"%s\" have been altered", PREFIX_TABLE),
						errhint("Its first two columns must be text and NOT NULL.")));
	return table;
}

/* The rows with this name, or all of them if it is NULL. */
static List *
read_prefixes(text *name)
{
	Relation table = open_prefix_table();

	if (!table)
		return NIL;

	/*
	 * A function's statements are parsed under its caller's snapshot, and must
	 * still see the prefixes that the function has just added.
	 */
	PushCopiedSnapshot(ActiveSnapshotSet() ? GetActiveSnapshot() : GetTransactionSnapshot());
	if (!IsInParallelMode())
		UpdateActiveSnapshotCommandId();

	Oid index = RelationGetPrimaryKeyIndex(table, false);
	ScanKeyData key;

	ScanKeyInit(&key, ATTRIBUTE_NAME, BTEqualStrategyNumber, F_TEXTEQ, PointerGetDatum(name));

	SysScanDesc scan = systable_beginscan(table, index, OidIsValid(index), GetActiveSnapshot(),
										  name ? 1 : 0, &key);
	List *prefixes = NIL;

	for (HeapTuple tuple; (tuple = systable_getnext(scan)) != NULL;)
	{
		Prefix *prefix = palloc(sizeof(Prefix));
		bool isnull;

		prefix->name =
			text_to_utf8(heap_getattr(tuple, ATTRIBUTE_NAME, RelationGetDescr(table), &isnull));
		prefix->iri =
			text_to_utf8(heap_getattr(tuple, ATTRIBUTE_IRI, RelationGetDescr(table), &isnull));
		prefixes = lappend(prefixes, prefix);
	}
	systable_endscan(scan);
	PopActiveSnapshot();
	table_close(table, NoLock);
	return prefixes;
}

const char *
prefix_lookup(const char *name, size_t len)
{
	const char *iri = built_in_iri(name, len, true);

	if (iri)
		return iri;

	size_t key_len = len;
	const char *key = encoding_try_from_utf8(name, &key_len);
	List *rows = key ? read_prefixes(cstring_to_text_with_len(key, (int) key_len)) : NIL;

	return rows ? ((Prefix *) linitial(rows))->iri : built_in_iri(name, len, false);
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((Prefix *) lfirst(a))->name, ((Prefix *) lfirst(b))->name);
}

List *
prefix_list(void)
{
	List *prefixes = read_prefixes(NULL);

	for (size_t i = 0; i < lengthof(built_in); i++)
	{
		bool overridden = false;
		ListCell *cell;

		foreach (cell, prefixes)
			overridden |= strcmp(((Prefix *) lfirst(cell))->name, built_in[i].prefix.name) == 0;
		if (!overridden)
			prefixes = lappend(prefixes, unconstify(Prefix *, &built_in[i].prefix));
	}
	list_sort(prefixes, compare_names);
	return prefixes;
}

/* The table's check constraint; it raises its own errors, to say what is wrong. */
PG_FUNCTION_INFO_V1(triple_prefix_check);
Datum
triple_prefix_check(PG_FUNCTION_ARGS)
{
	const char *name = text_to_utf8(PG_GETARG_DATUM(0));
	const char *iri = text_to_utf8(PG_GETARG_DATUM(1));
	size_t len = strlen(name);
	const char *fixed = built_in_iri(name, len, true);
	const char *fault =
		term_parts_fault(&(TermParts){.kind = TERM_IRI, .value = iri, .value_len = strlen(iri)});

	if (syntax_span_prefix(name, len) < len)
		ereport(
			ERROR,
			(errcode(ERRCODE_CHECK_VIOLATION),
			 errmsg("invalid prefix \"%s\"", encoding_for_message(name, len)),
			 errhint(
				 "A prefix is empty or starts with a letter, and is written here without its colon.")));
	if (fault)
		ereport(ERROR, (errcode(ERRCODE_CHECK_VIOLATION),
						errmsg("invalid IRI for prefix \"%s\"", encoding_for_message(name, len)),
						errdetail("%s", fault),
						errhint("Write it without angle brackets, as in http://example.org/.")));
	if (fixed && strcmp(fixed, iri) != 0)
		ereport(ERROR,
				(errcode(ERRCODE_CHECK_VIOLATION),
				 errmsg("prefix \"%s\" cannot be redefined", name),
				 errdetail("It always stands for <%s>.", fixed), errhint("Choose another name.")));
	PG_RETURN_BOOL(true);
}
