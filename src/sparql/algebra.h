/*
 * algebra.h
 *		The SPARQL algebra: what a query means, apart from any table.
 *
 * Variables are numbered across the whole query.  Those that a subquery does not
 * project have numbers of their own, so a number means one thing everywhere.
 * Parameters are already replaced.  A node is never changed once it is made.
 */
#ifndef SPARQL_ALGEBRA_H
#define SPARQL_ALGEBRA_H

#include "nodes/bitmapset.h"
#include "sparql/ast.h"
#include "storage/key.h"

#define NO_VARIABLE (-1)

typedef struct TermList
{
	int count;
	Term *terms;
} TermList;

typedef struct AlgVariable
{
	const char *name; /* without the "?", or a label if it is hidden */
	bool hidden;	  /* it stands for a blank node, a step of a path, an aggregate, ... */
	bool unknown;	  /* it stands for a parameter whose value is not known yet */
	int location;
	const TermList *choices; /* if not NULL, the only terms that it matches */
} AlgVariable;

typedef enum AlgTermKind
{
	ALG_CONSTANT, /* no term at all, from a NULL parameter, matches nothing */
	ALG_VARIABLE,
	ALG_DEFAULT_GRAPH
} AlgTermKind;

typedef struct AlgTerm
{
	AlgTermKind kind;
	int variable;
	Term constant;
} AlgTerm;

typedef struct AlgTriple
{
	AlgTerm term[KEY_MAX_COLUMNS]; /* by TripleColumn */
} AlgTriple;

/* A property path, shaped as its AstPath is. */
typedef struct AlgPath
{
	AstPathKind kind;
	TermList predicates; /* a link follows any of these */
	List *args;			 /* of AlgPath */
} AlgPath;

typedef enum AlgExprKind
{
	EXPR_CONSTANT, /* no term at all is an error */
	EXPR_VARIABLE,
	EXPR_CALL,
	EXPR_EXTENSION, /* `constant` names the function */
	EXPR_EXISTS
} AlgExprKind;

typedef struct AlgExpr
{
	AlgExprKind kind;
	int location;
	Term constant;
	int variable;
	Builtin builtin;
	List *args; /* of AlgExpr */
	struct AlgNode *pattern;

	Bitmapset *mentions; /* variables anywhere in it */
	bool is_volatile;
	bool has_exists;
	bool is_optimized; /* the patterns of its EXISTS are */
} AlgExpr;

typedef struct AlgAggregate
{
	Aggregate function;
	bool distinct;
	AlgExpr *arg;	 /* NULL for "*" */
	Bitmapset *star; /* the variables that COUNT(DISTINCT *) compares */
	Term separator;	 /* a plain literal, or no term for a space */
	int variable;	 /* which gets the result */
} AlgAggregate;

/* An expression with the variable that BIND gives it, or with the direction of ORDER BY. */
typedef struct AlgItem
{
	AlgExpr *expr;
	int variable;
	bool descending;
} AlgItem;

typedef enum AlgKind
{
	ALG_BGP,	   /* items: AlgTriple; none at all have one, empty, solution */
	ALG_PATH,	   /* path, and the subject, object and graph of `ends` */
	ALG_VALUES,	   /* variables; items: for each row an array of Term, in their order */
	ALG_SERVICE,   /* only ever refused */
	ALG_JOIN,	   /* any number of inputs */
	ALG_UNION,	   /* any number of inputs */
	ALG_LEFT_JOIN, /* two inputs; items: AlgExpr, which must all hold */
	ALG_SEMI_JOIN, /* likewise */
	ALG_ANTI_JOIN, /* likewise */
	ALG_MINUS,	 /* two inputs; `variable` is the active graph, which they do not count as shared */
	ALG_FILTER,	 /* items: AlgExpr, which must all hold */
	ALG_EXTEND,	 /* items: AlgItem, each of which sees those before it */
	ALG_GRAPH,	 /* the input, once for each named `graph`, with that put in for `variable` */
	ALG_GROUP,	 /* by `variables`; items: AlgAggregate */
	ALG_ORDER,	 /* items: AlgItem */
	ALG_PROJECT, /* onto `variables` */
	ALG_DISTINCT,
	ALG_SLICE /* offset, limit */
} AlgKind;

