/*
 * construct.c
 *		The graphs that CONSTRUCT and DESCRIBE return.
 *
 * A resource is described by the triples of the default graph that have it as their
 * subject, and by the descriptions of the blank nodes among their objects.
 */
#include "postgres.h"

#include "join/id_set.h"
#include "sparql/byte_sort.h"
#include "sparql/construct.h"
#include "sparql/translate.h"
#include "utils/memutils.h"

#define TRIPLE_WIDTH 3
#define DESCRIBED_AT_ONCE 4096

/* The three terms, and after them their lengths. */
static void
add_to_sort(const Term *row, void *sort)
{
	StringInfo string = byte_sort_start(sort);

	for (int i = 0; i < TRIPLE_WIDTH; i++)
	{
		appendBinaryStringInfo(string, row[i].data, (int) row[i].len);
		appendStringInfoChar(string, '\0');
	}
	for (int i = 0; i < TRIPLE_WIDTH; i++)
		appendBinaryStringInfo(string, (const char *) &row[i].len, sizeof(uint32));
	byte_sort_put(sort);
}

static void
hand_over(ByteSort *sort, RowSink sink, void *arg)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "constructed triple", ALLOCSET_DEFAULT_SIZES);
	StringInfo last = makeStringInfo();
	int len;

	for (const char *string; (string = byte_sort_next(sort, &len)) != NULL;)
	{
		const char *lengths = string + len - TRIPLE_WIDTH * sizeof(uint32);
		Term row[KEY_MAX_COLUMNS] = {{0}};

		if (len == last->len && memcmp(string, last->data, len) == 0)
			continue;
		resetStringInfo(last);
		appendBinaryStringInfo(last, string, len);
		for (int i = 0; i < TRIPLE_WIDTH; i++)
		{
			row[i].data = string;
			memcpy(&row[i].len, lengths + i * sizeof(uint32), sizeof(uint32));
			string += row[i].len + 1;
		}

		MemoryContext caller = MemoryContextSwitchTo(scratch);

		sink(row, arg);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
}

static void
construct(SparqlQuery *query, TripleView *view, ByteSort *sort)
{
	Template *template =
		template_create(query->algebra, query->ast->construct, NULL, query->parameters);
	ColumnType types[TRIPLE_WIDTH];

	for (int i = 0; i < TRIPLE_WIDTH; i++)
		types[i] = view_column_type(view, i);
	template_require_rdf(template, types, TRIPLE_WIDTH);

	Decoder *decoder =
		decoder_begin(query_plan(query->algebra, view, template_variables(template), false), NIL);

	for (int count; (count = decoder_next(decoder)) > 0;)
		template_apply(template, decoder, count, add_to_sort, sort);
	decoder_end(decoder);
}

static IdSet *
described_resources(SparqlQuery *query, TripleView *view)
{
	AlgQuery *algebra = query->algebra;
	Bitmapset *variables = query->ast->describe == NIL ? variable_set(algebra->results) : NULL;
	IdSet *resources = id_set_create();
	ListCell *cell;

	foreach (cell, query->ast->describe)
	{
		const AstTerm *term = lfirst(cell);
		TermList named = {0};

		if (term->kind != AST_VARIABLE)
			named = translate_constants(algebra->source, term, query->parameters);
		else if (query_result_named(algebra, term->name) != NO_VARIABLE)
			variables = bms_add_member(variables, query_result_named(algebra, term->name));
		for (int i = 0; i < named.count; i++)
			id_set_add(resources, &(TermId){view_lookup(view, named.terms[i])}, 1);
	}

	SparqlOp *root = query_plan(algebra, view, variables, false);

	op_open(root, NIL);
	for (const Rows *rows; root->output && (rows = op_next(root)) != NULL;)
	{
		for (int v = -1; (v = bms_next_member(root->output, v)) >= 0;)
			id_set_add(resources, rows->column[v], rows->count);
	}
	op_close(root);
	return resources;
}

/* For ?s ?p ?o with these subjects, in the query's dataset; variables are numbered by column. */
static SparqlOp *
plan_triples_of(const AlgQuery *outer, TripleView *view, IdList subjects)
{
	AlgQuery *query = palloc(sizeof(AlgQuery));
	AlgTriple *triple = palloc(sizeof(AlgTriple));
	TermList *choices = palloc(sizeof(TermList));
	Datum *terms = palloc(subjects.count * sizeof(Datum));

	*choices = (TermList){(int) subjects.count, palloc(subjects.count * sizeof(Term))};
	view_decode(view, subjects.ids, choices->count, terms);
	for (int i = 0; i < choices->count; i++)
		choices->terms[i] = term_from_datum(terms[i]);

	*query = (AlgQuery){.source = outer->source, .dataset = outer->dataset};
	for (int i = 0; i < TRIPLE_WIDTH; i++)
		triple->term[i] = variable_term(algebra_add_variable(query, "", 0));
	triple->term[COLUMN_G] = (AlgTerm){.kind = ALG_DEFAULT_GRAPH};
	algebra_variable(query, COLUMN_S)->choices = choices;
	query->root = algebra_bgp(list_make1(triple));
	return query_plan(query, view, query->root->possible, false);
}

/* Add the triples to the sort, and their blank objects that are not in `seen` to it and `found`. */
static void
add_description(SparqlOp *triples, IdSet *seen, IdSet *found, ByteSort *sort)
{
	Decoder *decoder = decoder_begin(triples, NIL);

	for (int count; (count = decoder_next(decoder)) > 0;)
	{
		for (int row = 0; row < count; row++)
		{
			Term terms[TRIPLE_WIDTH];
			TermId object = decoder->ids.column[COLUMN_O][row];

			for (int i = 0; i < TRIPLE_WIDTH; i++)
				terms[i] = decoder_term(decoder, i, row);
			add_to_sort(terms, sort);
			if (term_kind(terms[COLUMN_O]) == TERM_BLANK &&
				id_set_add_new(seen, &object, 1, &object) > 0)
				id_set_add(found, &object, 1);
		}
	}
	decoder_end(decoder);
}

static void
describe(SparqlQuery *query, TripleView *view, ByteSort *sort)
{
	IdSet *frontier = described_resources(query, view);
	IdSet *seen = id_set_create();
	TermId *ids = palloc(DESCRIBED_AT_ONCE * sizeof(TermId));
	MemoryContext caller = CurrentMemoryContext;
	MemoryContext scratch = AllocSetContextCreate(caller, "described", ALLOCSET_DEFAULT_SIZES);

	while (id_set_size(frontier) > 0)
	{
		IdSet *next = id_set_create();
		TermId from = TERM_ID_NONE + 1;

		/* The greatest id is followed by none. */
		for (int count; from != TERM_ID_NONE &&
						(count = id_set_read(frontier, from, ids, DESCRIBED_AT_ONCE)) > 0;)
		{
			MemoryContextSwitchTo(scratch);
			add_description(plan_triples_of(query->algebra, view, (IdList){count, ids}), seen, next,
							sort);
			MemoryContextSwitchTo(caller);
			MemoryContextReset(scratch);
			from = ids[count - 1] + 1;
		}
		id_set_free(frontier);
		frontier = next;
	}
}

void
construct_graph(SparqlQuery *query, TripleView *view, RowSink sink, void *arg)
{
	ByteSort *sort = byte_sort_begin(0);

	if (query->ast->form == FORM_CONSTRUCT)
		construct(query, view, sort);
	else
		describe(query, view, sort);
	hand_over(sort, sink, arg);
	byte_sort_end(sort);
}
