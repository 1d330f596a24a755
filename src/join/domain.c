/*
 * domain.c
 *		The values that a variable may still take.
 */
#include "postgres.h"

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

/* The number of the domain's values before `id`.  An int could not hold every position. */
static inline uint64
rank_in_values(const Domain *domain, TermId id)
{
	const TermId *base = domain->values;

	if (domain->size == 0)
		return 0;
	for (uint64 left = domain->size; left > 1; left -= left / 2)
		base += base[left / 2 - 1] < id ? left / 2 : 0;
	return base - domain->values + (*base < id);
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
		uint64 rank = rank_in_values(domain, ids[i]);

		positions[nselected] = i;
		nselected += rank < domain->size && domain->values[rank] == ids[i];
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

	uint64 rank = rank_in_values(domain, from);

	*members = domain->values + rank;
	return (int) Min((uint64) max, domain->size - rank);
}

TermId
domain_nth(const Domain *domain, uint64 rank)
{
	return domain->values != NULL ? domain->values[rank] : id_set_nth(domain->set, rank);
}
