/*
 * validate.c
 *		Finding where data breaks its rules.
 *
 * A rule can newly fail for a node only if the node has entered its scope or left
 * its class.  Which changes can take a node out of a class follows from the class's
 * form: removals for "at least", additions for "at most", and for the values'
 * classes the same again, one edge further away.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "schema/evaluate.h"
#include "schema/validate.h"
#include "storage/key_sort.h"
#include "utils/memutils.h"

typedef struct Validation
{
	const Rules *rules;
	ViolationCallback report;
	void *arg;
	MemoryContext node_context;
	const ChangedTriple *changes; /* by predicate */
	size_t nchanges;
} Validation;

/* A property's rule is broken by each of the node's triples, and a class's by one. */
static void
check_node(const Validation *validation, const Rule *rule, TermId node)
{
	const Rules *rules = validation->rules;
	MemoryContext caller_context = MemoryContextSwitchTo(validation->node_context);
	ListCell *cell;

	if (rule->instances_of != NULL)
	{
		IdTriple witness = {node, rules->rdf_type, instance_type(rules, node, rule->instances_of)};

		if (witness.o != TERM_ID_NONE && !node_is_in_class(rules, node, rule->required, &witness))
			validation->report(rules, rule, &witness, validation->arg);
	}
	else if (!node_is_in_class(rules, node, rule->required, NULL))
	{
		foreach (cell, property_triples(rules, rule->holders_of, node))
			validation->report(rules, rule, lfirst(cell), validation->arg);
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(validation->node_context);
}

static void
collect_scope(const Rules *rules, const Rule *rule, KeySorter *nodes)
{
	bool by_type = rule->instances_of != NULL;
	const NodeList *ids = by_type ? &rule->instances_of->ids : &rule->holders_of->predicates;
	const TermId *from;
	const TermId *to;

	for (size_t i = 0; i < ids->count; i++)
	{
		if (by_type)
			graph_begin_edges(rules->data, rules->rdf_type, true, ids->ids[i]);
		else
			graph_begin_edges(rules->data, ids->ids[i], rule->holders_of->inverse, TERM_ID_NONE);
		for (int count; (count = graph_next_edges(rules->data, &from, &to)) > 0;)
			key_sorter_add(nodes, by_type ? &to : &from, count);
	}
}

static MemoryContext
create_scratch_context(void)
{
	return AllocSetContextCreate(CurrentMemoryContext, "schema check", ALLOCSET_DEFAULT_SIZES);
}

void
validate_all(const Rules *rules, ViolationCallback report, void *arg)
{
	Validation validation = {rules, report, arg, create_scratch_context()};
	ListCell *cell;

	foreach (cell, rules->rules)
	{
		KeySorter *scope = key_sorter_begin(1, (size_t) work_mem * 1024);

		collect_scope(rules, lfirst(cell), scope);
		for (KeyVector nodes; key_sorter_next(scope, &nodes);)
		{
			for (int i = 0; i < nodes.count; i++)
				check_node(&validation, lfirst(cell), nodes.col[0][i]);
		}
		key_sorter_end(scope);
	}
	MemoryContextDelete(validation.node_context);
}

static const ChangedTriple *
first_change_of(const Validation *validation, TermId predicate)
{
	size_t low = 0;
	size_t high = validation->nchanges;

	while (low < high)
	{
		size_t middle = (low + high) / 2;

		if (validation->changes[middle].triple.p < predicate)
			low = middle + 1;
		else
			high = middle;
	}
	return validation->changes + low;
}

/* The nodes that gained, or lost, an edge; to one of `objects` if those are given. */
static void
collect_changed(const Validation *validation, TermId predicate, bool inverse,
				const NodeList *objects, bool added, NodeList *nodes)
{
	const ChangedTriple *end = validation->changes + validation->nchanges;

	for (const ChangedTriple *change = first_change_of(validation, predicate);
		 change < end && change->triple.p == predicate; change++)
	{
		if (change->added == added &&
			(objects == NULL || node_list_contains(objects, change->triple.o)))
			node_list_add(nodes, inverse ? change->triple.o : change->triple.s);
	}
}

static void
collect_holders(const Validation *validation, const Property *property, bool added, NodeList *nodes)
{
	for (size_t i = 0; i < property->predicates.count; i++)
		collect_changed(validation, property->predicates.ids[i], property->inverse, NULL, added,
						nodes);
}

static void collect_crossed(const Validation *validation, const Class *class, bool entered,
							NodeList *nodes);

/* The nodes whose count of values may have gone up, or down. */
static void
collect_recounted(const Validation *validation, const Class *class, bool up, NodeList *nodes)
{
	const Property *property = class->property;
	NodeList values = {0};

	collect_holders(validation, property, up, nodes);
	collect_crossed(validation, class->operand, up, &values);
	node_list_settle(&values);
	for (size_t i = 0; i < values.count; i++)
	{
		for (size_t j = 0; j < property->predicates.count; j++)
			graph_neighbours(validation->rules->data, property->predicates.ids[j],
							 !property->inverse, values.ids[i], SIZE_MAX, nodes);
	}
}

/* The nodes that may have entered a class, or left it. */
static void
collect_crossed(const Validation *validation, const Class *class, bool entered, NodeList *nodes)
{
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (class->kind == CLASS_NAMED)
		collect_changed(validation, validation->rules->rdf_type, false, &class->ids, entered,
						nodes);
	if (class->kind == CLASS_NOT)
		collect_crossed(validation, class->operand, !entered, nodes);
	if (class->kind == CLASS_COUNT && class->min > 0)
		collect_recounted(validation, class, entered, nodes);
	if (class->kind == CLASS_COUNT && class->max != COUNT_UNLIMITED)
		collect_recounted(validation, class, !entered, nodes);
	foreach (cell, class->operands)
		collect_crossed(validation, lfirst(cell), entered, nodes);

	/* Of two nodes that come to share a key, one has gained a value or entered the scope. */
	foreach (cell, class->properties)
		collect_holders(validation, lfirst(cell), true, nodes);
}

static int
compare_predicates(const void *a, const void *b)
{
	TermId first = ((const ChangedTriple *) a)->triple.p;
	TermId second = ((const ChangedTriple *) b)->triple.p;

	return (first > second) - (first < second);
}

void
validate_changes(const Rules *rules, ChangedTriple *changes, size_t count, ViolationCallback report,
				 void *arg)
{
	Validation validation = {rules, report, arg, create_scratch_context(), changes, count};
	MemoryContext rule_context = create_scratch_context();
	MemoryContext caller_context = MemoryContextSwitchTo(rule_context);
	ListCell *cell;

	qsort(changes, count, sizeof(ChangedTriple), compare_predicates);
	foreach (cell, rules->rules)
	{
		const Rule *rule = lfirst(cell);
		NodeList nodes = {0};

		if (rule->instances_of != NULL)
			collect_crossed(&validation, rule->instances_of, true, &nodes);
		else
			collect_holders(&validation, rule->holders_of, true, &nodes);
		collect_crossed(&validation, rule->required, false, &nodes);
		node_list_settle(&nodes);
		for (size_t i = 0; i < nodes.count; i++)
			check_node(&validation, rule, nodes.ids[i]);
		MemoryContextReset(rule_context);
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(rule_context);
	MemoryContextDelete(validation.node_context);
}
