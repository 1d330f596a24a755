/*
 * server_stub.c
 *		Just enough of the server for code that allocates and raises errors.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "server_stub.h"

typedef struct Context
{
	MemoryContextData header; /* for firstchild, nextchild, parent and reset_cbs */
	dlist_head chunks;
} Context;

typedef struct Chunk
{
	dlist_node link;
	Context *owner;
	max_align_t data[];
} Chunk;

MemoryContext CurrentMemoryContext;
ErrorContextCallback *error_context_stack;
sigjmp_buf *PG_exception_stack;
volatile sig_atomic_t InterruptPending;
char stub_message[256];

static int raised_sqlstate;

static void *
place_chunk(Chunk *chunk, Context *owner)
{
	if (chunk == NULL)
		abort();
	chunk->owner = owner;
	dlist_push_head(&owner->chunks, &chunk->link);
	return chunk->data;
}

static Chunk *
unlink_chunk(void *pointer)
{
	Chunk *chunk = (Chunk *) ((char *) pointer - offsetof(Chunk, data));

	dlist_delete(&chunk->link);
	return chunk;
}

void *
MemoryContextAllocExtended(MemoryContext context, Size size, int flags)
{
	size += sizeof(Chunk);
	return place_chunk(flags & MCXT_ALLOC_ZERO ? calloc(1, size) : malloc(size),
					   (Context *) context);
}

void *
MemoryContextAllocZero(MemoryContext context, Size size)
{
	return MemoryContextAllocExtended(context, size, MCXT_ALLOC_ZERO);
}

void *
palloc(Size size)
{
	return MemoryContextAllocExtended(CurrentMemoryContext, size, 0);
}

void *
palloc0(Size size)
{
	return MemoryContextAllocZero(CurrentMemoryContext, size);
}

void *
repalloc(void *pointer, Size size)
{
	Chunk *chunk = unlink_chunk(pointer);
	Context *owner = chunk->owner;

	return place_chunk(realloc(chunk, sizeof(Chunk) + size), owner);
}

void
pfree(void *pointer)
{
	free(unlink_chunk(pointer));
}

char *
pnstrdup(const char *in, Size len)
{
	len = strnlen(in, len);
	return memcpy(palloc0(len + 1), in, len);
}

MemoryContext
AllocSetContextCreateInternal(MemoryContext parent, const char *name, Size minContextSize,
							  Size initBlockSize, Size maxBlockSize)
{
	Context *context = calloc(1, sizeof(Context));

	context->header.parent = parent;
	if (parent != NULL)
	{
		context->header.nextchild = parent->firstchild;
		parent->firstchild = &context->header;
	}
	return &context->header;
}

void
MemoryContextRegisterResetCallback(MemoryContext context, MemoryContextCallback *cb)
{
	cb->next = context->reset_cbs;
	context->reset_cbs = cb;
}

/* Contexts must be deleted youngest first. */
void
MemoryContextDelete(MemoryContext context)
{
	dlist_head *chunks = &((Context *) context)->chunks;

	while (context->firstchild != NULL)
		MemoryContextDelete(context->firstchild);
	for (MemoryContextCallback *cb = context->reset_cbs; cb != NULL; cb = cb->next)
		cb->func(cb->arg);
	while (!dlist_is_empty(chunks))
		free(dlist_container(Chunk, link, dlist_pop_head_node(chunks)));
	if (context->parent != NULL)
		context->parent->firstchild = context->nextchild;
	free(context);
}

bool
errstart(int elevel, const char *domain)
{
	raised_sqlstate = ERRCODE_INTERNAL_ERROR;
	return elevel >= ERROR;
}

bool
errstart_cold(int elevel, const char *domain)
{
	return errstart(elevel, domain);
}

int
errcode(int sqlerrcode)
{
	raised_sqlstate = sqlerrcode;
	return 0;
}

/* A message that is not valid text could not be sent to a client. */
#define DEFINE_MESSAGE(name, text)                                                                 \
	int name(const char *fmt, ...)                                                                 \
	{                                                                                              \
		va_list arguments;                                                                         \
		char whole[1024];                                                                          \
                                                                                                   \
		va_start(arguments, fmt);                                                                  \
		vsnprintf(whole, sizeof(whole), fmt, arguments);                                           \
		va_end(arguments);                                                                         \
		if (pg_encoding_verifymbstr(PG_UTF8, whole, strlen(whole)) != (int) strlen(whole))         \
			abort();                                                                               \
		strlcpy(text, whole, sizeof(text));                                                        \
		return 0;                                                                                  \
	}

static char unused_message[1];

DEFINE_MESSAGE(errmsg, stub_message)
DEFINE_MESSAGE(errmsg_internal, stub_message)
DEFINE_MESSAGE(errdetail, unused_message)
DEFINE_MESSAGE(errdetail_internal, unused_message)
DEFINE_MESSAGE(errhint, unused_message)
DEFINE_MESSAGE(errcontext_msg, unused_message)

int
set_errcontext_domain(const char *domain)
{
	return 0;
}

void
pg_re_throw(void)
{
	siglongjmp(*PG_exception_stack, 1);
}

void
errfinish(const char *filename, int lineno, const char *funcname)
{
	pg_re_throw();
}

void
ProcessInterrupts(void)
{
}

void
check_stack_depth(void)
{
}

int
GetDatabaseEncoding(void)
{
	return PG_UTF8;
}

/* Not random at all, so that two runs can be compared. */
bool
pg_strong_random(void *buf, size_t len)
{
	memset(buf, 0x5A, len);
	return true;
}

int
stub_run(void (*function)(void *), void *arg)
{
	MemoryContext context = AllocSetContextCreate(NULL, "stub", ALLOCSET_DEFAULT_SIZES);

	CurrentMemoryContext = context;
	raised_sqlstate = 0;
	stub_message[0] = '\0';
	PG_TRY();
	{
		function(arg);
	}
	PG_CATCH();
	{
		/* raised_sqlstate tells of it. */
	}
	PG_END_TRY();
	MemoryContextDelete(context);
	return raised_sqlstate;
}
