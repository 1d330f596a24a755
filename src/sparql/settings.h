/*
 * settings.h
 *		The settings that change what patterns match.
 */
#ifndef SPARQL_SETTINGS_H
#define SPARQL_SETTINGS_H

/* triplestore.union_default_graph */
extern bool union_default_graph;

/* triplestore.rdfs_reasoning */
extern bool rdfs_reasoning;

extern void sparql_init(void);

#endif