typedef struct AlgNode
{
	AlgKind kind;
	int location;
	List *inputs; /* of AlgNode */
	List *items;
	List *variables; /* of int */
	int variable;
	AlgTerm graph;
	AlgPath *path;
	AlgTriple ends;
	bool reasons;	 /* the path also follows what rdfs.h derives */
	bool is_ordered; /* a join of two, whose first input is to be read first */
	int64 offset;
	int64 limit;

	/* Derived by algebra_make(). */
	Bitmapset *possible;	 /* variables that a solution may bind */
	Bitmapset *certain;		 /* those that every solution binds */
	Bitmapset *restrictable; /* those whose values, if known in advance, save work */
	Bitmapset *mentions;	 /* variables anywhere in it */
	bool is_volatile;		 /* two evaluations may differ */
} AlgNode;

/* Where a list is NULL, the table's own default graph or named graphs apply. */
typedef struct AlgDataset
{
	const TermList *defaults;
	const TermList *named;
} AlgDataset;

typedef struct AlgQuery
{
	const QueryText *source;
	const char *base;
	List *prefixes; /* of Prefix, for plans */
	AlgDataset dataset;
	bool on_stored; /* the settings for a union of graphs and for reasoning do not apply */
	AlgNode *root;
	List *variables; /* of AlgVariable, by number */
	List *results;	 /* of int: the variables of the result, in order */
} AlgQuery;

/* A copy of `fields`, with its derived fields filled in. */
extern AlgNode *algebra_make(const AlgNode *fields);
extern AlgExpr *algebra_make_expr(const AlgExpr *fields);

/* The usual cases.  A join or a union of one input, and a filter without items, is that input. */
extern AlgNode *algebra_bgp(List *triples);
extern AlgNode *algebra_combine(AlgKind kind, List *inputs);
extern AlgNode *algebra_wrap(AlgKind kind, AlgNode *input, List *items);
extern AlgNode *algebra_pair(AlgKind kind, AlgNode *left, AlgNode *right, List *conditions);
extern AlgNode *algebra_project(AlgNode *input, List *variables);
extern AlgNode *algebra_with_inputs(const AlgNode *node, List *inputs);

/* The expression in one of a node's items, or NULL. */
extern AlgExpr *algebra_item_expr(const AlgNode *node, void *item);

/* BOUND(?variable) */
extern AlgExpr *algebra_bound(int variable);

/* A new hidden variable. */
extern int algebra_add_variable(AlgQuery *query, const char *label, int location);

/* Likewise, with a label made of its role and its number. */
extern AlgTerm algebra_fresh_variable(AlgQuery *query, const char *role, int location);

/* Whether a path can match without using a triple. */
extern bool path_may_be_empty(const AlgPath *path);

extern Bitmapset *triple_variables(const AlgTriple *triple);
extern Bitmapset *exprs_mentions(List *exprs);
extern Bitmapset *variable_set(List *variables);
extern List *variable_list(const Bitmapset *variables);

static inline AlgNode *
algebra_input(const AlgNode *node)
{
	return linitial(node->inputs);
}

static inline AlgVariable *
algebra_variable(const AlgQuery *query, int variable)
{
	return list_nth(query->variables, variable);
}

static inline AlgTerm
variable_term(int variable)
{
	return (AlgTerm){.kind = ALG_VARIABLE, .variable = variable};
}

static inline AlgTerm
constant_term(Term constant)
{
	return (AlgTerm){.kind = ALG_CONSTANT, .constant = constant};
}

/* Limits on the size of one query, hidden variables and the steps of paths included. */
#define QUERY_MAX_VARIABLES 2000
#define QUERY_MAX_PATTERNS 5000

#endif
