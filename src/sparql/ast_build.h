/*
 * ast_build.h
 *		Making syntax trees: the grammar's actions.
 */
#ifndef SPARQL_AST_BUILD_H
#define SPARQL_AST_BUILD_H

#include "sparql/parse_state.h"

/* Where a list of triples stands, which limits the terms in it. */
typedef enum TriplesUse
{
	TRIPLES_TEMPLATE,
	TRIPLES_DELETE_TEMPLATE,
	TRIPLES_INSERT_DATA,
	TRIPLES_DELETE_DATA
} TriplesUse;

extern AstTerm *ast_term(AstTermKind kind, int location);
extern AstTerm *ast_constant(const TermParts *parts, int location);
extern AstTerm *ast_iri(const char *iri, int location);
extern AstTerm *ast_typed(const char *value, int len, XsdType type, int location);
extern AstTerm *ast_anonymous(Parser *parser, int location);
extern AstTerm *ast_collection(Parser *parser, List *members, int location);
extern AstPath *ast_link(AstTerm *predicate);
extern AstPath *ast_path(AstPathKind kind, List *args, int location);
extern List *ast_add_objects(List *properties, AstPath *verb, List *objects);
extern void ast_add_triples(Parser *parser, AstTerm *subject, List *properties);
extern List *ast_take_triples(Parser *parser);
extern List *ast_put_in_graph(List *triples, AstTerm *graph);
extern List *ast_check_triples(Parser *parser, List *triples, TriplesUse use);
extern AstPattern *ast_pattern(AstPatternKind kind, int location, List *items, AstPattern *inner);
extern List *ast_add_triples_block(List *elements, List *triples);
extern AstPattern *ast_pattern_of_quads(List *quads, int location);
extern AstPattern *ast_values(Parser *parser, List *variables, List *rows, int location);
extern AstExpr *ast_expr(AstExprKind kind, List *args, int location);
extern AstExpr *ast_term_expr(AstTerm *term);
extern AstExpr *ast_call(Builtin builtin, List *args, int location);
extern AstExpr *ast_checked_call(Parser *parser, Builtin builtin, List *args, int location);
extern AstExpr *ast_connective(Builtin builtin, AstExpr *left, AstExpr *right);
extern AstExpr *ast_aggregate(Aggregate aggregate, bool distinct, AstExpr *arg, int location);
extern AstItem *ast_item(AstExpr *expr, AstTerm *alias, bool descending);
extern AstQuery *ast_query(Parser *parser, QueryForm form, int location);
extern AstQuery *ast_set_select(AstQuery *query, const AstQuery *clause);
extern AstDataset *ast_add_to_dataset(AstDataset *dataset, AstTerm *graph, bool named);
extern AstGraphs *ast_graphs(AstGraphsKind kind, AstTerm *name);
extern AstUpdate *ast_update(Parser *parser, AstUpdateKind kind, int location);

#endif
