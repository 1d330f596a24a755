/*
 * publication_guard.h
 *		Refusing changes that logical replication would lose.
 */
#ifndef ACCESS_PUBLICATION_GUARD_H
#define ACCESS_PUBLICATION_GUARD_H

#include "nodes/nodes.h"
#include "utils/relcache.h"

extern void check_table_is_unpublished(Relation table, CmdType command);

#endif
