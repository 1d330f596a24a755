/*
 * serializable.h
 *		Predicate locks for SERIALIZABLE.
 *
 * Pages come and go with VACUUM, so locks are on values instead: a reader locks
 * one (column, id) that every row it wants must have, and a writer checks each
 * column of its row.  The pair's hash takes the place of a page number.
 */
#ifndef STORAGE_SERIALIZABLE_H
#define STORAGE_SERIALIZABLE_H

#include "storage/key.h"
#include "storage/visibility.h"

/* Call before reading the keys under a prefix. */
extern void serializable_lock_prefix(const Visibility *visibility, const KeyOrder *order,
									 const TripleKey *prefix, int nprefix);

/* Call after writing a key, so that a reader either is found or finds the change. */
extern void serializable_check_key(Relation table, const KeyOrder *order, const TripleKey *key);

/* The same after writing a run. */
extern void serializable_check_table(Relation table);

#endif
