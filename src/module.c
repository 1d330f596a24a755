/*
 * module.c
 *		Entry point of the shared library.
 */
#include "postgres.h"

#include "fmgr.h"
#include "storage/kernel_setting.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	kernel_setting_init();
	MarkGUCPrefixReserved("triplestore");
}
