/*
 * demand_path.c
 *		Fetching into a partial view the rows that a property path could use.
 *
 * From a known end this is a breadth-first search, with a fetch for each level.  It
 * follows any of the path's links at every level, which may bring more rows than the
 * path needs but never fewer.  A search that grows too wide or too deep gives way to
 * one fetch of all the rows with the path's predicates.
 */
#include "postgres.h"

#include "join/id_set.h"
#include "miscadmin.h"
#include "sparql/demand_path.h"
#include "sparql/found_values.h"

#define MAX_LEVELS 64
#define ENDLESS PG_INT32_MAX

/* The links of a path that lead one way. */
typedef struct Links
{
	TripleColumn from;
	TripleColumn to;
	bool negated; /* one of them takes any predicate but some */
	FoundValues *predicates;
} Links;

typedef struct Search
{
	TripleView *view;
	PathDemand *demand;
	Links links[2]; /* from subject to object, and back */
	const Links *following;
	IdSet *seen;
	FoundValues *reached;
	FoundValues *next_level;
} Search;

/* The most triples in one match. */
static int64
longest_match(const AlgPath *path)
{
	int64 length = path->args == NIL ? 1 : 0;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == AST_PATH_STAR || path->kind == AST_PATH_PLUS)
		return ENDLESS;
	foreach (cell, path->args)
	{
		int64 part = longest_match(lfirst(cell));

		length = path->kind == AST_PATH_SEQUENCE ? length + part : Max(length, part);
	}
	return Min(length, ENDLESS);
}

static void
collect_links(Search *search, const AlgPath *path, bool inverse, bool negated)
{
	Links *links = &search->links[inverse];
	ListCell *cell;

	check_stack_depth();
	negated |= path->kind == AST_PATH_NEGATED;
	links->negated |= negated && path->args == NIL;
	for (int i = 0; i < path->predicates.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		found_values_add(links->predicates, view_intern(search->view, path->predicates.terms[i]));
	}
	foreach (cell, path->args)
		collect_links(search, lfirst(cell), inverse != (path->kind == AST_PATH_INVERSE), negated);
}

static void
reach(Search *search, TermId node)
{
	if (id_set_add_new(search->seen, &node, 1, &node) == 0)
		return;
	found_values_add(search->reached, node);
	found_values_add(search->next_level, node);
}

static void
observe_link(int arm, const TripleKey *row, void *arg)
{
	Search *search = arg;

	reach(search, row->col[search->following->to]);
}

static void
follow_links(Search *search, FetchValues level)
{
	for (int i = 0; i < lengthof(search->links); i++)
	{
		const Links *links = search->following = &search->links[i];
		FetchStar star = {.narms = 1, .observer = observe_link, .observer_arg = search};
		FetchValues *columns = star.arms[0].column;

		if (!links->negated)
			columns[COLUMN_P] = found_values_end(links->predicates);
		columns[links->from] = level;
		columns[COLUMN_G] = search->demand->graphs;
		if (!columns[COLUMN_P].limited || columns[COLUMN_P].count > 0)
			search->demand->nrows += fetch_star(search->view, &star, FETCH_ALL_ROWS);
	}
}

/* An empty path may match a term only if it is the subject or the object of some row. */
static void
fetch_nodes(Search *search, FetchValues nodes)
{
	for (int i = 0; i < lengthof(search->links); i++)
	{
		FetchStar star = {.narms = 1};

		star.arms[0].column[search->links[i].from] = nodes;
		star.arms[0].column[COLUMN_G] = search->demand->graphs;
		search->demand->nrows +=
			fetch_star(search->view, &star, nodes.count == 1 ? 1 : FETCH_ALL_ROWS);
	}
}

void
demand_path(TripleView *view, PathDemand *demand)
{
	FetchValues level = demand->start;
	bool may_be_empty = path_may_be_empty(demand->path);

	demand->nrows = 0;
	demand->reached = (FetchValues){0};
	if (may_be_empty && !level.limited)
	{
		demand->nrows = fetch_everything(view);
		return;
	}

	Search search = {.view = view,
					 .demand = demand,
					 .links = {{COLUMN_S, COLUMN_O, false, found_values_create()},
							   {COLUMN_O, COLUMN_S, false, found_values_create()}},
					 .seen = id_set_create(),
					 .reached = found_values_create(),
					 .next_level = found_values_create()};
	int64 max_depth = longest_match(demand->path) * demand->max_steps;

	collect_links(&search, demand->path, demand->backward, false);
	if (may_be_empty)
		fetch_nodes(&search, level);
	for (size_t i = 0; i < level.count; i++)
		reach(&search, level.ids[i]);
	for (int depth = 0; depth < max_depth && (!level.limited || level.count > 0); depth++)
	{
		search.next_level = found_values_create();
		if (depth == MAX_LEVELS)
			level = (FetchValues){0};
		follow_links(&search, level);
		if (!level.limited)
			break;
		level = found_values_end(search.next_level);
	}
	id_set_free(search.seen);

	/* From any start, an empty path reaches that start; a longer one, the end of a link. */
	demand->reached = found_values_end(search.reached);
}
