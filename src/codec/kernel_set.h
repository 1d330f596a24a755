/*
 * kernel_set.h
 *		The loops that exist once for each instruction set.
 *
 * Those that take a count of rows work on at most one group, in blocks of
 * KERNEL_BLOCK: they may read and write arrays up to the end of the last block.
 * Arithmetic wraps around.
 */
#ifndef CODEC_KERNEL_SET_H
#define CODEC_KERNEL_SET_H

#include "codec/bit_fields.h"
#include "codec/pack.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define KERNELS_X86 1
#endif

#define KERNEL_BLOCK 8

/* Room for a group's column and for a block that starts at its end. */
#define KERNEL_PADDED_ROWS (PACK_GROUP_ROWS + KERNEL_BLOCK)

#define KERNEL_TABLE_SIZE 16

/* A bit for each row of a group; those past its last row are clear. */
typedef struct RowMarks
{
	uint64_t word[PACK_GROUP_ROWS / 64];
} RowMarks;

typedef struct ValueRange
{
	int64_t least;
	int64_t greatest;
} ValueRange;

typedef struct KernelSet
{
	const char *name;

	/* out[i] = first + i * step */
	void (*sequence)(uint64_t *out, int count, uint64_t first, uint64_t step);

	/* out[i] = base + field i.  Reads up to PACK_SLACK bytes past the fields. */
	void (*unpack)(uint64_t *out, int count, const uint8_t *fields, int width, uint64_t base);

	/* values[i] = table[values[i] % KERNEL_TABLE_SIZE] */
	void (*look_up)(uint64_t *values, int count, const uint64_t *table);

	/* Each row takes the next of `marked` or of `plain`, which have KERNEL_PADDED_ROWS. */
	void (*interleave)(uint64_t *out, int count, const RowMarks *marks, const uint64_t *marked,
					   const uint64_t *plain);

	/* The reverse, into arrays of KERNEL_PADDED_ROWS. */
	void (*separate)(const uint64_t *values, int count, const RowMarks *marks, uint64_t *marked,
					 uint64_t *plain);

	/* out[i] = values[i] - values[i - 1], and out[0] = values[0] */
	void (*differences)(uint64_t *out, int count, const uint64_t *values);

	/* values[i] = start + values[0] + ... + values[i] */
	void (*prefix_sum)(uint64_t *values, int count, uint64_t start);

	/* A prefix sum that starts from zero at the first row and at every marked one. */
	void (*restarting_sum)(uint64_t *values, int count, const RowMarks *marks);

	/* Mark the first row and those that differ from the one before. */
	RowMarks (*mark_changes)(const uint64_t *values, int count);

	/* Mark the rows where values[i] - base > span. */
	RowMarks (*mark_outside)(const uint64_t *values, int count, uint64_t base, uint64_t span);

	/* The extremes of one or more values, taken as signed. */
	ValueRange (*range)(const uint64_t *values, int count);

	/* These two are as in kernels.h, and stay strictly within their arrays. */
	int (*lower_bound)(const uint64_t *values, int from, int to, uint64_t value);
	size_t (*intersect)(const uint64_t *a, size_t na, const uint64_t *b, size_t nb, uint64_t *out);
} KernelSet;

/* The set in use. */
extern const KernelSet *kernels;

extern const KernelSet kernels_scalar;
#ifdef KERNELS_X86
extern const KernelSet kernels_avx2;
extern const KernelSet kernels_avx512;
#endif

#define KERNEL_MAX_SETS 3

/* List the sets that this processor can run, from scalar to best, and return how many. */
extern int kernels_available(const KernelSet *sets[KERNEL_MAX_SETS]);

static inline bool
marks_test(const RowMarks *marks, unsigned row)
{
	return (marks->word[row / 64] >> (row % 64)) & 1;
}

/* Add the marks of the block that starts at `row`.  Fixed indexes keep the words in registers. */
static inline void
marks_set_block(RowMarks *marks, int row, uint8_t block)
{
	if (row < 64)
		marks->word[0] |= (uint64_t) block << row;
	else
		marks->word[1] |= (uint64_t) block << (row - 64);
}

static inline int
marks_count(const RowMarks *marks)
{
	return word_bit_count(marks->word[0]) + word_bit_count(marks->word[1]);
}

/* Clear the marks from row `count` on. */
static inline RowMarks
marks_truncate(RowMarks marks, int count)
{
	if (count < 64)
		return (RowMarks){{marks.word[0] & ((UINT64_C(1) << count) - 1), 0}};
	if (count < 128)
		marks.word[1] &= (UINT64_C(1) << (count - 64)) - 1;
	return marks;
}

/*
 * Halve the `count` sorted values at `*from` until at most `window` are left,
 * and return how many.  The lower bound of `value` is among them or just after.
 */
static inline int
search_narrow(const uint64_t *values, int *from, int count, uint64_t value, int window)
{
	while (count > window)
	{
		int half = count / 2;

		*from += half & -(int) (values[*from + half - 1] < value);
		count -= half;
	}
	return count;
}

#endif
