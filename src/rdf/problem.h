/*
 * problem.h
 *		What is wrong with a document, and where.
 *
 * A problem is plain data, so that it can be noted inside a library's callback,
 * and then either be raised or cost only its line.
 */
#ifndef RDF_PROBLEM_H
#define RDF_PROBLEM_H

/* Both count from 1, and columns count characters.  0 means that it is not known. */
typedef struct Position
{
	uint64 line;
	uint64 column;
} Position;

typedef struct Problem
{
	int sqlstate; /* 0 while there is no problem */
	Position position;
	char detail[512]; /* a sentence, in the database's encoding */
	const char *hint; /* a constant, or NULL */
} Problem;

/* A piece of the document that is safe to put in a message. */
typedef struct Excerpt
{
	char text[256];
} Excerpt;

/* Fill in all but the position.  Returns false, for its caller to return. */
extern bool problem_set(Problem *problem, int sqlstate, const char *hint, const char *detail, ...)
	pg_attribute_printf(4, 5);

#define problem_set_syntax(problem, hint, ...)                                                     \
	problem_set(problem, ERRCODE_INVALID_TEXT_REPRESENTATION, hint, __VA_ARGS__)

/*
 * The start of some bytes, with escapes for control characters, for invalid
 * UTF-8 and for what the database's encoding may lack.  Never raises an error.
 */
extern Excerpt excerpt(const char *bytes, size_t len);

/* Raise the problem.  `document` names it for the user, or is NULL for a string. */
extern _Noreturn void problem_raise(const Problem *problem, const char *format_title,
									const char *document);

#endif
