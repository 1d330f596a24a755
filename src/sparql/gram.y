%code top {
/*
 * gram.y
 *		The grammar of SPARQL 1.1 queries and updates, with further entry points for
 *		a bare pattern and a bare property path.
 *
 * It follows section 19 of the standard, with three differences.  Templates and
 * patterns share their rules for triples, and ast_check_triples() then refuses what a
 * template may not hold.  A parameter may stand wherever an IRI may.  And a predicate
 * may be a literal, as it is in a table of text or integers.
 */
#include "postgres.h"
}

%code requires {
#include "sparql/ast_build.h"
}

%code provides {
extern int sparql_yylex(SPARQL_YYSTYPE *value, SPARQL_YYLTYPE *span, void *scanner);
}

%code {

#define YYMALLOC palloc
#define YYFREE pfree

/* A rule has the span of its first token; an empty one, of the last token before it. */
#define YYLLOC_DEFAULT(current, rhs, n) ((current) = YYRHSLOC(rhs, (n) > 0 ? 1 : 0))

static void sparql_yyerror(Span *span, void *scanner, Parser *parser, const char *message);
}

%require "3.6"
%expect 0
%define api.pure full
%define api.prefix {sparql_yy}
%define api.location.type {Span}
%define parse.error custom
%define parse.lac full
%locations
%param {void *scanner}
%parse-param {Parser *parser}

/* Bison counts errors, and compilers warn unless the count is read. */
%initial-action { (void) yynerrs; }

%union
{
	bool		boolean;
	int64		count;
	Builtin		builtin;
	Aggregate	aggregate;
	AstUpdateKind update_kind;
	List	   *list;
	AstTerm    *term;
	AstPath    *path;
	AstExpr    *expr;
	AstItem    *item;
	AstPattern *pattern;
	AstDataset *dataset;
	AstQuery   *query;
	AstGraphs  *graphs;
	AstUpdate  *update;
}

%token TOK_END 0 "the end of the text"
%token ENTRY_PATTERN ENTRY_PATH ENTRY_QUERY ENTRY_UPDATE ENTRY_REQUEST

/* The names are for syntax errors, which list each one once. */
%token TOK_VARIABLE "a variable" TOK_IRI "an IRI" TOK_PREFIXED_NAME "a prefixed name"
%token TOK_NAMESPACE "a prefix" TOK_PARAMETER "a parameter" TOK_BLANK "a blank node"
%token TOK_STRING "a string" TOK_INTEGER "an integer" TOK_FRACTIONAL "a number"
%token TOK_SIGNED "a signed number" TOK_LANGUAGE "a language tag" TOK_WORD "a word"
%token <boolean> TOK_BOOLEAN "a boolean"
%token <builtin> TOK_BUILTIN "a function"
%token <aggregate> TOK_AGGREGATE "an aggregate"
%token TOK_A "'a'" TOK_DATATYPE "'^^'" TOK_OR "'||'" TOK_AND "'&&'"
%token TOK_NOT_EQUAL "'!='" TOK_LESS_EQUAL "'<='" TOK_GREATER_EQUAL "'>='"

%token KW_ADD KW_ALL KW_AS KW_ASC KW_ASK KW_BASE KW_BIND KW_BY KW_CLEAR KW_CONSTRUCT KW_COPY
%token KW_CREATE KW_DATA KW_DEFAULT KW_DELETE KW_DESC KW_DESCRIBE KW_DISTINCT KW_DROP KW_EXISTS
%token KW_FILTER KW_FROM KW_GRAPH KW_GROUP KW_HAVING KW_IN KW_INSERT KW_INTO KW_LIMIT KW_LOAD
%token KW_MINUS KW_MOVE KW_NAMED KW_NOT KW_OFFSET KW_OPTIONAL KW_ORDER KW_PREFIX KW_REDUCED
%token KW_SELECT KW_SEPARATOR KW_SERVICE KW_SILENT KW_TO KW_UNDEF KW_UNION KW_USING KW_VALUES
%token KW_WHERE KW_WITH

