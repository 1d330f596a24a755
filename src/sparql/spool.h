/*
 * spool.h
 *		Batches of solutions kept for reading again, on disk once they outgrow work_mem.
 */
#ifndef SPARQL_SPOOL_H
#define SPARQL_SPOOL_H

#include "sparql/operator.h"

typedef struct Spool Spool;

/* Read an open operator to its end.  The spool lives in the current memory context. */
extern Spool *spool_fill(SparqlOp *op);

/* As op_next() would. */
extern const Rows *spool_next(Spool *spool);

extern void spool_rewind(Spool *spool);
extern void spool_end(Spool *spool);

#endif
