/*
 * symbols_train.c
 *		Learning a symbol table from a sample.
 *
 * This is byte-pair encoding in batches: each round codes the sample with the
 * table so far, and joins the pairs of codes that are most often neighbours.
 */
#include <stdlib.h>

#include "codec/symbols.h"

/* Early joins change the most, so the first batches are small. */
#define FIRST_BATCH 32
#define LARGEST_BATCH 192
#define MAX_ROUNDS 20

/* A pair that is rarer than this is chance, and would not pay for its place in the table. */
#define MIN_OCCURRENCES 3

#define MAX_PAIR_BITS 16

typedef struct PairCount
{
	uint32_t pair;
	uint32_t count; /* 0 in an empty slot */
} PairCount;

struct SymbolTrainer
{
	size_t capacity;
	size_t size;
	uint8_t *sample; /* keep, drop and length of each edit, then its suffix */
	int pair_bits;
	uint32_t npairs;
	PairCount pairs[];
};

static int
pair_bits_for(size_t sample_size)
{
	int bits = 8;

	while (bits < MAX_PAIR_BITS && (size_t) 1 << bits < sample_size)
		bits++;
	return bits;
}

size_t
symbol_trainer_size(size_t sample_size)
{
	return sizeof(SymbolTrainer) + (sizeof(PairCount) << pair_bits_for(sample_size)) + sample_size;
}

void
symbol_trainer_reset(SymbolTrainer *trainer, size_t sample_size)
{
	trainer->capacity = sample_size;
	trainer->size = 0;
	trainer->pair_bits = pair_bits_for(sample_size);
	trainer->sample = (uint8_t *) &trainer->pairs[1 << trainer->pair_bits];
}

void
symbol_trainer_add(SymbolTrainer *trainer, StringEdit edit)
{
	if (trainer->size + symbol_sample_cost(edit) > trainer->capacity)
		return;

	uint8_t *record = trainer->sample + trainer->size;

	number_put(record, 2, edit.keep);
	number_put(record + 2, 2, edit.drop);
	number_put(record + 4, 2, edit.suffix.len);
	memcpy(record + 6, edit.suffix.data, edit.suffix.len);
	trainer->size += symbol_sample_cost(edit);
}

/* Once the table is crowded, a pair that has not appeared yet is too rare to matter. */
static void
count_pair(SymbolTrainer *trainer, uint32_t pair)
{
	uint32_t nslots = 1U << trainer->pair_bits;
	uint32_t slot = (pair * 0x9E3779B1U) >> (32 - trainer->pair_bits);

	while (trainer->pairs[slot].count != 0 && trainer->pairs[slot].pair != pair)
		slot = (slot + 1) & (nslots - 1);
	if (trainer->pairs[slot].count == 0)
	{
		if (trainer->npairs == nslots / 4 * 3)
			return;
		trainer->npairs++;
		trainer->pairs[slot].pair = pair;
	}
	trainer->pairs[slot].count++;
}

static void
count_pairs(SymbolTrainer *trainer, const SymbolEncoder *encoder)
{
	memset(trainer->pairs, 0, sizeof(PairCount) << trainer->pair_bits);
	trainer->npairs = 0;
	for (size_t at = 0; at < trainer->size;)
	{
		const uint8_t *record = trainer->sample + at;
		StringEdit edit = {number_get(record, 2),
						   number_get(record + 2, 2),
						   {record + 6, number_get(record + 4, 2)}};
		uint16_t codes[SYMBOL_MAX_CODES];
		int ncodes = symbols_encode(encoder, edit, codes);

		for (int i = 1; i < ncodes; i++)
		{
			if (symbols_can_join(&encoder->table, codes[i - 1], codes[i]))
				count_pair(trainer, (uint32_t) codes[i - 1] << SYMBOL_BITS | codes[i]);
		}
		at += symbol_sample_cost(edit);
	}
}

static int
compare_frequency(const void *left, const void *right)
{
	const PairCount *a = left;
	const PairCount *b = right;

	if (a->count != b->count)
		return a->count > b->count ? -1 : 1;
	return (a->pair > b->pair) - (a->pair < b->pair);
}

/* Move the pairs that are worth joining to the front, best first, and return their number. */
static int
rank_pairs(SymbolTrainer *trainer)
{
	int count = 0;

	for (int slot = 0; slot < 1 << trainer->pair_bits; slot++)
	{
		if (trainer->pairs[slot].count >= MIN_OCCURRENCES)
			trainer->pairs[count++] = trainer->pairs[slot];
	}
	qsort(trainer->pairs, count, sizeof(PairCount), compare_frequency);
	return count;
}

void
symbol_trainer_finish(SymbolTrainer *trainer, SymbolEncoder *encoder)
{
	int batch = FIRST_BATCH;

	symbols_reset(encoder);
	for (int round = 0; round < MAX_ROUNDS && encoder->nsymbols < SYMBOL_COUNT; round++)
	{
		count_pairs(trainer, encoder);

		int candidates = rank_pairs(trainer);
		int before = encoder->nsymbols;

		for (int i = 0; i < candidates && encoder->nsymbols < before + batch; i++)
		{
			uint32_t pair = trainer->pairs[i].pair;

			symbols_learn(encoder, (int) (pair >> SYMBOL_BITS), (int) (pair % SYMBOL_COUNT));
		}
		if (encoder->nsymbols == before)
			break;
		batch = batch + batch / 4 < LARGEST_BATCH ? batch + batch / 4 : LARGEST_BATCH;
	}
}
