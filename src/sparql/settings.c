/*
 * settings.c
 *		The settings that change what patterns match.
 */
#include "postgres.h"

#include "sparql/settings.h"
#include "utils/guc.h"

bool union_default_graph = false;
bool rdfs_reasoning = false;

void
sparql_init(void)
{
	DefineCustomBoolVariable("triplestore.union_default_graph",
							 "Makes patterns outside GRAPH match the union of all graphs.", NULL,
							 &union_default_graph, false, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
							 NULL);
	DefineCustomBoolVariable("triplestore.rdfs_reasoning",
							 "Makes patterns match through rdfs:subClassOf and rdfs:subPropertyOf.",
							 NULL, &rdfs_reasoning, false, PGC_USERSET, GUC_EXPLAIN, NULL, NULL,
							 NULL);
}
