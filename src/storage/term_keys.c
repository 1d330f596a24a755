/*
 * term_keys.c
 *		The dictionary's index: a key set that changes outside transactions.
 */
#include "postgres.h"

#include "storage/cursor_open.h"
#include "storage/event_tree.h"
#include "storage/term_keys.h"

const KeyOrder term_key_order = {TERM_KEY_COLUMNS, {COLUMN_S, COLUMN_P, COLUMN_O}};

KeyCursor *
term_keys_open(Relation table, const Meta *meta)
{
	Visibility everything = visibility_up_to(STAMP_MAX);

	return cursor_open(table, &meta->keysets[KEYSET_TERMS], &term_key_order, &everything);
}

void
term_keys_change(Relation table, const TripleKey *keys, int count, bool remove)
{
	Event events[64];
	Meta meta;
	EventTree tree = event_tree_active(table, KEYSET_TERMS, &meta);

	for (int done = 0; done < count;)
	{
		int batch = Min(count - done, (int) lengthof(events));

		for (int i = 0; i < batch; i++)
			events[i] = (Event){.key = keys[done++],
								.xid = FrozenTransactionId,
								.kind = remove ? EVENT_REMOVE : EVENT_ADD};
		event_tree_insert(table, &tree, events, batch, meta.epoch);
	}
}

bool
term_keys_attach_run(Meta *meta, const Run *run)
{
	Run stamped = *run;

	if (!keyset_has_room(&meta->keysets[KEYSET_TERMS]))
		return false;
	stamped.stamp = STAMP(meta_advance_epoch(meta), 0);
	return keyset_attach_run(&meta->keysets[KEYSET_TERMS], &stamped);
}
