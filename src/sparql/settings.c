/*
 * settings.c
 *		The settings that change what patterns match.
 */
#include "postgres.h"

#include "sparql/settings.h"
#include "utils/guc.h"

bool union_default_graph = false;

void
sparql_init(void)
{
	DefineCustomBoolVariable("triplestore.union_default_graph",
							 "Makes patterns outside GRAPH match the union of all graphs.", NULL,
							 &union_default_graph, false, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
							 NULL);
}
