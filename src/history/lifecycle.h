/*
 * lifecycle.h
 *		Keeping a history in step with what DDL does to its table.
 */
#ifndef HISTORY_LIFECYCLE_H
#define HISTORY_LIFECYCLE_H

extern void lifecycle_init(void);

#endif
