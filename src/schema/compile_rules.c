/*
 * compile_rules.c
 *		Turning each axiom of a schema into rules, or reporting it.
 */
#include "postgres.h"

#include "schema/compiler.h"

typedef struct Axiom
{
	TermId subject;
	Word word; /* the predicate, or the object of rdf:type */
	TermId object;
} Axiom;

static void
report(Compiler *compiler, TermId s, TermId p, TermId o, const char *reason)
{
	UnsupportedAxiom *axiom = palloc(sizeof(UnsupportedAxiom));

	*axiom = (UnsupportedAxiom){
		{node_in_data(compiler, s), node_in_data(compiler, p), node_in_data(compiler, o)}, reason};
	compiler->rules->unsupported = lappend(compiler->rules->unsupported, axiom);
}

/* False if a part could not be compiled. */
static bool
add_rule(Compiler *compiler, const char *keyword, const Class *instances_of,
		 const Property *holders_of, const Class *required)
{
	if ((instances_of == NULL && holders_of == NULL) || required == NULL)
		return false;

	Rule *rule = palloc(sizeof(Rule));

	*rule = (Rule){keyword, instances_of, holders_of, required};
	compiler->rules->rules = lappend(compiler->rules->rules, rule);
	return true;
}

/* Each part of an intersection is a rule of its own, so that a violation names the part. */
static bool
add_class_rules(Compiler *compiler, const Class *instances_of, const Class *required)
{
	ListCell *cell;

	if (instances_of == NULL || required == NULL)
		return false;
	if (required->kind != CLASS_ALL_OF)
		return add_rule(compiler,
						required->keyword ? required->keyword : word_name(RDFS_SUB_CLASS_OF),
						instances_of, NULL, required);
	foreach (cell, required->operands)
	{
		const Class *part = lfirst(cell);

		add_rule(compiler, part->keyword ? part->keyword : word_name(RDFS_SUB_CLASS_OF),
				 instances_of, NULL, part);
	}
	return true;
}

static const Property *
invert(const Property *property)
{
	Property *inverse = palloc(sizeof(Property));

	*inverse = *property;
	inverse->inverse = !property->inverse;
	return inverse;
}

static bool
compile_property_axiom(Compiler *compiler, const Axiom *axiom)
{
	const Property *property = compile_property(compiler, axiom->subject);
	const Class *required;

	if (property == NULL)
		return false;
	if (axiom->word != RDFS_DOMAIN && axiom->word != OWL_FUNCTIONAL_PROPERTY)
		property = invert(property);
	if (axiom->word == RDFS_DOMAIN || axiom->word == RDFS_RANGE)
		required = compile_class(compiler, axiom->object);
	else if (axiom->word == OWL_DATATYPE_PROPERTY)
		required = make_class(CLASS_LITERAL, NULL);
	else if (axiom->word == OWL_OBJECT_PROPERTY)
		required = make_class(CLASS_NOT, make_class(CLASS_LITERAL, NULL));
	else
		required = make_count(property, 0, 1, NULL);
	return add_rule(compiler, word_name(axiom->word), NULL, property, required);
}

/* Between names these need no rule: they shape the hierarchies that other rules use. */
static bool
compile_property_link(Compiler *compiler, const Axiom *axiom)
{
	compiler->fault = "both properties must be IRIs";
	return node_is_iri(compiler, axiom->subject) && node_is_iri(compiler, axiom->object);
}

/* `inverseOf` is understood inside a property expression, but not as an axiom about a name. */
static bool
compile_inverse(Compiler *compiler, const Axiom *axiom)
{
	compiler->fault = "inverses are neither inferred nor checked";
	return !node_is_iri(compiler, axiom->subject);
}

/* A link between names needs no rule, but one from owl:Thing would be about every node. */
static bool
links_names(Compiler *compiler, TermId subclass, TermId superclass)
{
	return node_is_iri(compiler, subclass) && node_is_iri(compiler, superclass) &&
		   subclass != compiler->words[OWL_THING] && subclass != compiler->words[RDFS_RESOURCE] &&
		   superclass != compiler->words[OWL_NOTHING];
}

