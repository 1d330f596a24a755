/*
 * serd_bridge.h
 *		Running serd's Turtle and TriG parser over checked tokens.
 *
 * The callbacks run behind a shield, so they may raise errors.
 */
#ifndef RDF_SERD_BRIDGE_H
#define RDF_SERD_BRIDGE_H

#include <serd/serd.h>

#include "rdf/reader.h"

/* A statement as serd reports it. */
typedef struct SerdStatementNodes
{
	const SerdNode *terms[4]; /* the graph may be NULL */
	const SerdNode *datatype; /* of the object; either may be NULL */
	const SerdNode *lang;
} SerdStatementNodes;

typedef struct SerdBridge SerdBridge;

/*
 * `feed` appends more of the document with serd_bridge_append(), or nothing at
 * its end.  It is called only when serd has dealt with all that went before.
 * Declarations go to the reader's scope.  The bridge belongs to the current
 * memory context.
 */
extern SerdBridge *serd_bridge_create(Reader *reader, void (*feed)(void *arg, StringInfo text),
									  void (*statement)(void *arg, const SerdStatementNodes *nodes),
									  void *arg);

/* Parse a document.  Returns NULL, or the format string of serd's first complaint. */
extern const char *serd_bridge_parse(SerdBridge *bridge);

/*
 * Append a token, spelled so that serd reads it rightly.  In a long string,
 * `line_break` becomes a line feed, unless it is NULL.
 */
extern void serd_bridge_append(StringInfo text, const Token *token, const char *line_break);

/* Make one of the nodes a term of the reader's row; false with the reader's problem set. */
extern bool serd_bridge_set_term(Reader *reader, int column, const SerdStatementNodes *nodes,
								 int node);

#endif
