/*
 * run_build.c
 *		Building a run from the bottom up, out of sorted keys.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "compat.h"
#include "storage/run.h"

/* The group and the page being filled at one height. */
typedef struct BuildLevel
{
	PackGroup group;
	int group_rows;
	PackWriter *writer;
	bool page_started;
	bool wrote_page;
	RunLeaf page; /* how the parent will describe the page, so far */
} BuildLevel;

struct RunBuilder
{
	RunHome home;
	int ncolumns;
	MemoryContext context;
	Run run;
	BuildLevel *levels[RUN_MAX_HEIGHT];
};

static void add_child(RunBuilder *builder, int height, const RunLeaf *child);

RunBuilder *
run_builder_begin(RunHome home, int ncolumns)
{
	RunBuilder *builder = palloc0(sizeof(RunBuilder));

	builder->home = home;
	builder->ncolumns = ncolumns;
	builder->context = CurrentMemoryContext;
	builder->run.xid = FrozenTransactionId;
	return builder;
}

RunBuilder *
run_builder_begin_relink(Relation rel, const Run *run, int ncolumns)
{
	RunBuilder *builder = run_builder_begin((RunHome){.rel = rel}, ncolumns);

	builder->run = *run;
	builder->run.npages = 0;
	return builder;
}

static void
start_page(RunBuilder *builder, int height)
{
	BuildLevel *level = builder->levels[height];

	pack_writer_reset(level->writer, builder->ncolumns + (height > 0 ? 2 : 0), PAGE_PAYLOAD_SIZE);
	level->page_started = false;
}

static BuildLevel *
get_level(RunBuilder *builder, int height)
{
	if (height >= RUN_MAX_HEIGHT)
		elog(ERROR, "run is too tall");
	if (builder->levels[height] == NULL)
	{
		builder->levels[height] = MemoryContextAllocZero(builder->context, sizeof(BuildLevel));
		builder->levels[height]->writer = MemoryContextAlloc(builder->context, pack_writer_size());
		start_page(builder, height);
	}
	return builder->levels[height];
}

static void
write_page(RunBuilder *builder, int height)
{
	BuildLevel *level = builder->levels[height];
	uint8 payload[PAGE_PAYLOAD_SIZE + PACK_SLACK];
	size_t size = pack_writer_finish(level->writer, payload);

	if (builder->home.private_pages != NULL)
		level->page.block = private_pages_write(builder->home.private_pages, payload, size);
	else
	{
		vacuum_delay_point(false);
		if (builder->run.owner == 0)
			builder->run.owner = owner_reserve(builder->home.rel);
		level->page.block =
			page_write(builder->home.rel, height > 0 ? PAGE_RUN_INNER : PAGE_RUN_LEAF,
					   builder->run.owner, payload, size);
	}
	builder->run.npages++;
	level->wrote_page = true;
	start_page(builder, height);
	add_child(builder, height + 1, &level->page);
}

static void
pack_group(RunBuilder *builder, int height)
{
	BuildLevel *level = builder->levels[height];
	int last = level->group_rows - 1;

	if (!pack_writer_add(level->writer, &level->group, level->group_rows))
	{
		write_page(builder, height);
		if (!pack_writer_add(level->writer, &level->group, level->group_rows))
			elog(ERROR, "group does not fit in an empty page");
	}
	for (int i = 0; i < builder->ncolumns; i++)
		level->page.last_key.col[i] = level->group.col[i][last];
	if (height == 0)
		level->page.end_rank += level->group_rows;
	else
		level->page.end_rank = level->group.col[builder->ncolumns][last];
	level->page_started = true;
	level->group_rows = 0;
}

static void
add_child(RunBuilder *builder, int height, const RunLeaf *child)
{
	BuildLevel *level = get_level(builder, height);
	int row = level->group_rows++;

	for (int i = 0; i < builder->ncolumns; i++)
		level->group.col[i][row] = child->last_key.col[i];
	level->group.col[builder->ncolumns][row] = child->end_rank;
	level->group.col[builder->ncolumns + 1][row] = child->block;
	if (level->group_rows == PACK_GROUP_ROWS)
		pack_group(builder, height);
}

void
run_builder_add_leaf(RunBuilder *builder, const RunLeaf *leaf)
{
	builder->run.npages++;
	add_child(builder, 1, leaf);
}

void
run_builder_add(RunBuilder *builder, const KeyVector *keys)
{
	BuildLevel *level = get_level(builder, 0);

	for (int done = 0; done < keys->count;)
	{
		int count = Min(keys->count - done, PACK_GROUP_ROWS - level->group_rows);

		for (int i = 0; i < builder->ncolumns; i++)
			memcpy(&level->group.col[i][level->group_rows], keys->col[i] + done,
				   count * sizeof(TermId));
		done += count;
		level->group_rows += count;
		if (level->group_rows == PACK_GROUP_ROWS)
			pack_group(builder, 0);
	}
	builder->run.nkeys += keys->count;
}

Run
run_builder_finish(RunBuilder *builder)
{
	for (int height = 0; height < RUN_MAX_HEIGHT; height++)
	{
		BuildLevel *level = builder->levels[height];

		if (level == NULL)
			continue;

		/* A level that has seen a single child is above the root. */
		if (height > 0 && level->group_rows == 1 && !level->page_started && !level->wrote_page)
		{
			builder->run.root = level->group.col[builder->ncolumns + 1][0];
			builder->run.height = height - 1;
		}
		else
		{
			if (level->group_rows > 0)
				pack_group(builder, height);
			if (level->page_started)
				write_page(builder, height);
		}
		pfree(level->writer);
		pfree(level);
	}

	Run run = builder->run;

	pfree(builder);
	return run;
}

Run
run_from_sorter(RunHome home, int ncolumns, KeySorter *sorter)
{
	RunBuilder *builder = run_builder_begin(home, ncolumns);

	for (KeyVector keys; key_sorter_next(sorter, &keys);)
		run_builder_add(builder, &keys);
	key_sorter_end(sorter);
	return run_builder_finish(builder);
}
