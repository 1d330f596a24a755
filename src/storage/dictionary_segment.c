/*
 * dictionary_segment.c
 *		Reading and copying a segment.
 */
#include "postgres.h"

#include "storage/dictionary_segment.h"
#include "utils/memutils.h"

/* The symbol tables that a backend keeps expanded. */
#define CACHED_TABLES 16

typedef struct CachedSymbols
{
	uint64 incarnation;
	PageOwner owner; /* 0 while the table is not valid */
	uint64 last_use;
	SymbolTable *table;
} CachedSymbols;

static CachedSymbols cached_symbols[CACHED_TABLES];
static uint64 symbols_clock;

/* A page at the bottom of a tree, and the ranks on it. */
typedef struct TreeLeaf
{
	BlockNumber block;
	uint64 first;
	uint64 end;
} TreeLeaf;

typedef struct SegmentTree
{
	ByteString root_bytes;
	StringNode root;
	int height;
	uint64 count;
	PageCopy *path[SEGMENT_MAX_HEIGHT + 1]; /* the page last read at each depth */
	TreeLeaf leaf;							/* the one at the end of the path; no ranks if none */
} SegmentTree;

struct Segment
{
	MemoryContext context;
	Relation table;
	uint64 incarnation;
	PageOwner owner;
	ByteString stored_symbols;
	CachedSymbols *symbols; /* where they were last; another segment may have taken the place */
	SegmentTree trees[SEGMENT_TREES];
	StringLeaf entries;
	PageCopy head;
};

static const PageKind leaf_kinds[SEGMENT_TREES] = {PAGE_TERM_LEAF, PAGE_TERM_OVERFLOW};

/* Take a head page apart; false if it is damaged. */
static bool
parse_head(ByteString payload, ByteString *symbols, SegmentTree trees[SEGMENT_TREES])
{
	SegmentHead head;

	if (payload.len < sizeof(head))
		return false;
	memcpy(&head, payload.data, sizeof(head));
	if (head.root_size[SEGMENT_ENTRIES] == 0 || payload.len != sizeof(head) + head.symbols_size +
																   head.root_size[SEGMENT_ENTRIES] +
																   head.root_size[SEGMENT_OVERFLOW])
		return false;
	*symbols = (ByteString){payload.data + sizeof(head), head.symbols_size};

	const uint8 *root = symbols->data + symbols->len;

	for (int id = 0; id < SEGMENT_TREES; root += head.root_size[id++])
	{
		SegmentTree *tree = &trees[id];

		*tree = (SegmentTree){.root_bytes = {root, head.root_size[id]}, .height = head.height[id]};
		if (head.root_size[id] == 0)
			continue;
		if (tree->height > SEGMENT_MAX_HEIGHT ||
			!string_node_open(&tree->root, root, head.root_size[id]))
			return false;
		tree->count = string_node_end_rank(&tree->root, tree->root.count - 1);
		if (tree->count == 0 || tree->count >= STRING_RANK_LIMIT)
			return false;
	}
	return true;
}

int
segment_head_children(ByteString payload)
{
	ByteString symbols;
	SegmentTree trees[SEGMENT_TREES];

	if (!parse_head(payload, &symbols, trees))
		return -1;
	return trees[SEGMENT_ENTRIES].root.count + trees[SEGMENT_OVERFLOW].root.count;
}

Segment *
segment_open(Relation table, uint64 incarnation, PageOwner owner, BlockNumber head)
{
	Segment *segment = palloc(sizeof(Segment));

	segment->context = CurrentMemoryContext;
	segment->table = table;
	segment->incarnation = incarnation;
	segment->owner = owner;
	segment->symbols = &cached_symbols[0];
	page_read(table, head, PAGE_TERM_SEGMENT, owner, &segment->head);
	if (owner == 0 || !parse_head((ByteString){segment->head.bytes, segment->head.size},
								  &segment->stored_symbols, segment->trees))
		page_damaged(table, head, "It is not the head of a dictionary segment.");
	return segment;
}

void
segment_close(Segment *segment)
{
	for (int id = 0; id < SEGMENT_TREES; id++)
	{
		for (int depth = 0; depth <= SEGMENT_MAX_HEIGHT && segment->trees[id].path[depth]; depth++)
			pfree(segment->trees[id].path[depth]);
	}
	pfree(segment);
}

