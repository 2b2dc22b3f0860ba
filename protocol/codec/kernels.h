/* The coders' hot loops, in plain C and in vector code that gives the same results. */
#pragma once

#include "protocol/codec/image.h"

/* How a pixel column begins and ends. */
struct mws_column_runs {
	uint8_t top; /* the rows, from the first, that have its colour */
	uint8_t bottom; /* likewise from the last */
	uint8_t repeats; /* 1 if it equals the column to its left */
	uint8_t unused;
};

/* Residuals lie in four planes: blue less green, green, red less green, and alpha. */
#define MWS_PLANE_COUNT 4

struct mws_kernels {
	/* For each 8 pixels in which (a | alpha) differs from b, sets a bit, from first_bit on. */
	void (*compare)(const uint32_t *a, const uint32_t *b, uint32_t alpha, int count,
			uint8_t *bits, int first_bit);
	/* to = from | alpha */
	void (*copy)(uint32_t *to, const uint32_t *from, uint32_t alpha, int count);
	/* The same, but past the caches: quicker for more than they hold. */
	void (*stream)(uint32_t *to, const uint32_t *from, uint32_t alpha, int count);
	/* The pixels that differ from the next. */
	int (*count_edges)(const uint32_t *row, int count);
	/* For columns from x on, in a strip of at most 255 rows. */
	void (*measure_columns)(const struct mws_image *strip, int x, struct mws_column_runs *runs);
	/* From x on, each byte less (left + above - above left); left of the row lie zeros. */
	void (*predict)(const uint32_t *row, const uint32_t *above, int x, int count,
			uint8_t *planes, size_t plane_size);
	void (*reconstruct)(uint32_t *row, const uint32_t *above, int x, int count,
			    const uint8_t *planes, size_t plane_size);
};

/* From here on, a picture has left the caches before it is read again. */
#define MWS_STREAM_PIXELS (1 << 22)

extern const struct mws_kernels mws_kernels_plain;
/* Null if this processor lacks AVX2. */
const struct mws_kernels *mws_kernels_avx2(void);

/* The fastest that run here; the plain ones if MWS_DEBUG names "plain". */
const struct mws_kernels *mws_kernels(void);
