/*
 * direct_mapping.c
 *		The W3C Direct Mapping of one relational table.
 *
 * A row without a primary key is a blank node.  Its label is a digest of its table
 * and its values, so that importing it again, or importing a table that refers to
 * it, gives the same node.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/query_view.h"
#include "access/relation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_index.h"
#include "catalog/pg_type.h"
#include "rdf/direct_mapping.h"
#include "term/convert.h"
#include "term/encoding.h"
#include "term/make.h"
#include "term/syntax.h"
#include "utils/builtins.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"

#define LABEL_DIGEST_BYTES 16

typedef struct MappedColumn
{
	int position; /* in the query's result */
	Oid type;
	ToTerm *conversion;
	const char *name; /* percent-encoded */
	Term predicate;
} MappedColumn;

/* How the rows of one table in the query are named. */
typedef struct RowNaming
{
	const char *table_iri;
	bool has_key;
	List *columns; /* the key's, or else all */
} RowNaming;

typedef struct Reference
{
	Term predicate;
	int found; /* the position of a column that is NULL unless a row is referred to */
	RowNaming target;
} Reference;

struct TableMapping
{
	const char *base;
	StringInfoData outputs;
	int noutputs;
	StringInfoData sources;

	RowNaming naming;
	int occurrence; /* the position of a number that tells equal rows apart */
	Term type_predicate;
	Term class;
	List *columns;
	List *references;
};

/* RFC 3987's iunreserved. */
static bool
is_unreserved(uint32 code)
{
	if (code < 0x80)
		return (code >= '0' && code <= '9') || ((code | 0x20) >= 'a' && (code | 0x20) <= 'z') ||
			   code == '-' || code == '.' || code == '_' || code == '~';
	if (code < 0x10000)
		return (code >= 0xA0 && code <= 0xD7FF) || (code >= 0xF900 && code <= 0xFDCF) ||
			   (code >= 0xFDF0 && code <= 0xFFEF);
	return (code & 0xFFFF) <= 0xFFFD && (code < 0xE0000 || (code >= 0xE1000 && code < 0xF0000));
}

static void
append_percent_encoded(StringInfo out, const char *utf8, size_t len)
{
	for (const char *end = utf8 + len; utf8 < end;)
	{
		uint32 code = 0;
		int size = Max(syntax_read_char(utf8, end - utf8, &code), 1);

		for (; size > 0; size--, utf8++)
		{
			if (is_unreserved(code))
				appendStringInfoChar(out, *utf8);
			else
				appendStringInfo(out, "%%%02X", (uint8) *utf8);
		}
	}
}

static char *
encode_name(const char *name)
{
	size_t len = strlen(name);
	const char *utf8 = encoding_to_utf8(name, &len);
	StringInfoData encoded;

	initStringInfo(&encoded);
	append_percent_encoded(&encoded, utf8, len);
	return encoded.data;
}

static int
add_output(TableMapping *mapping, const char *expression)
{
	appendStringInfo(&mapping->outputs, "%s%s", mapping->noutputs > 0 ? ", " : "", expression);
	return mapping->noutputs++;
}

static Form_pg_attribute
attribute_of(Relation table, AttrNumber number)
{
	return TupleDescAttr(RelationGetDescr(table), number - 1);
}

static char *
column_in_sql(Relation table, const char *alias, AttrNumber number)
{
	return psprintf("%s.%s", alias,
					quote_identifier(NameStr(attribute_of(table, number)->attname)));
}

static MappedColumn *
map_column(TableMapping *mapping, Relation table, const char *alias, AttrNumber number)
{
	Form_pg_attribute attribute = attribute_of(table, number);
	MappedColumn *column = palloc0(sizeof(MappedColumn));

	column->position = add_output(mapping, column_in_sql(table, alias, number));
	column->type = getBaseType(attribute->atttypid);
	column->conversion = to_term_prepare(column->type);
	column->name = encode_name(NameStr(attribute->attname));
	return column;
}

static List *
map_all_columns(TableMapping *mapping, Relation table, const char *alias)
{
	List *columns = NIL;

	for (AttrNumber number = 1; number <= RelationGetNumberOfAttributes(table); number++)
	{
		if (!attribute_of(table, number)->attisdropped)
			columns = lappend(columns, map_column(mapping, table, alias, number));
	}
	return columns;
}

/* The columns of the primary key, in its order. */
static List *
map_key_columns(TableMapping *mapping, Relation table, const char *alias)
{
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, RelationGetIndexList(table))
	{
		HeapTuple tuple = SearchSysCache1(INDEXRELID, ObjectIdGetDatum(lfirst_oid(cell)));

		if (!HeapTupleIsValid(tuple))
			elog(ERROR, "cache lookup failed for index %u", lfirst_oid(cell));

		Form_pg_index index = (Form_pg_index) GETSTRUCT(tuple);

		for (int i = 0; index->indisprimary && i < index->indnkeyatts; i++)
			columns = lappend(columns, map_column(mapping, table, alias, index->indkey.values[i]));
		ReleaseSysCache(tuple);
	}
	return columns;
}

