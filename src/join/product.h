/*
 * product.h
 *		Every combination of the rows of parts that share no variable.
 *
 * This is a nested loop over batches.  A part is run again for each combination
 * of the batches before it, unless all its rows fit in one batch.
 */
#ifndef JOIN_PRODUCT_H
#define JOIN_PRODUCT_H

#include "join/part.h"

typedef struct Product Product;

/* The parts have been started, and each is on its first batch, which is not empty. */
extern Product *product_begin(Part *parts, int nparts, size_t memory);

/* Make the next rows, and count them; 0 at the end. */
extern int product_next(Product *product);

/* Where those rows have one output of one part.  This never changes. */
extern const TermId *product_column(const Product *product, int part, int output);

#endif
