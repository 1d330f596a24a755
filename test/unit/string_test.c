/*
 * string_test.c
 *		The dictionary's pages against arrays of strings, and then damaged.
 */
#include "string_pages.h"

#define MAX_STRINGS 3000
#define SAMPLE_SIZE 16384

typedef enum Shape
{
	SHAPE_NUMBERED,
	SHAPE_WORDS,
	SHAPE_TWO_LETTERS,
	SHAPE_NOISE,
	SHAPE_LONG,
	SHAPES
} Shape;

static ByteString strings[MAX_STRINGS];
static SymbolEncoder encoder;
static SymbolTable table;

static ByteString
text(const char *string)
{
	return (ByteString){(const uint8_t *) string, strlen(string)};
}

static uint32_t
fill_string(Shape shape, uint8_t *bytes)
{
	static const char *const words[] = {"the ", "of ", "triple ", "store ", "\xC3\xA9t\xC3\xA9 "};
	uint32_t len = 0;

	switch (shape)
	{
		case SHAPE_NUMBERED:
			return sprintf((char *) bytes, "http://example.org/%d/item%d", random_below(3),
						   random_below(2000));
		case SHAPE_WORDS:
			for (int n = random_below(40); n > 0; n--)
				len += sprintf((char *) bytes + len, "%s", words[random_below(5)]);
			return len;
		case SHAPE_TWO_LETTERS:
			for (int n = random_below(14); n > 0; n--)
				bytes[len++] = random_below(2) * 0xFF;
			return len;
		case SHAPE_NOISE:
			for (int n = random_below(8) == 0 ? SYMBOL_MAX_STRING : random_below(99); n > 0; n--)
				bytes[len++] = random_word();
			return len;
		default:
			len = 1 + random_below(SYMBOL_MAX_STRING);
			memset(bytes, 'x', len);
			bytes[random_below((int) len)] = 'a';
			return len;
	}
}

static ByteString
random_string(Shape shape)
{
	uint8_t bytes[SYMBOL_MAX_STRING];
	uint32_t len = fill_string(shape, bytes);

	return (ByteString){exact_copy(bytes, len), len};
}

static void
free_string(ByteString string)
{
	free((void *) string.data);
}

static int
compare_strings(const void *a, const void *b)
{
	return string_compare(*(const ByteString *) a, *(const ByteString *) b);
}

/* Fill `strings` with distinct ones in order, and return their number. */
static int
make_strings(Shape shape, int count)
{
	int kept = 1;

	for (int i = 0; i < count; i++)
		strings[i] = random_string(shape);
	qsort(strings, count, sizeof(ByteString), compare_strings);
	for (int i = 1; i < count; i++)
	{
		if (string_equal(strings[i], strings[kept - 1]))
			free_string(strings[i]);
		else
			strings[kept++] = strings[i];
	}
	return kept;
}

static int
count_before(const ByteString *sorted, int count, ByteString key)
{
	int before = 0;

	while (before < count && string_compare(sorted[before], key) < 0)
		before++;
	return before;
}

static void
train(int count)
{
	SymbolTrainer *trainer = random_block(symbol_trainer_size(SAMPLE_SIZE));

	symbol_trainer_reset(trainer, SAMPLE_SIZE);
	for (int i = 1; i < count; i++)
		symbol_trainer_add(trainer, string_edit(strings[i - 1], strings[i]));
	symbol_trainer_finish(trainer, &encoder);
	free(trainer);
	CHECK(symbols_load(&table, encoder.stored, symbols_stored_size(&encoder)));
}

/* Read copies of a page with a few bits flipped, mostly near its start, or cut short. */
static void
damage(const uint8_t *page, size_t size, void (*read)(const uint8_t *, size_t))
{
	for (int trial = 0; trial < 6 && size > 0; trial++)
	{
		size_t kept = trial == 0 ? (size_t) random_below((int) size) : size;
		uint8_t *copy = exact_copy(page, kept);

		for (int n = 0; n < trial; n++)
			copy[random_bits(random_below(14)) % kept] ^= 1 << random_below(8);
		read(copy, kept);
		free(copy);
	}
}

static void
read_leaf(const uint8_t *page, size_t size)
{
	read_any_leaf(&table, page, size);
}

static void
check_leaf(Shape shape, const uint8_t *page, size_t size, const ByteString *expected, int count)
{
	static StringLeaf leaf;

	CHECK(string_leaf_open(&leaf, &table, page, size) && leaf.count == count);
	for (int i = 0; i < 2 * count; i++)
	{
		int index = i < count ? i : random_below(count);

		CHECK(string_leaf_seek(&leaf, &table, index));
		CHECK(string_equal(string_buffer_get(&leaf.string), expected[index]));
	}
	CHECK(!string_leaf_seek(&leaf, &table, count) && !string_leaf_seek(&leaf, &table, -1));
	for (int i = 0; i < 2 * count; i++)
	{
		int index = i < count ? i : random_below(count);

		CHECK(string_leaf_lower_bound(&leaf, &table, expected[index]) == index);
	}
	for (int trial = 0; trial < 20; trial++)
	{
		ByteString key = random_string(shape);
		int index = string_leaf_lower_bound(&leaf, &table, key);

		CHECK(index == count_before(expected, count, key));
		CHECK(index == count || string_equal(string_buffer_get(&leaf.string), expected[index]));
		free_string(key);
	}
}

