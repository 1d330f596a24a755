/*
 * dictionary_symbols.h
 *		A backend's cache of expanded symbol tables.
 *
 * Expanding a table costs several look-ups, so it outlasts the statement.  No
 * entry can go stale: neither an incarnation nor an owner is ever used again.
 */
#ifndef STORAGE_DICTIONARY_SYMBOLS_H
#define STORAGE_DICTIONARY_SYMBOLS_H

#include "codec/symbols.h"
#include "storage/page.h"

typedef struct CachedSymbols
{
	uint64 incarnation;
	PageOwner owner; /* 0 while the table is not valid */
	uint64 last_use;
	SymbolTable *table;
} CachedSymbols;

/* One segment's symbols. */
typedef struct SymbolSource
{
	uint64 incarnation;
	PageOwner owner;
	ByteString stored;
	const CachedSymbols *cached; /* where they were last, if anywhere */
} SymbolSource;

static inline bool
symbol_source_is_in(const SymbolSource *source, const CachedSymbols *cached)
{
	return cached != NULL && cached->owner == source->owner &&
		   cached->incarnation == source->incarnation;
}

extern const SymbolTable *symbol_source_fetch(SymbolSource *source);

/* Valid until another source is used; NULL if the stored table is damaged. */
static inline const SymbolTable *
symbol_source_table(SymbolSource *source)
{
	return likely(symbol_source_is_in(source, source->cached)) ? source->cached->table
															   : symbol_source_fetch(source);
}

#endif
