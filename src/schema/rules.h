/*
 * rules.h
 *		A schema, as rules of one form: every node in some scope is in some class.
 *
 * All ids here are those of the data's view.
 */
#ifndef SCHEMA_RULES_H
#define SCHEMA_RULES_H

#include "nodes/pg_list.h"
#include "schema/graph.h"

typedef struct Property
{
	TermId name;
	bool inverse;
	NodeList predicates; /* itself and its subproperties */
} Property;

typedef enum ClassKind
{
	CLASS_ANYTHING,
	CLASS_NAMED,	/* has an rdf:type among `ids`: itself and its subclasses */
	CLASS_ONE_OF,	/* is among `ids` */
	CLASS_LITERAL,	/* is a literal */
	CLASS_DATATYPE, /* is a value of the datatype `name` */
	CLASS_ALL_OF,
	CLASS_ANY_OF,
	CLASS_NOT,	 /* is not in `operand` */
	CLASS_COUNT, /* has from `min` to `max` values of `property` that are in `operand` */
	CLASS_KEYED	 /* no other in `operand` shares a value with it for each of `properties` */
} ClassKind;

#define COUNT_UNLIMITED PG_INT64_MAX

typedef struct Class
{
	ClassKind kind;
	const char *keyword; /* what a rule that asks for just this is called; may be NULL */
	TermId name;
	NodeList ids;
	List *operands;
	const struct Class *operand;
	const Property *property;
	List *properties;
	int64 min;
	int64 max;
} Class;

/* The scope is the instances of a named class, or else the nodes that have a property. */
typedef struct Rule
{
	const char *keyword;
	const Class *instances_of;
	const Property *holders_of;
	const Class *required;
} Rule;

typedef struct IdTriple
{
	TermId s;
	TermId p;
	TermId o;
} IdTriple;

typedef struct UnsupportedAxiom
{
	IdTriple triple;
	const char *reason;
} UnsupportedAxiom;

typedef struct Rules
{
	Graph *data;
	TermId rdf_type;
	List *rules;
	List *unsupported;
	NodeList list_cells; /* the nodes that were read as parts of lists */
} Rules;

/*
 * Read a schema and close its view; if that is NULL, the data is its own schema.
 * Words that are not understood are sought only if `thorough`, since that reads
 * more than the axioms.  The caller closes the rules' graph, and the data's view.
 */
extern Rules *open_rules(TripleView *data, TripleView *schema, bool thorough);

/* Words for messages. */
extern char *describe_rule(const Rules *rules, const Rule *rule);

#endif
