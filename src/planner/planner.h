/*
 * planner.h
 *		Running plain SQL on ids.  See README.
 */
#ifndef PLANNER_PLANNER_H
#define PLANNER_PLANNER_H

/* Install the hooks, the custom scans and their setting. */
extern void planner_init(void);

#endif
