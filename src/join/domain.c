/*
 * domain.c
 *		The values that a variable may still take.
 */
#include "postgres.h"

#include "join/id_list.h"
#include "join/domain.h"
#include "miscadmin.h"

#define ADD_CHUNK 65536

Domain
domain_of_values(const TermId *values, size_t count)
{
	static const TermId nothing = TERM_ID_NONE;

	return (Domain){.limited = true,
					.size = count,
					.values = count > 0 ? values : &nothing,
					.context = CurrentMemoryContext};
}

Domain
domain_of_set(IdSet *set)
{
	return (Domain){.limited = true, .size = id_set_size(set), .set = set};
}

void
domain_free(Domain *domain)
{
	if (domain->set != NULL)
		id_set_free(domain->set);
	*domain = (Domain){0};
}

static inline IdList
listed_values(const Domain *domain)
{
	return (IdList){domain->size, domain->values};
}

static void
copy_values_to_set(Domain *domain)
{
	MemoryContext caller = MemoryContextSwitchTo(domain->context);
	IdSet *set = id_set_create();

	for (uint64 done = 0; done < domain->size; done += ADD_CHUNK)
	{
		id_set_add(set, domain->values + done, (int) Min(ADD_CHUNK, domain->size - done));
		CHECK_FOR_INTERRUPTS();
	}
	domain->set = set;
	MemoryContextSwitchTo(caller);
}

int
domain_select(Domain *domain, const TermId *ids, int count, uint32 *positions)
{
	/* Search the array until that has cost about as much as making a bitmap would. */
	if (domain->set == NULL && (domain->searches += count) > domain->size + 256)
		copy_values_to_set(domain);
	if (domain->set != NULL)
		return id_set_select(domain->set, ids, count, positions);

	int nselected = 0;

	for (int i = 0; i < count; i++)
	{
		positions[nselected] = i;
		nselected += id_list_contains(listed_values(domain), ids[i]);
	}
	return nselected;
}

int
domain_read(const Domain *domain, TermId from, TermId *buffer, int max, const TermId **members)
{
	if (domain->values == NULL)
	{
		*members = buffer;
		return id_set_read(domain->set, from, buffer, max);
	}

	uint64 rank = id_list_rank(listed_values(domain), from);

	*members = domain->values + rank;
	return (int) Min((uint64) max, domain->size - rank);
}

TermId
domain_nth(const Domain *domain, uint64 rank)
{
	return domain->values != NULL ? domain->values[rank] : id_set_nth(domain->set, rank);
}
