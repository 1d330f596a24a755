/*
 * shield.h
 *		Running server code inside a library's callback.
 *
 * An error must not jump through the library's frames.  The shield holds it back
 * while the library unwinds by itself, and throws it again afterwards.  Nothing
 * but that unwinding may happen in between, so no subtransaction is needed.
 */
#ifndef RDF_SHIELD_H
#define RDF_SHIELD_H

typedef struct Shield
{
	bool holding; /* an error waits to be thrown again */
} Shield;

/* Call the function, unless an error is held.  False if one is held on return. */
extern bool shield_call(Shield *shield, void (*function)(void *), void *arg);

/* Throw the held error, if any.  Call it as soon as the library has returned. */
extern void shield_release(Shield *shield);

#endif
