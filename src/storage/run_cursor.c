/*
 * run_cursor.c
 *		Searching and reading a run.
 *
 * The cursor keeps a copy of one page at each height, with one group of it
 * unpacked, so that seeks which land close together touch no buffer.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "storage/run.h"

typedef struct CursorLevel
{
	int group_number; /* -1 if none is unpacked */
	int group_rows;
	int row;
	const TermId *columns[PACK_MAX_COLUMNS];
	PackPage page;
	PackGroup group;
	PageCopy copy;
} CursorLevel;

struct RunCursor
{
	RunHome home;
	Run run;
	int ncolumns;

	/* Seeks within these bounds are known to land on the current leaf. */
	bool leaf_bounds_known;
	TripleKey leaf_low;
	TripleKey leaf_high;

	CursorLevel levels[FLEXIBLE_ARRAY_MEMBER]; /* the leaf first */
};

RunCursor *
run_cursor_open(RunHome home, const Run *run, int ncolumns)
{
	RunCursor *cursor =
		palloc(offsetof(RunCursor, levels) + (run->height + 1) * sizeof(CursorLevel));

	cursor->home = home;
	cursor->run = *run;
	cursor->ncolumns = ncolumns;
	cursor->leaf_bounds_known = false;
	for (int height = 0; height <= run->height; height++)
	{
		CursorLevel *level = &cursor->levels[height];

		level->copy.block = InvalidBlockNumber;
		for (int i = 0; i < PACK_MAX_COLUMNS; i++)
			level->columns[i] = level->group.col[i];
	}
	return cursor;
}

void
run_cursor_close(RunCursor *cursor)
{
	pfree(cursor);
}

static _Noreturn void
level_damaged(RunCursor *cursor, int height, const char *detail)
{
	if (cursor->home.private_pages != NULL)
		elog(ERROR, "temporary run is damaged: %s", detail);
	page_damaged(cursor->home.rel, cursor->levels[height].copy.block, detail);
}

static void
load_page(RunCursor *cursor, int height, BlockNumber block)
{
	CursorLevel *level = &cursor->levels[height];

	if (level->copy.block == block && block != InvalidBlockNumber)
		return;
	if (cursor->home.private_pages != NULL)
		private_pages_read(cursor->home.private_pages, block, &level->copy);
	else
		page_read(cursor->home.rel, block, height > 0 ? PAGE_RUN_INNER : PAGE_RUN_LEAF,
				  cursor->run.owner, &level->copy);
	if (!pack_open(&level->page, level->copy.bytes, level->copy.size) ||
		level->page.ncolumns != cursor->ncolumns + (height > 0 ? 2 : 0) || level->page.nrows < 1)
		level_damaged(cursor, height, "Its header is invalid.");
	level->group_number = -1;
}

static inline void
load_group(RunCursor *cursor, int height, int group_number)
{
	CursorLevel *level = &cursor->levels[height];

	if (level->group_number == group_number)
		return;
	level->group_rows = pack_unpack(&level->page, group_number, &level->group);
	if (level->group_rows < 1)
		level_damaged(cursor, height, "A group of its records is invalid.");
	level->group_number = group_number;
}

static inline TripleKey
level_key(const RunCursor *cursor, const CursorLevel *level, int row)
{
	TripleKey key = {{0}};

	for (int i = 0; i < cursor->ncolumns; i++)
		key.col[i] = level->group.col[i][row];
	return key;
}

static inline uint64
level_end_rank(const RunCursor *cursor, const CursorLevel *level, int row)
{
	return level->group.col[cursor->ncolumns][row];
}

static inline BlockNumber
level_child(const RunCursor *cursor, const CursorLevel *level)
{
	return (BlockNumber) level->group.col[cursor->ncolumns + 1][level->row];
}

