/*
 * dictionary_segment.c
 *		Reading and copying a segment.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary_segment.h"
#include "storage/dictionary_symbols.h"
#include "utils/memutils.h"

/* A page at the bottom of a tree, and the ranks on it. */
typedef struct TreeLeaf
{
	BlockNumber block;
	uint64 first;
	uint64 end;
} TreeLeaf;

/* What a tree remembers of one of its depths. */
typedef struct TreeLevel
{
	PageCopy *copy;
	BlockNumber visited; /* the page that was last read in its buffer */
} TreeLevel;

/* A page's payload, either in a copy or in a locked buffer. */
typedef struct Visit
{
	ByteString payload;
	Buffer buffer;
} Visit;

typedef struct SegmentTree
{
	ByteString root_bytes;
	StringNode root;
	int height;
	uint64 count;
	TreeLevel levels[SEGMENT_MAX_HEIGHT + 1];
} SegmentTree;

struct Segment
{
	MemoryContext context;
	Relation table;
	PageOwner owner;
	SymbolSource symbols;
	SegmentTree trees[SEGMENT_TREES];
	TreeLeaf leaf; /* that `entries` was last on; it has no ranks unless it was copied */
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
		if (tree->height > SEGMENT_MAX_HEIGHT)
			return false;
		if (head.root_size[id] == 0)
			continue;
		if (!string_node_open(&tree->root, root, head.root_size[id]))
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
	segment->owner = owner;

	/* SET TABLESPACE copies the incarnation, and the original file lives on if that aborts. */
	segment->symbols =
		(SymbolSource){.incarnation = incarnation ^ table->rd_rel->relfilenode, .owner = owner};
	segment->leaf = (TreeLeaf){.block = head};
	page_read(table, head, PAGE_TERM_SEGMENT, owner, &segment->head);
	if (owner == 0 || !parse_head((ByteString){segment->head.bytes, segment->head.size},
								  &segment->symbols.stored, segment->trees))
		page_damaged(table, head, "It is not the head of a dictionary segment.");
	return segment;
}

