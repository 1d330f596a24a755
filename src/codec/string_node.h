/*
 * string_node.h
 *		The inner nodes of a tree that is searched by string or by rank.
 *
 *		count				two bytes
 *		for each child		the rank after its last (six bytes), its block (four), and
 *							where its separator ends (two)
 *		separators			back to back
 *
 * A child holds the strings from its separator up to the next child's.  The first
 * separator is empty.  Damage gives a failure or a wrong child, never an access
 * outside the node.
 */
#ifndef CODEC_STRING_NODE_H
#define CODEC_STRING_NODE_H

#include "codec/string_leaf.h"

#define STRING_NODE_HEADER 2
#define STRING_NODE_SLOT 12

/* Ranks are below this. */
#define STRING_RANK_LIMIT (UINT64_C(1) << 47)

typedef struct StringNodeWriter
{
	int count;
	size_t nbytes;
	uint8_t slots[STRING_PAGE_MAX];
	uint8_t separators[STRING_PAGE_MAX];
} StringNodeWriter;

extern void string_node_reset(StringNodeWriter *writer);
extern size_t string_node_size(const StringNodeWriter *writer);

/* Append a child; false, with nothing added, if the node would outgrow `capacity`. */
extern bool string_node_add(StringNodeWriter *writer, size_t capacity, ByteString separator,
							uint64_t end_rank, uint32_t block);

/* Write the node out and return its size. */
extern size_t string_node_finish(const StringNodeWriter *writer, uint8_t *bytes);

/* A node open for reading.  It points into the node's bytes. */
typedef struct StringNode
{
	int count;
	const uint8_t *slots;
	ByteString separators;
} StringNode;

/* False if the bytes cannot be a node. */
extern bool string_node_open(StringNode *node, const uint8_t *bytes, size_t size);

/* The child that holds a string or a rank, if any does. */
extern int string_node_find(const StringNode *node, ByteString key);
extern int string_node_find_rank(const StringNode *node, uint64_t rank);

extern uint64_t string_node_end_rank(const StringNode *node, int child);
extern uint32_t string_node_block(const StringNode *node, int child);
extern void string_node_set_block(uint8_t *bytes, int child, uint32_t block);

#endif