static bool
compile_subclass(Compiler *compiler, const Axiom *axiom)
{
	return links_names(compiler, axiom->subject, axiom->object) ||
		   add_class_rules(compiler, compile_instances(compiler, axiom->subject),
						   compile_class(compiler, axiom->object));
}

/* Members of a defined class must fit the definition; only a list also says who is a member. */
static bool
add_definition(Compiler *compiler, TermId name, const Class *definition)
{
	if (!add_class_rules(compiler, compile_instances(compiler, name), definition))
		return false;
	compiler->fault = "instances must fit the definition, but what fits it is not made an instance";
	return definition->kind == CLASS_ONE_OF;
}

static bool
compile_equivalence(Compiler *compiler, const Axiom *axiom)
{
	bool subject_is_named = node_is_iri(compiler, axiom->subject);

	compiler->fault = "only a named class of the schema's own can be constrained";
	if (subject_is_named && node_is_iri(compiler, axiom->object))
		return links_names(compiler, axiom->subject, axiom->object) &&
			   links_names(compiler, axiom->object, axiom->subject);
	return add_definition(
		compiler, subject_is_named ? axiom->subject : axiom->object,
		compile_class(compiler, subject_is_named ? axiom->object : axiom->subject));
}

/* An anonymous expression says nothing until an axiom uses it. */
static bool
compile_named_definition(Compiler *compiler, const Axiom *axiom)
{
	return !node_is_iri(compiler, axiom->subject) ||
		   add_definition(compiler, axiom->subject, compile_definition(compiler, axiom->subject));
}

static bool
add_disjoint(Compiler *compiler, Word word, TermId first, TermId second)
{
	bool first_is_named = node_is_iri(compiler, first);
	const Class *other = compile_class(compiler, first_is_named ? second : first);

	return other != NULL && add_rule(compiler, word_name(word),
									 compile_instances(compiler, first_is_named ? first : second),
									 NULL, make_class(CLASS_NOT, other));
}

static bool
compile_disjoint(Compiler *compiler, const Axiom *axiom)
{
	return add_disjoint(compiler, axiom->word, axiom->subject, axiom->object);
}

static bool
compile_all_disjoint(Compiler *compiler, const Axiom *axiom)
{
	NodeList lists = node_values(compiler, axiom->subject, OWL_MEMBERS);
	NodeList members;
	bool understood = true;

	compiler->fault = "it needs one owl:members";
	if (lists.count != 1 || !compile_list(compiler, lists.ids[0], &members))
		return false;
	for (size_t i = 0; i < members.count; i++)
	{
		for (size_t j = i + 1; j < members.count; j++)
			understood &= add_disjoint(compiler, axiom->word, members.ids[i], members.ids[j]);
	}
	return understood;
}

static bool
compile_key(Compiler *compiler, const Axiom *axiom)
{
	Class *keyed = make_class(CLASS_KEYED, compile_instances(compiler, axiom->subject));
	NodeList items;

	if (keyed->operand == NULL || !compile_list(compiler, axiom->object, &items))
		return false;
	for (size_t i = 0; i < items.count; i++)
	{
		const Property *property = compile_property(compiler, items.ids[i]);

		if (property == NULL)
			return false;
		keyed->properties = lappend(keyed->properties, unconstify(Property *, property));
	}
	compiler->fault = "a key needs at least one property";
	return items.count > 0 &&
		   add_rule(compiler, word_name(axiom->word), keyed->operand, NULL, keyed);
}

