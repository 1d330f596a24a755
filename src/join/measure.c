/*
 * measure.c
 *		Estimates from the store's counts.
 */
#include "postgres.h"

#include "join/measure.h"
#include "join/reader.h"

/* Values of a skipped column to count under, before settling for a sample of the whole. */
#define MAX_MEASURED_DETOUR 256

/* About how many rows share a key, going by the pattern's constants alone. */
static double
estimate_rows(Reader *reader, const TripleKey *key, int nshared, double *scanned)
{
	double total = (double) reader_estimate(reader, key, nshared);
	int nkeys = 0;
	int nrows = 0;

	reader->engine->effort += 2 * COST_SEEK;
	*scanned += total;
	if (!reader->filters)
		return total;
	for (int i = 0; i < FILTER_SAMPLES && nkeys < total; i++)
	{
		nkeys += reader_sample(reader, key, nshared, (double) i / FILTER_SAMPLES);
		nrows += reader->count;
		reader->engine->effort += COST_SEEK;
	}
	return total * Max(nrows, 0.5) / Max(nkeys, 1);
}

/* Add up the pattern's rows under each value that a detour gives; false if there are too many. */
static bool
measure_by_detour(Engine *engine, Pattern *pattern, const Route *detour)
{
	Reader values;
	Reader rows;
	TripleKey start = {{0}};
	int nvalues = 0;

	detour->variables[0]->bound = true;

	Route route = route_direct(engine, pattern);

	detour->variables[0]->bound = false;
	if (route.nkeys == 0)
		return false;
	reader_open(&values, engine, detour);
	reader_open(&rows, engine, &route);
	for (bool found = reader_find(&values, &start, 0); found && nvalues <= MAX_MEASURED_DETOUR;
		 found = reader_find_more(&values, &start, 0))
	{
		for (int i = values.position; i < values.end; i++, nvalues++)
		{
			TripleKey key = {{values.col[0][i]}};

			engine->effort += 2 * COST_SEEK;
			pattern->scan_size += 2 * COST_SEEK / COST_SCAN;
			if (reader_find(&rows, &key, 1))
				pattern->size += estimate_rows(&rows, &key, 1, &pattern->scan_size);
		}
	}
	reader_close(&rows);
	reader_close(&values);
	return nvalues <= MAX_MEASURED_DETOUR;
}

static void
measure_unbound(Engine *engine, Pattern *pattern)
{
	Route route = route_direct(engine, pattern);
	Route detour;
	Reader reader;
	TripleKey start = {{0}};

	if (!route_is_selective(engine, &route) && route_detour(engine, pattern, &detour) &&
		measure_by_detour(engine, pattern, &detour))
		return;
	pattern->scan_size = 0;
	reader_open(&reader, engine, &route);
	pattern->size = estimate_rows(&reader, &start, 0, &pattern->scan_size);
	reader_close(&reader);
}

void
pattern_measure(Engine *engine, Pattern *pattern)
{
	bool bound[KEY_MAX_COLUMNS] = {0};
	bool ignorable[KEY_MAX_COLUMNS] = {0};
	int nvariables = pattern->nvariables;

	if (pattern->measured)
		return;

	/* A plan may be under way. */
	for (int i = 0; i < nvariables; i++)
	{
		bound[i] = pattern->variables[i]->bound;
		ignorable[i] = pattern->variables[i]->ignorable;
		pattern->variables[i]->bound = pattern->variables[i]->ignorable = false;
	}
	measure_unbound(engine, pattern);
	for (int i = 0; i < nvariables; i++)
	{
		pattern->variables[i]->bound = bound[i];
		pattern->variables[i]->ignorable = ignorable[i];
	}
	pattern->measured = true;
}

double
estimate_detour(Engine *engine, const Route *detour, double max_seeks)
{
	Reader reader;
	TripleKey key = {{0}};
	double count = 0;
	bool found;

	reader_open(&reader, engine, detour);
	for (found = reader_find(&reader, &key, 0); found && (double) reader.loads <= max_seeks;
		 found = reader_find_more(&reader, &key, 0))
		count += reader.end - reader.position;
	engine->effort += (double) reader.loads * COST_SEEK;

	/* There are more.  A sample shows how thickly they lie, if they are very many. */
	if (found)
	{
		double total = (double) reader_estimate(&reader, &key, 0);
		int nkeys = 0;
		int nchanges = 0;

		for (int i = 0; i < FILTER_SAMPLES; i++)
		{
			nkeys += reader_sample(&reader, &key, 0, (i + 0.5) / FILTER_SAMPLES);
			nchanges += Max(reader.count - 1, 0);
		}
		count = Max(2 * count, total * nchanges / Max(nkeys, 1));
	}
	reader_close(&reader);
	return count;
}