static RowNaming
name_rows(TableMapping *mapping, Relation table, const char *alias)
{
	RowNaming naming = {
		psprintf("%s%s", mapping->base, encode_name(RelationGetRelationName(table))),
		.columns = map_key_columns(mapping, table, alias)};

	naming.has_key = naming.columns != NIL;
	if (!naming.has_key)
		naming.columns = map_all_columns(mapping, table, alias);
	return naming;
}

static Oid
constraint_table(Oid constraint, Oid *parent)
{
	HeapTuple tuple = SearchSysCache1(CONSTROID, ObjectIdGetDatum(constraint));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for constraint %u", constraint);

	Oid table = ((Form_pg_constraint) GETSTRUCT(tuple))->conrelid;

	*parent = ((Form_pg_constraint) GETSTRUCT(tuple))->conparentid;
	ReleaseSysCache(tuple);
	return table;
}

/* A key to a partitioned table has a copy for each partition, which says nothing more. */
static bool
is_copy_for_partition(const ForeignKeyCacheInfo *key)
{
	Oid parent;

	(void) constraint_table(key->conoid, &parent);
	return OidIsValid(parent) && constraint_table(parent, &parent) == key->conrelid;
}

static void
append_key_equality(StringInfo sql, Relation table, Relation target, const char *alias,
					const ForeignKeyCacheInfo *key, int i)
{
	Form_pg_attribute referred = attribute_of(target, key->confkey[i]);
	char *left = column_in_sql(target, alias, key->confkey[i]);

	/* It is under the collation of the column referred to that a value is unique. */
	if (referred->attcollation != attribute_of(table, key->conkey[i])->attcollation &&
		OidIsValid(referred->attcollation))
		left = psprintf("(%s COLLATE %s)", left, generate_collation_name(referred->attcollation));
	appendStringInfoString(sql, i > 0 ? " AND " : " ON ");
	generate_operator_clause(sql, left, referred->atttypid, key->conpfeqop[i],
							 column_in_sql(table, "t", key->conkey[i]),
							 attribute_of(table, key->conkey[i])->atttypid);
}

static void
map_reference(TableMapping *mapping, Relation table, const ForeignKeyCacheInfo *key)
{
	Relation target = relation_open(key->confrelid, AccessShareLock);
	char *alias = psprintf("r%d", list_length(mapping->references));
	Reference *reference = palloc(sizeof(Reference));
	StringInfoData iri;

	initStringInfo(&iri);
	appendStringInfo(&iri, "%s#ref-", mapping->naming.table_iri);
	appendStringInfo(&mapping->sources, " LEFT JOIN %s%s %s",
					 target->rd_rel->relkind == RELKIND_PARTITIONED_TABLE ? "" : "ONLY ",
					 quoted_table_name(target), alias);
	for (int i = 0; i < key->nkeys; i++)
	{
		appendStringInfo(&iri, "%s%s", i > 0 ? ";" : "",
						 encode_name(NameStr(attribute_of(table, key->conkey[i])->attname)));
		append_key_equality(&mapping->sources, table, target, alias, key, i);
	}
	reference->predicate = term_make_iri(iri.data);
	reference->found = add_output(mapping, column_in_sql(target, alias, key->confkey[0]));
	reference->target = name_rows(mapping, target, alias);
	mapping->references = lappend(mapping->references, reference);
	relation_close(target, NoLock);
}

TableMapping *
mapping_create(Oid source, const char *base)
{
	Relation table = try_relation_open(source, AccessShareLock);
	TableMapping *mapping = palloc0(sizeof(TableMapping));
	ListCell *cell;

	if (table == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", source));
	if (table->rd_index != NULL || table->rd_rel->relkind == RELKIND_COMPOSITE_TYPE)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot import \"%s\", which has no rows", RelationGetRelationName(table)),
				errdetail_relkind_not_supported(table->rd_rel->relkind));
	mapping->base = base;
	initStringInfo(&mapping->outputs);
	initStringInfo(&mapping->sources);
	appendStringInfo(&mapping->sources, "%s t", quoted_table_name(table));
	mapping->naming = name_rows(mapping, table, "t");
	mapping->type_predicate = term_make_iri(RDF_NAMESPACE "type");
	mapping->class = term_make_iri(mapping->naming.table_iri);
	mapping->columns =
		mapping->naming.has_key ? map_all_columns(mapping, table, "t") : mapping->naming.columns;
	if (!mapping->naming.has_key)
		mapping->occurrence =
			add_output(mapping, "pg_catalog.row_number() OVER (PARTITION BY "
								"ROW(t.*)::pg_catalog.text COLLATE pg_catalog.\"C\")");
	foreach (cell, mapping->columns)
	{
		MappedColumn *column = lfirst(cell);

		column->predicate =
			term_make_iri(psprintf("%s#%s", mapping->naming.table_iri, column->name));
	}
	foreach (cell, (List *) copyObject(RelationGetFKeyList(table)))
	{
		if (!is_copy_for_partition(lfirst(cell)))
			map_reference(mapping, table, lfirst(cell));
	}
	relation_close(table, NoLock);
	return mapping;
}