%type <boolean> opt_distinct opt_silent opt_named
%type <count> limit offset
%type <builtin> comparison
%type <update_kind> transfer removal
%type <list> select_list select_items describe_list terms opt_group_by group_items opt_having
%type <list> constraints opt_order_by order_items updates quad_block quads elements alternatives
%type <list> variables single_rows rows row triples_block template properties opt_properties
%type <list> objects nodes path_branches path_steps negated_set negated_links args exprs
%type <term> variable iri fixed_iri variable_or_iri literal term node triples_node row_value
%type <term> opt_separator
%type <path> verb path path_sequence path_step path_element path_primary link negated_link
%type <expr> expr conjunction relation sum signed_product product unary primary bracketed
%type <expr> constraint call builtin_call
%type <item> select_item aliased group_item order_item
%type <pattern> opt_where where group group_body element opt_values values
%type <dataset> from using
%type <query> query query_form select_clause subselect modifiers slice
%type <graphs> graph_ref graph_or_default graph_or_set
%type <update> update modify_clauses

%%

start:
	  ENTRY_QUERY prologue query		{ parser->result = $3; }
	| ENTRY_PATTERN prologue query		{ parser->result = $3; }
	| ENTRY_PATTERN prologue elements
		{
			AstQuery   *query = ast_query(parser, FORM_PATTERN, @3.start);

			query->where = ast_pattern(AST_GROUP, @3.start, $3, NULL);
			query->prefixes = parser->prefix_list;
			parser->result = query;
		}
	| ENTRY_PATH prologue path			{ parser->result = $3; }
	| ENTRY_UPDATE request
	| ENTRY_REQUEST request
	| ENTRY_REQUEST prologue query		{ parser->result = $3; }
	;

request:
	  updates							{ parser->updates = $1; }
	| updates update					{ parser->updates = lappend($1, $2); }
	;

prologue:
	  %empty
	| prologue KW_BASE TOK_IRI					{ parser->base = lex_iri(parser, @3); }
	| prologue KW_PREFIX TOK_NAMESPACE TOK_IRI	{ lex_declare_prefix(parser, @3, @4); }
	;

/* Queries */

query: query_form opt_values
		{ $$ = $1; $$->location = @1.start; $$->values = $2; $$->prefixes = parser->prefix_list; }
	;

query_form:
	  select_clause from where modifiers
		{ $$ = ast_set_select($4, $1); $$->dataset = $2; $$->where = $3; }
	| KW_ASK from where modifiers
		{ $$ = $4; $$->form = FORM_ASK; $$->dataset = $2; $$->where = $3; }
	| KW_CONSTRUCT template from where modifiers
		{ $$ = $5; $$->form = FORM_CONSTRUCT; $$->construct = $2; $$->dataset = $3; $$->where = $4; }
	| KW_CONSTRUCT from KW_WHERE template modifiers
		{
			$$ = $5;
			$$->form = FORM_CONSTRUCT;
			$$->construct = $4;
			$$->dataset = $2;
			$$->where = ast_pattern_of_quads($4, @4.start);
		}
	| KW_DESCRIBE describe_list from opt_where modifiers
		{ $$ = $5; $$->form = FORM_DESCRIBE; $$->describe = $2; $$->dataset = $3; $$->where = $4; }
	;

subselect: select_clause where modifiers opt_values
		{ $$ = ast_set_select($3, $1); $$->where = $2; $$->values = $4; }
	;

select_clause:
	  KW_SELECT opt_distinct select_list
		{ $$ = ast_query(parser, FORM_SELECT, @1.start); $$->distinct = $2; $$->select = $3; }
	| KW_SELECT KW_REDUCED select_list
		{ $$ = ast_query(parser, FORM_SELECT, @1.start); $$->select = $3; }
	;

opt_distinct:
	  %empty							{ $$ = false; }
	| KW_DISTINCT						{ $$ = true; }
	;

select_list:
	  '*'								{ $$ = NIL; }
	| select_items
	;

select_items:
	  select_item						{ $$ = list_make1($1); }
	| select_items select_item			{ $$ = lappend($1, $2); }
	;

select_item:
	  variable							{ $$ = ast_item(ast_term_expr($1), NULL, false); }
	| aliased
	;

aliased: '(' expr KW_AS variable ')'	{ $$ = ast_item($2, $4, false); }
	;

