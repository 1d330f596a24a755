/*
 * kernel_setting.h
 *		The setting that chooses between vector and scalar kernels.
 */
#ifndef STORAGE_KERNEL_SETTING_H
#define STORAGE_KERNEL_SETTING_H

/* Define triplestore.enable_vector_kernels, and select kernels by its value. */
extern void kernel_setting_init(void);

#endif
