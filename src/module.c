/*
 * module.c
 *		Entry point of the shared library.
 */
#include "postgres.h"

#include "access/table_am.h"
#include "fmgr.h"
#include "planner/planner.h"
#include "history/history.h"
#include "sparql/settings.h"
#include "schema/enforce.h"
#include "storage/kernel_setting.h"
#include "storage/malloc_room.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	kernel_setting_init();
	table_am_init();
	planner_init();
	malloc_room_init();
	sparql_init();

	/*
	 * At commit both lock a table's history, and the last to register goes first.  That
	 * must be the one with the stronger lock, or two writers could deadlock.
	 */
	history_init();
	enforce_init();
	MarkGUCPrefixReserved("triplestore");
}
