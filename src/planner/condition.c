/*
 * condition.c
 *		Recognizing the clauses that can be answered on ids.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_opfamily.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "planner/condition.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

typedef struct ColumnUse
{
	int varno;
	Var *column;	 /* one of its columns that the expression uses */
	bool has_others; /* it uses more of them, or a whole row or a system column */
	bool has_foreign;
} ColumnUse;

static bool
find_columns(Node *node, ColumnUse *use)
{
	if (node == NULL)
		return false;
	use->has_foreign |= IsA(node, PlaceHolderVar);
	if (!IsA(node, Var))
		return expression_tree_walker(node, find_columns, use);

	Var *var = (Var *) node;

	if (var->varno != use->varno || var->varlevelsup != 0)
		use->has_foreign = true;
	else
	{
		use->has_others |=
			var->varattno <= 0 || (use->column != NULL && use->column->varattno != var->varattno);
		use->column = var;
	}
	return false;
}

static ColumnUse
column_use(Node *expression, int varno)
{
	ColumnUse use = {varno};

	find_columns(expression, &use);
	return use;
}

Var *
plain_column(Node *expression)
{
	if (IsA(expression, RelabelType) &&
		exprType(expression) == exprType((Node *) ((RelabelType *) expression)->arg))
		expression = (Node *) ((RelabelType *) expression)->arg;
	if (!IsA(expression, Var))
		return NULL;

	Var *var = (Var *) expression;

	return var->varlevelsup == 0 && var->varattno > 0 ? var : NULL;
}

static Var *
own_column(Node *expression, int varno)
{
	Var *var = plain_column(expression);

	return var != NULL && var->varno == varno ? var : NULL;
}

static bool
is_integer_type(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}

static bool
is_bytewise(Oid collation)
{
	return !OidIsValid(collation) || get_collation_isdeterministic(collation);
}

bool
is_term_identity(Oid opno, Oid collation, Oid left_type, Oid right_type)
{
	ColumnType type;

	if (is_integer_type(left_type) && is_integer_type(right_type))
		return get_op_opfamily_strategy(opno, INTEGER_BTREE_FAM_OID) == BTEqualStrategyNumber;
	return left_type == right_type && column_type_of(left_type, &type) &&
		   opno == lookup_type_cache(left_type, TYPECACHE_EQ_OPR)->eq_opr && is_bytewise(collation);
}

bool
is_extension_function(Oid function, const char *name)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));

	if (!HeapTupleIsValid(tuple))
		return false;

	Form_pg_proc form = (Form_pg_proc) GETSTRUCT(tuple);
	bool matches =
		strcmp(NameStr(form->proname), name) == 0 && form->pronamespace == triplestore_schema();

	ReleaseSysCache(tuple);
	return matches;
}

static bool
parse_identity(Condition *condition, Oid opno, Oid collation, Oid value_type)
{
	Oid column_type = condition->column->vartype;

	if (is_term_identity(opno, collation, column_type, value_type))
		return true;
	condition->negated = is_term_identity(get_negator(opno), collation, column_type, value_type);
	return condition->negated;
}

/* How an operator compares a term by value with a number or a date; zero if it does not. */
static StrategyNumber
value_comparison(Oid opno, Oid value_type)
{
	static const char *const names[] = {"<", "<=", "=", ">=", ">"};
	StrategyNumber strategy = InvalidStrategy;

	if (!is_integer_type(value_type) && value_type != NUMERICOID && value_type != FLOAT8OID &&
		value_type != DATEOID && value_type != TIMESTAMPOID && value_type != TIMESTAMPTZOID)
		return InvalidStrategy;

	HeapTuple tuple = SearchSysCache1(OPEROID, ObjectIdGetDatum(opno));

	if (!HeapTupleIsValid(tuple))
		return InvalidStrategy;

	Form_pg_operator form = (Form_pg_operator) GETSTRUCT(tuple);

	for (size_t i = 0; i < lengthof(names) && form->oprnamespace == triplestore_schema(); i++)
	{
		if (strcmp(NameStr(form->oprname), names[i]) == 0)
			strategy = BTLessStrategyNumber + i;
	}
	ReleaseSysCache(tuple);
	return strategy;
}

static bool
parse_range(Condition *condition, Oid opno, bool commuted)
{
	Oid column_type = condition->column->vartype;
	Oid value_type = exprType((Node *) condition->value);

	if (is_integer_type(column_type) && is_integer_type(value_type))
		condition->comparison = get_op_opfamily_strategy(opno, INTEGER_BTREE_FAM_OID);
	else if (column_type == rdfterm_type())
		condition->comparison = value_comparison(opno, value_type);
	if (condition->comparison == InvalidStrategy)
		return false;
	if (commuted)
		condition->comparison = BTMaxStrategyNumber + 1 - condition->comparison;
	return true;
}

