/*
 * node_stub.c
 *		Lists and bitmapsets, in the plainest way, for code that runs without the server.
 */
#include "postgres.h"

#include "nodes/bitmapset.h"
#include "nodes/pg_list.h"

/* Every set has room for any variable of a query. */
#define WORDS 32

static List *
insert(List *list, int position, NodeTag type, ListCell cell)
{
	if (list == NIL)
	{
		list = palloc0(sizeof(List));
		list->type = type;
		list->elements = palloc(0);
	}
	if (list->length == list->max_length)
	{
		list->max_length = 2 * list->max_length + 1;
		list->elements = repalloc(list->elements, list->max_length * sizeof(ListCell));
	}
	for (int i = list->length++; i > position; i--)
		list->elements[i] = list->elements[i - 1];
	list->elements[position] = cell;
	return list;
}

static List *
append_from(List *list, const List *other, int first)
{
	for (int i = first, count = list_length(other); i < count; i++)
		list = insert(list, list_length(list), other->type, other->elements[i]);
	return list;
}

List *
list_delete_cell(List *list, ListCell *cell)
{
	memmove(cell, cell + 1, (list->elements + --list->length - cell) * sizeof(ListCell));
	return list->length > 0 ? list : NIL;
}

bool
list_member_int(const List *list, int datum)
{
	for (int i = 0; i < list_length(list); i++)
	{
		if (list_nth_int(list, i) == datum)
			return true;
	}
	return false;
}

static bitmapword
word(const Bitmapset *set, int i)
{
	return set ? set->words[i] : 0;
}

bool
bms_is_member(int x, const Bitmapset *a)
{
	return word(a, x / BITS_PER_BITMAPWORD) >> x % BITS_PER_BITMAPWORD & 1;
}

int
bms_next_member(const Bitmapset *a, int prevbit)
{
	for (int x = prevbit + 1; x < WORDS * BITS_PER_BITMAPWORD; x++)
	{
		if (word(a, x / BITS_PER_BITMAPWORD) == 0)
			x |= BITS_PER_BITMAPWORD - 1;
		else if (bms_is_member(x, a))
			return x;
	}
	return -2;
}

/* clang-format off */
#define SET_OF(expression) \
	{ \
		Bitmapset *result = palloc(offsetof(Bitmapset, words) + WORDS * sizeof(bitmapword)); \
		for (int i = 0; i < WORDS; i++) \
			result->words[i] = (expression); \
		return result; \
	}
#define ONLY(x) (i == (x) / BITS_PER_BITMAPWORD ? (bitmapword) 1 << (x) % BITS_PER_BITMAPWORD : 0)
#define IS_EMPTY(set) (bms_next_member(set, -1) < 0)

Bitmapset *bms_copy(const Bitmapset *a) SET_OF(word(a, i))
Bitmapset *bms_make_singleton(int x) SET_OF(ONLY(x))
Bitmapset *bms_add_member(Bitmapset *a, int x) SET_OF(word(a, i) | ONLY(x))
Bitmapset *bms_del_member(Bitmapset *a, int x) SET_OF(word(a, i) & ~ONLY(x))
Bitmapset *bms_union(const Bitmapset *a, const Bitmapset *b) SET_OF(word(a, i) | word(b, i))
Bitmapset *bms_intersect(const Bitmapset *a, const Bitmapset *b) SET_OF(word(a, i) & word(b, i))
Bitmapset *bms_difference(const Bitmapset *a, const Bitmapset *b) SET_OF(word(a, i) & ~word(b, i))
Bitmapset *bms_add_members(Bitmapset *a, const Bitmapset *b) { return bms_union(a, b); }
Bitmapset *bms_join(Bitmapset *a, Bitmapset *b) { return bms_union(a, b); }
Bitmapset *bms_int_members(Bitmapset *a, const Bitmapset *b) { return bms_intersect(a, b); }
bool bms_overlap(const Bitmapset *a, const Bitmapset *b) { return !IS_EMPTY(bms_intersect(a, b)); }
bool bms_is_subset(const Bitmapset *a, const Bitmapset *b) { return IS_EMPTY(bms_difference(a, b)); }
bool bms_equal(const Bitmapset *a, const Bitmapset *b) { return bms_is_subset(a, b) && bms_is_subset(b, a); }
bool bms_is_empty(const Bitmapset *a) { return IS_EMPTY(a); }
void bms_free(Bitmapset *a) { if (a) pfree(a); }

List *list_make1_impl(NodeTag t, ListCell datum1) { return insert(NIL, 0, t, datum1); }
List *list_make2_impl(NodeTag t, ListCell datum1, ListCell datum2) { return insert(insert(NIL, 0, t, datum1), 1, t, datum2); }
List *lcons(void *datum, List *list) { return insert(list, 0, T_List, list_make_ptr_cell(datum)); }
List *lappend(List *list, void *datum) { return insert(list, list_length(list), T_List, list_make_ptr_cell(datum)); }
List *list_insert_nth_int(List *list, int pos, int datum) { return insert(list, pos, T_IntList, list_make_int_cell(datum)); }
List *lappend_int(List *list, int datum) { return list_insert_nth_int(list, list_length(list), datum); }
List *list_append_unique_int(List *list, int datum) { return list_member_int(list, datum) ? list : lappend_int(list, datum); }
List *list_concat(List *list1, const List *list2) { return append_from(list1, list2, 0); }
List *list_copy(const List *list) { return append_from(NIL, list, 0); }
List *list_copy_tail(const List *list, int nskip) { return append_from(NIL, list, nskip); }
List *list_delete_first(List *list) { return list_delete_cell(list, list_head(list)); }
/* clang-format on */
