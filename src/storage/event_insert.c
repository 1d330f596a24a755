/*
 * event_insert.c
 *		Inserting into an event tree.
 *
 * An inserter locks only its leaf.  Splits are serialized by INTERLOCK_SPLIT, so
 * a splitter's path stays true, and each is a single WAL record that covers both
 * halves and the parent, so that no crash leaves one unfinished.
 */
#include "postgres.h"

#include "storage/event_tree.h"
#include "storage/interlock.h"

EventTree
event_tree_ensure(Relation rel, KeySetId keyset, bool sealed)
{
	MetaUpdate update;
	Meta *meta = meta_begin_update(rel, &update);
	EventTree *tree = sealed ? &meta->keysets[keyset].sealed : &meta->keysets[keyset].active;
	EventTree result = *tree;

	if (result.owner != 0)
	{
		meta_cancel_update(&update);
		return result;
	}

	Buffer buffer = page_allocate(rel);
	Page root = GenericXLogRegisterBuffer(update.xlog, buffer, GENERIC_XLOG_FULL_IMAGE);

	result = *tree = (EventTree){++meta->last_owner, BufferGetBlockNumber(buffer)};
	event_page_init(root, result.owner, 0);
	page_update_checksum(root);
	meta_finish_update(&update);
	UnlockReleaseBuffer(buffer);
	return result;
}

EventTree
event_tree_active(Relation rel, KeySetId keyset, Meta *meta)
{
	meta_read(rel, meta);
	if (meta->keysets[keyset].active.owner == 0)
	{
		event_tree_ensure(rel, keyset, false);
		meta_read(rel, meta);
	}
	return meta->keysets[keyset].active;
}

/* Split in the middle, or where ascending insertions are going, to leave full pages behind. */
static int
choose_split(const EventPage *page, const Event *incoming)
{
	int count = event_page_count(page->page);
	int index = event_page_search(page, &incoming->key, incoming->stamp);

	if (index > 0 && event_page_is_latest(page->page, index - 1))
		return Max(count / 10, Min(index, count - count / 10));
	return count / 2;
}

/* Deal a page's entries to two new images, and return the parent's entry for the right one. */
static Event
divide_page(const EventPage *full, const Event *incoming, Page left, Page right,
			BlockNumber right_block)
{
	const EventPageHeader *header = event_page_header(full->page);
	int count = event_page_count(full->page);
	int split = choose_split(full, incoming);
	Event separator = {.xid = right_block};
	Event entry = {0};

	if (split < 1 || split >= count)
		page_damaged(full->rel, full->block, "It is full, but has hardly any entries.");
	event_page_init(left, page_tag(full->page)->owner, header->level);
	event_page_init(right, page_tag(full->page)->owner, header->level);
	for (int i = 0; i < count; i++)
	{
		TripleKey previous = entry.key;

		event_page_get(full, i, &entry);
		event_page_insert(i < split ? left : right, i < split ? i : i - split, &entry);
		if (i == split)
		{
			/* Where it can, a key's future events stay on the page of its earlier ones. */
			bool starts_key = header->level == 0 && key_compare(&previous, &entry.key) != 0;

			separator.key = entry.key;
			separator.stamp = starts_key ? STAMP_MAX : entry.stamp;
		}
	}
	*event_page_header(right) = *header;
	*event_page_header(left) =
		(EventPageHeader){separator.key, separator.stamp, right_block, header->level};
	page_update_checksum(left);
	page_update_checksum(right);
	return separator;
}

/* Split one page, whose parent has room.  The root stays in its block and moves down a level. */
static void
split_page(Relation rel, const EventTree *tree, const EventPathStep *step, const Event *incoming)
{
	bool is_root = step[0].block == tree->root;
	BlockNumber parent_block = is_root ? tree->root : step[1].block;
	Buffer parent = page_lock(rel, parent_block, PAGE_EVENTS, tree->owner, BUFFER_LOCK_EXCLUSIVE);
	Buffer left =
		is_root ? page_allocate(rel)
				: page_lock(rel, step[0].block, PAGE_EVENTS, tree->owner, BUFFER_LOCK_EXCLUSIVE);
	Buffer right = page_allocate(rel);
	EventPage full = {rel, step[0].block, BufferGetPage(is_root ? parent : left)};
	GenericXLogState *xlog = GenericXLogStart(rel);
	Page parent_image = GenericXLogRegisterBuffer(xlog, parent, 0);
	Page left_image = GenericXLogRegisterBuffer(xlog, left, GENERIC_XLOG_FULL_IMAGE);
	Page right_image = GenericXLogRegisterBuffer(xlog, right, GENERIC_XLOG_FULL_IMAGE);
	Event separator =
		divide_page(&full, incoming, left_image, right_image, BufferGetBlockNumber(right));

	if (is_root)
	{
		Event lowest = {.stamp = STAMP_MAX, .xid = BufferGetBlockNumber(left)};

		event_page_init(parent_image, tree->owner, event_page_header(full.page)->level + 1);
		event_page_insert(parent_image, 0, &lowest);
	}
	event_page_insert(parent_image, is_root ? 1 : step[1].index + 1, &separator);
	page_update_checksum(parent_image);
	GenericXLogFinish(xlog);
	UnlockReleaseBuffer(right);
	UnlockReleaseBuffer(left);
	UnlockReleaseBuffer(parent);
}