const char *
mapping_query(const TableMapping *mapping)
{
	return psprintf("SELECT %s FROM %s", mapping->outputs.data, mapping->sources.data);
}

/* The natural RDF literal of a value that is not NULL. */
static Term
natural_literal(const MappedColumn *column, const TupleTableSlot *row)
{
	Datum value = row->tts_values[column->position];
	StringInfo scratch = makeStringInfo();
	Term term = to_term_apply(column->conversion, value, scratch);

	/* All floating-point types map to xsd:double, with the digits that they have. */
	if (column->type == FLOAT4OID)
	{
		scratch = makeStringInfo();
		term_encode_typed(scratch, XSD_DOUBLE, term.data + 1, term.len - 1);
		term = (Term){scratch->data, scratch->len};
	}
	return term;
}

/* The canonical form of a decimal has no trailing zeros, so 1.50 and 1.5 name the same row. */
static void
append_key_value(StringInfo out, Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	if (term_xsd_type(term) == XSD_DECIMAL && memchr(parts.value, '.', parts.value_len) != NULL)
	{
		while (parts.value[parts.value_len - 1] == '0')
			parts.value_len--;
		parts.value_len -= parts.value[parts.value_len - 1] == '.';
	}
	append_percent_encoded(out, parts.value, parts.value_len);
}

static Term
row_iri(const RowNaming *naming, const TupleTableSlot *row)
{
	StringInfoData iri;
	ListCell *cell;

	initStringInfo(&iri);
	appendStringInfoString(&iri, naming->table_iri);
	foreach (cell, naming->columns)
	{
		const MappedColumn *column = lfirst(cell);

		appendStringInfo(&iri, "%c%s=", foreach_current_index(cell) == 0 ? '/' : ';', column->name);

		/* A child table may have dropped the NOT NULL of its parent's key. */
		if (row->tts_isnull[column->position])
			ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
					errmsg("cannot import a row whose primary key is null"));
		append_key_value(&iri, natural_literal(column, row));
	}
	return term_make_iri(iri.data);
}

static Term
row_blank_node(const RowNaming *naming, const TupleTableSlot *row, int64 occurrence)
{
	char digits[2 * LABEL_DIGEST_BYTES + 1] = {0};
	StringInfoData content;
	ListCell *cell;

	initStringInfo(&content);
	appendStringInfoString(&content, naming->table_iri);
	foreach (cell, naming->columns)
	{
		const MappedColumn *column = lfirst(cell);
		Term term =
			row->tts_isnull[column->position] ? (Term){"", 0} : natural_literal(column, row);

		appendStringInfo(&content, " %u ", term.len);
		appendBinaryStringInfo(&content, term.data, (int) term.len);
	}

	Datum digest = DirectFunctionCall1(
		sha256_bytea, PointerGetDatum(cstring_to_text_with_len(content.data, content.len)));

	hex_encode(VARDATA(DatumGetPointer(digest)), LABEL_DIGEST_BYTES, digits);
	return term_make_blank(psprintf("r%sn" INT64_FORMAT, digits, occurrence));
}

void
mapping_apply(const TableMapping *mapping, const TupleTableSlot *row,
			  void (*put)(const Term *triple, void *arg), void *arg)
{
	Term subject = mapping->naming.has_key
					   ? row_iri(&mapping->naming, row)
					   : row_blank_node(&mapping->naming, row,
										DatumGetInt64(row->tts_values[mapping->occurrence]));
	ListCell *cell;

	put((Term[KEY_MAX_COLUMNS]){subject, mapping->type_predicate, mapping->class}, arg);
	foreach (cell, mapping->columns)
	{
		const MappedColumn *column = lfirst(cell);

		if (!row->tts_isnull[column->position])
			put((Term[KEY_MAX_COLUMNS]){subject, column->predicate, natural_literal(column, row)},
				arg);
	}
	foreach (cell, mapping->references)
	{
		const Reference *reference = lfirst(cell);
		const RowNaming *target = &reference->target;

		if (row->tts_isnull[reference->found])
			continue;

		/* A row that is referred to has a unique value, so it is the first of its kind. */
		Term object = target->has_key ? row_iri(target, row) : row_blank_node(target, row, 1);

		put((Term[KEY_MAX_COLUMNS]){subject, reference->predicate, object}, arg);
	}
}
