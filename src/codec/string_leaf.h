/*
 * string_leaf.h
 *		Pages of sorted strings, written in the codes of a symbol table.
 *
 *		count, ncodes		two bytes each
 *		block starts		two bytes for each STRING_BLOCK strings: a position in the codes
 *		codes				SYMBOL_BITS each, lowest bit first, then three bytes of padding
 *
 * The codes begin with the page's base, which is a copy of its first string.
 * The first string of each block is an edit of the base, and any other string an
 * edit of the one before it.
 *
 * Readers never trust the bytes: damage gives a failure or wrong strings, never
 * an access outside the page.
 */
#ifndef CODEC_STRING_LEAF_H
#define CODEC_STRING_LEAF_H

#include "codec/symbols.h"

#define STRING_BLOCK 16

/* Pages of all kinds of strings have a capacity between these. */
#define STRING_PAGE_MIN 8000
#define STRING_PAGE_MAX 8192

#define STRING_LEAF_MAX_CODES (STRING_PAGE_MAX * 8 / SYMBOL_BITS)

typedef struct StringBuffer
{
	uint32_t len;
	uint8_t data[SYMBOL_MAX_STRING + sizeof(Symbol)];
} StringBuffer;

static inline ByteString
string_buffer_get(const StringBuffer *buffer)
{
	return (ByteString){buffer->data, buffer->len};
}

static inline void
string_buffer_set(StringBuffer *buffer, ByteString string)
{
	memcpy(buffer->data, string.data, string.len);
	buffer->len = string.len;
}

typedef struct StringLeafWriter
{
	const SymbolEncoder *encoder;
	size_t capacity;
	int count;
	int ncodes;
	StringBuffer base;
	StringBuffer last; /* outlasts a reset */
	uint16_t starts[STRING_LEAF_MAX_CODES / STRING_BLOCK + 1];
	uint16_t codes[STRING_LEAF_MAX_CODES + SYMBOL_MAX_CODES];
} StringLeafWriter;

extern void string_leaf_reset(StringLeafWriter *writer, const SymbolEncoder *encoder,
							  size_t capacity);

/* Append a string; false, with nothing added, if it does not fit.  The first always fits. */
extern bool string_leaf_add(StringLeafWriter *writer, ByteString string);

/* Write the page out and return its size. */
extern size_t string_leaf_finish(const StringLeafWriter *writer, uint8_t *page);

/* A position on a page.  It points into the page's bytes. */
typedef struct StringLeaf
{
	const uint8_t *starts;
	const uint8_t *codes;
	int count;
	int ncodes;
	int index;	   /* of `string`; negative if there is none */
	int next_code; /* where the string after it begins */
	StringBuffer base;
	StringBuffer string;
} StringLeaf;

/* The number of strings on a page; -1 if the bytes cannot be one. */
extern int string_leaf_count(const uint8_t *page, size_t size);

/* This and the next two return false or -1 for a damaged page. */
extern bool string_leaf_open(StringLeaf *leaf, const SymbolTable *table, const uint8_t *page,
							 size_t size);

/* Decode one string into leaf->string.  Ascending indexes are the cheapest. */
extern bool string_leaf_seek(StringLeaf *leaf, const SymbolTable *table, int index);

/* Seek to the first string at or after `key` and return its index, or the count if none is. */
extern int string_leaf_lower_bound(StringLeaf *leaf, const SymbolTable *table, ByteString key);

#endif