static bool
block_is_full(Relation rel, const EventTree *tree, BlockNumber block)
{
	Buffer buffer = page_lock(rel, block, PAGE_EVENTS, tree->owner, BUFFER_LOCK_SHARE);
	bool full = event_page_is_full(BufferGetPage(buffer));

	UnlockReleaseBuffer(buffer);
	return full;
}

/* Split the highest of the full pages that stand in an event's way. */
static void
make_room(Relation rel, const EventTree *tree, const Event *incoming)
{
	EventPathStep path[EVENT_TREE_MAX_LEVELS];
	int nfull = 0;

	interlock_acquire(rel, INTERLOCK_SPLIT, tree->owner, ExclusiveLock);
	UnlockReleaseBuffer(
		event_tree_descend(rel, tree, &incoming->key, incoming->stamp, BUFFER_LOCK_SHARE, path));
	while (path[nfull].block != InvalidBlockNumber && block_is_full(rel, tree, path[nfull].block))
		nfull++;
	if (nfull > 0)
		split_page(rel, tree, &path[nfull - 1], incoming);
	interlock_release(rel, INTERLOCK_SPLIT, tree->owner, ExclusiveLock);
}

/* The stamp of the entry at `index`, or else of the right sibling's first, if it has this key. */
static Stamp
stamp_of_next(const EventPage *leaf, int index, const TripleKey *key)
{
	const EventPageHeader *header = event_page_header(leaf->page);
	Event next = {.key = header->high_key, .stamp = header->high_stamp};

	if (index < event_page_count(leaf->page))
		event_page_get(leaf, index, &next);
	else if (header->right == InvalidBlockNumber)
		return 0;
	return key_compare(&next.key, key) == 0 ? next.stamp : 0;
}

/* An epoch's last stamp is its layer's. */
static Stamp
stamp_after(Relation rel, Stamp stamp)
{
	if (stamp >= LAYER_STAMP(STAMP_EPOCH(stamp)) - 1)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many pending changes to one row of \"%s\"",
							   RelationGetRelationName(rel)),
						errhint("Run VACUUM on the table, and try again.")));
	return stamp + 1;
}

/* Insert the leading events that belong on the first one's leaf; returns how many fitted. */
static int
fill_leaf(Relation rel, const EventTree *tree, Event *events, int count, uint32 epoch)
{
	Buffer buffer =
		event_tree_descend(rel, tree, &events[0].key, events[0].stamp, BUFFER_LOCK_EXCLUSIVE, NULL);

	if (event_page_is_full(BufferGetPage(buffer)))
	{
		UnlockReleaseBuffer(buffer);
		return 0;
	}

	GenericXLogState *xlog = GenericXLogStart(rel);
	EventPage leaf = {rel, BufferGetBlockNumber(buffer),
					  GenericXLogRegisterBuffer(xlog, buffer, 0)};
	int done = 0;

	for (; done < count && !event_page_is_full(leaf.page); done++)
	{
		Event *event = &events[done];

		if (event_page_ends_before(leaf.page, &event->key, event->stamp))
			break;

		int index = event_page_search(&leaf, &event->key, event->stamp);
		Stamp next = stamp_of_next(&leaf, index, &event->key);

		if (epoch != 0)
			event->stamp = stamp_after(rel, Max(next, STAMP(epoch, 0)));
		if (event->stamp != next)
			event_page_insert(leaf.page, index, event);
	}
	page_update_checksum(leaf.page);
	GenericXLogFinish(xlog);
	UnlockReleaseBuffer(buffer);
	return done;
}

void
event_tree_insert(Relation rel, const EventTree *tree, Event *events, int count, uint32 epoch)
{
	for (int i = 0; epoch != 0 && i < count; i++)
		events[i].stamp = STAMP_MAX;
	for (int done = 0; done < count;)
	{
		int fitted = fill_leaf(rel, tree, events + done, count - done, epoch);

		if (fitted == 0)
			make_room(rel, tree, &events[done]);
		done += fitted;
	}
}
