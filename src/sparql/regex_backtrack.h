/*
 * regex_backtrack.h
 *		Regular expressions on ICU's engine, which tries alternatives in their order.
 *
 * That is how XPath chooses among the matches that start at one place, and what
 * their groups capture.  It can take exponential time, but can be cancelled.
 */
#ifndef SPARQL_REGEX_BACKTRACK_H
#define SPARQL_REGEX_BACKTRACK_H

#include "sparql/value.h"

/* Compiling cannot be cancelled, and its time grows with the square of a pattern's length. */
#define BACKTRACKER_MAX_PATTERN_BYTES 8192

typedef struct Backtracker Backtracker;

/* For a pattern in ICU's syntax.  It lives in the current memory context. */
extern Backtracker *backtracker_compile(StringInfo pattern, bool multi_line);

/* Start on a string, which must last while its matches are read. */
extern void backtracker_start(Backtracker *backtracker, StringValue string);

/* Move to the next match; false if there is none. */
extern bool backtracker_next(Backtracker *backtracker);

/* With group 0, the whole match. */
extern int backtracker_ngroups(const Backtracker *backtracker);

/* The bytes that a group of the match captured; false if it took no part. */
extern bool backtracker_group(const Backtracker *backtracker, int group, int *start, int *end);

#endif
