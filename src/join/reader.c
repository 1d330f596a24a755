/*
 * reader.c
 *		Reading a route's rows, a vector at a time.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/reader.h"
#include "miscadmin.h"

static KeyCursor *
borrow_cursor(Engine *engine, Pattern *pattern, int order)
{
	KeyCursor *cursor = pattern->idle_cursors[order];

	if (cursor == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(engine->context);

		cursor = view_cursor(engine->view, order);
		MemoryContextSwitchTo(caller);
	}
	pattern->idle_cursors[order] = NULL;
	return cursor;
}

static void
open_stored(Reader *reader)
{
	const Route *route = reader->route;
	const KeyOrder *order = &reader->engine->orders[route->order]->order;
	int nfound = 0;

	for (int i = 0; i < route->depth; i++)
	{
		const Variable *variable = route->pattern->variable[order->column[i]];

		reader->holds[i] = -1;
		for (int column = 0; column < route->nvariables; column++)
		{
			if (route->variables[column] == variable)
				reader->holds[i] = column;
		}
		if (variable == NULL)
			reader->constants.col[i] = route->pattern->source->slot[order->column[i]].constant;

		if (reader->holds[i] == nfound)
			reader->found_in[nfound++] = i;
		else if (nfound == 0)
			reader->nprefix++;
		else
			reader->filters = true;
	}
	reader->truncates = route->depth < order->ncolumns;
	reader->cursor = borrow_cursor(reader->engine, route->pattern, route->order);
	cursor_restrict(reader->cursor, &reader->constants, reader->nprefix);
}

void
reader_open(Reader *reader, Engine *engine, const Route *route)
{
	*reader = (Reader){
		.engine = engine, .route = route, .ncolumns = route->nvariables, .sorted = route->weights};
	if (route->kind == ROUTE_STORED)
		open_stored(reader);
	else
	{
		for (int i = 0; i < reader->ncolumns; i++)
			reader->found_in[i] = i;
	}
}

void
reader_attach(Reader *reader, SortedKeys *sorted)
{
	if (reader->sorted != NULL)
		sorted_keys_end(reader->sorted);
	reader->sorted = sorted;
	reader->loaded = false;
}

void
reader_close(Reader *reader)
{
	if (reader->cursor != NULL)
	{
		KeyCursor **idle = &reader->route->pattern->idle_cursors[reader->route->order];

		if (*idle == NULL)
			*idle = reader->cursor;
		else
			cursor_close(reader->cursor);
	}
	if (reader->buffer != NULL)
		pfree(reader->buffer);
	reader_attach(reader, NULL);
	reader->cursor = NULL;
	reader->buffer = NULL;
}

static TermId *
column_buffer(Reader *reader, int column)
{
	if (reader->buffer == NULL)
		reader->buffer = MemoryContextAlloc(reader->engine->context,
											sizeof(TermId) * KEY_VECTOR_MAX * reader->ncolumns);
	return reader->buffer + (size_t) column * KEY_VECTOR_MAX;
}

/* The least key after all that share the first `ncolumns` of this one; false if there is none. */
static bool
advance_key(TripleKey *key, int ncolumns)
{
	for (int i = ncolumns; i < KEY_MAX_COLUMNS; i++)
		key->col[i] = 0;
	for (int i = ncolumns - 1; i >= 0; i--)
	{
		if (++key->col[i] != 0)
			return true;
	}
	return false;
}

/* The least stored key that a row at or after `key` can have. */
static TripleKey
stored_key(const Reader *reader, const TripleKey *key)
{
	TripleKey stored = reader->constants;

	for (int i = reader->nprefix; i < reader->route->depth; i++)
	{
		if (reader->holds[i] >= 0)
			stored.col[i] = key->col[reader->holds[i]];
	}
	return stored;
}

