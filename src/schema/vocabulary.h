/*
 * vocabulary.h
 *		The words of RDFS and OWL that a schema may use.
 */
#ifndef SCHEMA_VOCABULARY_H
#define SCHEMA_VOCABULARY_H

#include "term/term.h"

typedef enum Word
{
	RDF_TYPE,
	RDF_FIRST,
	RDF_REST,
	RDF_NIL,
	RDFS_DOMAIN,
	RDFS_RANGE,
	RDFS_SUB_CLASS_OF,
	RDFS_SUB_PROPERTY_OF,
	RDFS_RESOURCE,
	RDFS_LITERAL,
	RDFS_DATATYPE,
	OWL_THING,
	OWL_NOTHING,
	OWL_EQUIVALENT_CLASS,
	OWL_EQUIVALENT_PROPERTY,
	OWL_FUNCTIONAL_PROPERTY,
	OWL_INVERSE_FUNCTIONAL_PROPERTY,
	OWL_OBJECT_PROPERTY,
	OWL_DATATYPE_PROPERTY,
	OWL_INVERSE_OF,
	OWL_HAS_KEY,
	OWL_DISJOINT_WITH,
	OWL_ALL_DISJOINT_CLASSES,
	OWL_MEMBERS,
	OWL_ONE_OF,
	OWL_UNION_OF,
	OWL_INTERSECTION_OF,
	OWL_COMPLEMENT_OF,
	OWL_ON_PROPERTY,
	OWL_ON_CLASS,
	OWL_ON_DATA_RANGE,
	OWL_ALL_VALUES_FROM,
	OWL_SOME_VALUES_FROM,
	OWL_HAS_VALUE,
	OWL_CARDINALITY,
	OWL_MIN_CARDINALITY,
	OWL_MAX_CARDINALITY,
	OWL_QUALIFIED_CARDINALITY,
	OWL_MIN_QUALIFIED_CARDINALITY,
	OWL_MAX_QUALIFIED_CARDINALITY,
	WORD_COUNT
} Word;

/* Such as "rdfs:domain". */
extern const char *word_name(Word word);

/* In the current memory context. */
extern char *word_iri(Word word);

extern bool term_is_word(Term term, Word word);

typedef enum WordUse
{
	WORD_FOREIGN, /* not of RDFS or OWL, or one that constrains nothing, such as rdfs:label */
	WORD_CHECKED,
	WORD_UNSUPPORTED
} WordUse;

/* What a term amounts to as a predicate, or as the object of rdf:type. */
extern WordUse word_use(Term term);

#endif
