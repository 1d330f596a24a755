/*
 * kernel_setting.c
 *		The setting that chooses between vector and scalar kernels.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "storage/kernel_setting.h"
#include "utils/guc.h"

static bool enable_vector_kernels = true;

static void
assign_enable_vector_kernels(bool value, void *extra)
{
	kernels_select(value);
}

void
kernel_setting_init(void)
{
	DefineCustomBoolVariable("triplestore.enable_vector_kernels",
							 "Enables the use of the processor's vector instructions.",
							 "When off, scalar code gives the same results more slowly.",
							 &enable_vector_kernels, true, PGC_USERSET, 0, NULL,
							 assign_enable_vector_kernels, NULL);
}
