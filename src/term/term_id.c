/*
 * term_id.c
 *		Terms that fit inside their ids.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "term/convert.h"
#include "term/term_id.h"

#define INLINE_INTEGER_LIMIT (UINT64CONST(1) << 62)
#define INLINE_INTEGER_DIGITS 19

static TermId
integer_id(const char *digits, size_t len)
{
	bool negative = len > 0 && digits[0] == '-';

	digits += negative;
	len -= negative;
	if (len == 0 || len > INLINE_INTEGER_DIGITS || (digits[0] == '0' && (len > 1 || negative)))
		return TERM_ID_NONE;

	uint64 magnitude = 0;

	for (size_t i = 0; i < len; i++)
	{
		if (digits[i] < '0' || digits[i] > '9')
			return TERM_ID_NONE;
		magnitude = magnitude * 10 + (digits[i] - '0');
	}
	if (magnitude >= INLINE_INTEGER_LIMIT + negative)
		return TERM_ID_NONE;
	return negative ? TERM_ID_INTEGER_ZERO - magnitude : TERM_ID_INTEGER_ZERO + magnitude;
}

/* A valid date without a zone has only one spelling. */
static TermId
date_id(Term term)
{
	XsdValue value;

	if (term_value(term, &value) != XSD_KIND_DATE || value.moment.has_zone)
		return TERM_ID_NONE;

	int64 days = xsd_moment_days(&value.moment);

	return days < PG_INT32_MIN || days > PG_INT32_MAX ? TERM_ID_NONE : TERM_ID_DATE_ZERO + days;
}

TermId
term_inline_id(Term term)
{
	switch (term_tag(term))
	{
		case TERM_TAG_LITERAL(XSD_INTEGER):
			return integer_id(term.data + 1, term.len - 1);
		case TERM_TAG_LITERAL(XSD_DATE):
			return date_id(term);
		default:
			return TERM_ID_NONE;
	}
}

void
term_append_integer(StringInfo out, int64 value)
{
	char digits[MAXINT8LEN + 1];

	term_encode_typed(out, XSD_INTEGER, digits, pg_lltoa(value, digits));
}

void
term_append_inline(StringInfo out, TermId id)
{
	Assert(term_id_is_inline(id));
	if (term_id_is_integer(id))
		term_append_integer(out, term_id_integer(id));
	else
	{
		XsdMoment moment = xsd_moment_of_day((int64) (id - TERM_ID_DATE_ZERO));
		char day[XSD_DAY_SIZE];

		term_encode_typed(out, XSD_DATE, day, xsd_format_day(&moment, day));
	}
}
