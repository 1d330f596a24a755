/*
 * dictionary_build.c
 *		Writing a segment, from its leaves upwards.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "storage/dictionary_segment.h"
#include "utils/memutils.h"

/* A node of one child, which is the least that a root can be. */
#define SMALLEST_ROOT (STRING_NODE_HEADER + STRING_NODE_SLOT)

/* About the cost of the edits on one leaf. */
#define LEAF_SAMPLE_COST ((uint64) 3 * BLCKSZ)

/* Learning passes over its sample many times, so a small segment samples only a share. */
#define SAMPLE_SHARE 8
#define SMALLEST_SAMPLE ((uint64) 2 * BLCKSZ)

StaticAssertDecl(PAGE_PAYLOAD_SIZE >= STRING_PAGE_MIN && PAGE_PAYLOAD_SIZE <= STRING_PAGE_MAX,
				 "the dictionary needs 8 kB blocks");

/* The last node of one level of a tree. */
typedef struct OpenNode
{
	StringNodeWriter writer;
	StringBuffer separator; /* of its first child, which belongs in its parent */
	uint64 end_rank;
} OpenNode;

typedef struct TreeBuilder
{
	Relation table;
	PageOwner owner;
	int nlevels;
	OpenNode *levels[SEGMENT_MAX_HEIGHT + 1];
} TreeBuilder;

typedef struct SegmentBuilder
{
	TreeBuilder leaves;
	TreeBuilder overflow;
	SymbolEncoder encoder;
	SpoolReader input;
	uint64 count;
	StringLeafWriter leaf;
	StringBuffer separator; /* between the open leaf and the one before it */
	uint64 overflow_size;
	uint8 overflow_page[PAGE_PAYLOAD_SIZE];
} SegmentBuilder;

static void add_child(TreeBuilder *tree, int level, ByteString separator, uint64 end_rank,
					  BlockNumber block);

static void
flush_node(TreeBuilder *tree, int level)
{
	OpenNode *node = tree->levels[level];
	uint8 page[PAGE_PAYLOAD_SIZE];
	BlockNumber block = page_write(tree->table, PAGE_TERM_INNER, tree->owner, page,
								   string_node_finish(&node->writer, page));

	add_child(tree, level + 1, string_buffer_get(&node->separator), node->end_rank, block);
	string_node_reset(&node->writer);
}

static void
add_child(TreeBuilder *tree, int level, ByteString separator, uint64 end_rank, BlockNumber block)
{
	if (level > SEGMENT_MAX_HEIGHT)
		elog(ERROR, "dictionary segment is too tall");
	if (level == tree->nlevels)
	{
		tree->levels[tree->nlevels++] = palloc(sizeof(OpenNode));
		string_node_reset(&tree->levels[level]->writer);
	}

	OpenNode *node = tree->levels[level];

	while (!string_node_add(&node->writer, PAGE_PAYLOAD_SIZE, separator, end_rank, block))
		flush_node(tree, level);
	if (node->writer.count == 1)
		string_buffer_set(&node->separator, separator);
	node->end_rank = end_rank;
}

/* Write the open nodes, until the top one fits in `room` bytes at `root`.  Returns its size. */
static size_t
finish_tree(TreeBuilder *tree, uint8 *root, size_t room, uint8 *height)
{
	if (tree->nlevels == 0)
		return 0;

	int level = 0;

	while (level < tree->nlevels - 1 || string_node_size(&tree->levels[level]->writer) > room)
		flush_node(tree, level++);
	*height = level;
	return string_node_finish(&tree->levels[level]->writer, root);
}

/* Learn from a random share of the edits that the leaves will hold. */
static void
learn_symbols(SegmentBuilder *builder, const Spool *entries, uint64 total_cost)
{
	size_t size = Min(Max(total_cost / SAMPLE_SHARE, SMALLEST_SAMPLE), SYMBOL_SAMPLE_SIZE);
	SymbolTrainer *trainer = palloc(symbol_trainer_size(size));
	double share = (double) size / (double) total_cost;
	SpoolReader *input = &builder->input;
	StringBuffer base = {0};
	uint64 leaf_cost = LEAF_SAMPLE_COST;
	pg_prng_state random;

	/* The same terms always make the same pages. */
	pg_prng_seed(&random, 0);
	symbol_trainer_reset(trainer, size);
	spool_reader_init(input, entries, (SpoolRange){0, spool_size(entries)});
	for (uint64 rank = 0; spool_reader_next(input); rank++)
	{
		ByteString entry = string_buffer_get(&input->string);

		if (pg_prng_double(&random) < share)
			symbol_trainer_add(trainer, rank % STRING_BLOCK == 0
											? string_edit(string_buffer_get(&base), entry)
											: input->edit);
		leaf_cost += symbol_sample_cost(input->edit);
		if (leaf_cost > LEAF_SAMPLE_COST)
		{
			string_buffer_set(&base, entry);
			leaf_cost = 0;
		}
	}
	symbol_trainer_finish(trainer, &builder->encoder);
	pfree(trainer);
}

