/*
 * string_pages.h
 *		Reading arbitrary bytes as each kind of dictionary page.
 *
 * Whatever the bytes, answers must be in range, and the sanitizers silent.
 */
#ifndef TEST_STRING_PAGES_H
#define TEST_STRING_PAGES_H

#include "codec/string_log.h"
#include "codec/string_node.h"
#include "unit.h"

/* In a block of just this size, so that the sanitizer guards both its ends. */
static inline uint8_t *
exact_copy(const uint8_t *bytes, size_t size)
{
	uint8_t *copy = malloc(size > 0 ? size : 1);

	CHECK(copy != NULL);
	return memcpy(copy, bytes, size);
}

static inline void
read_any_symbols(const uint8_t *stored, size_t size)
{
	static SymbolTable table;

	if (!symbols_load(&table, stored, size))
		return;
	for (size_t i = 0; i < size / SYMBOL_PAIR_SIZE; i++)
		CHECK(table.symbols[SYMBOL_LEARNT + i].len <= SYMBOL_MAX_BYTES);
}

static inline void
read_any_leaf(const SymbolTable *table, const uint8_t *page, size_t size)
{
	static StringLeaf leaf;
	static StringBuffer key;

	if (!string_leaf_open(&leaf, table, page, size))
		return;
	for (int index = 0; index < leaf.count; index += 1 + index / 4)
	{
		if (!string_leaf_seek(&leaf, table, index))
			continue;
		CHECK(leaf.string.len <= SYMBOL_MAX_STRING);
		string_buffer_set(&key, string_buffer_get(&leaf.string));

		int found = string_leaf_lower_bound(&leaf, table, string_buffer_get(&key));

		CHECK(found >= -1 && found <= leaf.count);
		if (found >= 0 && found < leaf.count)
			CHECK(string_compare(string_buffer_get(&leaf.string), string_buffer_get(&key)) >= 0);
	}
}

static inline void
read_any_node(const uint8_t *page, size_t size)
{
	StringNode node;

	if (!string_node_open(&node, page, size))
		return;
	for (int child = 0; child < node.count; child++)
	{
		size_t start = string_node_block(&node, child) % size;
		int by_key = string_node_find(&node, (ByteString){page + start, size - start});
		int by_rank = string_node_find_rank(&node, string_node_end_rank(&node, child));

		CHECK(by_key >= 0 && by_key < node.count && by_rank >= 0 && by_rank < node.count);
	}
}

static inline void
read_any_log(const uint8_t *page, size_t size)
{
	StringLog log;
	ByteString string;

	if (!string_log_open(&log, page, size))
		return;
	for (int index = 0; index < log.count; index += 1 + index / 16)
	{
		if (string_log_get(&log, index, &string))
			CHECK(string_log_find(&log, index, byte_string_hash(string)) <= log.count);
	}

	uint8_t *copy = exact_copy(page, size);
	ByteString added = {page, size / 8};

	if (string_log_add(copy, size, added, 0))
	{
		CHECK(string_log_open(&log, copy, size) && string_log_get(&log, log.count - 1, &string));
		CHECK(string_equal(string, added));
	}
	free(copy);
}

#endif
