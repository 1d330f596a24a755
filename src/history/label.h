/*
 * label.h
 *		Branches and tags, and the revisions that users write with them.
 */
#ifndef HISTORY_LABEL_H
#define HISTORY_LABEL_H

#include "history/history.h"

#define FIRST_BRANCH ((ByteString){(const uint8 *) "main", 4})

typedef enum LabelKind
{
	LABEL_BRANCH = 'b',
	LABEL_TAG = 't'
} LabelKind;

typedef struct Label
{
	ByteString name; /* in UTF-8 */
	LabelKind kind;
	Digest commit;
} Label;

extern bool label_is_valid(ByteString name);

/* Raises an error unless it is. */
extern void label_check_name(ByteString name);

extern bool label_find(const History *history, ByteString name, Label *label);

/* Raises an error unless there is such a branch. */
extern Label label_get_branch(const History *history, ByteString name);

/* All labels, in order of name. */
extern List *label_list(const History *history);

/* Create or move one. */
extern void label_set(const History *history, const Label *label);

/* The commit that a text argument names; raises an error if there is none. */
extern Commit *revision_resolve(const History *history, Datum text);

#endif
