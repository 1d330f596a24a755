/*
 * rows.c
 *		Solutions as columns of ids.
 */
#include "postgres.h"

#include "sparql/rows.h"

const TermId unbound_column[ROWS_MAX] = {0};

int *
variable_array(const Bitmapset *variables, int *count)
{
	int *array = palloc(bms_num_members(variables) * sizeof(int));

	*count = 0;
	for (int v = -1; (v = bms_next_member(variables, v)) >= 0;)
		array[(*count)++] = v;
	return array;
}

Rows
rows_make(const Execution *execution)
{
	return (Rows){.column = palloc0(execution->nvariables * sizeof(TermId *))};
}

void
row_buffer_init(RowBuffer *buffer, const Execution *execution, const Bitmapset *variables)
{
	*buffer = (RowBuffer){.rows = rows_make(execution), .context = CurrentMemoryContext};
	buffer->column = (TermId **) buffer->rows.column;
	buffer->variables = variable_array(variables, &buffer->width);
}

void
row_buffer_reserve(RowBuffer *buffer, int count)
{
	if (count <= buffer->capacity)
		return;
	buffer->capacity = Max(count, buffer->capacity * 2);
	for (int i = 0; i < buffer->width; i++)
	{
		TermId **column = &buffer->column[buffer->variables[i]];
		size_t size = buffer->capacity * sizeof(TermId);

		*column = *column ? repalloc(*column, size) : MemoryContextAlloc(buffer->context, size);
	}
}

void
row_buffer_append(RowBuffer *buffer, const Rows *from, int first, int count)
{
	row_buffer_reserve(buffer, buffer->rows.count + count);
	for (int i = 0; i < buffer->width; i++)
	{
		int v = buffer->variables[i];

		memcpy(buffer->column[v] + buffer->rows.count, from->column[v] + first,
			   count * sizeof(TermId));
	}
	buffer->rows.count += count;
}

void
row_buffer_select(RowBuffer *buffer, const Rows *from, const int *selection, int count)
{
	row_buffer_reserve(buffer, count);
	for (int i = 0; i < buffer->width; i++)
	{
		TermId *target = buffer->column[buffer->variables[i]];
		const TermId *source = from->column[buffer->variables[i]];

		for (int row = 0; row < count; row++)
			target[row] = source[selection[row]];
	}
	buffer->rows.count = count;
}

void
row_buffer_add_packed(RowBuffer *buffer, const void *row)
{
	row_buffer_reserve(buffer, buffer->rows.count + 1);
	for (int i = 0; i < buffer->width; i++)
		memcpy(&buffer->column[buffer->variables[i]][buffer->rows.count],
			   (const char *) row + i * sizeof(TermId), sizeof(TermId));
	buffer->rows.count++;
}
