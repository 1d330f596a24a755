/*
 * scan_loop.h
 *		The frame of a custom scan.
 */
#ifndef PLANNER_SCAN_LOOP_H
#define PLANNER_SCAN_LOOP_H

#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/extensible.h"

/* A zeroed node that starts with a CustomScanState. */
static inline Node *
make_scan_state(size_t size, const CustomExecMethods *methods)
{
	CustomScanState *state = (CustomScanState *) newNode(size, T_CustomScanState);

	state->methods = methods;
	return (Node *) state;
}

/*
 * Filter and project the rows whose values `next` sets in the scan slot.  Unlike
 * ExecScan(), it never takes the node for one that must recheck a changed row:
 * these nodes are planned only where no row is locked.
 */
static pg_attribute_always_inline TupleTableSlot *
scan_loop(ScanState *node, bool (*next)(ScanState *node, TupleTableSlot *slot))
{
	ExprContext *context = node->ps.ps_ExprContext;
	TupleTableSlot *slot = node->ss_ScanTupleSlot;

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		ResetExprContext(context);
		ExecClearTuple(slot);
		if (!next(node, slot))
			return NULL;
		context->ecxt_scantuple = ExecStoreVirtualTuple(slot);
		if (ExecQual(node->ps.qual, context))
			return node->ps.ps_ProjInfo != NULL ? ExecProject(node->ps.ps_ProjInfo) : slot;
		InstrCountFiltered1(node, 1);
	}
}

#endif