describe_list:
	  '*'								{ $$ = NIL; }
	| terms
	;

terms:
	  variable_or_iri					{ $$ = list_make1($1); }
	| terms variable_or_iri				{ $$ = lappend($1, $2); }
	;

from:
	  %empty							{ $$ = NULL; }
	| from KW_FROM opt_named iri		{ $$ = ast_add_to_dataset($1, $4, $3); }
	;

opt_named:
	  %empty							{ $$ = false; }
	| KW_NAMED							{ $$ = true; }
	;

opt_where:
	  %empty							{ $$ = ast_pattern(AST_GROUP, @$.start, NIL, NULL); }
	| where
	;

where:
	  group
	| KW_WHERE group					{ $$ = $2; }
	;

modifiers: opt_group_by opt_having opt_order_by slice
		{ $$ = $4; $$->group_by = $1; $$->having = $2; $$->order_by = $3; }
	;

opt_group_by:
	  %empty							{ $$ = NIL; }
	| KW_GROUP KW_BY group_items		{ $$ = $3; }
	;

group_items:
	  group_item						{ $$ = list_make1($1); }
	| group_items group_item			{ $$ = lappend($1, $2); }
	;

group_item:
	  select_item
	| constraint						{ $$ = ast_item($1, NULL, false); }
	;

opt_having:
	  %empty							{ $$ = NIL; }
	| KW_HAVING constraints				{ $$ = $2; }
	;

constraints:
	  constraint						{ $$ = list_make1($1); }
	| constraints constraint			{ $$ = lappend($1, $2); }
	;

opt_order_by:
	  %empty							{ $$ = NIL; }
	| KW_ORDER KW_BY order_items		{ $$ = $3; }
	;

order_items:
	  order_item						{ $$ = list_make1($1); }
	| order_items order_item			{ $$ = lappend($1, $2); }
	;

order_item:
	  KW_ASC bracketed					{ $$ = ast_item($2, NULL, false); }
	| KW_DESC bracketed					{ $$ = ast_item($2, NULL, true); }
	| constraint						{ $$ = ast_item($1, NULL, false); }
	| variable							{ $$ = ast_item(ast_term_expr($1), NULL, false); }
	;

slice:
	  %empty		{ $$ = ast_query(parser, FORM_SELECT, @$.start); }
	| limit			{ $$ = ast_query(parser, FORM_SELECT, @$.start); $$->limit = $1; }
	| offset		{ $$ = ast_query(parser, FORM_SELECT, @$.start); $$->offset = $1; }
	| limit offset	{ $$ = ast_query(parser, FORM_SELECT, @$.start); $$->limit = $1; $$->offset = $2; }
	| offset limit	{ $$ = ast_query(parser, FORM_SELECT, @$.start); $$->limit = $2; $$->offset = $1; }
	;

limit: KW_LIMIT TOK_INTEGER				{ $$ = lex_count(parser, @2); }
	;

offset: KW_OFFSET TOK_INTEGER			{ $$ = lex_count(parser, @2); }
	;

/* Updates */

updates:
	  prologue							{ $$ = NIL; }
	| updates update ';' prologue		{ $$ = lappend($1, $2); }
	;

update:
	  KW_LOAD opt_silent iri opt_into
		{ $$ = ast_update(parser, UPDATE_LOAD, @1.start); $$->silent = $2; }
	| removal opt_silent graph_or_set
		{ $$ = ast_update(parser, $1, @1.start); $$->silent = $2; $$->target = $3; }
	| KW_CREATE opt_silent graph_ref
		{ $$ = ast_update(parser, UPDATE_CREATE, @1.start); $$->silent = $2; $$->target = $3; }
	| transfer opt_silent graph_or_default KW_TO graph_or_default
		{ $$ = ast_update(parser, $1, @1.start); $$->silent = $2; $$->source = $3; $$->target = $5; }
	| KW_INSERT KW_DATA quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->add = ast_check_triples(parser, $3, TRIPLES_INSERT_DATA);
		}
	| KW_DELETE KW_DATA quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->remove = ast_check_triples(parser, $3, TRIPLES_DELETE_DATA);
		}
	| KW_DELETE KW_WHERE quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->remove = ast_check_triples(parser, $3, TRIPLES_DELETE_TEMPLATE);
			$$->where = ast_pattern_of_quads($3, @3.start);
		}
	| modify_clauses using KW_WHERE group
		{ $$ = $1; $$->dataset = $2; $$->where = $4; }
	| KW_WITH iri modify_clauses using KW_WHERE group
		{ $$ = $3; $$->with = $2; $$->dataset = $4; $$->where = $6; }
	;

