/*
 * evaluate.c
 *		Whether a node is in a class.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "miscadmin.h"
#include "schema/evaluate.h"

/* Lists of the holders of a key's values are read up to a limit, which grows by steps. */
#define FIRST_HOLDER_LIMIT 64
#define HOLDER_LIMIT_STEP 32

/* A node's distinct values of a property: all of them, or at least `enough`. */
static NodeList
property_values(const Rules *rules, const Property *property, TermId node, size_t enough)
{
	NodeList values = {0};

	for (size_t i = 0; i < property->predicates.count; i++)
		graph_neighbours(rules->data, property->predicates.ids[i], property->inverse, node, enough,
						 &values);
	if (property->predicates.count > 1)
		node_list_settle(&values);
	return values;
}

List *
property_triples(const Rules *rules, const Property *property, TermId node)
{
	List *triples = NIL;

	for (size_t i = 0; i < property->predicates.count; i++)
	{
		TermId predicate = property->predicates.ids[i];
		NodeList values = {0};

		graph_neighbours(rules->data, predicate, property->inverse, node, SIZE_MAX, &values);
		for (size_t j = 0; j < values.count; j++)
		{
			IdTriple *triple = palloc(sizeof(IdTriple));

			*triple = property->inverse ? (IdTriple){values.ids[j], predicate, node}
										: (IdTriple){node, predicate, values.ids[j]};
			triples = lappend(triples, triple);
		}
	}
	return triples;
}

static void
find_witness(const Rules *rules, const Property *property, TermId node, TermId value,
			 IdTriple *witness)
{
	ListCell *cell;

	foreach (cell, witness != NULL ? property_triples(rules, property, node) : NIL)
	{
		const IdTriple *triple = lfirst(cell);

		if ((property->inverse ? triple->s : triple->o) == value)
			*witness = *triple;
	}
}

TermId
instance_type(const Rules *rules, TermId node, const Class *class)
{
	NodeList types = {0};

	graph_neighbours(rules->data, rules->rdf_type, false, node, SIZE_MAX, &types);
	for (size_t i = 0; i < types.count; i++)
	{
		if (node_list_contains(&class->ids, types.ids[i]))
			return types.ids[i];
	}
	return TERM_ID_NONE;
}

static bool
is_integer_type(XsdType type)
{
	return type >= XSD_INTEGER && type <= XSD_UNSIGNED_BYTE;
}

/* Whether some values of one well-known datatype are values of another. */
static bool
datatypes_overlap(XsdType actual, XsdType wanted)
{
	if (is_integer_type(actual))
		return is_integer_type(wanted) || wanted == XSD_DECIMAL;
	if (actual == XSD_LANGUAGE || actual == XSD_TOKEN || actual == XSD_NORMALIZED_STRING)
		return wanted == XSD_STRING || wanted == XSD_NORMALIZED_STRING ||
			   (wanted == XSD_TOKEN && actual == XSD_LANGUAGE);
	if (actual == XSD_DAY_TIME_DURATION || actual == XSD_YEAR_MONTH_DURATION)
		return wanted == XSD_DURATION;
	return actual == XSD_DATE_TIME_STAMP && wanted == XSD_DATE_TIME;
}

static bool
has_datatype(Term term, Term datatype)
{
	TermParts literal;
	TermParts iri;
	XsdValue value;

	if (term_kind(term) != TERM_LITERAL || term_value(term, &value) == XSD_KIND_ILL_TYPED)
		return false;
	term_decode(term, &literal);
	term_decode(datatype, &iri);

	XsdType actual = term_xsd_type(term);
	XsdType wanted = xsd_type_of_iri(iri.value, iri.value_len);

	if (actual == XSD_OTHER)
		return wanted == XSD_OTHER && literal.datatype_len == iri.value_len &&
			   memcmp(literal.datatype, iri.value, iri.value_len) == 0;
	return actual == wanted ||
		   (datatypes_overlap(actual, wanted) &&
			xsd_parse(wanted, literal.value, literal.value_len, &value) != XSD_KIND_ILL_TYPED);
}

static bool
count_is_within(const Rules *rules, TermId node, const Class *class, IdTriple *witness)
{
	int64 enough = class->max == COUNT_UNLIMITED ? class->min : class->max + 1;
	NodeList values =
		property_values(rules, class->property, node,
						class->operand->kind == CLASS_ANYTHING ? (size_t) enough : SIZE_MAX);
	int64 count = 0;

	for (size_t i = 0; i < values.count && count < enough; i++)
	{
		count += node_is_in_class(rules, values.ids[i], class->operand, NULL);
		if (count > class->max)
			find_witness(rules, class->property, node, values.ids[i], witness);
	}
	return count >= class->min && count <= class->max;
}

