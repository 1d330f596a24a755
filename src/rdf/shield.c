/*
 * shield.c
 *		Running server code inside a library's callback.
 */
#include "postgres.h"

#include "rdf/shield.h"

bool
shield_call(Shield *shield, void (*function)(void *), void *arg)
{
	if (shield->holding)
		return false;

	PG_TRY();
	{
		function(arg);
	}
	PG_CATCH();
	{
		/* The error stays on the server's error stack. */
		shield->holding = true;
	}
	PG_END_TRY();
	return !shield->holding;
}

void
shield_release(Shield *shield)
{
	if (shield->holding)
		PG_RE_THROW();
}
