/*
 * sample.c
 *		Estimates from walks through real rows.
 */
#include "postgres.h"

#include <math.h>

#include "join/measure.h"
#include "join/reader.h"
#include "join/sample.h"

/* Rows for each value of a node, with no predicate given, when samples show no more. */
#define USUAL_DEGREE 4.0

/* Multiples of the golden ratio spread evenly, however few are drawn. */
static double
next_fraction(Engine *engine)
{
	engine->random += 0.6180339887498949;
	engine->random -= floor(engine->random);
	return engine->random;
}

void
walkers_reset(Walkers *walkers)
{
	walkers->count = 1;
	walkers->generation++;
	walkers->rows = walkers->most_rows = 1;
}

/* A route open for the walkers, and what the last of them saw there. */
typedef struct Probe
{
	Reader reader;
	int nshared;	/* leading variables that are bound */
	bool filtered;	/* some rows in a key's range may not count */
	bool sampled;	/* the range was too long to see all of it */
	double scanned; /* keys in the range */
	int nseen;		/* of those */
	int nrows;		/* that they gave */
	uint32 rows[KEY_VECTOR_MAX];
} Probe;

static void
probe_open(Probe *probe, Engine *engine, const Route *route)
{
	reader_open(&probe->reader, engine, route);
	probe->nshared = 0;
	while (probe->nshared < route->nvariables && route->variables[probe->nshared]->bound)
		probe->nshared++;
	probe->filtered = probe->reader.filters;
	for (int i = probe->nshared; i < route->nvariables; i++)
		probe->filtered |= route->variables[i]->bound || route->variables[i]->domain.limited;
}

/* Keep the rows of the reader's range that agree with a walker and with the domains. */
static void
probe_filter(Probe *probe, int walker)
{
	const Reader *reader = &probe->reader;

	probe->nrows = 0;
	for (int row = reader->position; row < reader->end; row++)
		probe->rows[probe->nrows++] = row;

	for (int column = probe->nshared; column < reader->ncolumns; column++)
	{
		Variable *variable = reader->route->variables[column];
		TermId values[KEY_VECTOR_MAX];
		uint32 kept[KEY_VECTOR_MAX];
		int nkept = 0;

		if (!variable->bound && !variable->domain.limited)
			continue;
		for (int i = 0; i < probe->nrows; i++)
		{
			values[i] = reader->col[column][probe->rows[i]];
			if (variable->bound && values[i] == variable->samples[walker])
				kept[nkept++] = i;
		}
		if (!variable->bound)
			nkept = domain_select(&variable->domain, values, probe->nrows, kept);
		for (int i = 0; i < nkept; i++)
			probe->rows[i] = probe->rows[kept[i]];
		probe->nrows = nkept;
	}
}

/* Look a walker's key up.  With `need_rows`, look at some rows even if they all count. */
static void
probe_walker(Probe *probe, int walker, bool need_rows)
{
	Reader *reader = &probe->reader;
	Engine *engine = reader->engine;
	Pattern *pattern = reader->route->pattern;
	TripleKey key = {{0}};

	for (int i = 0; i < probe->nshared; i++)
		key.col[i] = reader->route->variables[i]->samples[walker];
	engine->effort += COST_SEEK;
	probe->sampled =
		probe->nshared == 0 || (reader_find(reader, &key, probe->nshared) &&
								reader->end == reader->count && probe->nshared < reader->ncolumns);
	if (!probe->sampled)
	{
		probe->scanned = probe->nseen = reader->end - reader->position;
		probe_filter(probe, walker);
		return;
	}

	if (probe->nshared == 0)
	{
		pattern_measure(engine, pattern);
		probe->scanned = pattern->scan_size;
	}
	else if (!need_rows)
	{
		probe->scanned = (double) reader_estimate(reader, &key, probe->nshared);
		engine->effort += 2 * COST_SEEK;
	}
	probe->nseen = probe->nrows = 1;
	if (need_rows || probe->filtered)
	{
		probe->nseen = reader_sample(reader, &key, probe->nshared, next_fraction(engine));
		probe_filter(probe, walker);
	}
}

void
walkers_try(Walkers *walkers, const Route *route, Trial *trial)
{
	Probe probe;
	double seen_in_all = 0;

	probe_open(&probe, walkers->engine, route);
	trial->generation = walkers->generation;
	trial->fanout = trial->scanned = 0;
	for (int walker = 0; walker < walkers->count; walker++)
	{
		int nseen = 0;
		int nrows = 0;
		int nsamples = 0;

		do
		{
			probe_walker(&probe, walker, false);
			nseen += probe.nseen;
			nrows += probe.nrows;
		} while (probe.sampled && probe.filtered && nseen < probe.scanned &&
				 ++nsamples * walkers->count < FILTER_SAMPLES);

		trial->counts[walker] = (float) (probe.scanned * nrows / Max(nseen, 1));
		trial->fanout += (double) trial->counts[walker] / walkers->count;
		trial->scanned += probe.scanned / walkers->count;
		seen_in_all += Max(nseen, 1);
	}
	reader_close(&probe.reader);

	/* Having seen no match, assume that we nearly did. */
	if (trial->fanout == 0)
		trial->fanout = 0.5 * Max(trial->scanned, 1) / seen_in_all;
}

/*
 * Account for a step's fanout, and replace the walkers by copies of them, in
 * proportion to `counts` if it is given.  More rows are worth more walkers.
 */
