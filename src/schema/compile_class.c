/*
 * compile_class.c
 *		Reading class and property expressions out of a schema.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "schema/compiler.h"

typedef struct KnownClass
{
	TermId node;
	const Class *class; /* NULL while it is being read, or if it could not be */
} KnownClass;

static void *
fail(Compiler *compiler, const char *fault)
{
	compiler->fault = fault;
	return NULL;
}

TermId
node_in_data(Compiler *compiler, TermId node)
{
	if (compiler->schema == compiler->rules->data)
		return node;
	return view_intern(graph_view(compiler->rules->data), graph_term(compiler->schema, node));
}

bool
node_is_iri(Compiler *compiler, TermId node)
{
	return term_kind(graph_term(compiler->schema, node)) == TERM_IRI;
}

NodeList
node_values(Compiler *compiler, TermId node, Word predicate)
{
	NodeList values = {0};

	graph_neighbours(compiler->schema, compiler->words[predicate], false, node, SIZE_MAX, &values);
	return values;
}

static HTAB *
create_node_table(size_t entry_size)
{
	HASHCTL layout = {
		.keysize = sizeof(TermId), .entrysize = entry_size, .hcxt = CurrentMemoryContext};

	return hash_create("schema nodes", 16, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

bool
compile_list(Compiler *compiler, TermId head, NodeList *items)
{
	TermId landmark = TERM_ID_NONE;

	*items = (NodeList){0};
	for (TermId cell = head; cell != compiler->words[RDF_NIL];)
	{
		NodeList first = node_values(compiler, cell, RDF_FIRST);
		NodeList rest = node_values(compiler, cell, RDF_REST);

		node_list_add(&compiler->rules->list_cells, node_in_data(compiler, cell));
		if (first.count != 1 || rest.count != 1 || cell == landmark)
		{
			fail(compiler, "its list is malformed");
			return false;
		}
		node_list_add(items, first.ids[0]);

		/* A landmark that moves on at each power of two is met again on any cycle. */
		if ((items->count & (items->count - 1)) == 0)
			landmark = cell;
		cell = rest.ids[0];
	}
	return true;
}

/* A named node and all that are below it or equivalent to it, as ids of the data. */
static NodeList
descendants(Compiler *compiler, TermId node, Word below, Word equivalent)
{
	HTAB *seen = create_node_table(sizeof(TermId));
	NodeList queue = {0};
	NodeList result = {0};

	node_list_add(&queue, node);
	for (size_t i = 0; i < queue.count; i++)
	{
		TermId next = queue.ids[i];
		bool found;

		hash_search(seen, &next, HASH_ENTER, &found);
		if (found || !node_is_iri(compiler, next))
			continue;
		node_list_add(&result, node_in_data(compiler, next));
		graph_neighbours(compiler->schema, compiler->words[below], true, next, SIZE_MAX, &queue);
		graph_neighbours(compiler->schema, compiler->words[equivalent], true, next, SIZE_MAX,
						 &queue);
		graph_neighbours(compiler->schema, compiler->words[equivalent], false, next, SIZE_MAX,
						 &queue);
	}
	hash_destroy(seen);
	node_list_settle(&result);
	return result;
}

const Property *
compile_property(Compiler *compiler, TermId node)
{
	Property *property = palloc0(sizeof(Property));

	if (!node_is_iri(compiler, node))
	{
		NodeList inverted = node_values(compiler, node, OWL_INVERSE_OF);

		if (inverted.count != 1 || !node_is_iri(compiler, inverted.ids[0]))
			return fail(compiler, "a property must be an IRI, or the inverse of one");
		node = inverted.ids[0];
		property->inverse = true;
	}
	property->name = node_in_data(compiler, node);
	property->predicates =
		descendants(compiler, node, RDFS_SUB_PROPERTY_OF, OWL_EQUIVALENT_PROPERTY);
	return property;
}

Class *
make_class(ClassKind kind, const Class *operand)
{
	Class *class = palloc0(sizeof(Class));

	class->kind = kind;
	class->operand = operand;
	return class;
}

Class *
make_count(const Property *property, int64 min, int64 max, const Class *values)
{
	Class *class =
		make_class(CLASS_COUNT, values != NULL ? values : make_class(CLASS_ANYTHING, NULL));

	class->property = property;
	class->min = min;
	class->max = max;
	return class;
}

const Class *
compile_instances(Compiler *compiler, TermId node)
{
	if (!node_is_iri(compiler, node) || node == compiler->words[OWL_THING] ||
		node == compiler->words[RDFS_RESOURCE])
		return fail(compiler, "only a named class of the schema's own can be constrained");

	Class *class = make_class(CLASS_NAMED, NULL);

	class->name = node_in_data(compiler, node);
	class->ids = descendants(compiler, node, RDFS_SUB_CLASS_OF, OWL_EQUIVALENT_CLASS);
	return class;
}

static Class *
make_one_of(Compiler *compiler, const NodeList *members)
{
	Class *class = make_class(CLASS_ONE_OF, NULL);

	for (size_t i = 0; i < members->count; i++)
		node_list_add(&class->ids, node_in_data(compiler, members->ids[i]));
	node_list_settle(&class->ids);
	return class;
}

static Class *
compile_combination(Compiler *compiler, Word word, TermId list)
{
	NodeList items;

	if (!compile_list(compiler, list, &items))
		return NULL;
	if (word == OWL_ONE_OF)
		return make_one_of(compiler, &items);

	Class *class = make_class(word == OWL_UNION_OF ? CLASS_ANY_OF : CLASS_ALL_OF, NULL);

	for (size_t i = 0; i < items.count; i++)
	{
		const Class *operand = compile_class(compiler, items.ids[i]);

		if (operand == NULL)
			return NULL;
		class->operands = lappend(class->operands, unconstify(Class *, operand));
	}
	return class;
}

static Class *
compile_cardinality(Compiler *compiler, TermId node, Word word, TermId number,
					const Property *property)
{
	const Class *values = NULL;
	XsdValue value;
	int64_t count;

	if (term_value(graph_term(compiler->schema, number), &value) != XSD_KIND_INTEGER ||
		!xsd_decimal_to_int64(&value.decimal, &count) || count < 0)
		return fail(compiler, "a cardinality must be a non-negative integer");

	NodeList qualifiers = node_values(compiler, node, OWL_ON_CLASS);

	graph_neighbours(compiler->schema, compiler->words[OWL_ON_DATA_RANGE], false, node, SIZE_MAX,
					 &qualifiers);
	if (qualifiers.count != (word >= OWL_QUALIFIED_CARDINALITY ? 1 : 0))
		return fail(compiler, "a qualified cardinality, and no other, needs one owl:onClass or "
							  "owl:onDataRange");
	if (qualifiers.count == 1 && (values = compile_class(compiler, qualifiers.ids[0])) == NULL)
		return NULL;
	return make_count(
		property, word == OWL_MAX_CARDINALITY || word == OWL_MAX_QUALIFIED_CARDINALITY ? 0 : count,
		word == OWL_MIN_CARDINALITY || word == OWL_MIN_QUALIFIED_CARDINALITY ? COUNT_UNLIMITED
																			 : count,
		values);
}

static Class *
compile_restriction(Compiler *compiler, TermId node, Word word, TermId value)
{
	NodeList properties = node_values(compiler, node, OWL_ON_PROPERTY);

	if (properties.count != 1)
		return fail(compiler, "a restriction needs one owl:onProperty");

	const Property *property = compile_property(compiler, properties.ids[0]);

	if (property == NULL)
		return NULL;
	if (word >= OWL_CARDINALITY)
		return compile_cardinality(compiler, node, word, value, property);
	if (word == OWL_HAS_VALUE)
		return make_count(property, 1, COUNT_UNLIMITED,
						  make_one_of(compiler, &(NodeList){&value, 1}));

	const Class *values = compile_class(compiler, value);

	if (values == NULL)
		return NULL;
	if (word == OWL_SOME_VALUES_FROM)
		return make_count(property, 1, COUNT_UNLIMITED, values);
	return make_count(property, 0, 0, make_class(CLASS_NOT, values));
}

static Class *
compile_statement(Compiler *compiler, TermId node, Word word, TermId value)
{
	if (word >= OWL_ALL_VALUES_FROM)
		return compile_restriction(compiler, node, word, value);
	if (word != OWL_COMPLEMENT_OF)
		return compile_combination(compiler, word, value);

	const Class *operand = compile_class(compiler, value);

	return operand != NULL ? make_class(CLASS_NOT, operand) : NULL;
}

/* A node may say several things, such as a least and a greatest count; they all hold. */
const Class *
compile_definition(Compiler *compiler, TermId node)
{
	Class *all = make_class(CLASS_ALL_OF, NULL);

	for (Word word = OWL_ONE_OF; word < WORD_COUNT; word++)
	{
		if (word >= OWL_ON_PROPERTY && word <= OWL_ON_DATA_RANGE)
			continue;

		NodeList values = node_values(compiler, node, word);

		for (size_t i = 0; i < values.count; i++)
		{
			Class *part = compile_statement(compiler, node, word, values.ids[i]);

			if (part == NULL)
				return NULL;
			part->keyword = word_name(word);
			all->operands = lappend(all->operands, part);
		}
	}
	if (all->operands == NIL)
		return fail(compiler, "one of its class expressions is not understood");
	return list_length(all->operands) == 1 ? linitial(all->operands) : all;
}

static bool
is_datatype(Compiler *compiler, TermId node)
{
	NodeList types = node_values(compiler, node, RDF_TYPE);
	TermParts iri;

	term_decode(graph_term(compiler->schema, node), &iri);
	return xsd_type_of_iri(iri.value, iri.value_len) != XSD_OTHER ||
		   (iri.value_len > strlen(XSD_NAMESPACE) &&
			memcmp(iri.value, XSD_NAMESPACE, strlen(XSD_NAMESPACE)) == 0) ||
		   node_list_contains(&types, compiler->words[RDFS_DATATYPE]);
}

/* The node that lists a named class's members: itself, or one that it is equivalent to. */
static TermId
find_enumeration(Compiler *compiler, TermId node)
{
	NodeList candidates = node_values(compiler, node, OWL_EQUIVALENT_CLASS);

	node_list_add(&candidates, node);
	for (size_t i = 0; i < candidates.count; i++)
	{
		if (node_values(compiler, candidates.ids[i], OWL_ONE_OF).count > 0)
			return candidates.ids[i];
	}
	return TERM_ID_NONE;
}

static const Class *
compile_named(Compiler *compiler, TermId node)
{
	if (node == compiler->words[OWL_THING] || node == compiler->words[RDFS_RESOURCE])
		return make_class(CLASS_ANYTHING, NULL);
	if (node == compiler->words[OWL_NOTHING])
		return make_class(CLASS_ONE_OF, NULL);
	if (node == compiler->words[RDFS_LITERAL])
		return make_class(CLASS_LITERAL, NULL);

	TermId enumeration = find_enumeration(compiler, node);

	if (enumeration != TERM_ID_NONE)
		return compile_definition(compiler, enumeration);
	if (!is_datatype(compiler, node))
		return compile_instances(compiler, node);

	Class *datatype = make_class(CLASS_DATATYPE, NULL);

	datatype->name = node_in_data(compiler, node);
	return datatype;
}

const Class *
compile_class(Compiler *compiler, TermId node)
{
	bool found;

	check_stack_depth();
	if (compiler->classes == NULL)
		compiler->classes = create_node_table(sizeof(KnownClass));

	KnownClass *known = hash_search(compiler->classes, &node, HASH_ENTER, &found);

	if (found && known->class == NULL)
		return fail(compiler, "one of its class expressions is circular or not understood");
	if (!found)
	{
		known->class = NULL;
		known->class = node_is_iri(compiler, node) ? compile_named(compiler, node)
												   : compile_definition(compiler, node);
	}
	return known->class;
}
