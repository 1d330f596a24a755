/*
 * scope.c
 *		What the names in one document stand for.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "rdf/rdf_limits.h"
#include "rdf/scope.h"
#include "term/syntax.h"

/* Enough base-62 digits for 64 bits. */
#define TAG_LEN 11

typedef struct DeclaredPrefix
{
	Span name;
	Span iri;
	char status;
} DeclaredPrefix;

#define SH_PREFIX declared
#define SH_ELEMENT_TYPE DeclaredPrefix
#define SH_KEY_TYPE Span
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key).data, (int) (key).len)
#define SH_EQUAL(table, a, b) ((a).len == (b).len && memcmp((a).data, (b).data, (a).len) == 0)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct Scope
{
	Span base;
	declared_hash *prefixes;
	bool keep_blank_labels;
	char tag[TAG_LEN + 1]; /* empty until it is needed */
};

static void
replace_span(Span *span, Span value)
{
	if (span->data != NULL)
		pfree(unconstify(char *, span->data));
	*span = (Span){pnstrdup(value.data, value.len), value.len};
}

static Span
span_of_buffer(StringInfo buffer)
{
	return (Span){buffer->data, buffer->len};
}

Scope *
scope_create(const char *base, bool keep_blank_labels)
{
	Scope *scope = palloc0(sizeof(Scope));

	scope->prefixes = declared_create(CurrentMemoryContext, 16, NULL);
	scope->keep_blank_labels = keep_blank_labels;
	if (base == NULL)
		return scope;

	if (!syntax_iri_is_valid(base, strlen(base)))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("base \"%s\" is not an absolute IRI", excerpt(base, strlen(base)).text),
				errhint("Write it like 'http://example.org/data/', without angle brackets."));
	scope_set_base(scope, (Span){base, strlen(base)});
	return scope;
}

bool
scope_has_base(const Scope *scope)
{
	return scope->base.data != NULL;
}

void
scope_set_base(Scope *scope, Span iri)
{
	replace_span(&scope->base, iri);
}

void
scope_set_prefix(Scope *scope, Span name, Span iri)
{
	bool found;
	DeclaredPrefix *prefix = declared_insert(scope->prefixes, name, &found);

	if (!found)
	{
		prefix->name.data = pnstrdup(name.data, name.len);
		prefix->iri.data = NULL;
	}
	replace_span(&prefix->iri, iri);
}

bool
scope_refuse_relative(Span iri, Problem *problem)
{
	return problem_set_syntax(
		problem, "Give the document's own address, as in base => 'http://example.org/data'.",
		"The IRI <%s> is relative, and there is no base.", excerpt(iri.data, iri.len).text);
}

static bool
check_iri_size(size_t len, Problem *problem)
{
	return len <= RDF_MAX_TERM_BYTES ||
		   problem_set(problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
					   "An IRI expands to more than %d MB.", RDF_MAX_TERM_MB);
}

bool
scope_resolve(const Scope *scope, Span *iri, StringInfo buffer, Problem *problem)
{
	if (syntax_iri_is_absolute(iri->data, iri->len))
		return true;
	if (!scope_has_base(scope))
		return scope_refuse_relative(*iri, problem);
	if (!check_iri_size(scope->base.len + iri->len, problem))
		return false;

	resetStringInfo(buffer);
	enlargeStringInfo(buffer, (int) (scope->base.len + iri->len + 1));
	buffer->len = (int) syntax_resolve_iri(scope->base.data, scope->base.len, iri->data, iri->len,
										   buffer->data);
	*iri = span_of_buffer(buffer);
	return true;
}

static const DeclaredPrefix *
find_prefix(const Scope *scope, Span name, Problem *problem)
{
	const char *colon = memchr(name.data, ':', name.len);
	Span key = {name.data, colon - name.data};
	const DeclaredPrefix *prefix = declared_lookup(scope->prefixes, key);

	if (prefix == NULL)
		problem_set_syntax(problem, "Add an @prefix line before its first use.",
						   "The prefix \"%s:\" is not declared.", excerpt(key.data, key.len).text);
	return prefix;
}

bool
scope_check_prefix(const Scope *scope, Span name, Problem *problem)
{
	return find_prefix(scope, name, problem) != NULL;
}

bool
scope_expand(const Scope *scope, Span *name, StringInfo buffer, Problem *problem)
{
	const DeclaredPrefix *prefix = find_prefix(scope, *name, problem);

	if (prefix == NULL || !check_iri_size(prefix->iri.len + name->len, problem))
		return false;

	size_t skipped = prefix->name.len + 1;

	resetStringInfo(buffer);
	appendBinaryStringInfoNT(buffer, prefix->iri.data, (int) prefix->iri.len);
	appendBinaryStringInfoNT(buffer, name->data + skipped, (int) (name->len - skipped));
	*name = span_of_buffer(buffer);
	return true;
}

/*
 * A counter would be shorter, but would repeat in another database, and tables
 * are dumped and merged.  The dictionary stores what labels share only once.
 */
const char *
scope_tag(Scope *scope)
{
	static const char digits[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
	uint64 bits;

	if (scope->tag[0] != '\0')
		return scope->tag;
	if (!pg_strong_random(&bits, sizeof(bits)))
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR), errmsg("could not generate random values"));
	for (int i = 0; i < TAG_LEN; i++, bits /= sizeof(digits) - 1)
		scope->tag[i] = digits[bits % (sizeof(digits) - 1)];
	return scope->tag;
}

static Span
tagged_label(Scope *scope, char separator, Span label, StringInfo buffer)
{
	resetStringInfo(buffer);
	appendBinaryStringInfoNT(buffer, scope_tag(scope), TAG_LEN);
	appendStringInfoCharMacro(buffer, separator);
	appendBinaryStringInfoNT(buffer, label.data, (int) label.len);
	return span_of_buffer(buffer);
}

Span
scope_labelled_node(Scope *scope, Span label, StringInfo buffer)
{
	return scope->keep_blank_labels ? label : tagged_label(scope, '_', label, buffer);
}

Span
scope_anonymous_node(Scope *scope, Span number, StringInfo buffer)
{
	return tagged_label(scope, '-', number, buffer);
}