static void
resample(Walkers *walkers, double fanout, const float *counts)
{
	int parents[MAX_WALKERS];
	double total = 0;

	walkers->rows = Min(walkers->rows * fanout, 1e100);
	walkers->most_rows = Max(walkers->most_rows, walkers->rows);
	for (int i = 0; i < walkers->count; i++)
		total += counts != NULL ? counts[i] : 1;

	int nwalkers = (int) Min(Max(sqrt(walkers->most_rows) / 3, walkers->min_count), MAX_WALKERS);
	int parent = -1;
	double reached = 0;

	for (int i = 0; i < nwalkers; i++)
	{
		while (parent < 0 ||
			   (reached < total * (i + 0.5) / nwalkers && parent + 1 < walkers->count))
		{
			parent++;
			reached += counts != NULL ? counts[parent] : 1;
		}
		parents[i] = parent;
	}
	for (int v = 0; v < walkers->nvariables; v++)
	{
		Variable *variable = walkers->variables[v];
		TermId old[MAX_WALKERS];

		if (!variable->bound)
			continue;
		memcpy(old, variable->samples, sizeof(old));
		for (int i = 0; i < nwalkers; i++)
			variable->samples[i] = old[parents[i]];
	}
	walkers->count = nwalkers;
	walkers->generation++;
}

/* Whether later steps will ask the walkers for one of these variables that they still lack. */
static bool
needs_values(Variable *const *variables, int count)
{
	for (int i = 0; i < count; i++)
	{
		if (!variables[i]->bound && variables[i]->uses > 1)
			return true;
	}
	return false;
}

static void
take_row(const Reader *reader, int row, int walker)
{
	for (int i = 0; i < reader->ncolumns; i++)
	{
		if (!reader->route->variables[i]->bound)
			reader->route->variables[i]->samples[walker] = reader->col[i][row];
	}
}

void
walkers_advance(Walkers *walkers, const Route *route, Trial *trial)
{
	bool alive = false;

	if (trial->generation != walkers->generation)
		walkers_try(walkers, route, trial);
	for (int i = 0; i < walkers->count; i++)
		alive |= trial->counts[i] > 0;
	if (!alive)
	{
		walkers_adopt(walkers, route->pattern, trial->fanout);
		return;
	}

	resample(walkers, trial->fanout, trial->counts);
	if (!needs_values(route->variables, route->nvariables))
		return;

	Probe probe;

	probe_open(&probe, walkers->engine, route);
	for (int walker = 0; walker < walkers->count; walker++)
	{
		probe_walker(&probe, walker, true);

		/* A sample starts at a random row, so its first is the fairest. */
		int pick = probe.sampled ? 0 : (int) (next_fraction(walkers->engine) * probe.nrows);

		if (probe.nrows > 0)
			take_row(&probe.reader, (int) probe.rows[pick], walker);
		else if (probe.reader.count > 0)
			take_row(&probe.reader, 0, walker);
	}
	reader_close(&probe.reader);
}

void
walkers_guess(Walkers *walkers, Pattern *pattern, Trial *trial)
{
	Route route = route_scan(walkers->engine, pattern);
	Reader reader;
	TripleKey start = {{0}};
	TripleKey keys[MAX_WALKERS] = {{{0}}};
	int nkeys = 0;
	int repeats = 0;
	bool binds_node = false;

	for (int column = COLUMN_S; column <= COLUMN_O; column += COLUMN_O - COLUMN_S)
		binds_node |= pattern->variable[column] != NULL && !pattern->variable[column]->bound;
	trial->generation = -1;
	trial->fanout = !binds_node ? 0.5 : pattern->variable[COLUMN_P] != NULL ? USUAL_DEGREE : 1;

	/* How often two random rows agree on the bound variables shows how many rows share them. */
	reader_open(&reader, walkers->engine, &route);
	for (int i = 0; i < walkers->count && walkers->count > 2; i++)
	{
		reader_sample(&reader, &start, 0, (i + 0.5) / walkers->count);
		walkers->engine->effort += COST_SEEK;
		if (reader.count == 0)
			continue;
		for (int column = 0; column < route.nvariables; column++)
			keys[nkeys].col[column] = route.variables[column]->bound ? reader.col[column][0] : 0;
		for (int other = 0; other < nkeys; other++)
			repeats += key_compare(&keys[other], &keys[nkeys]) == 0;
		nkeys++;
	}
	reader_close(&reader);
	if (repeats > 0)
	{
		pattern_measure(walkers->engine, pattern);
		trial->fanout = Max(trial->fanout, pattern->size * 2 * repeats / (nkeys * (nkeys - 1)));
	}
	trial->scanned = trial->fanout;
}

void
walkers_adopt(Walkers *walkers, Pattern *pattern, double fanout)
{
	resample(walkers, fanout, NULL);
	if (!needs_values(pattern->variables, pattern->nvariables))
		return;

	Route route = route_scan(walkers->engine, pattern);
	Reader reader;
	TripleKey start = {{0}};

	/* Where a sample finds no row, any value will do. */
	reader_open(&reader, walkers->engine, &route);
	for (int walker = 0; walker < walkers->count; walker++)
	{
		reader_sample(&reader, &start, 0, next_fraction(walkers->engine));
		walkers->engine->effort += COST_SEEK;
		if (reader.count > 0)
			take_row(&reader, 0, walker);
	}
	reader_close(&reader);
}

void
walkers_domain(Walkers *walkers, Variable *variable)
{
	double size = (double) variable->domain.size;

	resample(walkers, size, NULL);
	for (int walker = 0; walker < walkers->count && size > 0; walker++)
		variable->samples[walker] =
			domain_nth(&variable->domain, (uint64) ((walker + 0.5) / walkers->count * size));
}
