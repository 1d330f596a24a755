/*
 * route.h
 *		Choosing the order in which to read a pattern.
 *
 * Choices depend on the variables' `bound` and `ignorable` flags.
 */
#ifndef JOIN_ROUTE_H
#define JOIN_ROUTE_H

#include "join/engine.h"
#include "storage/sorted_keys.h"

typedef enum RouteKind
{
	ROUTE_STORED,	 /* one of the view's orders */
	ROUTE_TEMPORARY, /* the pattern's matches, sorted when they are needed */
	ROUTE_DOMAIN,	 /* no pattern, but the domain of one variable */
	ROUTE_WEIGHTS	 /* no pattern, but a number for each value of one variable */
} RouteKind;

/* A way to see a pattern as sorted, distinct rows of some of its variables. */
typedef struct Route
{
	RouteKind kind;
	Pattern *pattern;
	int order;			 /* of a stored route, */
	int depth;			 /* and how many of its columns are read */
	SortedKeys *weights; /* a reader of the route takes them over */
	int nvariables;
	Variable *variables[KEY_MAX_COLUMNS];
	int nkeys;	   /* leading variables that are bound, and so can be sought */
	bool complete; /* false if its rows are only candidates, for another route to confirm */
} Route;

/* The complete stored route that can seek on the most of what is known. */
extern Route route_direct(const Engine *engine, Pattern *pattern);

/* The same when no variable is bound, whatever the flags say. */
extern Route route_scan(const Engine *engine, Pattern *pattern);

/* Whether a stored route narrows its reading well, given what is known. */
extern bool route_is_selective(const Engine *engine, const Route *route);

/*
 * A route that binds the pattern's predicate or graph, on the way to a selective
 * direct route.  It is selective itself if an index has the candidates; otherwise
 * it skips through all the values that the column has.
 */
extern bool route_detour(const Engine *engine, Pattern *pattern, Route *route);

/* A stored route that seeks on all bound variables, and lists the values of `variable`. */
extern bool route_list(const Engine *engine, Pattern *pattern, Variable *variable, Route *route);

/* A temporary order by the bound variables, and then `variable` or, if NULL, all others. */
extern Route route_temporary(Pattern *pattern, Variable *variable);

extern Route route_domain(Variable *variable);

#endif
