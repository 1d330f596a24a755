/*
 * measure.h
 *		Estimates from the store's counts.
 */
#ifndef JOIN_MEASURE_H
#define JOIN_MEASURE_H

#include "join/route.h"

/* Vectors to sample where only some of a range's keys match. */
#define FILTER_SAMPLES 4

/* Set the pattern's `size` and `scan_size`, unless that has been done. */
extern void pattern_measure(Engine *engine, Pattern *pattern);

/* About how many rows a detour without keys gives; `max_seeks` limits the search. */
extern double estimate_detour(Engine *engine, const Route *detour, double max_seeks);

#endif
