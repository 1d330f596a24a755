/*
 * past_query.h
 *		triple_match_at() and sparql_at(), which stream in FROM as their namesakes do.
 */
#ifndef HISTORY_PAST_QUERY_H
#define HISTORY_PAST_QUERY_H

extern void past_query_init(void);

#endif
