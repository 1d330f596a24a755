/*
 * translator.h
 *		What the translate_*.c files share.
 */
#ifndef SPARQL_TRANSLATOR_H
#define SPARQL_TRANSLATOR_H

#include "sparql/name_table.h"
#include "sparql/translate.h"

/* The variables of one query or subquery. */
typedef struct NameScope
{
	struct NameScope *outer;
	bool projects_all; /* every name means what it does in the outer scope */
	NameTable *names;  /* to a pointer to the variable's number */
} NameScope;

/* The aggregates of a grouped query, while its SELECT, HAVING and ORDER BY are translated. */
typedef struct Grouping
{
	List *aggregates;	/* of AlgAggregate */
	Bitmapset *inside;	/* the variables of the rows being grouped */
	Bitmapset *outside; /* those that have one value for each group */
	bool strict;		/* other variables are errors, rather than sampled */
} Grouping;

typedef struct Translator
{
	AlgQuery *query;
	const Parameters *parameters;
	NameScope *scope;
	AlgTerm graph;		/* the active one */
	Grouping *grouping; /* NULL where no aggregate may stand */
	NameTable *blanks;	/* to BlankUse */
	int nblocks;		/* basic graph patterns so far */
	int npatterns;
} Translator;

/* translate_term.c */
extern _Noreturn void translate_error(const Translator *translator, int location,
									  const char *detail, const char *hint);
extern void count_pattern(Translator *translator, int location);
extern bool is_array_parameter(const QueryText *source, const AstTerm *ast,
							   const Parameters *parameters);
extern int translate_variable(Translator *translator, const AstTerm *ast);
extern void share_variable(Translator *translator, NameScope *inner, const AstTerm *ast);
extern AlgTerm translate_term(Translator *translator, const AstTerm *ast, int block);

/* translate_path.c: adds to a join's triples and its other inputs */
extern void translate_verb(Translator *translator, AlgTerm subject, const AstPath *verb,
						   AlgTerm object, List **triples, List **inputs);

/* translate_pattern.c */
extern AlgNode *translate_pattern(Translator *translator, const AstPattern *ast);

/* translate_expr.c */
extern AlgExpr *translate_expr(Translator *translator, const AstExpr *ast);
extern bool expr_has_aggregate(const AstExpr *ast);

/* translate.c */
extern AlgNode *translate_subselect(Translator *translator, const AstQuery *ast);

#endif
