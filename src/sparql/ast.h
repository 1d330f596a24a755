/*
 * ast.h
 *		The syntax tree of patterns, property paths, queries and updates.
 *
 * Prefixed names and relative IRIs are already resolved, and the abbreviations
 * `;` `,` `[]` and `()` already spelled out as triples.  All text is UTF-8.  A
 * location is a byte offset into the source, for query_text_error().
 */
#ifndef SPARQL_AST_H
#define SPARQL_AST_H

#include "nodes/pg_list.h"
#include "sparql/builtin.h"
#include "sparql/query_text.h"
#include "term/term.h"

typedef enum AstTermKind
{
	AST_CONSTANT,
	AST_VARIABLE,
	AST_BLANK,
	AST_PARAMETER
} AstTermKind;

typedef struct AstTerm
{
	AstTermKind kind;
	int location;
	Term constant;
	const char *name; /* of a variable, without the "?"; of a blank node, unique if it had none */
	int parameter;	  /* counted from 1 */
} AstTerm;

typedef enum AstPathKind
{
	AST_PATH_LINK,		  /* predicate */
	AST_PATH_INVERSE,	  /* ^arg */
	AST_PATH_SEQUENCE,	  /* arg/arg/... */
	AST_PATH_ALTERNATIVE, /* arg|arg|... */
	AST_PATH_STAR,		  /* arg* */
	AST_PATH_PLUS,		  /* arg+ */
	AST_PATH_OPTIONAL,	  /* arg? */
	AST_PATH_NEGATED	  /* !(arg|...): none or more, each a link or the inverse of one */
} AstPathKind;

typedef struct AstPath
{
	AstPathKind kind;
	int location;
	AstTerm
		*predicate; /* a constant or a parameter; a variable only if the link is the whole path */
	List *args;		/* of AstPath */
} AstPath;

typedef struct AstTriple
{
	AstTerm *subject;
	AstPath *verb; /* a link, outside WHERE clauses */
	AstTerm *object;
	AstTerm *graph; /* only in the data and templates of updates; else NULL */
} AstTriple;

typedef enum AstExprKind
{
	AST_EXPR_TERM,
	AST_EXPR_CALL,		/* an operator or a built-in function */
	AST_EXPR_EXTENSION, /* the function that `term` names */
	AST_EXPR_AGGREGATE, /* COUNT(*) has no argument */
	AST_EXPR_EXISTS
} AstExprKind;

typedef struct AstExpr
{
	AstExprKind kind;
	int location;
	AstTerm *term;
	Builtin builtin;
	Aggregate aggregate;
	List *args; /* of AstExpr */
	bool distinct;
	AstTerm *separator; /* of GROUP_CONCAT, or NULL */
	struct AstPattern *pattern;
} AstExpr;

typedef enum AstPatternKind
{
	AST_GROUP,	   /* items: AstPattern */
	AST_TRIPLES,   /* items: AstTriple */
	AST_UNION,	   /* items: AstPattern */
	AST_OPTIONAL,  /* inner */
	AST_MINUS,	   /* inner */
	AST_GRAPH,	   /* term, inner */
	AST_SERVICE,   /* term, inner, silent */
	AST_FILTER,	   /* expr */
	AST_BIND,	   /* expr, term */
	AST_VALUES,	   /* variables; items: a List of AstTerm for each row, with NULL for UNDEF */
	AST_SUBSELECT, /* query */
} AstPatternKind;

typedef struct AstPattern
{
	AstPatternKind kind;
	int location;
	List *items;
	struct AstPattern *inner;
	AstTerm *term;
	AstExpr *expr;
	List *variables; /* of AstTerm */
	bool silent;
	struct AstQuery *query;
} AstPattern;

/* An item of SELECT, GROUP BY or ORDER BY. */
typedef struct AstItem
{
	AstExpr *expr;
	AstTerm *alias; /* the variable after AS, or NULL */
	bool descending;
} AstItem;

/* FROM and FROM NAMED, or USING and USING NAMED. */
typedef struct AstDataset
{
	List *defaults; /* of AstTerm */
	List *named;	/* of AstTerm */
} AstDataset;

typedef enum QueryForm
{
	FORM_PATTERN, /* a bare pattern, which stands for SELECT * */
	FORM_SELECT,
	FORM_ASK,
	FORM_CONSTRUCT,
	FORM_DESCRIBE
} QueryForm;

#define NO_LIMIT (-1)

typedef struct AstQuery
{
	QueryForm form;
	int location;
	bool distinct;		 /* REDUCED permits dropping repeats, and is ignored */
	List *select;		 /* of AstItem; NIL for "*" */
	List *construct;	 /* of AstTriple */
	List *describe;		 /* of AstTerm; NIL for "*" */
	AstDataset *dataset; /* or NULL */
	AstPattern *where;
	List *group_by; /* of AstItem */
	List *having;	/* of AstExpr */
	List *order_by; /* of AstItem */
	int64 offset;
	int64 limit;
	AstPattern *values; /* or NULL */
	const char *base;	/* for IRI(), or NULL */
	List *prefixes;		/* of Prefix: those that the text declares or uses; not in a subquery */
} AstQuery;

typedef enum AstGraphsKind
{
	GRAPHS_ONE,
	GRAPHS_DEFAULT,
	GRAPHS_NAMED,
	GRAPHS_ALL
} AstGraphsKind;

/* What a graph management operation applies to. */
typedef struct AstGraphs
{
	AstGraphsKind kind;
	AstTerm *name; /* for GRAPHS_ONE */
} AstGraphs;

typedef enum AstUpdateKind
{
	UPDATE_MODIFY, /* every form of INSERT and DELETE */
	UPDATE_LOAD,
	UPDATE_CLEAR,
	UPDATE_DROP,
	UPDATE_CREATE,
	UPDATE_ADD,
	UPDATE_MOVE,
	UPDATE_COPY
} AstUpdateKind;

typedef struct AstUpdate
{
	AstUpdateKind kind;
	int location;
	bool silent;
	AstGraphs *source; /* of ADD, MOVE and COPY */
	AstGraphs *target;
	List *remove;		 /* of AstTriple */
	List *add;			 /* of AstTriple */
	AstTerm *with;		 /* or NULL */
	AstDataset *dataset; /* or NULL */
	AstPattern *where;	 /* NULL for INSERT DATA and DELETE DATA */
	const char *base;
} AstUpdate;

#endif