uint64
segment_count(const Segment *segment)
{
	return segment->trees[SEGMENT_ENTRIES].count;
}

BlockNumber
segment_current_block(const Segment *segment)
{
	return segment->trees[SEGMENT_ENTRIES].leaf.block;
}

static inline bool
symbols_belong_to(const CachedSymbols *cached, const Segment *segment)
{
	return cached->owner == segment->owner && cached->incarnation == segment->incarnation;
}

static pg_noinline CachedSymbols *
find_symbols(const Segment *segment)
{
	CachedSymbols *oldest = &cached_symbols[0];

	for (int i = 0; i < CACHED_TABLES; i++)
	{
		if (symbols_belong_to(&cached_symbols[i], segment))
			return &cached_symbols[i];
		if (cached_symbols[i].last_use < oldest->last_use)
			oldest = &cached_symbols[i];
	}
	if (oldest->table == NULL)
		oldest->table = MemoryContextAlloc(TopMemoryContext, sizeof(SymbolTable));
	oldest->owner = 0;
	if (!symbols_load(oldest->table, segment->stored_symbols.data, segment->stored_symbols.len))
		page_damaged(segment->table, segment->head.block, "Its symbol table is invalid.");
	oldest->owner = segment->owner;
	oldest->incarnation = segment->incarnation;
	return oldest;
}

/* Valid until another segment is used. */
static inline const SymbolTable *
symbols_of(Segment *segment)
{
	if (unlikely(!symbols_belong_to(segment->symbols, segment)))
		segment->symbols = find_symbols(segment);
	segment->symbols->last_use = ++symbols_clock;
	return segment->symbols->table;
}

static const PageCopy *
read_on_path(Segment *segment, SegmentTree *tree, int depth, BlockNumber block, PageKind kind)
{
	if (tree->path[depth] == NULL)
		tree->path[depth] = MemoryContextAlloc(segment->context, sizeof(PageCopy));
	else if (tree->path[depth]->block == block && block != InvalidBlockNumber)
		return tree->path[depth];
	tree->path[depth]->block = InvalidBlockNumber;
	page_read(segment->table, block, kind, segment->owner, tree->path[depth]);
	return tree->path[depth];
}

static void
open_inner_page(const Segment *segment, const PageCopy *page, StringNode *node)
{
	if (!string_node_open(node, page->bytes, page->size))
		page_damaged(segment->table, page->block, "It is not an inner page of the dictionary.");
}

/* Find the leaf for a key or, if that is NULL, for a rank. */
static TreeLeaf
descend(Segment *segment, SegmentTree *tree, const ByteString *key, uint64 rank)
{
	StringNode node = tree->root;
	TreeLeaf at = {segment->head.block, 0, tree->count};

	for (int depth = 0;; depth++)
	{
		int child = key ? string_node_find(&node, *key) : string_node_find_rank(&node, rank);
		TreeLeaf below = {string_node_block(&node, child),
						  child == 0 ? at.first : string_node_end_rank(&node, child - 1),
						  string_node_end_rank(&node, child)};

		if (below.first < at.first || below.first >= below.end || below.end > at.end ||
			(key == NULL && (rank < below.first || rank >= below.end)))
			page_damaged(segment->table, at.block, "Its counts of terms are inconsistent.");
		at = below;
		if (depth == tree->height)
			return at;
		open_inner_page(segment, read_on_path(segment, tree, depth, at.block, PAGE_TERM_INNER),
						&node);
	}
}

static void
report_bad_leaf(const Segment *segment)
{
	page_damaged(segment->table, segment_current_block(segment), "Its terms cannot be decoded.");
}

static void
enter_leaf(Segment *segment, TreeLeaf leaf)
{
	SegmentTree *tree = &segment->trees[SEGMENT_ENTRIES];

	if (leaf.first == tree->leaf.first && leaf.end == tree->leaf.end)
		return;
	tree->leaf = (TreeLeaf){.block = leaf.block};

	const PageCopy *page = read_on_path(segment, tree, tree->height, leaf.block, PAGE_TERM_LEAF);

	if (!string_leaf_open(&segment->entries, symbols_of(segment), page->bytes, page->size) ||
		(uint64) segment->entries.count != leaf.end - leaf.first)
		report_bad_leaf(segment);
	tree->leaf = leaf;
}

