/*
 * pack_group.h
 *		The body of one group: what its starter record and its length do not say.
 */
#ifndef CODEC_PACK_GROUP_H
#define CODEC_PACK_GROUP_H

#include "codec/pack.h"

/* Room for any body, and for what the writer spills past its end. */
#define PACK_BODY_ROOM(ncolumns) ((ncolumns) * (PACK_GROUP_ROWS * sizeof(uint64_t) + 12) + 8)

/* Write the body of a group of one or more rows and return its size. */
extern size_t pack_group_write(const PackGroup *group, int ncolumns, int nrows, uint8_t *body);

/* False if the body is damaged.  PACK_SLACK bytes past its end may be loaded. */
extern bool pack_group_read(const uint8_t *body, size_t size, const uint64_t *starter, int ncolumns,
							int nrows, PackGroup *out);

#endif
