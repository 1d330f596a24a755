/*
 * overlay.c
 *		Additions and removals that one backend lays over a table.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/overlay.h"

typedef struct OverlayOrder
{
	KeyOrder order;
	Run added;
	Run removed; /* empty for a projection, which takes no removals */
} OverlayOrder;

struct Overlay
{
	RunHome home;
	int norders;
	OverlayOrder orders[FLEXIBLE_ARRAY_MEMBER]; /* the table's own first */
};

static Run
sort_into_order(const Overlay *overlay, KeyCursor *keys, const KeyOrder *order)
{
	KeySorter *sorter = key_sorter_begin(order->ncolumns, (size_t) maintenance_work_mem * 1024 / 2);

	cursor_restrict(keys, NULL, 0);
	key_sorter_add_cursor(sorter, keys, &overlay->orders[0].order, order);
	return run_from_sorter(overlay->home, order->ncolumns, sorter);
}

Overlay *
overlay_build(TripleView *view, KeyCursor *added, KeyCursor *removed, size_t memory_limit)
{
	int norders = view_norders(view);
	Overlay *overlay = palloc0(offsetof(Overlay, orders) + norders * sizeof(OverlayOrder));

	overlay->home.private_pages = private_pages_create(memory_limit);
	overlay->norders = norders;
	for (int i = 0; i < norders; i++)
	{
		OverlayOrder *runs = &overlay->orders[i];

		runs->order = view_order(view, i)->order;
		runs->added = sort_into_order(overlay, added, &runs->order);
		if (runs->order.ncolumns == view_ncolumns(view))
			runs->removed = sort_into_order(overlay, removed, &runs->order);
		runs->removed.removes = true;
	}
	cursor_close(added);
	cursor_close(removed);
	return overlay;
}

void
overlay_destroy(Overlay *overlay)
{
	private_pages_destroy(overlay->home.private_pages);
	pfree(overlay);
}

static const OverlayOrder *
find_order(const Overlay *overlay, const KeyOrder *order)
{
	for (int i = 0; i < overlay->norders; i++)
	{
		const KeyOrder *own = &overlay->orders[i].order;

		if (own->ncolumns == order->ncolumns &&
			memcmp(own->column, order->column, order->ncolumns * sizeof(TripleColumn)) == 0)
			return &overlay->orders[i];
	}
	return NULL;
}

bool
overlay_fits(const Overlay *overlay, TripleView *view)
{
	for (int i = 0; i < view_norders(view); i++)
	{
		if (find_order(overlay, &view_order(view, i)->order) == NULL)
			return false;
	}
	return true;
}

bool
overlay_removes(const Overlay *overlay)
{
	return overlay->orders[0].removed.nkeys > 0;
}

void
overlay_attach(const Overlay *overlay, int level, KeyCursor *cursor, const KeyOrder *order)
{
	OverlayOrder runs = *find_order(overlay, order);

	runs.added.stamp = runs.removed.stamp = STAMP_MAX - MAX_OVERLAYS + level;
	cursor_add_run(cursor, overlay->home, &runs.added);
	cursor_add_run(cursor, overlay->home, &runs.removed);
}
