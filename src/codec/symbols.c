/*
 * symbols.c
 *		Symbol tables, and turning edits into their codes.
 */
#include "codec/symbols.h"

#define TRIE_SLOTS (1 << SYMBOL_TRIE_BITS)
#define DROP_LIMIT (SYMBOL_DROP_MORE - SYMBOL_DROP)
#define KEEP_LIMIT (SYMBOL_DROP - SYMBOL_KEEP)

_Static_assert(sizeof(Symbol) == 16, "a symbol is copied as one vector");
_Static_assert(DROP_LIMIT << (SYMBOL_LEARNT - SYMBOL_DROP_MORE) > SYMBOL_MAX_STRING,
			   "any string can be dropped whole");

static void
set_base_symbols(SymbolTable *table)
{
	Symbol *symbols = table->symbols;

	for (int byte = 0; byte < SYMBOL_KEEP; byte++)
		symbols[byte] = (Symbol){.bytes = {byte}, .len = 1, .flags = SYMBOL_RELATIVE};
	for (int n = 0; n < KEEP_LIMIT; n++)
		symbols[SYMBOL_KEEP + n] = (Symbol){.shift = (int16_t) n, .flags = SYMBOL_STARTS};
	for (int n = 0; n < DROP_LIMIT; n++)
		symbols[SYMBOL_DROP + n] =
			(Symbol){.shift = (int16_t) -n, .flags = SYMBOL_STARTS | SYMBOL_RELATIVE};
	for (int n = 0; SYMBOL_DROP_MORE + n < SYMBOL_LEARNT; n++)
		symbols[SYMBOL_DROP_MORE + n] =
			(Symbol){.shift = (int16_t) - (DROP_LIMIT << n), .flags = SYMBOL_RELATIVE};
	for (int code = SYMBOL_LEARNT; code < SYMBOL_COUNT; code++)
		symbols[code] = (Symbol){.shift = INT16_MAX};
}

bool
symbols_can_join(const SymbolTable *table, int first, int second)
{
	const Symbol *tail = &table->symbols[second];

	return tail->flags == SYMBOL_RELATIVE && tail->shift == 0 &&
		   table->symbols[first].len + tail->len <= SYMBOL_MAX_BYTES;
}

static Symbol
join_symbols(const SymbolTable *table, int first, int second)
{
	Symbol joined = table->symbols[first];
	const Symbol *tail = &table->symbols[second];

	for (int i = 0; i < tail->len; i++)
		joined.bytes[joined.len + i] = tail->bytes[i];
	joined.len += tail->len;
	return joined;
}

bool
symbols_load(SymbolTable *table, const uint8_t *stored, size_t size)
{
	if (size > SYMBOLS_MAX_STORED || size % SYMBOL_PAIR_SIZE != 0)
		return false;
	set_base_symbols(table);

	int code = SYMBOL_LEARNT;

	for (size_t at = 0; at < size; at += SYMBOL_PAIR_SIZE, code++)
	{
		int pair = stored[at] | stored[at + 1] << 8 | stored[at + 2] << 16;
		int first = pair >> SYMBOL_BITS;
		int second = pair % SYMBOL_COUNT;

		if (first >= code || second >= code || !symbols_can_join(table, first, second))
			return false;
		table->symbols[code] = join_symbols(table, first, second);
	}
	return true;
}

void
symbols_reset(SymbolEncoder *encoder)
{
	set_base_symbols(&encoder->table);
	memset(encoder->edges, 0, sizeof(encoder->edges));
	encoder->nnodes = SYMBOL_LEARNT;
	encoder->nsymbols = SYMBOL_LEARNT;
}

static inline uint32_t
edge_name(int node, uint8_t byte)
{
	return (uint32_t) (node + 1) << 8 | byte;
}

/* The slot that holds an edge, or else the empty one where it belongs. */
static inline uint32_t
find_edge(const SymbolEncoder *encoder, uint32_t from)
{
	uint32_t slot = (from * 0x9E3779B1U) >> (32 - SYMBOL_TRIE_BITS);

	while (encoder->edges[slot].from != from && encoder->edges[slot].from != 0)
		slot = (slot + 1) % TRIE_SLOTS;
	return slot;
}

/* The base symbol that a symbol's work begins with. */
static int
root_of(const SymbolEncoder *encoder, int code)
{
	while (code >= SYMBOL_LEARNT)
	{
		const uint8_t *pair = encoder->stored + (size_t) (code - SYMBOL_LEARNT) * SYMBOL_PAIR_SIZE;

		code = (int) (number_get(pair, SYMBOL_PAIR_SIZE) >> SYMBOL_BITS);
	}
	return code;
}

void
symbols_learn(SymbolEncoder *encoder, int first, int second)
{
	if (encoder->nsymbols == SYMBOL_COUNT || encoder->nnodes + SYMBOL_MAX_BYTES > TRIE_SLOTS / 2)
		return;

	Symbol joined = join_symbols(&encoder->table, first, second);
	int node = root_of(encoder, first);
	SymbolEdge *edge = NULL;

	for (int i = encoder->table.symbols[node].len; i < joined.len; i++)
	{
		uint32_t from = edge_name(node, joined.bytes[i]);

		edge = &encoder->edges[find_edge(encoder, from)];
		if (edge->from == 0)
			*edge = (SymbolEdge){.from = from, .node = encoder->nnodes++};
		node = edge->node;
	}
	if (edge == NULL || edge->code != 0)
		return;
	number_put(encoder->stored + symbols_stored_size(encoder), SYMBOL_PAIR_SIZE,
			   first << SYMBOL_BITS | second);
	edge->code = encoder->nsymbols++;
	encoder->table.symbols[edge->code] = joined;
}

/* The longest symbol that is `root` followed by bytes from *at, which moves past them. */
static inline int
longest_match(const SymbolEncoder *encoder, int root, const uint8_t **at, const uint8_t *end)
{
	int code = root;
	int node = root;
	const uint8_t *matched = *at;

	for (const uint8_t *next = matched; next < end;)
	{
		const SymbolEdge *edge = &encoder->edges[find_edge(encoder, edge_name(node, *next++))];

		if (edge->from == 0)
			break;
		node = edge->node;
		code = edge->code != 0 ? edge->code : code;
		matched = edge->code != 0 ? next : matched;
	}
	*at = matched;
	return code;
}

int
symbols_encode(const SymbolEncoder *encoder, StringEdit edit, uint16_t *codes)
{
	int count = 0;
	int root;

	/* The smaller of the two numbers is the one that recurs. */
	if (edit.keep < KEEP_LIMIT && (edit.keep <= edit.drop || edit.drop >= DROP_LIMIT))
		root = SYMBOL_KEEP + (int) edit.keep;
	else
	{
		root = SYMBOL_DROP + (int) (edit.drop % DROP_LIMIT);
		for (uint32_t rest = edit.drop / DROP_LIMIT; rest != 0; rest &= rest - 1)
		{
			codes[count++] = root;
			root = SYMBOL_DROP_MORE + __builtin_ctz(rest);
		}
	}

	const uint8_t *at = edit.suffix.data;
	const uint8_t *end = at + edit.suffix.len;

	for (;;)
	{
		codes[count++] = longest_match(encoder, root, &at, end);
		if (at == end)
			return count;
		root = *at++;
	}
}
