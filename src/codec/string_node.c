/*
 * string_node.c
 *		The inner nodes of a tree that is searched by string or by rank.
 */
#include "codec/string_node.h"

#define SLOT_BLOCK 6
#define SLOT_SEPARATOR_END 10

static inline size_t
slot_offset(int child)
{
	return (size_t) child * STRING_NODE_SLOT;
}

void
string_node_reset(StringNodeWriter *writer)
{
	writer->count = 0;
	writer->nbytes = 0;
}

size_t
string_node_size(const StringNodeWriter *writer)
{
	return STRING_NODE_HEADER + slot_offset(writer->count) + writer->nbytes;
}

bool
string_node_add(StringNodeWriter *writer, size_t capacity, ByteString separator, uint64_t end_rank,
				uint32_t block)
{
	if (writer->count == 0)
		separator.len = 0;
	if (string_node_size(writer) + STRING_NODE_SLOT + separator.len > capacity)
		return false;
	memcpy(writer->separators + writer->nbytes, separator.data, separator.len);
	writer->nbytes += separator.len;

	uint8_t *slot = writer->slots + slot_offset(writer->count++);

	number_put(slot, SLOT_BLOCK, end_rank);
	number_put(slot + SLOT_BLOCK, 4, block);
	number_put(slot + SLOT_SEPARATOR_END, 2, writer->nbytes);
	return true;
}

size_t
string_node_finish(const StringNodeWriter *writer, uint8_t *bytes)
{
	size_t slots_size = slot_offset(writer->count);

	number_put(bytes, STRING_NODE_HEADER, writer->count);
	memcpy(bytes + STRING_NODE_HEADER, writer->slots, slots_size);
	memcpy(bytes + STRING_NODE_HEADER + slots_size, writer->separators, writer->nbytes);
	return string_node_size(writer);
}

static inline uint32_t
separator_end(const StringNode *node, int child)
{
	return number_get(node->slots + slot_offset(child) + SLOT_SEPARATOR_END, 2);
}

bool
string_node_open(StringNode *node, const uint8_t *bytes, size_t size)
{
	if (size < STRING_NODE_HEADER)
		return false;
	node->count = (int) number_get(bytes, STRING_NODE_HEADER);

	size_t fixed_size = STRING_NODE_HEADER + slot_offset(node->count);

	if (node->count == 0 || fixed_size > size)
		return false;
	node->slots = bytes + STRING_NODE_HEADER;
	node->separators = (ByteString){bytes + fixed_size, size - fixed_size};
	return separator_end(node, node->count - 1) == node->separators.len;
}

/* Offsets are checked here, so that opening a node does not cost a pass over it. */
static inline ByteString
separator_of(const StringNode *node, int child)
{
	uint32_t start = separator_end(node, child - 1);
	uint32_t end = separator_end(node, child);

	if (start > end || end > node->separators.len)
		return (ByteString){node->separators.data, 0};
	return (ByteString){node->separators.data + start, end - start};
}

int
string_node_find(const StringNode *node, ByteString key)
{
	int low = 0;
	int high = node->count;

	while (high - low > 1)
	{
		int middle = (low + high) / 2;

		if (string_compare(separator_of(node, middle), key) <= 0)
			low = middle;
		else
			high = middle;
	}
	return low;
}

uint64_t
string_node_end_rank(const StringNode *node, int child)
{
	return number_get(node->slots + slot_offset(child), 8) & ((UINT64_C(1) << SLOT_BLOCK * 8) - 1);
}

int
string_node_find_rank(const StringNode *node, uint64_t rank)
{
	int low = 0;

	for (int span = node->count; span > 1; span -= span / 2)
		low += string_node_end_rank(node, low + span / 2 - 1) <= rank ? span / 2 : 0;
	return low;
}

uint32_t
string_node_block(const StringNode *node, int child)
{
	return number_get(node->slots + slot_offset(child) + SLOT_BLOCK, 4);
}

void
string_node_set_block(uint8_t *bytes, int child, uint32_t block)
{
	number_put(bytes + STRING_NODE_HEADER + slot_offset(child) + SLOT_BLOCK, 4, block);
}
