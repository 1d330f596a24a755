/*
 * ddl_guard.h
 *		Refusing what a triple table cannot do.
 */
#ifndef ACCESS_DDL_GUARD_H
#define ACCESS_DDL_GUARD_H

extern void ddl_guard_init(void);

extern void refuse_system_column(void) pg_attribute_noreturn();
extern void refuse_tablesample(void) pg_attribute_noreturn();

#endif
