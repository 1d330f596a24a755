/*
 * layer.h
 *		Between deltas, which hold a view's ids, and rows and chunks, which hold terms.
 */
#ifndef HISTORY_LAYER_H
#define HISTORY_LAYER_H

#include "history/chunk.h"
#include "history/delta.h"
#include "history/record.h"
#include "storage/view.h"

typedef struct DecodedChange
{
	Datum values[KEY_MAX_COLUMNS]; /* s, p, o and g as rdfterm; 0 for the default graph */
	Term terms[KEY_MAX_COLUMNS];
	bool removed;
} DecodedChange;

/* Visit a delta's changes.  What the function allocates is freed as the changes are. */
extern void layer_decode(TripleView *view, const Delta *delta,
						 void (*visit)(const DecodedChange *change, void *arg), void *arg);

/* Likewise visit the chunks that a delta makes.  An empty one makes none. */
extern void layer_encode(TripleView *view, const Delta *delta,
						 void (*visit)(ByteString chunk, void *arg), void *arg);

/* Write those chunks as the parts of a record that follow `last_part`. */
extern void layer_store(TripleView *view, const Delta *delta, Oid table, RecordKind kind,
						ByteString name, int64 last_part);

/* Put a stored chunk's changes to an unordered delta.  Terms that the table lacks get local ids. */
extern void layer_load_chunk(TripleView *view, Oid table, ByteString bytes, Delta *delta);

/* The same for every part of a record from 1 on. */
extern Delta *layer_load(TripleView *view, DeltaPool *pool, Oid table, RecordKind kind,
						 ByteString name, Snapshot snapshot);

#endif