void
segment_close(Segment *segment)
{
	for (int id = 0; id < SEGMENT_TREES; id++)
	{
		const SegmentTree *tree = &segment->trees[id];

		for (int depth = 0; depth <= tree->height; depth++)
		{
			if (tree->levels[depth].copy != NULL)
				pfree(tree->levels[depth].copy);
		}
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
	return segment->leaf.block;
}

static inline const SymbolTable *
symbols_of(Segment *segment)
{
	const SymbolTable *table = symbol_source_table(&segment->symbols);

	if (unlikely(table == NULL))
		page_damaged(segment->table, segment->head.block, "Its symbol table is invalid.");
	return table;
}

/*
 * A page is copied when it is wanted twice running, or for a search, whose scattered
 * reads would each wait for memory.  One read by rank is cheaper in the buffer.
 */
static Visit
begin_visit(Segment *segment, TreeLevel *level, BlockNumber block, PageKind kind, bool search)
{
	if (level->copy == NULL || level->copy->block != block || block == InvalidBlockNumber)
	{
		if (!search && level->visited != block)
		{
			CHECK_FOR_INTERRUPTS();
			level->visited = block;

			Buffer buffer =
				page_lock(segment->table, block, kind, segment->owner, BUFFER_LOCK_SHARE);
			Page page = BufferGetPage(buffer);

			return (Visit){{(const uint8 *) PageGetContents(page), page_payload_size(page)},
						   buffer};
		}
		if (level->copy == NULL)
			level->copy = MemoryContextAlloc(segment->context, sizeof(PageCopy));
		level->copy->block = InvalidBlockNumber;
		page_read(segment->table, block, kind, segment->owner, level->copy);
	}
	return (Visit){{level->copy->bytes, level->copy->size}, InvalidBuffer};
}

static inline void
end_visit(Visit visit)
{
	if (visit.buffer != InvalidBuffer)
		UnlockReleaseBuffer(visit.buffer);
}

static void
open_inner_page(const Segment *segment, BlockNumber block, ByteString payload, StringNode *node)
{
	if (!string_node_open(node, payload.data, payload.len))
		page_damaged(segment->table, block, "It is not an inner page of the dictionary.");
}

/* Find the leaf for a key or, if that is NULL, for a rank. */
static TreeLeaf
descend(Segment *segment, SegmentTree *tree, const ByteString *key, uint64 rank)
{
	StringNode node = tree->root;
	TreeLeaf at = {segment->head.block, 0, tree->count};
	Visit visit = {0};

	for (int depth = 0;; depth++)
	{
		int child = key ? string_node_find(&node, *key) : string_node_find_rank(&node, rank);
		TreeLeaf below = {string_node_block(&node, child),
						  child == 0 ? at.first : string_node_end_rank(&node, child - 1),
						  string_node_end_rank(&node, child)};

		end_visit(visit);
		if (below.first < at.first || below.first >= below.end || below.end > at.end ||
			(key == NULL && (rank < below.first || rank >= below.end)))
			page_damaged(segment->table, at.block, "Its counts of terms are inconsistent.");
		at = below;
		if (depth == tree->height)
			return at;
		visit = begin_visit(segment, &tree->levels[depth], at.block, PAGE_TERM_INNER, key != NULL);
		open_inner_page(segment, at.block, visit.payload, &node);
	}
}

static void
report_bad_leaf(const Segment *segment)
{
	page_damaged(segment->table, segment_current_block(segment), "Its terms cannot be decoded.");
}

/* Open `entries` on a leaf, until the visit ends or, if the leaf is copied, until the next. */
static Visit
enter_leaf(Segment *segment, TreeLeaf leaf, bool search)
{
	if (leaf.first == segment->leaf.first && leaf.end == segment->leaf.end)
		return (Visit){0};
	segment->leaf = (TreeLeaf){.block = leaf.block};

	SegmentTree *tree = &segment->trees[SEGMENT_ENTRIES];
	Visit visit =
		begin_visit(segment, &tree->levels[tree->height], leaf.block, PAGE_TERM_LEAF, search);

	if (!string_leaf_open(&segment->entries, symbols_of(segment), visit.payload.data,
						  visit.payload.len) ||
		(uint64) segment->entries.count != leaf.end - leaf.first)
		report_bad_leaf(segment);
	if (visit.buffer == InvalidBuffer)
		segment->leaf = leaf;
	return visit;
}

bool
segment_find(Segment *segment, ByteString key, uint64 *rank)
{
	TreeLeaf leaf = descend(segment, &segment->trees[SEGMENT_ENTRIES], &key, 0);
	Visit visit = enter_leaf(segment, leaf, true);
	int index = string_leaf_lower_bound(&segment->entries, symbols_of(segment), key);

	end_visit(visit);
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
	TreeLeaf leaf = segment->leaf;
	Visit visit = {0};

	if (rank < leaf.first || rank >= leaf.end)
	{
		leaf = descend(segment, &segment->trees[SEGMENT_ENTRIES], NULL, rank);
		visit = enter_leaf(segment, leaf, false);
	}
	if (!string_leaf_seek(&segment->entries, symbols_of(segment), (int) (rank - leaf.first)))
		report_bad_leaf(segment);
	end_visit(visit);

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
		Visit visit = begin_visit(segment, &tree->levels[tree->height], leaf.block,
								  PAGE_TERM_OVERFLOW, false);

		if (visit.payload.len != leaf.end - leaf.first)
			page_damaged(segment->table, leaf.block, "It holds the wrong part of a long term.");

		size_t piece = Min(rest.len - done, leaf.end - offset);

		memcpy(out + done, visit.payload.data + (offset - leaf.first), piece);
		end_visit(visit);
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

			open_inner_page(segment, page->block, (ByteString){page->bytes, page->size}, &below);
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
