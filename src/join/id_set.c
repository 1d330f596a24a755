/*
 * id_set.c
 *		Compressed sets of term ids, on CRoaring bitmaps.
 *
 * CRoaring's bitmaps hold 32-bit values, so there is one for each high half
 * that occurs.  Nothing here calls back from CRoaring into PostgreSQL.
 */
#include "postgres.h"

#include <roaring/roaring.h>

#include "common/hashfn.h"
#include "join/id_set.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* CRoaring 3 renamed these.  Its version is an enum, which the preprocessor cannot test. */
#ifndef CROARING_DEPRECATED
#define roaring_iterator_init roaring_init_iterator
#define roaring_uint32_iterator_move_equalorlarger roaring_move_uint32_iterator_equalorlarger
#define roaring_uint32_iterator_read roaring_read_uint32_iterator
#endif

#define CHUNK_IDS 512

/* A mirror may spend this many bits for each member, and this many in all. */
#define MIRROR_BITS_PER_MEMBER 512
#define MIRROR_MAX_BITS (UINT64CONST(1) << 26)

typedef struct Bucket
{
	uint32 high;
	char status; /* for simplehash */
	roaring_bitmap_t *bitmap;
} Bucket;

#define SH_PREFIX buckets
#define SH_ELEMENT_TYPE Bucket
#define SH_KEY_TYPE uint32
#define SH_KEY high
#define SH_HASH_KEY(table, key) murmurhash32(key)
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct IdSet
{
	MemoryContext context;
	MemoryContextCallback cleanup;
	buckets_hash *buckets;
	Bucket recent;	/* the last bucket used, if it has a bitmap */
	Bucket *sorted; /* the buckets in order, or NULL until they are needed */

	/*
	 * A test costs CRoaring two searches.  A dense set that is tested often and
	 * no longer changes is mirrored in a plain array of bits.
	 */
	uint64 *mirror;
	TermId mirror_first;
	uint64 mirror_bits; /* the bit after these is there, and clear */
	int64 tests_until_mirror;
	bool changed;
};

static void
free_bitmaps(void *arg)
{
	IdSet *set = arg;
	buckets_iterator iterator;
	Bucket *bucket;

	buckets_start_iterate(set->buckets, &iterator);
	while ((bucket = buckets_iterate(set->buckets, &iterator)) != NULL)
	{
		if (bucket->bitmap != NULL)
			roaring_bitmap_free(bucket->bitmap);
	}
}

IdSet *
id_set_create(void)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore id set", ALLOCSET_SMALL_SIZES);
	IdSet *set = MemoryContextAllocZero(context, sizeof(IdSet));

	set->context = context;
	set->buckets = buckets_create(context, 2, NULL);
	set->cleanup.func = free_bitmaps;
	set->cleanup.arg = set;
	MemoryContextRegisterResetCallback(context, &set->cleanup);
	return set;
}

void
id_set_free(IdSet *set)
{
	MemoryContextDelete(set->context);
}

static inline uint32
high_half(TermId id)
{
	return (uint32) (id >> 32);
}

static inline TermId
join_halves(uint32 high, uint32 low)
{
	return (TermId) high << 32 | low;
}

static inline roaring_bitmap_t *
find_bitmap(IdSet *set, uint32 high)
{
	if (set->recent.bitmap == NULL || set->recent.high != high)
	{
		Bucket *bucket = buckets_lookup(set->buckets, high);

		if (bucket == NULL)
			return NULL;
		set->recent = *bucket;
	}
	return set->recent.bitmap;
}

static roaring_bitmap_t *
create_bitmap(IdSet *set, uint32 high)
{
	bool found;
	Bucket *bucket = buckets_insert(set->buckets, high, &found);

	bucket->bitmap = roaring_bitmap_create();
	if (bucket->bitmap == NULL)
	{
		buckets_delete(set->buckets, high);
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
				errdetail("Failed while creating a bitmap of term ids."));
	}
	if (set->sorted != NULL)
		pfree(set->sorted);
	set->sorted = NULL;
	return bucket->bitmap;
}

static inline roaring_bitmap_t *
require_bitmap(IdSet *set, uint32 high)
{
	roaring_bitmap_t *bitmap = find_bitmap(set, high);

	return bitmap != NULL ? bitmap : create_bitmap(set, high);
}

static void
begin_change(IdSet *set)
{
	if (set->mirror != NULL)
		pfree(set->mirror);
	set->mirror = NULL;
	set->changed = true;
}

void
id_set_add(IdSet *set, const TermId *ids, int count)
{
	begin_change(set);
	for (int i = 0; i < count;)
	{
		uint32 lows[CHUNK_IDS];
		uint32 high = high_half(ids[i]);
		int nlows = 0;

		while (i < count && nlows < CHUNK_IDS && high_half(ids[i]) == high)
			lows[nlows++] = (uint32) ids[i++];
		roaring_bitmap_add_many(require_bitmap(set, high), nlows, lows);
	}
}

int
id_set_add_new(IdSet *set, const TermId *ids, int count, TermId *added)
{
	int nadded = 0;

	begin_change(set);
	for (int i = 0; i < count; i++)
	{
		TermId id = ids[i];

		if (roaring_bitmap_add_checked(require_bitmap(set, high_half(id)), (uint32) id))
			added[nadded++] = id;
	}
	return nadded;
}

bool
id_set_contains(IdSet *set, TermId id)
{
	const roaring_bitmap_t *bitmap = find_bitmap(set, high_half(id));

	return bitmap != NULL && roaring_bitmap_contains(bitmap, (uint32) id);
}

