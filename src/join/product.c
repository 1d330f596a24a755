/*
 * product.c
 *		Every combination of the rows of parts that share no variable.
 */
#include "postgres.h"

#include "join/product.h"
#include "miscadmin.h"

typedef struct Factor
{
	Part *part;
	bool whole;		/* its batch holds all its rows */
	int row;		/* of that batch, for the next combination */
	TermId *values; /* its outputs, one after the other */
} Factor;

struct Product
{
	int nfactors;
	Factor *factors;
	Factor *fastest; /* the one whose row changes with each combination */
	int capacity;
	bool finished;
};

static void
choose_fastest(Product *product)
{
	product->fastest = product->factors;
	for (int i = 1; i < product->nfactors; i++)
	{
		if (product->factors[i].part->count > product->fastest->part->count)
			product->fastest = &product->factors[i];
	}
}

Product *
product_begin(Part *parts, int nparts, size_t memory)
{
	Product *product = palloc0(sizeof(Product));
	size_t ncolumns = 1;

	for (int i = 0; i < nparts; i++)
		ncolumns += parts[i].noutputs;
	product->capacity = (int) Min(memory / (ncolumns * sizeof(TermId)) + 1, JOIN_BATCH_MAX);
	product->nfactors = nparts;
	product->factors = palloc(nparts * sizeof(Factor));
	for (int i = 0; i < nparts; i++)
		product->factors[i] =
			(Factor){.part = &parts[i],
					 .whole = parts[i].finished,
					 .values = palloc(sizeof(TermId) * parts[i].noutputs * product->capacity)};
	choose_fastest(product);
	return product;
}

const TermId *
product_column(const Product *product, int part, int output)
{
	return product->factors[part].values + (size_t) output * product->capacity;
}

/* Move to the next combination of batches; false if there is none. */
static bool
next_batches(Product *product)
{
	int moved = product->nfactors - 1;

	while (moved >= 0 &&
		   (product->factors[moved].whole || !part_next(product->factors[moved].part)))
		moved--;
	if (moved < 0)
		return false;
	for (int i = moved + 1; i < product->nfactors; i++)
	{
		Factor *factor = &product->factors[i];

		if (factor->whole)
			continue;
		part_rewind(factor->part);
		if (!part_next(factor->part))
			elog(ERROR, "part of a join lost its rows");
		factor->whole = factor->part->finished;
	}
	choose_fastest(product);
	return true;
}

/* The fastest factor has been through its batch: carry into the others. */
static bool
next_rows(Product *product)
{
	product->fastest->row = 0;
	for (int i = 0; i < product->nfactors; i++)
	{
		Factor *factor = &product->factors[i];

		if (factor == product->fastest)
			continue;
		if (++factor->row < factor->part->count)
			return true;
		factor->row = 0;
	}
	return next_batches(product);
}

int
product_next(Product *product)
{
	int count = 0;

	while (count < product->capacity && !product->finished)
	{
		Factor *fastest = product->fastest;
		int length = Min(fastest->part->count - fastest->row, product->capacity - count);

		for (Factor *factor = product->factors; factor < product->factors + product->nfactors;
			 factor++)
		{
			for (int output = 0; output < factor->part->noutputs; output++)
			{
				const TermId *from = factor->part->columns[output] + factor->row;
				TermId *to = factor->values + (size_t) output * product->capacity + count;

				for (int i = 0; i < length; i++)
					to[i] = from[factor == fastest ? i : 0];
			}
		}
		count += length;
		fastest->row += length;
		if (fastest->row == fastest->part->count)
			product->finished = !next_rows(product);
		CHECK_FOR_INTERRUPTS();
	}
	return count;
}
