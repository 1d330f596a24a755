/*
 * publication_guard.c
 *		Refusing changes that logical replication would lose.
 *
 * Logical decoding passes over generic WAL records without a word.
 */
#include "postgres.h"

#include "access/publication_guard.h"
#include "access/xlog.h"
#include "catalog/catalog.h"
#include "catalog/pg_publication.h"
#include "utils/rel.h"

void
check_table_is_unpublished(Relation table, CmdType command)
{
	PublicationDesc publications;

	/* Filling the new file of a rewrite changes no row. */
	if (!RelationIsLogicallyLogged(table) || OidIsValid(table->rd_rel->relrewrite))
		return;
	RelationBuildPublicationDesc(table, &publications);
	if ((command == CMD_INSERT && publications.pubactions.pubinsert) ||
		(command == CMD_UPDATE && publications.pubactions.pubupdate) ||
		(command == CMD_DELETE && publications.pubactions.pubdelete))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot change triple table \"%s\" because it is published",
							   RelationGetRelationName(table)),
						errdetail("Logical replication cannot carry changes to triple tables."),
						errhint("Leave the table out of the publication, or use a physical "
								"standby.")));
}
