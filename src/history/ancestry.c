/*
 * ancestry.c
 *		Ways through the graph of commits.
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/layer.h"
#include "lib/pairingheap.h"
#include "utils/hsearch.h"

/* An edge of the tree: a commit's layer at level 0, or one of its roll-ups. */
typedef struct Edge
{
	Commit *last;
	int level;
	Commit *start;
} Edge;

static int64
depth_of(const Commit *commit)
{
	return commit != NULL ? commit->depth : -1;
}

/* The longest edge that ends at a commit, has at most this level, and starts no lower. */
static Edge
longest_edge(const History *history, Commit *last, int max_level, int64 min_depth)
{
	Edge edge = {last};

	for (edge.level = max_level; edge.level > 0; edge.level--)
	{
		int64 span = rollup_span(edge.level);
		RollupName name = {last->id, edge.level};
		Record record;

		if (last->depth % span == 0 && last->depth - span >= Max(min_depth, 0) &&
			record_get(history->oid, RECORD_ROLLUP, rollup_name_bytes(&name), history->records,
					   &record))
		{
			if (record.data.len == DIGEST_SIZE)
				edge.start = commit_get(history, (const Digest *) record.data.data);
			break;
		}
	}
	if (edge.level == 0)
		edge.start = commit_parent(history, last);
	if (depth_of(edge.start) != last->depth - rollup_span(edge.level))
		report_damaged_history(history->oid, psprintf("Commit %s does not follow from its parent.",
													  digest_hex(&last->id)));
	return edge;
}

Commit *
ancestor_at_depth(const History *history, Commit *commit, int64 depth)
{
	while (depth_of(commit) > depth)
		commit = longest_edge(history, commit, ROLLUP_LEVELS, depth).start;
	return commit;
}

Commit *
ancestor_as_of(const History *history, Commit *commit, TimestampTz time)
{
	while (commit != NULL && commit->at > time)
	{
		Edge edge = longest_edge(history, commit, ROLLUP_LEVELS, 0);

		while (edge.level > 0 && edge.start->at <= time)
			edge = longest_edge(history, commit, edge.level - 1, 0);
		commit = edge.start;
	}
	return commit;
}

static Delta *
edge_delta(History *history, const Edge *edge)
{
	RollupName name = {edge->last->id, edge->level};

	if (edge->level == 0)
		return commit_layer(history, edge->last);
	return layer_load(history->view, &history->pool, history->oid, RECORD_ROLLUP,
					  rollup_name_bytes(&name), history->records);
}

static List *
append_edge(List *edges, Edge edge)
{
	return lappend(edges, memcpy(palloc(sizeof(Edge)), &edge, sizeof(Edge)));
}

/* Climb from both commits to where their paths meet, listing the edges of each. */
static void
find_path(const History *history, Commit *ends[2], List *edges[2])
{
	while (!commit_same(ends[0], ends[1]))
	{
		int deeper = depth_of(ends[1]) > depth_of(ends[0]);
		int64 other_depth = depth_of(ends[!deeper]);
		Edge edge;

		if (ends[deeper]->depth > other_depth)
			edge = longest_edge(history, ends[deeper], ROLLUP_LEVELS, other_depth);
		else
		{
			/* A roll-up that the other side starts from as well would overshoot. */
			edge = longest_edge(history, ends[deeper], ROLLUP_LEVELS, 0);
			while (edge.level > 0 &&
				   commit_same(edge.start,
							   ancestor_at_depth(history, ends[!deeper], edge.start->depth)))
				edge = longest_edge(history, ends[deeper], edge.level - 1, 0);
		}
		edges[deeper] = append_edge(edges[deeper], edge);
		ends[deeper] = edge.start;
	}
}

Delta *
delta_between(History *history, Commit *from, Commit *to)
{
	DeltaStack stack = {&history->pool, OVERLAP_CANCELS};
	List *edges[2] = {NIL, NIL};

	commit_require_rows(history, from);
	commit_require_rows(history, to);
	find_path(history, (Commit *[]){from, to}, edges);
	for (int i = 0; i < list_length(edges[0]); i++)
		delta_stack_push(&stack, delta_invert(edge_delta(history, list_nth(edges[0], i))));
	for (int i = list_length(edges[1]) - 1; i >= 0; i--)
		delta_stack_push(&stack, edge_delta(history, list_nth(edges[1], i)));
	return delta_stack_finish(&stack);
}

#define FROM_FIRST 1
#define FROM_SECOND 2
#define FROM_BOTH (FROM_FIRST | FROM_SECOND)

typedef struct Visit
{
	Digest id;
	pairingheap_node node;
	Commit *commit;
	int reached;
} Visit;

/* Goes back in time from two commits, so that a commit comes after all its children. */
typedef struct Walk
{
	const History *history;
	HTAB *visits;
	pairingheap *queue;
	int64 waiting[FROM_BOTH + 1]; /* in the queue, by Visit.reached */
} Walk;

static int
compare_visits(const pairingheap_node *a, const pairingheap_node *b, void *arg)
{
	const Visit *first = pairingheap_const_container(Visit, node, a);
	const Visit *second = pairingheap_const_container(Visit, node, b);

	if (first->commit->at != second->commit->at)
		return first->commit->at > second->commit->at ? 1 : -1;
	return memcmp(&first->id, &second->id, sizeof(Digest));
}

static void
reach(Walk *walk, const Digest *id, int from)
{
	bool known;
	Visit *visit = hash_search(walk->visits, id, HASH_ENTER, &known);

	if (known)
		walk->waiting[visit->reached]--;
	else
	{
		visit->commit = commit_get(walk->history, id);
		visit->reached = 0;
		pairingheap_add(walk->queue, &visit->node);
	}
	visit->reached |= from;
	walk->waiting[visit->reached]++;
}

static Walk
walk_begin(const History *history, const Commit *first, const Commit *second)
{
	HASHCTL control = {
		.keysize = sizeof(Digest), .entrysize = sizeof(Visit), .hcxt = CurrentMemoryContext};
	Walk walk = {history,
				 hash_create("commits", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT),
				 pairingheap_allocate(compare_visits, NULL)};

	if (first != NULL)
		reach(&walk, &first->id, FROM_FIRST);
	if (second != NULL)
		reach(&walk, &second->id, FROM_SECOND);
	return walk;
}

/* NULL at the end. */
static const Visit *
walk_next(Walk *walk)
{
	if (pairingheap_is_empty(walk->queue))
		return NULL;

	const Visit *visit = pairingheap_container(Visit, node, pairingheap_remove_first(walk->queue));

	walk->waiting[visit->reached]--;
	for (int i = 0; i < visit->commit->nparents; i++)
		reach(walk, &visit->commit->parents[i], visit->reached);
	return visit;
}

List *
commits_since(const History *history, Commit *tip, Commit *excluded)
{
	Walk walk = walk_begin(history, tip, excluded);
	List *commits = NIL;

	for (const Visit *visit; walk.waiting[FROM_FIRST] > 0 && (visit = walk_next(&walk)) != NULL;)
	{
		if (visit->reached == FROM_FIRST)
			commits = lappend(commits, visit->commit);
	}
	hash_destroy(walk.visits);
	return commits;
}

Commit *
common_ancestor(const History *history, Commit *a, Commit *b)
{
	Walk walk = walk_begin(history, a, b);
	const Visit *visit;

	while ((visit = walk_next(&walk)) != NULL && visit->reached != FROM_BOTH)
		continue;

	Commit *ancestor = visit != NULL ? visit->commit : NULL;

	hash_destroy(walk.visits);
	return ancestor;
}
