/*
 * scan_cost.c
 *		What reading a triple table costs in each of its orders.
 */
#include "postgres.h"

#include "planner/scan_cost.h"

#define USUAL_PREDICATES 32
#define USUAL_GRAPHS 8
#define USUAL_ROWS_PER_NODE 4
#define WIDE_RANGE_SELECTIVITY 0.5

ScanShape
scan_shape_guess(int ncolumns, double keys)
{
	ScanShape shape = {ncolumns, Max(keys, 1)};
	double nodes = Max(shape.keys / USUAL_ROWS_PER_NODE, 1);

	shape.column[COLUMN_S] = shape.column[COLUMN_O] = (ColumnShape){nodes, 1};
	shape.column[COLUMN_P] = (ColumnShape){Min(USUAL_PREDICATES, nodes), 1};
	shape.column[COLUMN_G] = (ColumnShape){Min(USUAL_GRAPHS, nodes), 1};
	return shape;
}

ScanShape
scan_shape_of_view(TripleView *view, const IdRanges *const *ranges)
{
	KeyCursor *cursor = view_cursor(view, 0);
	ScanShape shape = scan_shape_guess(view_ncolumns(view), (double) cursor_estimate(cursor));

	cursor_close(cursor);
	for (int i = 0; i < shape.ncolumns; i++)
		scan_shape_restrict(&shape, i, ranges[i]);
	return shape;
}

void
scan_shape_restrict(ScanShape *shape, TripleColumn column, const IdRanges *ranges)
{
	if (ranges != NULL)
		scan_shape_bind(shape, column, Max(id_ranges_size(ranges), 1), Max(ranges->count, 1));
}

void
scan_shape_bind(ScanShape *shape, TripleColumn column, double nvalues, double nranges)
{
	ColumnShape *bound = &shape->column[column];
	double share = Min(nvalues / bound->values, WIDE_RANGE_SELECTIVITY);

	bound->selectivity *= share;
	bound->values = Max(bound->values * share, 1);
	bound->nranges = nranges;
}

/*
 * A scan narrows down to some depth, with a seek for each range there under each
 * combination of the values before it, and reads all that is below.
 */
Cost
order_cost(const ScanShape *shape, const KeyOrder *order)
{
	double keys = shape->keys;
	double combinations = 1;
	Cost best = SEEK_COST + keys * KEY_COST;

	for (int i = 0; i < order->ncolumns; i++)
	{
		const ColumnShape *column = &shape->column[order->column[i]];

		keys *= column->selectivity;
		if (column->nranges > 0)
			best = Min(best, combinations * column->nranges * SEEK_COST + keys * KEY_COST);
		combinations *= column->values;
	}
	return best;
}

Cost
merged_order_cost(const ScanShape *shape, const KeyOrder *order, int depth)
{
	double matches = shape->keys;
	double combinations = 1;

	for (int i = 0; i < shape->ncolumns; i++)
		matches *= shape->column[i].selectivity;
	for (int i = 0; i < depth; i++)
		combinations *= shape->column[order->column[i]].values;

	/* Each column that is left out of the order, or of its merged keys, makes for fewer. */
	double rows = Min(combinations, matches * depth / shape->ncolumns);
	Cost reading = order_cost(shape, order) * order->ncolumns / shape->ncolumns;

	return Min(reading, Max(combinations * SEEK_COST, reading / 2)) + rows * ID_ROW_COST;
}

int
cheapest_order(TripleView *view, const ScanShape *shape)
{
	int best = 0;

	for (int i = 1; i < view_norders(view); i++)
	{
		const KeyOrder *order = &view_order(view, i)->order;

		if (order->ncolumns == shape->ncolumns &&
			order_cost(shape, order) < order_cost(shape, &view_order(view, best)->order))
			best = i;
	}
	return best;
}

int
order_depth(const KeyOrder *order, ColumnSet columns)
{
	int depth = 0;

	for (; columns != 0 && depth < order->ncolumns; depth++)
		columns &= ~(1 << order->column[depth]);
	return columns == 0 ? depth : -1;
}