bool
segment_find(Segment *segment, ByteString key, uint64 *rank)
{
	TreeLeaf leaf = descend(segment, &segment->trees[SEGMENT_ENTRIES], &key, 0);

	enter_leaf(segment, leaf);

	int index = string_leaf_lower_bound(&segment->entries, symbols_of(segment), key);

	if (index < 0)
		report_bad_leaf(segment);
	*rank = leaf.first + index;
	return index < segment->entries.count &&
		   string_equal(entry_key(string_buffer_get(&segment->entries.string)), key);
}

static bool
long_entry_is_sound(const Segment *segment, ByteString entry)
{
	if (entry.len != ENTRY_LONG)
		return false;

	EntryRest rest = entry_rest(entry);
	uint64 size = segment->trees[SEGMENT_OVERFLOW].count;

	return rest.len > 0 && rest.offset <= size && rest.len <= size - rest.offset &&
		   entry_term_length(entry) <= MaxAllocSize - VARHDRSZ;
}

ByteString
segment_entry(Segment *segment, uint64 rank)
{
	SegmentTree *tree = &segment->trees[SEGMENT_ENTRIES];

	if (rank < tree->leaf.first || rank >= tree->leaf.end)
		enter_leaf(segment, descend(segment, tree, NULL, rank));
	if (!string_leaf_seek(&segment->entries, symbols_of(segment), (int) (rank - tree->leaf.first)))
		report_bad_leaf(segment);

	ByteString entry = string_buffer_get(&segment->entries.string);

	if (unlikely(entry_is_long(entry)) && !long_entry_is_sound(segment, entry))
		report_bad_leaf(segment);
	return entry;
}

static void
read_overflow(Segment *segment, EntryRest rest, uint8 *out)
{
	SegmentTree *tree = &segment->trees[SEGMENT_OVERFLOW];

	for (size_t done = 0; done < rest.len;)
	{
		uint64 offset = rest.offset + done;
		TreeLeaf leaf = descend(segment, tree, NULL, offset);
		const PageCopy *page =
			read_on_path(segment, tree, tree->height, leaf.block, PAGE_TERM_OVERFLOW);

		if (page->size != leaf.end - leaf.first)
			page_damaged(segment->table, leaf.block, "It holds the wrong part of a long term.");

		size_t piece = Min(rest.len - done, leaf.end - offset);

		memcpy(out + done, page->bytes + (offset - leaf.first), piece);
		done += piece;
	}
}

void
segment_read_term(Segment *segment, ByteString entry, uint8 *term)
{
	memcpy(term, entry.data, Min(entry.len, ENTRY_PREFIX));
	if (entry_is_long(entry))
		read_overflow(segment, entry_rest(entry), term + ENTRY_PREFIX);
}

/* Copy what lies below a node, and point `bytes`, which hold that node, at the copies. */
static void
copy_children(Segment *segment, const StringNode *node, uint8 *bytes, int height,
			  PageKind leaf_kind, PageOwner owner)
{
	PageKind kind = height == 0 ? leaf_kind : PAGE_TERM_INNER;
	PageCopy *page = palloc(sizeof(PageCopy));

	for (int child = 0; child < node->count; child++)
	{
		page_read(segment->table, string_node_block(node, child), kind, segment->owner, page);
		if (height > 0)
		{
			StringNode below;

			open_inner_page(segment, page, &below);
			copy_children(segment, &below, page->bytes, height - 1, leaf_kind, owner);
		}
		string_node_set_block(bytes, child,
							  page_write(segment->table, kind, owner, page->bytes, page->size));
	}
	pfree(page);
}

BlockNumber
segment_copy(Segment *segment, PageOwner owner)
{
	uint8 head[PAGE_PAYLOAD_SIZE];

	memcpy(head, segment->head.bytes, segment->head.size);
	for (int id = 0; id < SEGMENT_TREES; id++)
	{
		const SegmentTree *tree = &segment->trees[id];

		copy_children(segment, &tree->root, head + (tree->root_bytes.data - segment->head.bytes),
					  tree->height, leaf_kinds[id], owner);
	}
	return page_write(segment->table, PAGE_TERM_SEGMENT, owner, head, segment->head.size);
}
