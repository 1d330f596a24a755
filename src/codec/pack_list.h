/*
 * pack_list.h
 *		A list of up to PACK_GROUP_ROWS numbers, in the smallest of a few forms.
 *
 * A list does not record its length or its form.  It is stored relative to an
 * origin, a number near its values that the reader knows too.
 */
#ifndef CODEC_PACK_LIST_H
#define CODEC_PACK_LIST_H

#include "codec/kernel_set.h"

typedef enum ListForm
{
	LIST_FRAME,		/* a base, and each value's distance from it at one width */
	LIST_SPLIT,		/* marks, a frame of the marked outliers and a frame of the rest */
	LIST_DICTIONARY /* a frame of the distinct values, and a code for each row */
} ListForm;

#define LIST_FORM_BITS 2

typedef struct ListFrame
{
	uint64_t base;
	int width;
	int count;
} ListFrame;

/* How a list is to be written.  It points to the values, which must outlive it. */
typedef struct ListPlan
{
	const uint64_t *values;
	int count;
	uint64_t origin;
	int64_t least;
	ListForm form;
	int cost; /* bytes, and a surcharge for the slower forms */
	ListFrame frame;
	ListFrame outliers;
	RowMarks marks;
	uint64_t dictionary[KERNEL_TABLE_SIZE];
} ListPlan;

/* The bytes that are still to be read.  PACK_SLACK more may be loaded. */
typedef struct PackInput
{
	const uint8_t *next;
	const uint8_t *end;
} PackInput;

/* Plan one or more values.  Forms that cannot cost less than `to_beat` may go untried. */
extern void pack_list_plan(ListPlan *plan, const uint64_t *values, int count, uint64_t origin,
						   int to_beat);

/* Return the end of what was written; eight bytes past it may be overwritten. */
extern uint8_t *pack_list_write(const ListPlan *plan, uint8_t *out);

/* Fill `out` up to the end of a kernel block; false if the list is damaged. */
extern bool pack_list_read(PackInput *input, ListForm form, int count, uint64_t origin,
						   uint64_t *out);

#endif