/* Position on the page's first record at or after `key`; false if there is none. */
static bool
search_page(RunCursor *cursor, int height, const TripleKey *key)
{
	CursorLevel *level = &cursor->levels[height];

	load_group(
		cursor, height,
		pack_find_group(&level->page, key->col, cursor->ncolumns, Max(level->group_number, 0)));
	level->row =
		records_lower_bound(level->columns, 0, level->group_rows, key->col, cursor->ncolumns);
	if (level->row < level->group_rows)
		return true;
	if (level->group_number + 1 >= level->page.ngroups)
		return false;
	load_group(cursor, height, level->group_number + 1);
	level->row = 0;
	return true;
}

/* Move to the leaf that the level above it points at; `low` is known to belong there. */
static void
enter_leaf(RunCursor *cursor, const TripleKey *low)
{
	const CursorLevel *parent = &cursor->levels[1];

	load_page(cursor, 0, level_child(cursor, parent));
	cursor->leaf_high = level_key(cursor, parent, parent->row);
	cursor->leaf_bounds_known = low != NULL;
	if (low != NULL)
		cursor->leaf_low = *low;
}

static bool
position_at_key(RunCursor *cursor, const TripleKey *key)
{
	if (!cursor->leaf_bounds_known || key_compare(key, &cursor->leaf_high) > 0 ||
		key_compare(key, &cursor->leaf_low) < 0)
	{
		cursor->leaf_bounds_known = false;
		if (cursor->run.nkeys == 0)
			return false;
		load_page(cursor, cursor->run.height, cursor->run.root);
		if (!search_page(cursor, cursor->run.height, key))
			return false;
		if (cursor->run.height == 0)
			return true;
		for (int height = cursor->run.height - 1; height > 0; height--)
		{
			load_page(cursor, height, level_child(cursor, &cursor->levels[height + 1]));
			if (!search_page(cursor, height, key))
				level_damaged(cursor, height, "Its last key is not the one in its parent.");
		}
		enter_leaf(cursor, key);
	}
	if (!search_page(cursor, 0, key))
		level_damaged(cursor, 0, "Its last key is not the one in its parent.");
	return true;
}

static inline bool
return_rest_of_group(RunCursor *cursor, KeyVector *out)
{
	const CursorLevel *leaf = &cursor->levels[0];

	out->count = leaf->group_rows - leaf->row;
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		out->col[i] = leaf->group.col[i] + leaf->row;
	return true;
}

bool
run_cursor_seek(RunCursor *cursor, const TripleKey *key, KeyVector *out)
{
	return position_at_key(cursor, key) && return_rest_of_group(cursor, out);
}

/* The number of keys before the current leaf. */
static uint64
leaf_first_rank(const RunCursor *cursor)
{
	if (cursor->run.height == 0)
		return 0;
	return level_end_rank(cursor, &cursor->levels[1], cursor->levels[1].row) -
		   cursor->levels[0].page.nrows;
}

uint64
run_cursor_rank(RunCursor *cursor, const TripleKey *key)
{
	const CursorLevel *leaf = &cursor->levels[0];

	if (!position_at_key(cursor, key))
		return cursor->run.nkeys;
	return leaf_first_rank(cursor) + (uint64) leaf->group_number * PACK_GROUP_ROWS + leaf->row;
}

/* Position an inner level on the first child that ends after `rank`. */
static void
search_page_by_rank(RunCursor *cursor, int height, uint64 rank)
{
	CursorLevel *level = &cursor->levels[height];
	int low = 0;
	int high = level->page.ngroups - 1;

	while (low < high)
	{
		int middle = (low + high) / 2;

		load_group(cursor, height, middle);
		if (level_end_rank(cursor, level, level->group_rows - 1) > rank)
			high = middle;
		else
			low = middle + 1;
	}
	load_group(cursor, height, low);
	level->row =
		values_lower_bound(level->columns[cursor->ncolumns], 0, level->group_rows, rank + 1);
	if (level->row == level->group_rows)
		level_damaged(cursor, height, "Its counts disagree with its parent's.");
}

