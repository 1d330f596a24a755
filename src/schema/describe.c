/*
 * describe.c
 *		Putting a rule into words.
 */
#include "postgres.h"

#include "schema/rules.h"

/* Past these, a description trails off. */
#define MAX_DEPTH 6
#define MAX_LISTED 8

typedef struct Description
{
	Graph *data;
	StringInfoData text;
} Description;

static void describe_class(Description *description, const Class *class, int depth);

static void
describe_node(Description *description, const char *before, TermId id)
{
	appendStringInfo(&description->text, "%s%s", before,
					 term_for_message(graph_term(description->data, id)));
}

static void
describe_operands(Description *description, const Class *class, int depth)
{
	ListCell *cell;

	appendStringInfoChar(&description->text, '(');
	foreach (cell, class->operands)
	{
		if (foreach_current_index(cell) > 0)
			appendStringInfoString(&description->text,
								   class->kind == CLASS_ALL_OF ? " and " : " or ");
		describe_class(description, lfirst(cell),
					   foreach_current_index(cell) < MAX_LISTED ? depth + 1 : MAX_DEPTH);
		if (foreach_current_index(cell) == MAX_LISTED)
			break;
	}
	appendStringInfoChar(&description->text, ')');
}

static void
describe_count(Description *description, const Class *class, int depth)
{
	const Class *values = class->operand;
	bool is_only = class->max == 0 && values->kind == CLASS_NOT;

	if (is_only)
		appendStringInfoString(&description->text, "have only values");
	else
	{
		bool is_least = class->max == COUNT_UNLIMITED;
		int64 count = is_least ? class->min : class->max;

		appendStringInfo(&description->text, "have %s " INT64_FORMAT " value%s",
						 is_least					? "at least"
						 : class->min == class->max ? "exactly"
													: "at most",
						 count, count == 1 ? "" : "s");
	}
	describe_node(description, class->property->inverse ? " of the inverse of " : " of ",
				  class->property->name);
	if (values->kind != CLASS_ANYTHING)
	{
		appendStringInfoString(&description->text, " that should ");
		describe_class(description, is_only ? values->operand : values, depth + 1);
	}
}

/* A phrase that follows "must". */
static void
describe_class(Description *description, const Class *class, int depth)
{
	StringInfo text = &description->text;
	ListCell *cell;

	if (depth >= MAX_DEPTH)
	{
		appendStringInfoString(text, "...");
		return;
	}
	switch (class->kind)
	{
		case CLASS_ANYTHING:
			appendStringInfoString(text, "be anything");
			break;
		case CLASS_NAMED:
			describe_node(description, "be an instance of ", class->name);
			break;
		case CLASS_ONE_OF:
			appendStringInfoString(text, "be one of (");
			for (size_t i = 0; i < Min(class->ids.count, MAX_LISTED); i++)
				describe_node(description, i > 0 ? " " : "", class->ids.ids[i]);
			appendStringInfoString(text, class->ids.count > MAX_LISTED ? " ...)" : ")");
			break;
		case CLASS_LITERAL:
			appendStringInfoString(text, "be a literal");
			break;
		case CLASS_DATATYPE:
			describe_node(description, "be a valid ", class->name);
			break;
		case CLASS_ALL_OF:
		case CLASS_ANY_OF:
			describe_operands(description, class, depth);
			break;
		case CLASS_NOT:
			appendStringInfoString(text, "not ");
			describe_class(description, class->operand, depth + 1);
			break;
		case CLASS_COUNT:
			describe_count(description, class, depth);
			break;
		case CLASS_KEYED:
			appendStringInfoString(text, "differ from the others in");
			foreach (cell, class->properties)
				describe_node(description, foreach_current_index(cell) > 0 ? " or " : " ",
							  ((const Property *) lfirst(cell))->name);
			break;
	}
}

char *
describe_rule(const Rules *rules, const Rule *rule)
{
	Description description = {rules->data};

	initStringInfo(&description.text);
	if (rule->instances_of != NULL)
		describe_node(&description, "each instance of ", rule->instances_of->name);
	else
		describe_node(&description,
					  rule->holders_of->inverse ? "each object of " : "each subject of ",
					  rule->holders_of->name);
	appendStringInfoString(&description.text, " must ");
	describe_class(&description, rule->required, 0);
	return description.text.data;
}
