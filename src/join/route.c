/*
 * route.c
 *		Choosing the order in which to read a pattern.
 */
#include "postgres.h"

#include "join/route.h"

/* A set of a table's columns. */
typedef uint32 Columns;

#define COLUMN_BIT(column) ((Columns) 1 << (column))

/* Subjects and objects have many values, so seeking on one is worth more than on the others. */
#define NODE_COLUMNS (COLUMN_BIT(COLUMN_S) | COLUMN_BIT(COLUMN_O))

/* What a pattern has in each column. */
typedef struct Shape
{
	Columns constant;
	Columns bound;
	Columns variable; /* bound or not */
	Columns needed;	  /* to tell its matches apart, and to check them */
} Shape;

static Shape
pattern_shape(const Engine *engine, const Pattern *pattern, bool heed_flags)
{
	Shape shape = {0};

	for (int column = 0; column < engine->ncolumns; column++)
	{
		const Variable *variable = pattern->variable[column];

		if (pattern_is_constant_at(pattern, column))
			shape.constant |= COLUMN_BIT(column);
		if (variable == NULL)
			continue;
		shape.variable |= COLUMN_BIT(column);
		if (heed_flags && variable->bound)
			shape.bound |= COLUMN_BIT(column);
		if (!heed_flags || variable->bound || !variable->ignorable)
			shape.needed |= COLUMN_BIT(column);
	}
	shape.needed |= shape.constant;
	return shape;
}

/* How many of an order's leading columns are among `columns`. */
static int
prefix_length(const KeyOrder *order, Columns columns)
{
	int length = 0;

	while (length < order->ncolumns && (columns & COLUMN_BIT(order->column[length])))
		length++;
	return length;
}

static Columns
leading_columns(const KeyOrder *order, int count)
{
	Columns columns = 0;

	for (int i = 0; i < count; i++)
		columns |= COLUMN_BIT(order->column[i]);
	return columns;
}

static Columns
seekable_columns(const KeyOrder *order, Columns known)
{
	return leading_columns(order, prefix_length(order, known));
}

static int
seek_worth(Columns columns)
{
	static const int worth[] = {[COLUMN_S] = 4, [COLUMN_P] = 2, [COLUMN_O] = 4, [COLUMN_G] = 1};
	int sum = 0;

	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
		sum += columns & COLUMN_BIT(column) ? worth[column] : 0;
	return sum;
}

static bool
is_exact(const Engine *engine, int order)
{
	return engine->orders[order]->exact ||
		   engine->orders[order]->order.ncolumns == engine->ncolumns;
}

/* How many columns of an order give exactly the pattern's matches; -1 if no number does. */
static int
complete_depth(const Engine *engine, int order, const Shape *shape)
{
	const KeyOrder *columns = &engine->orders[order]->order;

	/* An ignored graph column can only be cut off the end: elsewhere it repeats matches. */
	int usable = prefix_length(columns, shape->constant | shape->variable);

	for (int depth = 0; depth <= usable && is_exact(engine, order); depth++)
	{
		if ((shape->needed & ~leading_columns(columns, depth)) == 0)
			return depth;
	}
	return -1;
}

static void
add_variable(Route *route, Variable *variable, bool bound)
{
	for (int i = 0; i < route->nvariables; i++)
	{
		if (route->variables[i] == variable)
			return;
	}
	if (bound && route->nkeys == route->nvariables)
		route->nkeys++;
	route->variables[route->nvariables++] = variable;
}

static Route
stored_route(const Engine *engine, Pattern *pattern, const Shape *shape, int order, int depth)
{
	const KeyOrder *columns = &engine->orders[order]->order;
	Route route = {.kind = ROUTE_STORED, .pattern = pattern, .order = order, .depth = depth};

	for (int i = 0; i < depth; i++)
	{
		TripleColumn column = columns->column[i];

		if (pattern->variable[column] != NULL)
			add_variable(&route, pattern->variable[column], shape->bound & COLUMN_BIT(column));
	}
	route.complete =
		is_exact(engine, order) && (shape->needed & ~leading_columns(columns, depth)) == 0;
	return route;
}

static Route
best_complete_route(const Engine *engine, Pattern *pattern, const Shape *shape)
{
	int best = 0;
	int best_depth = 0;
	int best_score = -1;

	/* The table's own order always serves. */
	for (int order = 0; order < engine->norders; order++)
	{
		const KeyOrder *columns = &engine->orders[order]->order;
		int depth = complete_depth(engine, order, shape);

		if (depth < 0)
			continue;

		/* Seek on the most; then read the fewest columns, constants first, in the least index. */
		int score = seek_worth(seekable_columns(columns, shape->constant | shape->bound));

		score = score * 8 + KEY_MAX_COLUMNS - depth;
		score = score * 8 + prefix_length(columns, shape->constant);
		score = score * 8 + KEY_MAX_COLUMNS - columns->ncolumns;
		if (score > best_score)
		{
			best = order;
			best_depth = depth;
			best_score = score;
		}
	}
	return stored_route(engine, pattern, shape, best, best_depth);
}

