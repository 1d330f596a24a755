/*
 * functions.h
 *		The built-in functions that are functions of their arguments' values.
 *
 * No argument is an error: the evaluator has seen to that.  A result may point
 * into the arguments, or into the current memory context.
 */
#ifndef SPARQL_FUNCTIONS_H
#define SPARQL_FUNCTIONS_H

#include "datatype/timestamp.h"
#include "sparql/execution.h"
#include "sparql/value.h"

/* One place in a query where a function is called. */
typedef struct CallSite
{
	Builtin builtin;
	Execution *execution;
	TimestampTz now; /* of the statement that began the query, though others may fetch from it */
	struct Regex *regex; /* the last one that was compiled here */

	/* Together these tell the current solution from all others. */
	uint64 batch;
	int row;
} CallSite;

/* value_number.c; these two take errors too */
extern Value number_arithmetic(Builtin builtin, Value a, Value b);
extern Value number_function(Builtin builtin, Value a);

/* function_string.c */
extern Value string_function(CallSite *site, const Value *args, int nargs);

/* function_date.c */
extern Value date_function(Builtin builtin, Value value);
extern const char *moment_zone(const XsdMoment *moment);

/* function_term.c */
extern Value term_function(CallSite *site, const Value *args, int nargs);

/* function_cast.c */
extern bool cast_is_known(XsdType type);
extern Value cast_value(XsdType type, Value value);

#endif
