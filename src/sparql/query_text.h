/*
 * query_text.h
 *		The text of a query, and errors that point into it.
 */
#ifndef SPARQL_QUERY_TEXT_H
#define SPARQL_QUERY_TEXT_H

#define QUERY_MAX_BYTES (16 * 1024 * 1024)

typedef struct QueryText
{
	const char *text; /* UTF-8 */
	int len;
	const char *noun; /* what messages call it: "pattern", "SPARQL query", ... */
} QueryText;

/* For a text value, which is converted to UTF-8.  Refuses one that is too long. */
extern QueryText *query_text_from_sql(const text *value, const char *noun);

/*
 * Raise an error with the line and column of a byte offset.  The detail is UTF-8;
 * the hint may be NULL.
 */
extern _Noreturn void query_text_error(const QueryText *source, int location, int sqlstate,
									   const char *detail, const char *hint);

/* The start of some UTF-8, short enough to be quoted in a detail. */
extern char *query_text_excerpt(const char *text, int len);

/* From UTF-8, for a message or a plan: what the database cannot hold is escaped. */
extern char *query_text_to_server(const char *text);

#endif
