/*
 * symbols.h
 *		Front coding and compression of strings, in one table of symbols.
 *
 * A string is written as edits to the one before it.  Each edit is a code of
 * SYMBOL_BITS bits, and its symbol may shorten the string and then appends up to
 * SYMBOL_MAX_BYTES bytes.  The base symbols do one thing each; the others are
 * learnt from a sample, by joining a symbol to one that only appends.  So "drop
 * the last digit and append 7" can be a single code, as can " of the ".
 */
#ifndef CODEC_SYMBOLS_H
#define CODEC_SYMBOLS_H

#include "codec/byte_string.h"

#define SYMBOL_BITS 11
#define SYMBOL_COUNT (1 << SYMBOL_BITS)
#define SYMBOL_MAX_BYTES 12

/* The longest string that can be coded, and the most codes that it can take. */
#define SYMBOL_MAX_STRING 2047
#define SYMBOL_MAX_CODES (SYMBOL_MAX_STRING + 8)

/* The base symbols.  Codes below SYMBOL_KEEP append that byte. */
#define SYMBOL_KEEP 256						/* + n: start a string, keeping n bytes */
#define SYMBOL_DROP (SYMBOL_KEEP + 64)		/* + n: start a string, dropping n bytes */
#define SYMBOL_DROP_MORE (SYMBOL_DROP + 32) /* + n: drop another 32 << n bytes */
#define SYMBOL_LEARNT (SYMBOL_DROP_MORE + 6)

/* A table is stored as the two codes that make each learnt symbol. */
#define SYMBOL_PAIR_SIZE 3
#define SYMBOLS_MAX_STORED ((size_t) (SYMBOL_COUNT - SYMBOL_LEARNT) * SYMBOL_PAIR_SIZE)

#define SYMBOL_STARTS 0x01	 /* it is the first of a string */
#define SYMBOL_RELATIVE 0x80 /* its shift counts from the end of the string, not from zero */

typedef struct Symbol
{
	uint8_t bytes[SYMBOL_MAX_BYTES];
	int16_t shift; /* where the bytes go */
	uint8_t len;
	uint8_t flags;
} Symbol;

/* Unused codes have a shift that is out of range for every string. */
typedef struct SymbolTable
{
	Symbol symbols[SYMBOL_COUNT];
} SymbolTable;

/* Expand a stored table; false if it is damaged. */
extern bool symbols_load(SymbolTable *table, const uint8_t *stored, size_t size);

#define SYMBOL_TRIE_BITS 14

/* From a node of the trie along one byte.  The base symbols are its roots. */
typedef struct SymbolEdge
{
	uint32_t from; /* 0 in an empty slot */
	uint16_t node;
	uint16_t code; /* of the symbol that ends there; 0 if none does */
} SymbolEdge;

/* A table under construction, and the means to find its longest match. */
typedef struct SymbolEncoder
{
	SymbolTable table;
	SymbolEdge edges[1 << SYMBOL_TRIE_BITS];
	int nnodes;
	int nsymbols;
	uint8_t stored[SYMBOLS_MAX_STORED];
} SymbolEncoder;

/* Start with the base symbols, which can write any string. */
extern void symbols_reset(SymbolEncoder *encoder);

/* Whether these two codes can be joined into one symbol. */
extern bool symbols_can_join(const SymbolTable *table, int first, int second);

/* Add a symbol that does the work of two, unless it is there already or there is no room. */
extern void symbols_learn(SymbolEncoder *encoder, int first, int second);

static inline size_t
symbols_stored_size(const SymbolEncoder *encoder)
{
	return (size_t) (encoder->nsymbols - SYMBOL_LEARNT) * SYMBOL_PAIR_SIZE;
}

/* How one string follows from another. */
typedef struct StringEdit
{
	uint32_t keep;
	uint32_t drop;
	ByteString suffix;
} StringEdit;

static inline StringEdit
string_edit(ByteString previous, ByteString string)
{
	uint32_t keep = string_shared(previous, string);

	return (StringEdit){keep, previous.len - keep, {string.data + keep, string.len - keep}};
}

/* Write at most SYMBOL_MAX_CODES codes, and return their number. */
extern int symbols_encode(const SymbolEncoder *encoder, StringEdit edit, uint16_t *codes);

/* A sample holds about this many bytes of suffixes. */
#define SYMBOL_SAMPLE_SIZE (256 * 1024)

/* A sample and the room to learn from it, in symbol_trainer_size() bytes of the caller's. */
typedef struct SymbolTrainer SymbolTrainer;

extern size_t symbol_trainer_size(size_t sample_size);
extern void symbol_trainer_reset(SymbolTrainer *trainer, size_t sample_size);

/* The share of a sample that an edit takes. */
static inline size_t
symbol_sample_cost(StringEdit edit)
{
	return 6 + edit.suffix.len;
}

/* Edits that no longer fit are ignored. */
extern void symbol_trainer_add(SymbolTrainer *trainer, StringEdit edit);

/* Reset the encoder, and teach it the symbols that shorten the sample most. */
extern void symbol_trainer_finish(SymbolTrainer *trainer, SymbolEncoder *encoder);

#endif