/* A comparison that has the column itself on one side. */
static bool
parse_comparison(Condition *condition, const OpExpr *operation, int varno, bool has_foreign)
{
	bool commuted = own_column(linitial(operation->args), varno) == NULL;
	Node *other = list_nth(operation->args, commuted ? 0 : 1);
	Var *other_column = own_column(other, varno);

	condition->column = own_column(list_nth(operation->args, commuted ? 1 : 0), varno);
	condition->value = other_column != NULL ? (Expr *) other_column : (Expr *) other;
	if (condition->column == NULL)
		return false;
	if (other_column != NULL)
	{
		condition->kind = CONDITION_SAME;
		return is_term_identity(operation->opno, operation->inputcollid, condition->column->vartype,
								other_column->vartype);
	}
	if (column_use(other, varno).column != NULL)
		return false;
	condition->kind = CONDITION_EQUAL;
	if (parse_identity(condition, operation->opno, operation->inputcollid, exprType(other)))
		return true;
	condition->kind = CONDITION_RANGE;
	return !has_foreign && parse_range(condition, operation->opno, commuted);
}

static bool
parse_list(Condition *condition, const ScalarArrayOpExpr *list, int varno)
{
	Node *array = lsecond(list->args);

	condition->kind = CONDITION_ANY;
	condition->column = own_column(linitial(list->args), varno);
	condition->value = (Expr *) array;
	return condition->column != NULL && column_use(array, varno).column == NULL &&
		   parse_identity(condition, list->opno, list->inputcollid,
						  get_base_element_type(exprType(array))) &&
		   list->useOr != condition->negated;
}

/* The column whose text an expression is. */
static Var *
text_column(Node *expression, int varno)
{
	if (IsA(expression, RelabelType))
		expression = (Node *) ((RelabelType *) expression)->arg;
	if (!is_funcclause(expression))
		return own_column(expression, varno);

	const FuncExpr *call = (FuncExpr *) expression;

	if (list_length(call->args) != 1 || exprType(linitial(call->args)) != rdfterm_type() ||
		!is_extension_function(call->funcid, "rdf_value"))
		return NULL;
	return own_column(linitial(call->args), varno);
}

static bool
parse_text(Condition *condition, Oid function, Oid collation, List *arguments, int varno)
{
	condition->kind = CONDITION_TEXT;
	condition->ignore_case = function == F_TEXTICLIKE || function == F_TEXTICREGEXEQ;
	if (function == F_TEXTLIKE || function == F_TEXTICLIKE)
		condition->syntax = TEXT_LIKE;
	else if (function == F_TEXTREGEXEQ || function == F_TEXTICREGEXEQ)
		condition->syntax = TEXT_REGEX;
	else if (function == F_STARTS_WITH || function == F_TEXTEQ)
		condition->syntax = TEXT_PREFIX;
	else
		return false;
	condition->column = text_column(linitial(arguments), varno);
	condition->value = lsecond(arguments);
	return condition->column != NULL && is_bytewise(collation) &&
		   column_use((Node *) condition->value, varno).column == NULL;
}

static bool
parse_known_form(Condition *condition, int varno, bool has_foreign)
{
	Expr *clause = condition->clause;

	if (IsA(clause, NullTest))
	{
		condition->kind = CONDITION_NULL;
		condition->negated = ((NullTest *) clause)->nulltesttype == IS_NOT_NULL;
		condition->column = own_column((Node *) ((NullTest *) clause)->arg, varno);
		return condition->column != NULL;
	}
	if (IsA(clause, ScalarArrayOpExpr))
		return parse_list(condition, (ScalarArrayOpExpr *) clause, varno);
	if (is_funcclause(clause))
	{
		const FuncExpr *call = (FuncExpr *) clause;

		return !has_foreign &&
			   parse_text(condition, call->funcid, call->inputcollid, call->args, varno);
	}

	const OpExpr *operation = (OpExpr *) clause;

	if (!is_opclause(clause) || list_length(operation->args) != 2)
		return false;
	return parse_comparison(condition, operation, varno, has_foreign) ||
		   (!has_foreign && parse_text(condition, get_opcode(operation->opno),
									   operation->inputcollid, operation->args, varno));
}

Condition *
condition_parse(Expr *clause, int varno)
{
	ColumnUse use = column_use((Node *) clause, varno);
	Condition condition = {.clause = clause};

	if (use.column == NULL)
		return NULL;
	if (!parse_known_form(&condition, varno, use.has_foreign))
	{
		if (use.has_others || use.has_foreign)
			return NULL;
		condition = (Condition){CONDITION_OTHER, clause, use.column};
	}
	return memcpy(palloc(sizeof(Condition)), &condition, sizeof(Condition));
}

List *
conditions_of_plan(List *clauses, int varno)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, clauses)
	{
		Condition *condition = condition_parse(lfirst(cell), varno);

		if (condition == NULL)
			elog(ERROR, "unexpected condition on a triple table");
		conditions = lappend(conditions, condition);
	}
	return conditions;
}
