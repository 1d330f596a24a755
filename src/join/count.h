/*
 * count.h
 *		Counting a part's matches without producing them.
 */
#ifndef JOIN_COUNT_H
#define JOIN_COUNT_H

#include "join/part.h"

/* The part has not been planned.  The result saturates. */
extern uint64 count_part(Part *part);

#endif
