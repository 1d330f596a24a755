/*
 * decoder.h
 *		Reading an operator's solutions as terms.
 *
 * Ids are decoded a column at a time, in batches that start small, so that the
 * first rows come early, and grow for as long as their terms fit in work_mem.
 */
#ifndef SPARQL_DECODER_H
#define SPARQL_DECODER_H

#include "sparql/operator.h"

#define DECODER_MAX_ROWS 16384

typedef struct Decoder
{
	/* The batch's rdfterm datums, by variable: 0 for unbound, and NULL if not needed. */
	Datum **terms;

	/* It holds the terms and is reset for each batch; callers may allocate in it too. */
	MemoryContext batch_context;

	SparqlOp *op;
	RowBuffer ids;
	int target;			 /* rows for the next batch */
	const Rows *pending; /* the operator's batch, of which `position` rows are used */
	int position;
} Decoder;

/* Opens the operator, and decodes its `output`. */
extern Decoder *decoder_begin(SparqlOp *op, List *restrictions);

/* The number of rows in the next batch; 0 at the end. */
extern int decoder_next(Decoder *decoder);

/* Closes the operator. */
extern void decoder_end(Decoder *decoder);

/* No term if the variable, which may be NO_VARIABLE, is unbound. */
static inline Term
decoder_term(const Decoder *decoder, int variable, int row)
{
	if (variable == NO_VARIABLE || decoder->terms[variable] == NULL ||
		decoder->terms[variable][row] == (Datum) 0)
		return (Term){0};
	return term_from_datum(decoder->terms[variable][row]);
}

#endif
