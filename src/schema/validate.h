/*
 * validate.h
 *		Finding where data breaks its rules: everywhere, or where it has changed.
 */
#ifndef SCHEMA_VALIDATE_H
#define SCHEMA_VALIDATE_H

#include "schema/rules.h"

typedef void (*ViolationCallback)(const Rules *rules, const Rule *rule, const IdTriple *triple,
								  void *arg);

extern void validate_all(const Rules *rules, ViolationCallback report, void *arg);

typedef struct ChangedTriple
{
	IdTriple triple;
	bool added;
} ChangedTriple;

/*
 * For data that conformed before these changes: report a violation if there is
 * any.  They may include some that changed nothing, and are sorted here.
 */
extern void validate_changes(const Rules *rules, ChangedTriple *changes, size_t count,
							 ViolationCallback report, void *arg);

#endif
