/*
 * ddl_guard.h
 *		Refusing what a triple table cannot do.
 */
#ifndef ACCESS_DDL_GUARD_H
#define ACCESS_DDL_GUARD_H

extern void ddl_guard_init(void);

extern _Noreturn void refuse_system_column(void);
extern _Noreturn void refuse_tablesample(void);

#endif