static int
compare_buckets(const void *a, const void *b)
{
	uint32 left = ((const Bucket *) a)->high;
	uint32 right = ((const Bucket *) b)->high;

	return (left > right) - (left < right);
}

static const Bucket *
sorted_buckets(IdSet *set)
{
	if (set->sorted == NULL)
	{
		buckets_iterator iterator;
		const Bucket *bucket;
		size_t count = 0;

		set->sorted = MemoryContextAllocHuge(set->context, set->buckets->members * sizeof(Bucket));
		buckets_start_iterate(set->buckets, &iterator);
		while ((bucket = buckets_iterate(set->buckets, &iterator)) != NULL)
			set->sorted[count++] = *bucket;
		qsort(set->sorted, count, sizeof(Bucket), compare_buckets);
	}
	return set->sorted;
}

uint64
id_set_size(IdSet *set)
{
	const Bucket *buckets = sorted_buckets(set);
	uint64 size = 0;

	for (uint32 i = 0; i < set->buckets->members; i++)
		size += roaring_bitmap_get_cardinality(buckets[i].bitmap);
	return size;
}

static int
read_bucket(const Bucket *bucket, uint32 from, TermId *ids, int max)
{
	roaring_uint32_iterator_t iterator;
	int count = 0;

	roaring_iterator_init(bucket->bitmap, &iterator);
	if (from > 0 && !roaring_uint32_iterator_move_equalorlarger(&iterator, from))
		return 0;
	while (count < max && iterator.has_value)
	{
		uint32 lows[CHUNK_IDS];
		uint32 nlows = roaring_uint32_iterator_read(&iterator, lows, Min(CHUNK_IDS, max - count));

		for (uint32 i = 0; i < nlows; i++)
			ids[count++] = join_halves(bucket->high, lows[i]);
	}
	return count;
}

int
id_set_read(IdSet *set, TermId from, TermId *ids, int max)
{
	const Bucket *buckets = sorted_buckets(set);
	uint32 nbuckets = set->buckets->members;
	uint32 first = 0;
	int count = 0;

	for (uint32 end = nbuckets; first < end;)
	{
		uint32 middle = first + (end - first) / 2;

		if (buckets[middle].high < high_half(from))
			first = middle + 1;
		else
			end = middle;
	}
	for (uint32 i = first; i < nbuckets && count < max; i++)
	{
		uint32 low = buckets[i].high == high_half(from) ? (uint32) from : 0;

		count += read_bucket(&buckets[i], low, ids + count, max - count);
	}
	return count;
}

TermId
id_set_nth(IdSet *set, uint64 rank)
{
	const Bucket *buckets = sorted_buckets(set);

	for (uint32 i = 0; i < set->buckets->members; i++)
	{
		uint64 size = roaring_bitmap_get_cardinality(buckets[i].bitmap);
		uint32 low;

		if (rank < size && roaring_bitmap_select(buckets[i].bitmap, (uint32) rank, &low))
			return join_halves(buckets[i].high, low);
		rank -= size;
	}
	elog(ERROR, "rank is beyond the end of an id set");
}

/* Decide whether to mirror the set as it now is, and after how many tests that has paid. */
static void
consider_mirror(IdSet *set)
{
	set->changed = false;
	set->tests_until_mirror = PG_INT64_MAX;
	if (set->buckets->members != 1)
		return;

	const Bucket *bucket = sorted_buckets(set);
	uint64 size = roaring_bitmap_get_cardinality(bucket->bitmap);
	uint32 first = roaring_bitmap_minimum(bucket->bitmap);

	set->mirror_first = join_halves(bucket->high, first);
	set->mirror_bits = (uint64) roaring_bitmap_maximum(bucket->bitmap) - first + 1;
	if (set->mirror_bits <= Min(size * MIRROR_BITS_PER_MEMBER, MIRROR_MAX_BITS))
		set->tests_until_mirror = (int64) (size / 8 + set->mirror_bits / 4096);
}

static void
build_mirror(IdSet *set)
{
	uint64 *mirror =
		MemoryContextAllocZero(set->context, (set->mirror_bits / 64 + 1) * sizeof(uint64));
	TermId ids[CHUNK_IDS];
	uint64 bit = 0;

	for (uint64 next = 0; next < set->mirror_bits; next = bit + 1)
	{
		int count = id_set_read(set, set->mirror_first + next, ids, CHUNK_IDS);

		for (int i = 0; i < count; i++)
		{
			bit = ids[i] - set->mirror_first;
			mirror[bit / 64] |= UINT64CONST(1) << (bit % 64);
		}
		CHECK_FOR_INTERRUPTS();
	}
	set->mirror = mirror;
}

int
id_set_select(IdSet *set, const TermId *ids, int count, uint32 *positions)
{
	int nselected = 0;

	if (set->changed)
		consider_mirror(set);
	if (set->mirror == NULL && set->buckets->members == 1 && (set->tests_until_mirror -= count) < 0)
		build_mirror(set);

	if (set->mirror == NULL)
	{
		for (int i = 0; i < count; i++)
		{
			positions[nselected] = i;
			nselected += id_set_contains(set, ids[i]);
		}
		return nselected;
	}

	const uint64 *mirror = set->mirror;
	TermId first = set->mirror_first;
	uint64 nbits = set->mirror_bits;

	for (int i = 0; i < count; i++)
	{
		uint64 bit = Min(ids[i] - first, nbits);

		positions[nselected] = i;
		nselected += (int) (mirror[bit / 64] >> (bit % 64) & 1);
	}
	return nselected;
}