/* List the stored keys that give a row which the key before them does not. */
static int
select_keys(const Reader *reader, const KeyVector *keys, uint16 *selected)
{
	int depth = reader->route->depth;
	uint8 keep[KEY_VECTOR_MAX];
	int count = keys->count;
	int nselected = 0;

	memset(keep, !reader->truncates, count);
	keep[0] = true;
	for (int i = reader->nprefix; i < depth && reader->truncates; i++)
	{
		const TermId *values = keys->col[i];

		for (int row = 1; row < count; row++)
			keep[row] |= values[row] != values[row - 1];
	}
	for (int i = reader->nprefix; i < depth; i++)
	{
		const TermId *values = keys->col[i];

		if (reader->holds[i] < 0)
		{
			TermId constant = reader->constants.col[i];

			for (int row = 0; row < count; row++)
				keep[row] &= values[row] == constant;
		}
		else if (reader->found_in[reader->holds[i]] != i)
		{
			const TermId *earlier = keys->col[reader->found_in[reader->holds[i]]];

			for (int row = 0; row < count; row++)
				keep[row] &= values[row] == earlier[row];
		}
	}
	for (int row = 0; row < count; row++)
	{
		selected[nselected] = row;
		nselected += keep[row];
	}
	return nselected;
}

/* Make the vector from stored keys; with `copy`, so that it outlives them. */
static void
project(Reader *reader, const KeyVector *keys, bool copy)
{
	uint16 selected[KEY_VECTOR_MAX];

	reader->count = keys->count;
	if (copy || reader->filters || reader->truncates)
	{
		reader->count = select_keys(reader, keys, selected);
		copy |= reader->count < keys->count;
	}
	for (int column = 0; column < reader->ncolumns; column++)
	{
		const TermId *values = keys->col[reader->found_in[column]];

		if (copy)
		{
			TermId *buffer = column_buffer(reader, column);

			for (int row = 0; row < reader->count; row++)
				buffer[row] = values[selected[row]];
			values = buffer;
		}
		reader->col[column] = values;
	}
}

static bool
fetch_domain(Reader *reader, TermId from, KeyVector *keys)
{
	const Domain *domain = &reader->route->variables[0]->domain;
	TermId *buffer = domain->values == NULL ? column_buffer(reader, 0) : NULL;

	keys->count = domain_read(domain, from, buffer, KEY_VECTOR_MAX, &keys->col[0]);
	return keys->count > 0;
}

static bool
fetch_at(Reader *reader, const TripleKey *key, KeyVector *keys)
{
	if (reader->route->kind == ROUTE_DOMAIN)
		return fetch_domain(reader, key->col[0], keys);
	if (reader->sorted != NULL)
		return sorted_keys_seek(reader->sorted, key, keys);

	TripleKey stored = stored_key(reader, key);

	return cursor_seek(reader->cursor, &stored, keys);
}

static bool
fetch_next(Reader *reader, KeyVector *keys)
{
	if (reader->route->kind == ROUTE_DOMAIN)
		return reader->horizon != PG_UINT64_MAX && fetch_domain(reader, reader->horizon + 1, keys);
	if (reader->sorted != NULL)
		return sorted_keys_next(reader->sorted, keys);
	if (!reader->truncates)
		return cursor_next(reader->cursor, keys);

	/* Skip the keys that would only repeat the last row. */
	TripleKey next = reader->last_stored;

	return advance_key(&next, reader->route->depth) &&
		   memcmp(&next, &reader->constants, sizeof(TermId) * reader->nprefix) == 0 &&
		   cursor_seek(reader->cursor, &next, keys);
}

/*
 * Turn what was just fetched into the vector.  If the filters leave nothing, read
 * on, but only while there can still be rows that start as `key` does.
 */
static void
load(Reader *reader, bool fetched, KeyVector *keys, const TripleKey *key, int nshared)
{
	reader->loaded = true;
	reader->position = 0;
	reader->count = 0;
	while (fetched)
	{
		reader->loads++;
		project(reader, keys, false);
		if (reader->ncolumns > 0)
			reader->horizon = keys->col[reader->found_in[0]][keys->count - 1];
		if (reader->truncates)
			reader->last_stored = key_vector_get(keys, reader->route->depth, keys->count - 1);
		if (reader->count > 0 || (nshared > 0 && reader->horizon > key->col[0]))
			break;
		CHECK_FOR_INTERRUPTS();
		fetched = fetch_next(reader, keys);
	}
	reader->at_end = !fetched;
}

/* Compare the first `ncolumns` of a row of the vector with a key. */
static inline int
compare_row(const Reader *reader, int row, const TripleKey *key, int ncolumns)
{
	for (int i = 0; i < ncolumns; i++)
	{
		if (reader->col[i][row] != key->col[i])
			return reader->col[i][row] < key->col[i] ? -1 : 1;
	}
	return 0;
}