bool
run_cursor_seek_rank(RunCursor *cursor, uint64 rank, KeyVector *out)
{
	CursorLevel *leaf = &cursor->levels[0];

	if (rank >= cursor->run.nkeys)
		return false;
	load_page(cursor, cursor->run.height, cursor->run.root);
	for (int height = cursor->run.height; height > 0; height--)
	{
		search_page_by_rank(cursor, height, rank);
		load_page(cursor, height - 1, level_child(cursor, &cursor->levels[height]));
	}
	cursor->leaf_bounds_known = false;

	uint64 offset = rank - leaf_first_rank(cursor);

	if (offset >= (uint64) leaf->page.nrows)
		level_damaged(cursor, 0, "Its count disagrees with its parent's.");
	load_group(cursor, 0, (int) (offset / PACK_GROUP_ROWS));
	leaf->row = (int) (offset % PACK_GROUP_ROWS);
	if (leaf->row >= leaf->group_rows)
		level_damaged(cursor, 0, "One of its groups is short.");
	return return_rest_of_group(cursor, out);
}

/* Step an inner level to its next child, through the levels above if need be. */
static bool
advance_inner(RunCursor *cursor, int height)
{
	if (height > cursor->run.height)
		return false;

	CursorLevel *level = &cursor->levels[height];

	if (level->row + 1 < level->group_rows)
	{
		level->row++;
		return true;
	}
	if (level->group_number + 1 < level->page.ngroups)
		load_group(cursor, height, level->group_number + 1);
	else
	{
		if (!advance_inner(cursor, height + 1))
			return false;
		load_page(cursor, height, level_child(cursor, &cursor->levels[height + 1]));
		load_group(cursor, height, 0);
	}
	level->row = 0;
	return true;
}

bool
run_cursor_next(RunCursor *cursor, KeyVector *out)
{
	CursorLevel *leaf = &cursor->levels[0];

	if (leaf->copy.block == InvalidBlockNumber)
		return run_cursor_seek_rank(cursor, 0, out);
	if (leaf->group_number + 1 < leaf->page.ngroups)
		load_group(cursor, 0, leaf->group_number + 1);
	else
	{
		if (!advance_inner(cursor, 1))
			return false;
		enter_leaf(cursor, NULL);
		load_group(cursor, 0, 0);
		cursor->leaf_low = level_key(cursor, leaf, 0);
		cursor->leaf_bounds_known = true;
	}
	leaf->row = 0;
	return return_rest_of_group(cursor, out);
}

static void
walk_page(RunCursor *cursor, int height, BlockNumber block, const RunVisitor *visitor)
{
	CursorLevel *level = &cursor->levels[height];

	load_page(cursor, height, block);
	if (visitor->inner != NULL)
		visitor->inner(block, visitor->arg);
	for (int group = 0; group < level->page.ngroups; group++)
	{
		load_group(cursor, height, group);
		for (level->row = 0; level->row < level->group_rows; level->row++)
		{
			RunLeaf child = {level_child(cursor, level), level_key(cursor, level, level->row),
							 level_end_rank(cursor, level, level->row)};

			if (height > 1)
				walk_page(cursor, height - 1, child.block, visitor);
			else if (visitor->leaf != NULL)
				visitor->leaf(&child, visitor->arg);
		}
	}
}

void
run_walk(Relation rel, const Run *run, int ncolumns, const RunVisitor *visitor)
{
	RunCursor *cursor = run_cursor_open((RunHome){.rel = rel}, run, ncolumns);
	KeyVector last;

	if (run->height > 0)
		walk_page(cursor, run->height, run->root, visitor);
	else if (visitor->leaf != NULL && run_cursor_seek_rank(cursor, run->nkeys - 1, &last))
		visitor->leaf(&(RunLeaf){run->root, key_vector_get(&last, ncolumns, 0), run->nkeys},
					  visitor->arg);
	run_cursor_close(cursor);
}
