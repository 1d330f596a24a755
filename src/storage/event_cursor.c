/*
 * event_cursor.c
 *		An event tree as one reader sees it.
 */
#include "postgres.h"

#include "storage/event_cursor.h"

/* After a seek few events may be wanted, so batches start small and double. */
#define FIRST_BATCH_SIZE 4

EventCursor *
event_cursor_open(Relation rel, const EventTree *tree, const Visibility *visibility)
{
	EventCursor *cursor = palloc(sizeof(EventCursor));

	cursor->visibility = visibility;
	event_scan_begin(&cursor->scan, rel, tree);
	return cursor;
}

void
event_cursor_seek(EventCursor *cursor, const TripleKey *key)
{
	event_scan_seek(&cursor->scan, key);
	cursor->batch_size = FIRST_BATCH_SIZE;
	cursor->at_end = false;
	cursor->has_decided = false;
}

bool
event_cursor_next(EventCursor *cursor, const TripleKey *high, KeyVector *out)
{
	int count = 0;

	while (count < cursor->batch_size && !cursor->at_end)
	{
		Event event;

		if (!event_scan_next(&cursor->scan, &event) || key_compare(&event.key, high) > 0)
			cursor->at_end = true;
		else if (!event_is_lock(&event) &&
				 !(cursor->has_decided && key_compare(&event.key, &cursor->decided) == 0) &&
				 change_is_visible(cursor->visibility, event.xid, event.cid, event.stamp))
		{
			for (int i = 0; i < KEY_MAX_COLUMNS; i++)
				cursor->columns[i][count] = event.key.col[i];
			cursor->stamps[count] = event.stamp;
			cursor->removes[count++] = event.kind != EVENT_ADD;
			cursor->decided = event.key;
			cursor->has_decided = true;
		}
	}
	cursor->batch_size = Min(cursor->batch_size * 2, EVENT_VECTOR_MAX);
	out->count = count;
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		out->col[i] = cursor->columns[i];
	return count > 0;
}
