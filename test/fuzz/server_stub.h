/*
 * server_stub.h
 *		Just enough of the server for code that allocates and raises errors.
 *
 * Every allocation comes from malloc(), so that the sanitizers see its bounds.
 */
#ifndef FUZZ_SERVER_STUB_H
#define FUZZ_SERVER_STUB_H

/*
 * Call the function in a memory context of its own, which is deleted afterwards.
 * Returns the SQLSTATE of the error that it raised, or 0.
 */
extern int stub_run(void (*function)(void *), void *arg);

/* The primary message of that error. */
extern char stub_message[256];

#endif
