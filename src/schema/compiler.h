/*
 * compiler.h
 *		What the readers of axioms and of class expressions share.
 *
 * A "node" is an id of the schema's view.
 */
#ifndef SCHEMA_COMPILER_H
#define SCHEMA_COMPILER_H

#include "schema/rules.h"
#include "schema/vocabulary.h"
#include "utils/hsearch.h"

typedef struct Compiler
{
	Graph *schema;
	Rules *rules;
	TermId words[WORD_COUNT];
	HTAB *classes;	   /* by node, so that shared expressions are read once */
	const char *fault; /* why the last expression could not be read */
} Compiler;

extern TermId node_in_data(Compiler *compiler, TermId node);
extern bool node_is_iri(Compiler *compiler, TermId node);
extern NodeList node_values(Compiler *compiler, TermId node, Word predicate);

/* These return NULL or false, and set `fault`, for what is malformed or not understood. */
extern const Class *compile_class(Compiler *compiler, TermId node);
extern const Property *compile_property(Compiler *compiler, TermId node);
extern bool compile_list(Compiler *compiler, TermId head, NodeList *items);

/* The nodes whose type is this class or a subclass, whatever else defines it. */
extern const Class *compile_instances(Compiler *compiler, TermId node);

/* What a node's own owl:oneOf, owl:unionOf, owl:onProperty and the like say. */
extern const Class *compile_definition(Compiler *compiler, TermId node);

extern Class *make_class(ClassKind kind, const Class *operand);
extern Class *make_count(const Property *property, int64 min, int64 max, const Class *values);

#endif
