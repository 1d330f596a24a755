/*
 * string_fuzz.c
 *		The dictionary's page decoders on arbitrary bytes, and its encoder on arbitrary strings.
 */
#include "../unit/string_pages.h"

#define MAX_LINES 256

static SymbolTable table;

/* Few inputs get a leaf's size right, so this gives the bytes the header that fits them. */
static void
read_as_leaf(const uint8_t *data, size_t size, int count)
{
	size_t fixed = 4 + (size_t) (count + STRING_BLOCK - 1) / STRING_BLOCK * 2 + 3;

	if (size < fixed)
		return;

	size_t ncodes = (size - fixed) * 8 / SYMBOL_BITS;
	size_t fitted = fixed + fields_size((int) ncodes, SYMBOL_BITS);
	uint8_t *page = exact_copy(data, fitted);

	number_put(page, 2, count);
	number_put(page + 2, 2, ncodes);
	read_any_leaf(&table, page, fitted);
	free(page);
}

static int
split_lines(const uint8_t *data, size_t size, ByteString *lines)
{
	int count = 0;

	for (size_t start = 0, end = 0; start < size && count < MAX_LINES; start = ++end)
	{
		while (end < size && data[end] != '\n' && end - start < SYMBOL_MAX_STRING)
			end++;
		lines[count++] = (ByteString){data + start, end - start};
	}
	return count;
}

/* Leaves the symbols that it learnt in `table`. */
static void
round_trip(const uint8_t *data, size_t size)
{
	static SymbolEncoder encoder;
	static StringLeafWriter writer;
	static StringLeaf leaf;
	static uint8_t page[STRING_PAGE_MIN];
	ByteString lines[MAX_LINES];
	int nlines = split_lines(data, size, lines);
	SymbolTrainer *trainer = malloc(symbol_trainer_size(size));
	int count = 0;

	CHECK(trainer != NULL);
	symbol_trainer_reset(trainer, size);
	for (int i = 1; i < nlines; i++)
		symbol_trainer_add(trainer, string_edit(lines[i - 1], lines[i]));
	symbol_trainer_finish(trainer, &encoder);
	free(trainer);
	CHECK(symbols_load(&table, encoder.stored, symbols_stored_size(&encoder)));

	string_leaf_reset(&writer, &encoder, sizeof(page));
	while (count < nlines && string_leaf_add(&writer, lines[count]))
		count++;
	CHECK(string_leaf_open(&leaf, &table, page, string_leaf_finish(&writer, page)));
	for (int i = 0; i < count; i++)
		CHECK(string_leaf_seek(&leaf, &table, i) &&
			  string_equal(string_buffer_get(&leaf.string), lines[i]));
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	if (size == 0 || size > STRING_PAGE_MAX)
		return 0;
	round_trip(data, size);
	read_any_leaf(&table, data, size);
	read_as_leaf(data, size, 1 + data[0]);
	read_any_symbols(data, size);
	read_any_node(data, size);
	read_any_log(data, size);
	return 0;
}