modify_clauses:
	  KW_DELETE quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->remove = ast_check_triples(parser, $2, TRIPLES_DELETE_TEMPLATE);
		}
	| KW_INSERT quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->add = ast_check_triples(parser, $2, TRIPLES_TEMPLATE);
		}
	| KW_DELETE quad_block KW_INSERT quad_block
		{
			$$ = ast_update(parser, UPDATE_MODIFY, @1.start);
			$$->remove = ast_check_triples(parser, $2, TRIPLES_DELETE_TEMPLATE);
			$$->add = ast_check_triples(parser, $4, TRIPLES_TEMPLATE);
		}
	;

using:
	  %empty							{ $$ = NULL; }
	| using KW_USING opt_named iri		{ $$ = ast_add_to_dataset($1, $4, $3); }
	;

removal:
	  KW_CLEAR							{ $$ = UPDATE_CLEAR; }
	| KW_DROP							{ $$ = UPDATE_DROP; }
	;

transfer:
	  KW_ADD							{ $$ = UPDATE_ADD; }
	| KW_MOVE							{ $$ = UPDATE_MOVE; }
	| KW_COPY							{ $$ = UPDATE_COPY; }
	;

opt_silent:
	  %empty							{ $$ = false; }
	| KW_SILENT							{ $$ = true; }
	;

opt_into:
	  %empty
	| KW_INTO graph_ref
	;

graph_ref: KW_GRAPH iri					{ $$ = ast_graphs(GRAPHS_ONE, $2); }
	;

graph_or_default:
	  graph_ref
	| iri								{ $$ = ast_graphs(GRAPHS_ONE, $1); }
	| KW_DEFAULT						{ $$ = ast_graphs(GRAPHS_DEFAULT, NULL); }
	;

graph_or_set:
	  graph_ref
	| KW_DEFAULT						{ $$ = ast_graphs(GRAPHS_DEFAULT, NULL); }
	| KW_NAMED							{ $$ = ast_graphs(GRAPHS_NAMED, NULL); }
	| KW_ALL							{ $$ = ast_graphs(GRAPHS_ALL, NULL); }
	;

quad_block: '{' quads '}'				{ $$ = $2; }
	;

quads:
	  triples_block
	| quads KW_GRAPH variable_or_iri '{' triples_block '}' opt_dot triples_block
		{ $$ = list_concat(list_concat($1, ast_put_in_graph($5, $3)), $8); }
	;

/* Graph patterns */

group: '{' group_body '}'				{ $$ = $2; $$->location = @1.start; }
	;

group_body:
	  elements							{ $$ = ast_pattern(AST_GROUP, @$.start, $1, NULL); }
	| subselect							{ $$ = ast_pattern(AST_SUBSELECT, @$.start, NIL, NULL); $$->query = $1; }
	;

elements:
	  triples_block						{ $$ = ast_add_triples_block(NIL, $1); }
	| elements element opt_dot triples_block
		{ $$ = ast_add_triples_block(lappend($1, $2), $4); }
	;

opt_dot:
	  %empty
	| '.'
	;

element:
	  alternatives
		{ $$ = list_length($1) == 1 ? linitial($1) : ast_pattern(AST_UNION, @1.start, $1, NULL); }
	| KW_OPTIONAL group					{ $$ = ast_pattern(AST_OPTIONAL, @1.start, NIL, $2); }
	| KW_MINUS group					{ $$ = ast_pattern(AST_MINUS, @1.start, NIL, $2); }
	| KW_GRAPH variable_or_iri group	{ $$ = ast_pattern(AST_GRAPH, @1.start, NIL, $3); $$->term = $2; }
	| KW_SERVICE opt_silent variable_or_iri group
		{ $$ = ast_pattern(AST_SERVICE, @1.start, NIL, $4); $$->silent = $2; $$->term = $3; }
	| KW_FILTER constraint				{ $$ = ast_pattern(AST_FILTER, @1.start, NIL, NULL); $$->expr = $2; }
	| KW_BIND aliased
		{ $$ = ast_pattern(AST_BIND, @1.start, NIL, NULL); $$->expr = $2->expr; $$->term = $2->alias; }
	| values
	;