/* Returns the size of all the pages. */
static size_t
test_leaves(Shape shape, int count)
{
	static StringLeafWriter writer;
	size_t total = 0;

	for (int first = 0, end = 0; first < count; first = end)
	{
		size_t capacity = STRING_PAGE_MIN + random_below(STRING_PAGE_MAX - STRING_PAGE_MIN + 1);
		uint8_t *room = random_block(capacity);

		string_leaf_reset(&writer, &encoder, capacity);
		while (end < count && string_leaf_add(&writer, strings[end]))
			end++;
		CHECK(end > first);

		size_t size = string_leaf_finish(&writer, room);
		uint8_t *page = exact_copy(room, size);

		check_leaf(shape, page, size, strings + first, end - first);
		damage(page, size, read_leaf);
		total += size;
		free(page);
		free(room);
	}
	return total;
}

static void
test_node(Shape shape, int count)
{
	static StringNodeWriter writer;
	uint8_t room[STRING_PAGE_MIN];
	uint64_t step = 1 + random_bits(random_below(36));
	int added = 0;
	StringNode node;

	string_node_reset(&writer);
	while (added < count &&
		   string_node_add(&writer, sizeof(room), strings[added], (added + 1) * step, ~added))
		added++;

	size_t size = string_node_finish(&writer, room);
	uint8_t *page = exact_copy(room, size);

	CHECK(added >= 4 || added == count);
	CHECK(string_node_open(&node, page, size) && node.count == added);
	for (int child = 0; child < added; child++)
	{
		CHECK(string_node_find(&node, strings[child]) == child);
		CHECK(string_node_find_rank(&node, child * step) == child);
		CHECK(string_node_find_rank(&node, (child + 1) * step - 1) == child);
		CHECK(string_node_block(&node, child) == (uint32_t) ~child);
		string_node_set_block(page, child, child);
		CHECK(string_node_block(&node, child) == (uint32_t) child);
		CHECK(string_node_end_rank(&node, child) == (child + 1) * step);
	}

	ByteString key = random_string(shape);
	int child = string_node_find(&node, key);

	CHECK(child == 0 || string_compare(strings[child], key) <= 0);
	CHECK(child == added - 1 || string_compare(key, strings[child + 1]) < 0);
	free_string(key);
	damage(page, size, read_any_node);
	free(page);
}

static void
test_log(int count)
{
	uint8_t *page = random_block(STRING_PAGE_MIN);
	size_t used = STRING_LOG_HEADER;
	int added = 0;
	StringLog log;

	string_log_init(page, UINT64_C(1) << 40);
	for (; added < count; added++)
	{
		used += STRING_LOG_SLOT + strings[added].len;
		CHECK(string_log_add(page, STRING_PAGE_MIN, strings[added],
							 byte_string_hash(strings[added])) == (used <= STRING_PAGE_MIN));
		if (used > STRING_PAGE_MIN)
			break;
	}
	CHECK(string_log_open(&log, page, STRING_PAGE_MIN));
	CHECK(log.count == added && log.first_id == UINT64_C(1) << 40);
	for (int i = 0; i < added; i++)
	{
		ByteString string;

		CHECK(string_log_get(&log, i, &string) && string_equal(string, strings[i]));
		CHECK(string_log_find(&log, i, byte_string_hash(string)) == i);
	}
	damage(page, STRING_PAGE_MIN, read_any_log);
	free(page);
}

static void
test_shape(Shape shape, int wanted)
{
	int count = make_strings(shape, wanted);

	train(0);

	size_t untrained = test_leaves(shape, count);

	train(count);

	size_t trained = test_leaves(shape, count);

	if (wanted == MAX_STRINGS && (shape == SHAPE_NUMBERED || shape == SHAPE_WORDS))
		CHECK(trained < untrained * 3 / 4);
	damage(encoder.stored, symbols_stored_size(&encoder), read_any_symbols);
	test_node(shape, count);
	test_log(count);
	for (int i = 0; i < count; i++)
		free_string(strings[i]);
}

/* Stored indexes depend on these values. */
static void
test_hash(void)
{
	CHECK(byte_string_hash(text("")) == 0xA7B5F1AF);
	CHECK(byte_string_hash(text("a")) == 0x808120C4);
	CHECK(byte_string_hash(text("12345678")) == 0x333E4652);
	CHECK(byte_string_hash(text("twelve bytes")) == 0x6682A7C4);
	CHECK(byte_string_hash(text("http://example.org/a/longer/name")) == 0x93980F47);
}

int
main(void)
{
	test_hash();
	for (Shape shape = 0; shape < SHAPES; shape++)
	{
		for (int trial = 0; trial < 30; trial++)
			test_shape(shape, 1 + (int) random_bits(random_below(10)));
		test_shape(shape, shape < SHAPE_NOISE ? MAX_STRINGS : MAX_STRINGS / 5);
	}
	return 0;
}
