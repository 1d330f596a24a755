/*
 * patch_parser.h
 *		Reading RDF Patch.
 *
 * After A or D comes a statement as in N-Quads, and blank nodes keep their labels.
 * The lines between TX and TA are left out.  H, PA and PD lines change no rows.
 */
#ifndef HISTORY_PATCH_PARSER_H
#define HISTORY_PATCH_PARSER_H

#include "rdf/parser.h"

typedef struct PatchOptions
{
	bool allow_literal[4]; /* as in RdfParseOptions */

	/* Likewise; called in the order of the lines. */
	bool (*row)(void *arg, bool removed, const Term *row, Problem *problem);
	void *arg;
} PatchOptions;

/* The text is in UTF-8.  A fault raises an error that gives its line and column. */
extern void patch_parse(const char *text, size_t len, const PatchOptions *options);

#endif