alternatives:
	  group								{ $$ = list_make1($1); }
	| alternatives KW_UNION group		{ $$ = lappend($1, $3); }
	;

opt_values:
	  %empty							{ $$ = NULL; }
	| values
	;

values:
	  KW_VALUES variable '{' single_rows '}'	{ $$ = ast_values(parser, list_make1($2), $4, @1.start); }
	| KW_VALUES '(' variables ')' '{' rows '}'	{ $$ = ast_values(parser, $3, $6, @1.start); }
	;

variables:
	  %empty							{ $$ = NIL; }
	| variables variable				{ $$ = lappend($1, $2); }
	;

single_rows:
	  %empty							{ $$ = NIL; }
	| single_rows row_value				{ $$ = lappend($1, list_make1($2)); }
	;

rows:
	  %empty							{ $$ = NIL; }
	| rows '(' row ')'					{ $$ = lappend($1, $3); }
	;

row:
	  %empty							{ $$ = NIL; }
	| row row_value						{ $$ = lappend($1, $2); }
	;

row_value:
	  iri
	| literal
	| KW_UNDEF							{ $$ = NULL; }
	;

/* Triples, which collect in the parser until their block ends */

template: '{' triples_block '}'			{ $$ = ast_check_triples(parser, $2, TRIPLES_TEMPLATE); }
	;

triples_block:
	  %empty							{ $$ = NIL; }
	| statements opt_dot				{ $$ = ast_take_triples(parser); }
	;

statements:
	  statement
	| statements '.' statement
	;

statement:
	  term properties					{ ast_add_triples(parser, $1, $2); }
	| triples_node opt_properties		{ ast_add_triples(parser, $1, $2); }
	;

opt_properties:
	  %empty							{ $$ = NIL; }
	| properties
	;

properties:
	  verb objects						{ $$ = ast_add_objects(NIL, $1, $2); }
	| properties ';'
	| properties ';' verb objects		{ $$ = ast_add_objects($1, $3, $4); }
	;

verb:
	  variable							{ $$ = ast_link($1); }
	| path
	;

objects:
	  node								{ $$ = list_make1($1); }
	| objects ',' node					{ $$ = lappend($1, $3); }
	;

nodes:
	  node								{ $$ = list_make1($1); }
	| nodes node						{ $$ = lappend($1, $2); }
	;

node:
	  term
	| triples_node
	;

triples_node:
	  '(' nodes ')'						{ $$ = ast_collection(parser, $2, @1.start); }
	| '[' properties ']'				{ $$ = ast_anonymous(parser, @1.start); ast_add_triples(parser, $$, $2); }
	;

/* Property paths */

path: path_branches
		{ $$ = list_length($1) == 1 ? linitial($1) : ast_path(AST_PATH_ALTERNATIVE, $1, @1.start); }
	;

path_branches:
	  path_sequence						{ $$ = list_make1($1); }
	| path_branches '|' path_sequence	{ $$ = lappend($1, $3); }
	;

path_sequence: path_steps
		{ $$ = list_length($1) == 1 ? linitial($1) : ast_path(AST_PATH_SEQUENCE, $1, @1.start); }
	;

path_steps:
	  path_step							{ $$ = list_make1($1); }
	| path_steps '/' path_step			{ $$ = lappend($1, $3); }
	;

path_step:
	  path_element
	| '^' path_element					{ $$ = ast_path(AST_PATH_INVERSE, list_make1($2), @1.start); }
	;

path_element:
	  path_primary
	| path_primary '*'					{ $$ = ast_path(AST_PATH_STAR, list_make1($1), @1.start); }
	| path_primary '+'					{ $$ = ast_path(AST_PATH_PLUS, list_make1($1), @1.start); }
	| path_primary '?'					{ $$ = ast_path(AST_PATH_OPTIONAL, list_make1($1), @1.start); }
	;

