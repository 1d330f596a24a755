/*
 * row_spool.h
 *		Batches of solutions kept for reading again, on disk once they outgrow work_mem.
 */
#ifndef SPARQL_ROW_SPOOL_H
#define SPARQL_ROW_SPOOL_H

#include "sparql/operator.h"

typedef struct RowSpool RowSpool;

/* Read an open operator to its end.  The spool lives in the current memory context. */
extern RowSpool *row_spool_fill(SparqlOp *op);

/* As op_next() would. */
extern const Rows *row_spool_next(RowSpool *spool);

extern void row_spool_rewind(RowSpool *spool);
extern void row_spool_end(RowSpool *spool);

#endif