static bool
shares_every_key_value(const Rules *rules, const Class *class, const NodeList *own_values,
					   TermId other)
{
	ListCell *cell;

	foreach (cell, class->properties)
	{
		NodeList values = property_values(rules, lfirst(cell), other, SIZE_MAX);
		size_t i = 0;

		while (i < values.count &&
			   !node_list_contains(&own_values[foreach_current_index(cell)], values.ids[i]))
			i++;
		if (i == values.count)
			return false;
	}
	return true;
}

/* The nodes that have one of these values of a property; false if there are `limit` or more. */
static bool
find_holders(const Rules *rules, const Property *property, const NodeList *values, size_t limit,
			 NodeList *holders)
{
	*holders = (NodeList){0};
	for (size_t i = 0; i < values->count; i++)
	{
		for (size_t j = 0; j < property->predicates.count && holders->count < limit; j++)
			graph_neighbours(rules->data, property->predicates.ids[j], !property->inverse,
							 values->ids[i], limit - holders->count, holders);
	}
	if (holders->count >= limit)
		return false;
	if (values->count > 1 || property->predicates.count > 1)
		node_list_settle(holders);
	return true;
}

/*
 * A rival is among the holders of our values of every property.  Intersecting those
 * lists is far cheaper than examining rivals, except for lists much longer than the rest.
 */
static NodeList
possible_rivals(const Rules *rules, const Class *class, const NodeList *own_values)
{
	NodeList rivals = {0};
	bool found = false;

	for (size_t limit = FIRST_HOLDER_LIMIT;
		 !found || limit / HOLDER_LIMIT_STEP < rivals.count * HOLDER_LIMIT_STEP;
		 limit *= HOLDER_LIMIT_STEP)
	{
		bool all_complete = true;

		for (int i = 0; i < list_length(class->properties); i++)
		{
			NodeList holders;

			if (!find_holders(rules, list_nth(class->properties, i), &own_values[i], limit,
							  &holders))
				all_complete = false;
			else if (found)
				rivals.count = values_intersect(rivals.ids, rivals.count, holders.ids,
												holders.count, rivals.ids);
			else
			{
				rivals = holders;
				found = true;
			}
			if (found && rivals.count <= 1)
				return rivals;
		}
		if (all_complete)
			break;
	}
	return rivals;
}

static bool
key_is_unique(const Rules *rules, TermId node, const Class *class, IdTriple *witness)
{
	NodeList *own_values = palloc(list_length(class->properties) * sizeof(NodeList));

	for (int i = 0; i < list_length(class->properties); i++)
		own_values[i] = property_values(rules, list_nth(class->properties, i), node, SIZE_MAX);

	NodeList rivals = possible_rivals(rules, class, own_values);

	for (size_t i = 0; i < rivals.count; i++)
	{
		if (rivals.ids[i] != node && node_is_in_class(rules, rivals.ids[i], class->operand, NULL) &&
			shares_every_key_value(rules, class, own_values, rivals.ids[i]))
		{
			find_witness(rules, linitial(class->properties), node, own_values[0].ids[0], witness);
			return false;
		}
	}
	return true;
}

bool
node_is_in_class(const Rules *rules, TermId node, const Class *class, IdTriple *witness)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (class->kind)
	{
		case CLASS_ANYTHING:
			return true;
		case CLASS_NAMED:
			return instance_type(rules, node, class) != TERM_ID_NONE;
		case CLASS_ONE_OF:
			return node_list_contains(&class->ids, node);
		case CLASS_LITERAL:
			return term_id_is_inline(node) ||
				   term_kind(graph_term(rules->data, node)) == TERM_LITERAL;
		case CLASS_DATATYPE:
			return has_datatype(graph_term(rules->data, node),
								graph_term(rules->data, class->name));
		case CLASS_ALL_OF:
		case CLASS_ANY_OF:
			foreach (cell, class->operands)
			{
				if (node_is_in_class(rules, node, lfirst(cell), NULL) ==
					(class->kind == CLASS_ANY_OF))
					return class->kind == CLASS_ANY_OF;
			}
			return class->kind == CLASS_ALL_OF;
		case CLASS_NOT:
			return !node_is_in_class(rules, node, class->operand, NULL);
		case CLASS_COUNT:
			return count_is_within(rules, node, class, witness);
		case CLASS_KEYED:
			return key_is_unique(rules, node, class, witness);
	}
	pg_unreachable();
}