path_primary:
	  link
	| '!' negated_set					{ $$ = ast_path(AST_PATH_NEGATED, $2, @1.start); }
	| '(' path ')'						{ $$ = $2; }
	;

link:
	  iri								{ $$ = ast_link($1); }
	| literal							{ $$ = ast_link($1); }
	| TOK_A								{ $$ = ast_link(ast_iri(RDF_NAMESPACE "type", @1.start)); }
	;

negated_set:
	  negated_link						{ $$ = list_make1($1); }
	| '(' ')'							{ $$ = NIL; }
	| '(' negated_links ')'				{ $$ = $2; }
	;

negated_links:
	  negated_link						{ $$ = list_make1($1); }
	| negated_links '|' negated_link	{ $$ = lappend($1, $3); }
	;

negated_link:
	  link
	| '^' link							{ $$ = ast_path(AST_PATH_INVERSE, list_make1($2), @1.start); }
	;

/* Terms */

term:
	  variable_or_iri
	| literal
	| TOK_BLANK							{ $$ = lex_blank(parser, @1); }
	| '[' ']'							{ $$ = ast_anonymous(parser, @1.start); }
	| '(' ')'							{ $$ = ast_iri(RDF_NAMESPACE "nil", @1.start); }
	;

variable_or_iri:
	  variable
	| iri
	;

variable: TOK_VARIABLE					{ $$ = lex_variable(parser, @1); }
	;

iri:
	  fixed_iri
	| TOK_PARAMETER						{ $$ = lex_parameter(parser, @1); }
	;

fixed_iri:
	  TOK_IRI							{ $$ = ast_iri(lex_iri(parser, @1), @1.start); }
	| TOK_PREFIXED_NAME					{ $$ = lex_prefixed_name(parser, @1); }
	| TOK_NAMESPACE						{ $$ = lex_prefixed_name(parser, @1); }
	;

literal:
	  TOK_STRING						{ $$ = lex_string(parser, @1, NULL, NULL); }
	| TOK_STRING TOK_LANGUAGE			{ $$ = lex_string(parser, @1, &@2, NULL); }
	| TOK_STRING TOK_DATATYPE fixed_iri	{ $$ = lex_string(parser, @1, NULL, $3); }
	| TOK_INTEGER						{ $$ = lex_number(parser, @1); }
	| TOK_FRACTIONAL					{ $$ = lex_number(parser, @1); }
	| TOK_SIGNED						{ $$ = lex_number(parser, @1); }
	| TOK_BOOLEAN
		{ $$ = ast_typed($1 ? "true" : "false", $1 ? 4 : 5, XSD_BOOLEAN, @1.start); }
	;

/* Expressions */

expr:
	  conjunction
	| expr TOK_OR conjunction			{ $$ = ast_connective(FN_OR, $1, $3); }
	;

conjunction:
	  relation
	| conjunction TOK_AND relation		{ $$ = ast_connective(FN_AND, $1, $3); }
	;

relation:
	  sum
	| sum comparison sum				{ $$ = ast_call($2, list_make2($1, $3), @2.start); }
	| sum KW_IN args					{ $$ = ast_call(FN_IN, lcons($1, $3), @2.start); }
	| sum KW_NOT KW_IN args				{ $$ = ast_call(FN_NOT_IN, lcons($1, $4), @2.start); }
	;

comparison:
	  '='								{ $$ = FN_EQUAL; }
	| TOK_NOT_EQUAL						{ $$ = FN_NOT_EQUAL; }
	| '<'								{ $$ = FN_LESS; }
	| TOK_LESS_EQUAL					{ $$ = FN_LESS_EQUAL; }
	| '>'								{ $$ = FN_GREATER; }
	| TOK_GREATER_EQUAL					{ $$ = FN_GREATER_EQUAL; }
	;

sum:
	  product
	| sum '+' product					{ $$ = ast_call(FN_ADD, list_make2($1, $3), @2.start); }
	| sum '-' product					{ $$ = ast_call(FN_SUBTRACT, list_make2($1, $3), @2.start); }
	| sum signed_product				{ $$ = ast_call(FN_ADD, list_make2($1, $2), @2.start); }
	;

