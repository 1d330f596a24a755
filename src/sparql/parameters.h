/*
 * parameters.h
 *		The values of $1, $2, ... as terms.
 */
#ifndef SPARQL_PARAMETERS_H
#define SPARQL_PARAMETERS_H

#include "sparql/algebra.h"

typedef struct Parameter
{
	bool known;		/* false while a query is only being planned or checked */
	bool is_array;	/* it means any of its terms */
	TermList value; /* NULLs are left out */
} Parameter;

/* A NULL pointer stands for any number of parameters, none of them known. */
typedef struct Parameters
{
	int count;
	Parameter *items;
} Parameters;

/* So many parameters, none of them known yet. */
extern Parameters *parameters_create(int count);

/*
 * Give one of them (counted from 0) a SQL value.  An untyped literal is read as a
 * term, and text is a plain literal.
 */
extern void parameters_set(Parameters *parameters, int index, Oid type, Datum value, bool isnull);

/* A parameter for each element of an array that was passed with VARIADIC. */
extern Parameters *parameters_from_variadic(Datum array, bool isnull);

/* The arguments of a call, from the one numbered `first`. */
extern Parameters *parameters_from_call(FunctionCallInfo fcinfo, int first);

#endif
