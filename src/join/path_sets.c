/*
 * path_sets.c
 *		Sets of the nodes at which paths may start or end.
 */
#include "postgres.h"

#include "join/path_sets.h"
#include "miscadmin.h"

#define IDS_AT_ONCE 1024

static const PathLink any_link[] = {{.negated = true}, {.negated = true, .inverse = true}};

static void
collect_origins(void *set, EdgeBatch *edges)
{
	id_set_add(set, edges->from, edges->count);
}

static void
collect_both_ends(void *set, EdgeBatch *edges)
{
	id_set_add(set, edges->from, edges->count);
	id_set_add(set, edges->to, edges->count);
}

IdSet *
node_set_of(IdList ids)
{
	IdSet *set = id_set_create();

	for (size_t done = 0; done < ids.count; done += IDS_AT_ONCE)
	{
		CHECK_FOR_INTERRUPTS();
		id_set_add(set, ids.ids + done, (int) Min(ids.count - done, IDS_AT_ONCE));
	}
	return set;
}

void
node_set_select(NodeList *list, IdList ids, IdSet *set, bool members)
{
	for (size_t i = 0; i < ids.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (id_set_contains(set, ids.ids[i]) == members)
			node_list_add(list, ids.ids[i]);
	}
}

IdSet *
graph_nodes_among(PathGraph *graph, IdList terms)
{
	IdSet *nodes = id_set_create();
	NodeList rest = {0};

	edges_follow(edge_reader_for(graph, &any_link[0]), terms, collect_origins, nodes);
	node_set_select(&rest, terms, nodes, false);
	edges_follow(edge_reader_for(graph, &any_link[1]), node_list_sort(&rest), collect_origins,
				 nodes);
	return nodes;
}

bool
graph_has_node(PathGraph *graph, TermId term)
{
	IdSet *nodes = graph_nodes_among(graph, (IdList){1, &term});
	bool found = id_set_contains(nodes, term);

	id_set_free(nodes);
	return found;
}

bool
node_set_read_on(IdSet *set, NodeList *list, size_t max)
{
	TermId last = list->count > 0 ? list->ids[list->count - 1] : TERM_ID_NONE;

	CHECK_FOR_INTERRUPTS();
	list->count = 0;
	if (last != PG_UINT64_MAX)
		list->count = id_set_read(set, last + 1, node_list_room(list, max), (int) max);
	return list->count > 0;
}

IdList
node_set_members(IdSet *set)
{
	NodeList all = {0};

	for (NodeList part = {0}; node_set_read_on(set, &part, IDS_AT_ONCE);)
		node_list_append(&all, (IdList){part.count, part.ids});
	return (IdList){all.count, all.ids};
}

void
graph_add_nodes(PathGraph *graph, IdSet *set)
{
	edges_scan(edge_reader_for(graph, &any_link[0]), collect_both_ends, set);
}

void
edges_add_origins(EdgeReader *reader, IdSet *set)
{
	edges_scan(reader, collect_origins, set);
}
