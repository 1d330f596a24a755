/*
 * malloc_room.h
 *		Keeping a query's working memory in the process for the next one.
 */
#ifndef STORAGE_MALLOC_ROOM_H
#define STORAGE_MALLOC_ROOM_H

extern void malloc_room_init(void);

#endif