static void
flush_overflow_page(SegmentBuilder *builder, size_t size)
{
	TreeBuilder *tree = &builder->overflow;
	BlockNumber block =
		page_write(tree->table, PAGE_TERM_OVERFLOW, tree->owner, builder->overflow_page, size);

	add_child(tree, 0, (ByteString){builder->overflow_page, 0}, builder->overflow_size, block);
}

/* Move the rest of a long term to the overflow pages, and say where it is there. */
static EntryRest
add_overflow(SegmentBuilder *builder, const Spool *rests, EntryRest rest)
{
	EntryRest moved = {builder->overflow_size, rest.len};

	for (size_t done = 0; done < rest.len;)
	{
		size_t used = builder->overflow_size % PAGE_PAYLOAD_SIZE;
		size_t piece = Min(rest.len - done, PAGE_PAYLOAD_SIZE - used);

		spool_read(rests, rest.offset + done, builder->overflow_page + used, piece);
		builder->overflow_size += piece;
		done += piece;
		if (used + piece == PAGE_PAYLOAD_SIZE)
			flush_overflow_page(builder, PAGE_PAYLOAD_SIZE);
	}
	return moved;
}

static void
flush_leaf(SegmentBuilder *builder)
{
	TreeBuilder *tree = &builder->leaves;
	uint8 page[PAGE_PAYLOAD_SIZE];
	BlockNumber block = page_write(tree->table, PAGE_TERM_LEAF, tree->owner, page,
								   string_leaf_finish(&builder->leaf, page));

	add_child(tree, 0, string_buffer_get(&builder->separator), builder->count, block);
	string_leaf_reset(&builder->leaf, &builder->encoder, PAGE_PAYLOAD_SIZE);
}

static void
add_entry(SegmentBuilder *builder, ByteString entry)
{
	while (!string_leaf_add(&builder->leaf, entry))
	{
		uint32 shared = string_shared(string_buffer_get(&builder->leaf.last), entry);

		flush_leaf(builder);
		string_buffer_set(&builder->separator, string_prefix(entry, shared + 1));
	}
	builder->count++;
}

static BlockNumber
write_head(SegmentBuilder *builder)
{
	SegmentHead head = {.symbols_size = symbols_stored_size(&builder->encoder)};
	uint8 page[PAGE_PAYLOAD_SIZE];
	size_t size = sizeof(head) + head.symbols_size;

	memcpy(page + sizeof(head), builder->encoder.stored, head.symbols_size);
	head.root_size[SEGMENT_ENTRIES] =
		finish_tree(&builder->leaves, page + size, sizeof(page) - size - SMALLEST_ROOT,
					&head.height[SEGMENT_ENTRIES]);
	size += head.root_size[SEGMENT_ENTRIES];
	head.root_size[SEGMENT_OVERFLOW] = finish_tree(
		&builder->overflow, page + size, sizeof(page) - size, &head.height[SEGMENT_OVERFLOW]);
	size += head.root_size[SEGMENT_OVERFLOW];
	memcpy(page, &head, sizeof(head));
	return page_write(builder->leaves.table, PAGE_TERM_SEGMENT, builder->leaves.owner, page, size);
}

BlockNumber
segment_build(Relation table, PageOwner owner, const Spool *entries, uint64 sample_cost,
			  const Spool *rests)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "segment builder", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	SegmentBuilder *builder = palloc0(sizeof(SegmentBuilder));

	builder->leaves = builder->overflow = (TreeBuilder){.table = table, .owner = owner};
	learn_symbols(builder, entries, sample_cost);
	string_leaf_reset(&builder->leaf, &builder->encoder, PAGE_PAYLOAD_SIZE);
	spool_reader_init(&builder->input, entries, (SpoolRange){0, spool_size(entries)});
	while (spool_reader_next(&builder->input))
	{
		ByteString entry = string_buffer_get(&builder->input.string);
		StringBuffer moved;

		if (entry_is_long(entry))
			entry =
				entry_of_long_key(entry, add_overflow(builder, rests, entry_rest(entry)), &moved);
		add_entry(builder, entry);
	}
	flush_leaf(builder);
	if (builder->overflow_size % PAGE_PAYLOAD_SIZE != 0)
		flush_overflow_page(builder, builder->overflow_size % PAGE_PAYLOAD_SIZE);

	BlockNumber head = write_head(builder);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return head;
}