/* Set `end` after the rows from `position` on that start as `key` does. */
static inline bool
delimit(Reader *reader, const TripleKey *key, int nshared)
{
	int end = reader->position;

	while (end < reader->count && compare_row(reader, end, key, nshared) == 0)
	{
		/* Most ranges are short.  Search for the end of one that is not. */
		if (++end - reader->position == 4)
		{
			TripleKey after = *key;

			end = advance_key(&after, nshared)
					  ? records_lower_bound(reader->col, end, reader->count, after.col, nshared)
					  : reader->count;
			break;
		}
	}
	reader->end = end;
	return end > reader->position;
}

bool
reader_find(Reader *reader, const TripleKey *key, int nshared)
{
	int ncolumns = reader->ncolumns;
	bool covered = reader->loaded && key_compare(key, &reader->low) >= 0;

	if (covered && reader->count > 0 && compare_row(reader, reader->count - 1, key, ncolumns) >= 0)
	{
		int from = reader->position;

		if (from > 0 && compare_row(reader, from - 1, key, ncolumns) >= 0)
			from = 0;
		if (compare_row(reader, from, key, ncolumns) < 0)
			from = records_lower_bound(reader->col, from, reader->count, key->col, ncolumns);
		reader->position = from;
	}
	else if (covered && (reader->at_end || (nshared > 0 && key->col[0] < reader->horizon)))
		reader->position = reader->count;
	else
	{
		KeyVector keys;

		reader->low = *key;
		load(reader, fetch_at(reader, key, &keys), &keys, key, nshared);
	}
	return delimit(reader, key, nshared);
}

bool
reader_find_more(Reader *reader, const TripleKey *key, int nshared)
{
	if (reader->end < reader->count || nshared == reader->ncolumns || reader->at_end ||
		(nshared > 0 && reader->horizon > key->col[0]))
		return false;

	KeyVector keys;
	TripleKey low = {{0}};

	for (int i = 0; i < reader->ncolumns; i++)
		low.col[i] = reader->col[i][reader->count - 1];
	if (!advance_key(&low, reader->ncolumns))
		return false;
	reader->low = low;
	CHECK_FOR_INTERRUPTS();
	load(reader, fetch_next(reader, &keys), &keys, key, nshared);
	return delimit(reader, key, nshared);
}

/* Confine the cursor to the stored keys behind the rows that start as `key` does. */
static void
narrow(Reader *reader, const TripleKey *key, int nshared)
{
	if (nshared > 0)
	{
		TripleKey stored = stored_key(reader, key);

		cursor_restrict(reader->cursor, &stored,
						nshared < reader->ncolumns ? reader->found_in[nshared]
												   : reader->route->depth);
	}
}

static void
widen(Reader *reader, int nshared)
{
	if (nshared > 0)
		cursor_restrict(reader->cursor, &reader->constants, reader->nprefix);
	reader->loaded = false;
	reader->count = reader->position = reader->end = 0;
}

uint64
reader_count(Reader *reader, const TripleKey *key, int nshared)
{
	bool countable = reader->cursor != NULL && !reader->filters && !reader->truncates;
	uint64 count = 0;

	for (bool found = reader_find(reader, key, nshared); found;
		 found = reader_find_more(reader, key, nshared))
	{
		count += reader->end - reader->position;

		/* The inner pages count a long range without reading it. */
		if (countable && count > (uint64) 4 * KEY_VECTOR_MAX)
		{
			narrow(reader, key, nshared);
			count = cursor_count(reader->cursor);
			widen(reader, nshared);
			break;
		}
	}
	return count;
}

uint64
reader_estimate(Reader *reader, const TripleKey *key, int nshared)
{
	narrow(reader, key, nshared);

	uint64 count = cursor_estimate(reader->cursor);

	widen(reader, nshared);
	return count;
}

int
reader_sample(Reader *reader, const TripleKey *key, int nshared, double fraction)
{
	KeyVector keys;
	int nkeys = 0;
	int nrows = 0;

	narrow(reader, key, nshared);
	if (cursor_sample(reader->cursor, fraction, &keys))
	{
		project(reader, &keys, true);
		nkeys = keys.count;
		nrows = reader->count;
	}
	widen(reader, nshared);
	reader->count = reader->end = nrows;
	return nkeys;
}