/* In "?x -1", the scanner takes the operator for the number's sign. */
signed_product:
	  TOK_SIGNED						{ $$ = ast_term_expr(lex_number(parser, @1)); }
	| signed_product '*' unary			{ $$ = ast_call(FN_MULTIPLY, list_make2($1, $3), @2.start); }
	| signed_product '/' unary			{ $$ = ast_call(FN_DIVIDE, list_make2($1, $3), @2.start); }
	;

product:
	  unary
	| product '*' unary					{ $$ = ast_call(FN_MULTIPLY, list_make2($1, $3), @2.start); }
	| product '/' unary					{ $$ = ast_call(FN_DIVIDE, list_make2($1, $3), @2.start); }
	;

unary:
	  primary
	| '!' primary						{ $$ = ast_call(FN_NOT, list_make1($2), @1.start); }
	| '+' primary						{ $$ = ast_call(FN_PLUS, list_make1($2), @1.start); }
	| '-' primary						{ $$ = ast_call(FN_NEGATE, list_make1($2), @1.start); }
	;

primary:
	  constraint
	| variable_or_iri					{ $$ = ast_term_expr($1); }
	| literal							{ $$ = ast_term_expr($1); }
	;

constraint:
	  bracketed
	| builtin_call
	| call
	;

bracketed: '(' expr ')'					{ $$ = $2; }
	;

call:
	  fixed_iri args					{ $$ = ast_expr(AST_EXPR_EXTENSION, $2, @1.start); $$->term = $1; }
	| fixed_iri '(' KW_DISTINCT exprs ')'
		{ $$ = ast_expr(AST_EXPR_EXTENSION, $4, @1.start); $$->term = $1; $$->distinct = true; }
	;

builtin_call:
	  TOK_BUILTIN args					{ $$ = ast_checked_call(parser, $1, $2, @1.start); }
	| TOK_AGGREGATE '(' opt_distinct '*' ')'
		{
			if ($1 != AGGREGATE_COUNT)
				parser_error(parser, @4.start, "Only COUNT takes \"*\".", NULL);
			$$ = ast_aggregate($1, $3, NULL, @1.start);
		}
	| TOK_AGGREGATE '(' opt_distinct expr opt_separator ')'
		{
			if ($5 != NULL && $1 != AGGREGATE_GROUP_CONCAT)
				parser_error(parser, @5.start, "Only GROUP_CONCAT takes a separator.", NULL);
			$$ = ast_aggregate($1, $3, $4, @1.start);
			$$->separator = $5;
		}
	| KW_EXISTS group					{ $$ = ast_expr(AST_EXPR_EXISTS, NIL, @1.start); $$->pattern = $2; }
	| KW_NOT KW_EXISTS group
		{
			AstExpr    *exists = ast_expr(AST_EXPR_EXISTS, NIL, @2.start);

			exists->pattern = $3;
			$$ = ast_call(FN_NOT, list_make1(exists), @1.start);
		}
	;

opt_separator:
	  %empty							{ $$ = NULL; }
	| ';' KW_SEPARATOR '=' TOK_STRING	{ $$ = lex_string(parser, @4, NULL, NULL); }
	;

args:
	  '(' ')'							{ $$ = NIL; }
	| '(' exprs ')'						{ $$ = $2; }
	;

exprs:
	  expr								{ $$ = list_make1($1); }
	| exprs ',' expr					{ $$ = lappend($1, $3); }
	;

%%

static int
yyreport_syntax_error(const yypcontext_t *context, void *scanner, Parser *parser)
{
	yysymbol_kind_t symbols[YYNTOKENS];
	const char *names[YYNTOKENS];
	int			count = yypcontext_expected_tokens(context, symbols, YYNTOKENS);

	for (int i = 0; i < count; i++)
		names[i] = yysymbol_name(symbols[i]);
	parser_unexpected(parser, names, count);
}

/* Bison calls this only when its stack is full, which the limit on nesting prevents. */
static void
sparql_yyerror(Span *span, void *scanner, Parser *parser, const char *message)
{
	elog(ERROR, "could not parse the %s: %s", parser->source->noun, message);
}
