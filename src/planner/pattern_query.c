/*
 * pattern_query.c
 *		Scans of one table and the equalities between them, as a query for the join engine.
 */
#include "postgres.h"

#include "planner/pattern_query.h"

#define MAX_LISTED_IDS 4096

PatternQuery *
pattern_query_create(int npatterns, int ncolumns)
{
	PatternQuery *patterns = palloc0(sizeof(PatternQuery));
	int width = npatterns * ncolumns;

	patterns->npatterns = npatterns;
	patterns->ncolumns = ncolumns;
	patterns->leader = palloc(width * sizeof(int));
	patterns->classes = palloc0(width * sizeof(ColumnClass));
	for (int i = 0; i < width; i++)
		patterns->leader[i] = i;
	return patterns;
}

void
pattern_query_equate(PatternQuery *patterns, int first, int second)
{
	int kept = Min(patterns->leader[first], patterns->leader[second]);
	int merged = Max(patterns->leader[first], patterns->leader[second]);

	for (int i = merged; i < patterns->npatterns * patterns->ncolumns; i++)
	{
		if (patterns->leader[i] == merged)
			patterns->leader[i] = kept;
	}
	patterns->classes[kept].is_joined = true;
}

void
pattern_query_clear(PatternQuery *patterns)
{
	for (int i = 0; i < patterns->npatterns * patterns->ncolumns; i++)
		patterns->classes[i] = (ColumnClass){patterns->classes[i].is_joined};
}

void
pattern_query_restrict(PatternQuery *patterns, int column, const IdRanges *ranges)
{
	ColumnClass *class = pattern_query_class(patterns, column);

	class->ranges = id_ranges_intersect(class->ranges, ranges);
}

static TermId *
allocate_ids(size_t count)
{
	return MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(TermId));
}

void
pattern_query_list(PatternQuery *patterns, int column, IdList values)
{
	ColumnClass *class = pattern_query_class(patterns, column);

	class->values = class->values.ids != NULL ? id_list_intersect(class->values, values) : values;
}

bool
ranges_are_listable(const IdRanges *ranges)
{
	return ranges != NULL && id_ranges_size(ranges) <= MAX_LISTED_IDS + 2.0 * ranges->count;
}

/* Fold a class's ranges into its list of values, if it has one or can be given one. */
static void
enforce_ranges(ColumnClass *class)
{
	const IdRanges *ranges = class->ranges;
	TermId *values;
	size_t count = 0;

	if (class->values.ids != NULL)
	{
		int hint = 0;

		values = allocate_ids(class->values.count);
		for (size_t i = 0; i < class->values.count; i++)
		{
			if (id_ranges_contain(ranges, class->values.ids[i], &hint))
				values[count++] = class->values.ids[i];
		}
	}
	else if (ranges_are_listable(ranges))
	{
		values = allocate_ids((size_t) id_ranges_size(ranges));
		for (int i = 0; i < ranges->count; i++)
		{
			for (uint64 step = 0; step <= ranges->range[i].high - ranges->range[i].low; step++)
				values[count++] = ranges->range[i].low + step;
		}
	}
	else
	{
		class->is_enforced = ranges->range[0].low == 1 && ranges->range[0].high == TERM_ID_MAX;
		return;
	}
	class->values = (IdList){count, values};
}

static bool
build_class(JoinQuery *query, ColumnClass *class, bool may_be_null)
{
	bool not_null = class->is_joined;

	class->is_enforced = true;
	if (class->ranges != NULL)
		enforce_ranges(class);
	if (class->values.ids == NULL)
		not_null |= class->ranges != NULL && class->ranges->range[0].low != TERM_ID_NONE;
	else if (not_null && class->values.count > 0 && class->values.ids[0] == TERM_ID_NONE)
	{
		class->values.ids++;
		class->values.count--;
	}
	if (class->values.ids != NULL && class->values.count <= 1)
	{
		class->slot =
			(PatternSlot){SLOT_CONSTANT, .constant = class->values.count ? *class->values.ids : 0};
		return class->values.count == 1;
	}
	class->slot = (PatternSlot){SLOT_VARIABLE, query->nvariables};
	query->variables[query->nvariables++] = (JoinVariable){.not_none = not_null && may_be_null,
														   .restricted = class->values.ids != NULL,
														   .values = class->values.ids,
														   .nvalues = class->values.count};
	return true;
}

bool
pattern_query_build(PatternQuery *patterns)
{
	int width = patterns->npatterns * patterns->ncolumns;
	JoinQuery *query = &patterns->query;

	*query = (JoinQuery){.npatterns = patterns->npatterns,
						 .patterns = palloc0(patterns->npatterns * sizeof(JoinPattern)),
						 .variables = palloc(width * sizeof(JoinVariable))};
	for (int i = 0; i < width; i++)
	{
		ColumnClass *class = pattern_query_class(patterns, i);
		TripleColumn column = i % patterns->ncolumns;

		if (patterns->leader[i] == i && !build_class(query, class, column == COLUMN_G))
			return false;
		query->patterns[i / patterns->ncolumns].slot[column] = class->slot;
	}
	return true;
}
