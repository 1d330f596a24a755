/*
 * vocabulary.c
 *		The words of RDFS and OWL that a schema may use.
 */
#include "postgres.h"

#include "schema/vocabulary.h"

static const char *const word_names[WORD_COUNT] = {
	[RDF_TYPE] = "rdf:type",
	[RDF_FIRST] = "rdf:first",
	[RDF_REST] = "rdf:rest",
	[RDF_NIL] = "rdf:nil",
	[RDFS_DOMAIN] = "rdfs:domain",
	[RDFS_RANGE] = "rdfs:range",
	[RDFS_SUB_CLASS_OF] = "rdfs:subClassOf",
	[RDFS_SUB_PROPERTY_OF] = "rdfs:subPropertyOf",
	[RDFS_RESOURCE] = "rdfs:Resource",
	[RDFS_LITERAL] = "rdfs:Literal",
	[RDFS_DATATYPE] = "rdfs:Datatype",
	[OWL_THING] = "owl:Thing",
	[OWL_NOTHING] = "owl:Nothing",
	[OWL_EQUIVALENT_CLASS] = "owl:equivalentClass",
	[OWL_EQUIVALENT_PROPERTY] = "owl:equivalentProperty",
	[OWL_FUNCTIONAL_PROPERTY] = "owl:FunctionalProperty",
	[OWL_INVERSE_FUNCTIONAL_PROPERTY] = "owl:InverseFunctionalProperty",
	[OWL_OBJECT_PROPERTY] = "owl:ObjectProperty",
	[OWL_DATATYPE_PROPERTY] = "owl:DatatypeProperty",
	[OWL_INVERSE_OF] = "owl:inverseOf",
	[OWL_HAS_KEY] = "owl:hasKey",
	[OWL_DISJOINT_WITH] = "owl:disjointWith",
	[OWL_ALL_DISJOINT_CLASSES] = "owl:AllDisjointClasses",
	[OWL_MEMBERS] = "owl:members",
	[OWL_ONE_OF] = "owl:oneOf",
	[OWL_UNION_OF] = "owl:unionOf",
	[OWL_INTERSECTION_OF] = "owl:intersectionOf",
	[OWL_COMPLEMENT_OF] = "owl:complementOf",
	[OWL_ON_PROPERTY] = "owl:onProperty",
	[OWL_ON_CLASS] = "owl:onClass",
	[OWL_ON_DATA_RANGE] = "owl:onDataRange",
	[OWL_ALL_VALUES_FROM] = "owl:allValuesFrom",
	[OWL_SOME_VALUES_FROM] = "owl:someValuesFrom",
	[OWL_HAS_VALUE] = "owl:hasValue",
	[OWL_CARDINALITY] = "owl:cardinality",
	[OWL_MIN_CARDINALITY] = "owl:minCardinality",
	[OWL_MAX_CARDINALITY] = "owl:maxCardinality",
	[OWL_QUALIFIED_CARDINALITY] = "owl:qualifiedCardinality",
	[OWL_MIN_QUALIFIED_CARDINALITY] = "owl:minQualifiedCardinality",
	[OWL_MAX_QUALIFIED_CARDINALITY] = "owl:maxQualifiedCardinality",
};

/* Annotations, declarations, and what unique names make true anyway. */
static const char *const idle_names[] = {"rdfs:label",
										 "rdfs:comment",
										 "rdfs:seeAlso",
										 "rdfs:isDefinedBy",
										 "rdfs:member",
										 "rdfs:Class",
										 "rdfs:Container",
										 "rdfs:Resource",
										 "owl:Thing",
										 "owl:Class",
										 "owl:Restriction",
										 "owl:DataRange",
										 "owl:NamedIndividual",
										 "owl:Ontology",
										 "owl:AnnotationProperty",
										 "owl:OntologyProperty",
										 "owl:versionInfo",
										 "owl:versionIRI",
										 "owl:priorVersion",
										 "owl:backwardCompatibleWith",
										 "owl:incompatibleWith",
										 "owl:deprecated",
										 "owl:DeprecatedClass",
										 "owl:DeprecatedProperty",
										 "owl:Axiom",
										 "owl:Annotation",
										 "owl:annotatedSource",
										 "owl:annotatedProperty",
										 "owl:annotatedTarget",
										 "owl:differentFrom",
										 "owl:AllDifferent",
										 "owl:distinctMembers"};

static const struct
{
	const char *prefix;
	const char *iri;
} namespaces[] = {{"rdf:", RDF_NAMESPACE}, {"rdfs:", RDFS_NAMESPACE}, {"owl:", OWL_NAMESPACE}};

const char *
word_name(Word word)
{
	return word_names[word];
}

char *
word_iri(Word word)
{
	size_t i = 0;

	while (strncmp(word_names[word], namespaces[i].prefix, strlen(namespaces[i].prefix)) != 0)
		i++;
	return psprintf("%s%s", namespaces[i].iri, word_names[word] + strlen(namespaces[i].prefix));
}

/* A term's prefixed name, cut short if it is long; false if it is in none of the namespaces. */
static bool
abbreviate(Term term, char name[NAMEDATALEN])
{
	TermParts parts;

	if (term_kind(term) != TERM_IRI)
		return false;
	term_decode(term, &parts);
	for (size_t i = 0; i < lengthof(namespaces); i++)
	{
		size_t length = strlen(namespaces[i].iri);

		if (parts.value_len >= length && memcmp(parts.value, namespaces[i].iri, length) == 0)
		{
			snprintf(name, NAMEDATALEN, "%s%.*s", namespaces[i].prefix,
					 (int) Min(parts.value_len - length, NAMEDATALEN), parts.value + length);
			return true;
		}
	}
	return false;
}

bool
term_is_word(Term term, Word word)
{
	char name[NAMEDATALEN];

	return abbreviate(term, name) && strcmp(name, word_names[word]) == 0;
}

static bool
is_among(const char *name, const char *const *names, size_t count)
{
	for (size_t i = 0; i < count; i++)
	{
		if (strcmp(name, names[i]) == 0)
			return true;
	}
	return false;
}

WordUse
word_use(Term term)
{
	char name[NAMEDATALEN];

	if (!abbreviate(term, name) || strncmp(name, "rdf:", 4) == 0 ||
		is_among(name, idle_names, lengthof(idle_names)))
		return WORD_FOREIGN;
	return is_among(name, word_names, WORD_COUNT) ? WORD_CHECKED : WORD_UNSUPPORTED;
}