static const struct
{
	Word word;
	bool is_type;
	bool (*compile)(Compiler *compiler, const Axiom *axiom);
} axiom_forms[] = {
	{RDFS_DOMAIN, false, compile_property_axiom},
	{RDFS_RANGE, false, compile_property_axiom},
	{OWL_FUNCTIONAL_PROPERTY, true, compile_property_axiom},
	{OWL_INVERSE_FUNCTIONAL_PROPERTY, true, compile_property_axiom},
	{OWL_OBJECT_PROPERTY, true, compile_property_axiom},
	{OWL_DATATYPE_PROPERTY, true, compile_property_axiom},
	{RDFS_SUB_PROPERTY_OF, false, compile_property_link},
	{OWL_EQUIVALENT_PROPERTY, false, compile_property_link},
	{OWL_INVERSE_OF, false, compile_inverse},
	{RDFS_SUB_CLASS_OF, false, compile_subclass},
	{OWL_EQUIVALENT_CLASS, false, compile_equivalence},
	{OWL_ONE_OF, false, compile_named_definition},
	{OWL_UNION_OF, false, compile_named_definition},
	{OWL_INTERSECTION_OF, false, compile_named_definition},
	{OWL_COMPLEMENT_OF, false, compile_named_definition},
	{OWL_ON_PROPERTY, false, compile_named_definition},
	{OWL_DISJOINT_WITH, false, compile_disjoint},
	{OWL_ALL_DISJOINT_CLASSES, true, compile_all_disjoint},
	{OWL_HAS_KEY, false, compile_key},
};

/* The schema's distinct triples with a predicate, and with an object if one is given. */
static List *
find_triples(Compiler *compiler, TermId predicate, TermId object)
{
	bool by_object = object != TERM_ID_NONE;
	List *triples = NIL;
	IdTriple previous = {0};
	const TermId *from;
	const TermId *to;

	graph_begin_edges(compiler->schema, predicate, by_object, object);
	for (int count; (count = graph_next_edges(compiler->schema, &from, &to)) > 0;)
	{
		for (int i = 0; i < count; i++)
		{
			IdTriple triple = {by_object ? to[i] : from[i], predicate, by_object ? from[i] : to[i]};

			if (triple.s != previous.s || triple.o != previous.o)
				triples = lappend(triples, memcpy(palloc(sizeof(triple)), &triple, sizeof(triple)));
			previous = triple;
		}
	}
	return triples;
}

static void
report_if_unsupported(Compiler *compiler, TermId predicate, TermId object)
{
	ListCell *cell;

	if (word_use(graph_term(compiler->schema, object ? object : predicate)) != WORD_UNSUPPORTED)
		return;
	foreach (cell, find_triples(compiler, predicate, object))
	{
		const IdTriple *triple = lfirst(cell);

		report(compiler, triple->s, triple->p, triple->o, "this kind of axiom is not checked");
	}
}

static void
report_unsupported_words(Compiler *compiler)
{
	TermId type = compiler->words[RDF_TYPE];

	for (TermId id = TERM_ID_NONE; (id = graph_next_predicate(compiler->schema, id));)
		report_if_unsupported(compiler, id, TERM_ID_NONE);
	for (TermId id = TERM_ID_NONE; (id = graph_next_object(compiler->schema, type, id));)
		report_if_unsupported(compiler, type, id);
}

Rules *
open_rules(TripleView *data_view, TripleView *schema_view, bool thorough)
{
	Graph *data = graph_open(data_view);
	Graph *schema = schema_view != NULL ? graph_open(schema_view) : data;
	Compiler compiler = {schema, palloc0(sizeof(Rules))};

	compiler.rules->data = data;
	compiler.rules->rdf_type = graph_iri(data, word_iri(RDF_TYPE));
	for (Word word = 0; word < WORD_COUNT; word++)
		compiler.words[word] = graph_iri(schema, word_iri(word));

	for (size_t i = 0; i < lengthof(axiom_forms); i++)
	{
		TermId word = compiler.words[axiom_forms[i].word];
		ListCell *cell;

		foreach (cell, axiom_forms[i].is_type
						   ? find_triples(&compiler, compiler.words[RDF_TYPE], word)
						   : find_triples(&compiler, word, TERM_ID_NONE))
		{
			const IdTriple *triple = lfirst(cell);

			if (!axiom_forms[i].compile(&compiler,
										&(Axiom){triple->s, axiom_forms[i].word, triple->o}))
				report(&compiler, triple->s, triple->p, triple->o, compiler.fault);
		}
	}
	if (thorough)
		report_unsupported_words(&compiler);
	node_list_settle(&compiler.rules->list_cells);
	if (schema_view != NULL)
	{
		graph_close(schema);
		view_close(schema_view);
	}
	return compiler.rules;
}
