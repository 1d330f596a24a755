/*
 * abbreviate.c
 *		Writing terms in Turtle's short forms.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "rdf/abbreviate.h"
#include "term/prefix.h"
#include "term/syntax.h"

typedef struct Namespace
{
	const char *name;
	const char *iri;
	size_t len;
	const struct Namespace *outer; /* the longest other one with which this one begins */
} Namespace;

struct Abbreviations
{
	List *prefixes;		   /* in order of name */
	Namespace *namespaces; /* in order of IRI */
	int count;
};

/* A name has no escapes, so in another encoding it could hold what cannot be written. */
static bool
can_be_name(const char *text, size_t len)
{
	return GetDatabaseEncoding() == PG_UTF8 || syntax_span_ascii(text, len) == len;
}

static int
compare_namespaces(const void *a, const void *b)
{
	const Namespace *first = a;
	const Namespace *second = b;
	int order = strcmp(first->iri, second->iri);

	/* Of two names for one IRI, the later is used. */
	return order != 0 ? order : strcmp(second->name, first->name);
}

/* The longest of a namespace and its outer ones with which the IRI begins. */
static const Namespace *
enclosing(const Namespace *candidate, const char *iri, size_t len)
{
	while (candidate != NULL &&
		   (candidate->len > len || memcmp(candidate->iri, iri, candidate->len) != 0))
		candidate = candidate->outer;
	return candidate;
}

Abbreviations *
abbreviations_create(void)
{
	Abbreviations *result = palloc0(sizeof(Abbreviations));
	List *prefixes = prefix_list();
	Namespace *namespaces = palloc(sizeof(Namespace) * list_length(prefixes));
	ListCell *cell;

	foreach (cell, prefixes)
	{
		Prefix *prefix = lfirst(cell);

		if (!can_be_name(prefix->name, strlen(prefix->name)))
			continue;
		result->prefixes = lappend(result->prefixes, prefix);
		namespaces[result->count++] =
			(Namespace){prefix->name, prefix->iri, strlen(prefix->iri), NULL};
	}
	qsort(namespaces, result->count, sizeof(Namespace), compare_namespaces);
	for (int i = 1; i < result->count; i++)
		namespaces[i].outer = enclosing(&namespaces[i - 1], namespaces[i].iri, namespaces[i].len);
	result->namespaces = namespaces;
	return result;
}

void
abbreviations_declare(const Abbreviations *abbreviations, StringInfo out)
{
	ListCell *cell;

	foreach (cell, abbreviations->prefixes)
	{
		const Prefix *prefix = lfirst(cell);

		appendStringInfo(out, "@prefix %s: <%s> .\n", prefix->name, prefix->iri);
	}
}

/* The last namespace that does not sort after the IRI.  All of the IRI's own enclose it. */
static const Namespace *
nearest_namespace(const Abbreviations *abbreviations, const char *iri, size_t len)
{
	int low = 0;
	int high = abbreviations->count;

	while (low < high)
	{
		int middle = low + (high - low) / 2;
		const Namespace *candidate = &abbreviations->namespaces[middle];
		int order = memcmp(candidate->iri, iri, Min(candidate->len, len));

		if (order < 0 || (order == 0 && candidate->len <= len))
			low = middle + 1;
		else
			high = middle;
	}
	return low > 0 ? &abbreviations->namespaces[low - 1] : NULL;
}

static void
append_iri(const Abbreviations *abbreviations, StringInfo out, const char *iri, size_t len)
{
	const Namespace *candidate = enclosing(nearest_namespace(abbreviations, iri, len), iri, len);

	for (; candidate != NULL; candidate = candidate->outer)
	{
		const char *local = iri + candidate->len;
		size_t local_len = len - candidate->len;

		if (syntax_span_local_name(local, local_len) == local_len && can_be_name(local, local_len))
		{
			appendStringInfoString(out, candidate->name);
			appendStringInfoChar(out, ':');
			appendBinaryStringInfo(out, local, (int) local_len);
			return;
		}
	}
	appendStringInfoChar(out, '<');
	appendBinaryStringInfo(out, iri, (int) len);
	appendStringInfoChar(out, '>');
}

static bool
has_value(const TermParts *parts, const char *text)
{
	return parts->value_len == strlen(text) && memcmp(parts->value, text, parts->value_len) == 0;
}

/* Whether the lexical form alone is read back as the same literal. */
static bool
stands_bare(XsdType type, const TermParts *parts)
{
	XsdType read_as;

	if (type == XSD_BOOLEAN)
		return has_value(parts, "true") || has_value(parts, "false");
	return (type == XSD_INTEGER || type == XSD_DECIMAL) &&
		   syntax_span_number(parts->value, parts->value_len, &read_as) == parts->value_len &&
		   read_as == type;
}

void
abbreviations_append(const Abbreviations *abbreviations, StringInfo out, Term term,
					 bool is_predicate)
{
	TermParts parts;

	term_decode(term, &parts);
	if (parts.kind == TERM_IRI && is_predicate && has_value(&parts, RDF_NAMESPACE "type"))
		appendStringInfoChar(out, 'a');
	else if (parts.kind == TERM_IRI)
		append_iri(abbreviations, out, parts.value, parts.value_len);
	else if (stands_bare(term_xsd_type(term), &parts))
		appendBinaryStringInfo(out, parts.value, (int) parts.value_len);
	else
	{
		term_append_ntriples(out, term);
		if (parts.datatype != NULL)
		{
			out->len -= (int) (parts.datatype_len + strlen("<>"));
			append_iri(abbreviations, out, parts.datatype, parts.datatype_len);
		}
	}
}
