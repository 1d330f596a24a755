/*
 * parse_state.h
 *		What the scanner, the grammar and their helpers share.
 */
#ifndef SPARQL_PARSE_STATE_H
#define SPARQL_PARSE_STATE_H

#include "sparql/name_table.h"
#include "sparql/parser.h"

/* A stretch of the source. */
typedef struct Span
{
	int start;
	int len;
} Span;

typedef struct Parser
{
	const QueryText *source;
	int entry_token; /* goes before the text, and chooses the start symbol */
	Span token;		 /* the last one scanned */
	int depth;		 /* of open brackets */

	const char *base;
	NameTable *prefixes; /* to namespace IRIs */
	List *prefix_list;	 /* the same, as Prefix */
	size_t expansion;	 /* bytes that prefixes and the base have added to IRIs */
	int nanonymous;		 /* blank nodes without a label */
	List *triples;		 /* of the block being parsed */

	NameTable *data_labels; /* blank nodes of INSERT DATA, to the triples that have them */
	void *result;
} Parser;

/* Where a list of triples stands, which limits the terms in it. */
typedef enum TriplesUse
{
	TRIPLES_TEMPLATE,
	TRIPLES_DELETE_TEMPLATE,
	TRIPLES_INSERT_DATA,
	TRIPLES_DELETE_DATA
} TriplesUse;

/* parser.c */
extern void parser_error(const Parser *parser, int location, const char *detail, const char *hint)
	pg_attribute_noreturn();
extern void parser_count_expansion(Parser *parser, Span token, size_t bytes);
extern void parser_unexpected(const Parser *parser, const char *const *expected, int nexpected)
	pg_attribute_noreturn();

/* scan.l */
extern void *scanner_begin(Parser *parser);
extern void scanner_end(void *scanner);

/* tokens.c: these read the current token, or the one that they are given */
union SPARQL_YYSTYPE;
extern int lex_word(Parser *parser, const char *word, union SPARQL_YYSTYPE *value);
extern int lex_bracket(Parser *parser, char bracket);
extern void lex_invalid(Parser *parser) pg_attribute_noreturn();
extern char *lex_iri(Parser *parser, Span token);
extern AstTerm *lex_prefixed_name(Parser *parser, Span token);
extern AstTerm *lex_string(Parser *parser, Span token, const Span *lang, const AstTerm *datatype);
extern AstTerm *lex_number(Parser *parser, Span token);
extern int64 lex_count(Parser *parser, Span token);
extern AstTerm *lex_variable(Parser *parser, Span token);
extern AstTerm *lex_parameter(Parser *parser, Span token);
extern AstTerm *lex_blank(Parser *parser, Span token);
extern void lex_declare_prefix(Parser *parser, Span prefix, Span iri);

/* ast_build.c */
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
