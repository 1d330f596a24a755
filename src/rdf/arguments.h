/*
 * arguments.h
 *		The arguments that triple_parse() and triple_load() have in common.
 */
#ifndef RDF_ARGUMENTS_H
#define RDF_ARGUMENTS_H

#include "fmgr.h"
#include "utils/builtins.h"

#include "rdf/parser.h"
#include "term/encoding.h"

/* Set the options from `format` and `base`, which are at this position and the next. */
static inline void
read_format_and_base(FunctionCallInfo fcinfo, int position, RdfParseOptions *options)
{
	if (!PG_ARGISNULL(position))
		options->format = rdf_input_format(text_to_cstring(PG_GETARG_TEXT_PP(position)));
	if (!PG_ARGISNULL(position + 1))
	{
		const char *base = text_to_cstring(PG_GETARG_TEXT_PP(position + 1));
		size_t len = strlen(base);

		options->base = encoding_to_utf8(base, &len);
	}
}

#endif
