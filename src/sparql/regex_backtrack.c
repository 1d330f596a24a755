/*
 * regex_backtrack.c
 *		Regular expressions on ICU's engine.
 */
#include "postgres.h"

#include <unicode/uregex.h>

#include "miscadmin.h"
#include "sparql/regex_backtrack.h"

/* For the choices that a match may come back to. */
#define MAX_STACK_BYTES (256 * 1024 * 1024)

struct Backtracker
{
	URegularExpression *compiled;
	MemoryContextCallback release;
};

/* Patterns have been checked, so only a cancellation or one of the limits can stop ICU. */
static void
check_status(UErrorCode status)
{
	if (U_SUCCESS(status))
		return;

	CHECK_FOR_INTERRUPTS();
	ereport(ERROR, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
			errmsg("regular expression is too complex"),
			errdetail("ICU reports %s.", u_errorName(status)));
}

/* An error must not jump through ICU, so it is asked to give up instead. */
static UBool
may_step(const void *unused, int32_t steps)
{
	return !(InterruptPending && (QueryCancelPending || ProcDiePending));
}

static UBool
may_advance(const void *unused, int64_t position)
{
	return may_step(NULL, 0);
}

static void
release(void *arg)
{
	uregex_close(((Backtracker *) arg)->compiled);
}

Backtracker *
backtracker_compile(StringInfo pattern, bool multi_line)
{
	Backtracker *backtracker = palloc0(sizeof(Backtracker));
	UErrorCode status = U_ZERO_ERROR;
	UText text = UTEXT_INITIALIZER;

	backtracker->release = (MemoryContextCallback){.func = release, .arg = backtracker};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &backtracker->release);

	/* Each call does nothing once one has failed. */
	utext_openUTF8(&text, pattern->data, pattern->len, &status);
	backtracker->compiled = uregex_openUText(
		&text, UREGEX_UNIX_LINES | (multi_line ? UREGEX_MULTILINE : 0), NULL, &status);
	utext_close(&text);
	uregex_setStackLimit(backtracker->compiled, MAX_STACK_BYTES, &status);
	uregex_setMatchCallback(backtracker->compiled, may_step, NULL, &status);
	uregex_setFindProgressCallback(backtracker->compiled, may_advance, NULL, &status);
	check_status(status);
	return backtracker;
}

void
backtracker_start(Backtracker *backtracker, StringValue string)
{
	UErrorCode status = U_ZERO_ERROR;
	UText text = UTEXT_INITIALIZER;

	utext_openUTF8(&text, string.text, string.len, &status);
	uregex_setUText(backtracker->compiled, &text, &status);
	utext_close(&text);
	check_status(status);
}

bool
backtracker_next(Backtracker *backtracker)
{
	UErrorCode status = U_ZERO_ERROR;

	CHECK_FOR_INTERRUPTS();

	bool found = uregex_findNext(backtracker->compiled, &status);

	check_status(status);
	return found;
}

int
backtracker_ngroups(const Backtracker *backtracker)
{
	UErrorCode status = U_ZERO_ERROR;
	int count = uregex_groupCount(backtracker->compiled, &status);

	check_status(status);
	return count + 1;
}

bool
backtracker_group(const Backtracker *backtracker, int group, int *start, int *end)
{
	UErrorCode status = U_ZERO_ERROR;

	*start = uregex_start(backtracker->compiled, group, &status);
	*end = uregex_end(backtracker->compiled, group, &status);
	check_status(status);
	return *start >= 0;
}
