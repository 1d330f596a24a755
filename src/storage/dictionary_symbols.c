/*
 * dictionary_symbols.c
 *		A backend's cache of expanded symbol tables.
 */
#include "postgres.h"

#include "storage/dictionary_symbols.h"
#include "utils/memutils.h"

/* Of 32 kB each, allocated as they are needed. */
#define CACHED_TABLES 32

static CachedSymbols cache[CACHED_TABLES];
static uint64 nfetches;

/* The entry that has the source's table, or else the one that was fetched longest ago. */
static CachedSymbols *
choose_entry(const SymbolSource *source)
{
	CachedSymbols *oldest = cache;

	for (CachedSymbols *entry = cache; entry < cache + CACHED_TABLES; entry++)
	{
		if (symbol_source_is_in(source, entry))
			return entry;
		if (entry->last_use < oldest->last_use)
			oldest = entry;
	}
	return oldest;
}

const SymbolTable *
symbol_source_fetch(SymbolSource *source)
{
	CachedSymbols *entry = choose_entry(source);

	if (!symbol_source_is_in(source, entry))
	{
		if (entry->table == NULL)
			entry->table = MemoryContextAlloc(TopMemoryContext, sizeof(SymbolTable));
		entry->owner = 0;
		if (!symbols_load(entry->table, source->stored.data, source->stored.len))
			return NULL;
		entry->owner = source->owner;
		entry->incarnation = source->incarnation;
	}
	entry->last_use = ++nfetches;
	source->cached = entry;
	return entry->table;
}
