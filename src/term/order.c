/*
 * order.c
 *		Identity, the total order and hashing of terms.
 *
 * Indexes store this order, so it can never change.  Nothing here raises an
 * error, which is what lets the operators be leakproof.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "common/hashfn.h"
#include "utils/sortsupport.h"

#include "term/term.h"

typedef enum TermRank
{
	RANK_NODE, /* bytes put blank nodes before IRIs */
	RANK_NUMBER,
	RANK_BOOLEAN,
	RANK_MOMENT,
	RANK_STRING,
	RANK_LANG_STRING,
	RANK_OTHER
} TermRank;

static TermRank
rank_term(Term term, XsdValue *value)
{
	if (term_kind(term) != TERM_LITERAL)
		return RANK_NODE;
	if (term_xsd_type(term) == XSD_STRING)
		return RANK_STRING;
	if (term_xsd_type(term) == XSD_LANG_STRING)
		return RANK_LANG_STRING;

	XsdKind kind = term_value(term, value);

	if (xsd_kind_is_number(kind))
		return RANK_NUMBER;
	if (xsd_kind_is_moment(kind))
		return RANK_MOMENT;
	return kind == XSD_KIND_BOOLEAN ? RANK_BOOLEAN : RANK_OTHER;
}

static int
compare_bytes(Term a, Term b)
{
	int order = memcmp(a.data, b.data, Min(a.len, b.len));

	return order != 0 ? (order > 0) - (order < 0) : (a.len > b.len) - (a.len < b.len);
}

static Term
after_language(Term term)
{
	uint32 skipped = (uint32) strnlen(term.data, term.len);

	return (Term){term.data + skipped, term.len - skipped};
}

int
term_compare(Term a, Term b)
{
	XsdValue x = {0};
	XsdValue y = {0};
	TermRank rank = rank_term(a, &x);
	TermRank other_rank = rank_term(b, &y);
	int order = 0;

	if (rank != other_rank)
		return rank < other_rank ? -1 : 1;
	if (rank == RANK_NUMBER)
		order = xsd_order_numbers(&x, &y);
	else if (rank == RANK_BOOLEAN)
		order = x.boolean - y.boolean;
	else if (rank == RANK_MOMENT)
		order = xsd_order_moments(&x.moment, &y.moment);
	else if (rank == RANK_LANG_STRING)
		order = compare_bytes(after_language(a), after_language(b));
	return order != 0 ? order : compare_bytes(a, b);
}

static inline Term
term_inside(struct varlena *value)
{
	return (Term){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

/* Sorts and index scans call in long-lived contexts, so detoasted copies are freed. */
static inline void
free_if_copy(struct varlena *value, Datum datum)
{
	if (PointerGetDatum(value) != datum)
		pfree(value);
}

static int
compare_datums(Datum a, Datum b, SortSupport support)
{
	struct varlena *x = PG_DETOAST_DATUM_PACKED(a);
	struct varlena *y = PG_DETOAST_DATUM_PACKED(b);
	int order = term_compare(term_inside(x), term_inside(y));

	free_if_copy(x, a);
	free_if_copy(y, b);
	return order;
}

static bool
equal_datums(Datum a, Datum b)
{
	if (toast_raw_datum_size(a) != toast_raw_datum_size(b))
		return false;

	struct varlena *x = PG_DETOAST_DATUM_PACKED(a);
	struct varlena *y = PG_DETOAST_DATUM_PACKED(b);
	bool equal = term_equal(term_inside(x), term_inside(y));

	free_if_copy(x, a);
	free_if_copy(y, b);
	return equal;
}

#define OF_TWO_TERMS(name, result)                                                                 \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		Datum a = PG_GETARG_DATUM(0);                                                              \
		Datum b = PG_GETARG_DATUM(1);                                                              \
		return result;                                                                             \
	}                                                                                              \
	extern int no_such_variable

OF_TWO_TERMS(rdfterm_eq, BoolGetDatum(equal_datums(a, b)));
OF_TWO_TERMS(rdfterm_ne, BoolGetDatum(!equal_datums(a, b)));
OF_TWO_TERMS(rdfterm_lt, BoolGetDatum(compare_datums(a, b, NULL) < 0));
OF_TWO_TERMS(rdfterm_le, BoolGetDatum(compare_datums(a, b, NULL) <= 0));
OF_TWO_TERMS(rdfterm_gt, BoolGetDatum(compare_datums(a, b, NULL) > 0));
OF_TWO_TERMS(rdfterm_ge, BoolGetDatum(compare_datums(a, b, NULL) >= 0));
OF_TWO_TERMS(rdfterm_cmp, Int32GetDatum(compare_datums(a, b, NULL)));
OF_TWO_TERMS(rdfterm_smaller, compare_datums(a, b, NULL) <= 0 ? a : b);
OF_TWO_TERMS(rdfterm_larger, compare_datums(a, b, NULL) >= 0 ? a : b);

PG_FUNCTION_INFO_V1(rdfterm_sortsupport);
Datum
rdfterm_sortsupport(PG_FUNCTION_ARGS)
{
	SortSupport support = (SortSupport) PG_GETARG_POINTER(0);

	support->comparator = compare_datums;
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rdfterm_hash);
Datum
rdfterm_hash(PG_FUNCTION_ARGS)
{
	struct varlena *value = PG_GETARG_VARLENA_PP(0);
	Term term = term_inside(value);
	Datum hash = hash_any((const unsigned char *) term.data, (int) term.len);

	PG_FREE_IF_COPY(value, 0);
	return hash;
}

PG_FUNCTION_INFO_V1(rdfterm_hash_extended);
Datum
rdfterm_hash_extended(PG_FUNCTION_ARGS)
{
	struct varlena *value = PG_GETARG_VARLENA_PP(0);
	Term term = term_inside(value);
	Datum hash =
		hash_any_extended((const unsigned char *) term.data, (int) term.len, PG_GETARG_INT64(1));

	PG_FREE_IF_COPY(value, 0);
	return hash;
}
