/*
 * reader.h
 *		Reading a route's rows, a vector at a time.
 *
 * A reader's columns are the route's variables.  It hides where the rows come
 * from, checks the pattern's constants and repeated variables, and drops the
 * repeats that cutting off trailing columns leaves.
 */
#ifndef JOIN_READER_H
#define JOIN_READER_H

#include "join/route.h"

typedef struct Reader
{
	/* The current vector, and in it the range that was last found. */
	int count;
	const TermId *col[KEY_MAX_COLUMNS];
	int position;
	int end;

	uint64 loads; /* vectors read so far */

	/* The rest is private. */
	Engine *engine;
	const Route *route;
	int ncolumns;
	KeyCursor *cursor;
	SortedKeys *sorted;

	/* How stored keys become rows. */
	TripleKey constants;
	int nprefix;				   /* leading constants */
	int holds[KEY_MAX_COLUMNS];	   /* our column in each stored one, or -1 for a constant */
	int found_in[KEY_MAX_COLUMNS]; /* the first stored column that holds each of ours */
	bool filters;
	bool truncates;
	TermId *buffer;

	/* If `loaded`, the vector has every row from `low` to its last, and up to `horizon`. */
	bool loaded;
	TripleKey low;
	TermId horizon; /* exclusive, in the first column */
	bool at_end;	/* no rows follow the vector */
	TripleKey last_stored;
} Reader;

/* The route must outlive the reader.  A temporary one needs reader_attach() next. */
extern void reader_open(Reader *reader, Engine *engine, const Route *route);
extern void reader_attach(Reader *reader, SortedKeys *sorted);
extern void reader_close(Reader *reader);

/*
 * Find the rows at or after `key` that share its first `nshared` columns; false
 * if there are none.  Columns of `key` that are not sought are zero.  Afterwards,
 * either way, the vector from `position` on can be searched for greater keys.
 */
extern bool reader_find(Reader *reader, const TripleKey *key, int nshared);

/* Move to the next range of such rows, if there is one. */
extern bool reader_find_more(Reader *reader, const TripleKey *key, int nshared);

/* Exactly how many rows share the first `nshared` columns of `key`. */
extern uint64 reader_count(Reader *reader, const TripleKey *key, int nshared);

/* About how many stored keys must be read for those rows.  For stored routes only. */
extern uint64 reader_estimate(Reader *reader, const TripleKey *key, int nshared);

/*
 * Find the rows among a few stored keys, about `fraction` of the way through
 * those, and return how many keys that was.  The range may be empty.
 */
extern int reader_sample(Reader *reader, const TripleKey *key, int nshared, double fraction);

#endif