Route
route_direct(const Engine *engine, Pattern *pattern)
{
	Shape shape = pattern_shape(engine, pattern, true);

	return best_complete_route(engine, pattern, &shape);
}

Route
route_scan(const Engine *engine, Pattern *pattern)
{
	Shape shape = pattern_shape(engine, pattern, false);

	return best_complete_route(engine, pattern, &shape);
}

static bool
seeks_well(const Shape *shape, Columns seekable)
{
	Columns known_nodes = (shape->constant | shape->bound) & NODE_COLUMNS;

	return (shape->bound == 0 || (seekable & shape->bound) != 0) &&
		   (known_nodes == 0 || (seekable & known_nodes) != 0);
}

bool
route_is_selective(const Engine *engine, const Route *route)
{
	Shape shape = pattern_shape(engine, route->pattern, true);
	const KeyOrder *columns = &engine->orders[route->order]->order;

	return seeks_well(&shape, seekable_columns(columns, shape.constant | shape.bound));
}

bool
route_detour(const Engine *engine, Pattern *pattern, Route *route)
{
	Shape shape = pattern_shape(engine, pattern, true);
	Columns known = shape.constant | shape.bound;
	Columns skippable = shape.variable & ~shape.bound & ~NODE_COLUMNS;
	Columns in_the_way = 0;
	int best_worth = -1;

	if ((known & NODE_COLUMNS) == 0)
		return false;
	for (int order = 0; order < engine->norders && in_the_way == 0; order++)
	{
		const KeyOrder *columns = &engine->orders[order]->order;
		Columns seekable = seekable_columns(columns, known | skippable);
		int gap = prefix_length(columns, known);

		if (complete_depth(engine, order, &shape) >= 0 && seeks_well(&shape, seekable) &&
			gap < columns->ncolumns)
			in_the_way = COLUMN_BIT(columns->column[gap]) & skippable;
	}

	for (int order = 0; order < engine->norders; order++)
	{
		const KeyOrder *columns = &engine->orders[order]->order;
		int gap = prefix_length(columns, known);
		int worth = seek_worth(leading_columns(columns, gap));

		if (gap < columns->ncolumns && (COLUMN_BIT(columns->column[gap]) & in_the_way) &&
			worth > best_worth)
		{
			*route = stored_route(engine, pattern, &shape, order, gap + 1);
			best_worth = worth;
		}
	}
	return best_worth >= 0;
}

bool
route_list(const Engine *engine, Pattern *pattern, Variable *variable, Route *route)
{
	Shape shape = pattern_shape(engine, pattern, true);
	Columns known = shape.constant | shape.bound;
	Columns listed = 0;
	int best_score = -1;

	for (int column = 0; column < engine->ncolumns; column++)
		listed |= pattern->variable[column] == variable ? COLUMN_BIT(column) : 0;

	for (int order = 0; order < engine->norders; order++)
	{
		const KeyOrder *columns = &engine->orders[order]->order;
		int gap = prefix_length(columns, known);
		Columns seekable = leading_columns(columns, gap);

		if (gap == columns->ncolumns || !(listed & COLUMN_BIT(columns->column[gap])) ||
			!seeks_well(&shape, seekable))
			continue;

		/* Constants that follow the list can be checked on the way. */
		int depth = gap + 1;

		while (depth < columns->ncolumns &&
			   ((shape.constant | listed) & COLUMN_BIT(columns->column[depth])))
			depth++;

		Route candidate = stored_route(engine, pattern, &shape, order, depth);
		int score = seek_worth(seekable) * 2 + candidate.complete;

		if (score > best_score)
		{
			*route = candidate;
			best_score = score;
		}
	}
	return best_score >= 0;
}

Route
route_temporary(Pattern *pattern, Variable *variable)
{
	static const TripleColumn by_worth[] = {COLUMN_S, COLUMN_O, COLUMN_P, COLUMN_G};
	Route route = {.kind = ROUTE_TEMPORARY, .pattern = pattern, .complete = true};

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		Variable *key = pattern->variable[by_worth[i]];

		if (key != NULL && key->bound)
			add_variable(&route, key, true);
	}
	for (int i = 0; i < pattern->nvariables; i++)
	{
		Variable *other = pattern->variables[i];

		if (other->bound || other->ignorable)
			continue;
		if (variable == NULL || other == variable)
			add_variable(&route, other, false);
		else
			route.complete = false;
	}
	return route;
}

Route
route_domain(Variable *variable)
{
	return (Route){.kind = ROUTE_DOMAIN, .nvariables = 1, .variables = {variable}};
}
