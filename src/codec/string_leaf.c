/*
 * string_leaf.c
 *		Pages of sorted strings, written in the codes of a symbol table.
 */
#include "codec/string_leaf.h"

#define HEADER_SIZE 4

/* A code is read with one load of four bytes. */
#define PADDING 3

static inline int
count_blocks(int count)
{
	return (count + STRING_BLOCK - 1) / STRING_BLOCK;
}

static inline size_t
leaf_size(int count, int ncodes)
{
	return HEADER_SIZE + (size_t) count_blocks(count) * 2 +
		   ((size_t) ncodes * SYMBOL_BITS + 7) / 8 + PADDING;
}

void
string_leaf_reset(StringLeafWriter *writer, const SymbolEncoder *encoder, size_t capacity)
{
	writer->encoder = encoder;
	writer->capacity = capacity;
	writer->count = 0;
	writer->ncodes = 0;
}

bool
string_leaf_add(StringLeafWriter *writer, ByteString string)
{
	if (writer->count == 0)
	{
		string_buffer_set(&writer->base, string);
		writer->ncodes =
			symbols_encode(writer->encoder, (StringEdit){.suffix = string}, writer->codes);
	}

	bool starts_block = writer->count % STRING_BLOCK == 0;
	StringEdit edit =
		string_edit(string_buffer_get(starts_block ? &writer->base : &writer->last), string);
	int ncodes =
		writer->ncodes + symbols_encode(writer->encoder, edit, writer->codes + writer->ncodes);

	if (leaf_size(writer->count + 1, ncodes) > writer->capacity)
		return false;
	if (starts_block)
		writer->starts[writer->count / STRING_BLOCK] = writer->ncodes;
	writer->ncodes = ncodes;
	writer->count++;
	string_buffer_set(&writer->last, string);
	return true;
}

size_t
string_leaf_finish(const StringLeafWriter *writer, uint8_t *page)
{
	size_t size = leaf_size(writer->count, writer->ncodes);
	uint8_t *out = page + HEADER_SIZE;

	number_put(page, 2, writer->count);
	number_put(page + 2, 2, writer->ncodes);
	for (int block = 0; block < count_blocks(writer->count); block++, out += 2)
		number_put(out, 2, writer->starts[block]);

	uint32_t pending = 0;
	int npending = 0;

	for (int i = 0; i < writer->ncodes; i++)
	{
		pending |= (uint32_t) writer->codes[i] << npending;
		npending += SYMBOL_BITS;
		number_put(out, 4, pending);
		out += npending / 8;
		pending >>= npending & ~7;
		npending %= 8;
	}
	if (npending > 0)
		out++;
	memset(out, 0, PADDING);
	return size;
}

int
string_leaf_count(const uint8_t *page, size_t size)
{
	if (size < HEADER_SIZE)
		return -1;

	int count = (int) number_get(page, 2);
	int ncodes = (int) number_get(page + 2, 2);

	return count > 0 && count < ncodes && leaf_size(count, ncodes) == size ? count : -1;
}

/*
 * Apply the codes of the next `nstrings` strings to `string`.
 *
 * This is the inner loop of all decoding.  Every symbol is handled alike, and
 * copied whole whatever its length, so that only the loop's end is hard to predict.
 */
static inline bool
apply_codes(StringLeaf *leaf, const SymbolTable *table, StringBuffer *string, int nstrings)
{
	const uint8_t *codes = leaf->codes;
	size_t bit = (size_t) leaf->next_code * SYMBOL_BITS;
	size_t end = (size_t) leaf->ncodes * SYMBOL_BITS;
	uint32_t len = string->len;

	for (; bit < end; bit += SYMBOL_BITS)
	{
		const Symbol *symbol =
			&table->symbols[(number_get(codes + bit / 8, 4) >> bit % 8) % SYMBOL_COUNT];

		nstrings -= symbol->flags & SYMBOL_STARTS;
		if (nstrings < 0)
			break;

		uint32_t at = (len & -(uint32_t) (symbol->flags / SYMBOL_RELATIVE)) + symbol->shift;

		if (at > SYMBOL_MAX_STRING)
			return false;
		len = at + symbol->len;
		memcpy(string->data + at, symbol, sizeof(Symbol));
	}
	string->len = len;
	leaf->next_code = (int) (bit / SYMBOL_BITS);
	return nstrings <= 0 && len <= SYMBOL_MAX_STRING;
}

bool
string_leaf_open(StringLeaf *leaf, const SymbolTable *table, const uint8_t *page, size_t size)
{
	leaf->count = string_leaf_count(page, size);
	if (leaf->count < 0)
		return false;
	leaf->ncodes = (int) number_get(page + 2, 2);
	leaf->starts = page + HEADER_SIZE;
	leaf->codes = leaf->starts + (size_t) count_blocks(leaf->count) * 2;
	leaf->index = -1;
	leaf->next_code = 0;
	leaf->base.len = 0;
	return apply_codes(leaf, table, &leaf->base, 1);
}

bool
string_leaf_seek(StringLeaf *leaf, const SymbolTable *table, int index)
{
	if (index < 0 || index >= leaf->count)
		return false;

	int block = index / STRING_BLOCK;
	int from = leaf->index;

	if (from > index || from < block * STRING_BLOCK)
	{
		from = block * STRING_BLOCK - 1;
		leaf->next_code = (int) number_get(leaf->starts + (size_t) block * 2, 2);
		string_buffer_set(&leaf->string, string_buffer_get(&leaf->base));
	}

	bool sound = apply_codes(leaf, table, &leaf->string, index - from);

	leaf->index = sound ? index : -1;
	return sound;
}

int
string_leaf_lower_bound(StringLeaf *leaf, const SymbolTable *table, ByteString key)
{
	int index = leaf->index;

	/* A sorted batch of keys mostly lands in the block that the last one did. */
	if (index >= 0 && string_compare(string_buffer_get(&leaf->string), key) < 0)
	{
		while (++index % STRING_BLOCK != 0 && index < leaf->count)
		{
			if (!string_leaf_seek(leaf, table, index))
				return -1;
			if (string_compare(string_buffer_get(&leaf->string), key) >= 0)
				return index;
		}
	}
	else
		index = 0;

	/* Every string before block `low` is before the key, and block `high` starts after it. */
	int low = index / STRING_BLOCK;
	int high = count_blocks(leaf->count);

	while (high - low > 1)
	{
		int middle = (low + high) / 2;

		if (!string_leaf_seek(leaf, table, middle * STRING_BLOCK))
			return -1;
		if (string_compare(string_buffer_get(&leaf->string), key) <= 0)
			low = middle;
		else
			high = middle;
	}
	if (index < low * STRING_BLOCK)
		index = low * STRING_BLOCK;
	for (; index < leaf->count; index++)
	{
		if (!string_leaf_seek(leaf, table, index))
			return -1;
		if (string_compare(string_buffer_get(&leaf->string), key) >= 0)
			break;
	}
	return index;
}
