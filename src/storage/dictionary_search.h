/*
 * dictionary_search.h
 *		Finding terms by their kind and the start of their value.
 */
#ifndef STORAGE_DICTIONARY_SEARCH_H
#define STORAGE_DICTIONARY_SEARCH_H

#include "storage/dictionary.h"
#include "storage/id_ranges.h"

/*
 * Ids that include those of all the dictionary's terms with a tag in the given
 * range and a value that starts with `prefix`, which is UTF-8.  Only large loads
 * are sorted, so the terms of small ones are all included, whatever they are.
 */
extern IdRanges *dictionary_search(Dictionary *dictionary, uint8 first_tag, uint8 last_tag,
								   const char *prefix);

#endif
