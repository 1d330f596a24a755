/*
 * term_keys.h
 *		The dictionary's index: a key set that changes outside transactions.
 *
 * Changes take effect at once and for everybody, and VACUUM folds them like a
 * table's.  Writers hold INTERLOCK_DICTIONARY.
 */
#ifndef STORAGE_TERM_KEYS_H
#define STORAGE_TERM_KEYS_H

#include "storage/cursor.h"
#include "storage/meta.h"

#define TERM_KEY_COLUMNS 3

extern const KeyOrder term_key_order;

/*
 * A cursor that sees at least what was there when `meta` was read.  It keeps
 * copies of pages, so it may or may not see later changes.
 */
extern KeyCursor *term_keys_open(Relation table, const Meta *meta);

/* Add or remove keys, given in ascending order. */
extern void term_keys_change(Relation table, const TripleKey *keys, int count, bool remove);

/* List a run of added keys, within the caller's update; false if there is no room. */
extern bool term_keys_attach_run(Meta *meta, const Run *run);

#endif
