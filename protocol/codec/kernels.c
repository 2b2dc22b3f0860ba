#include "protocol/codec/kernels.h"

#include "protocol/util/log.h"
#include <stdatomic.h>

#define HIGH_BITS 0x80808080u

static void compare(const uint32_t *a, const uint32_t *b, uint32_t alpha, int count, uint8_t *bits,
		    int first_bit)
{
	for (int x = 0, bit = first_bit; x < count; bit++) {
		uint32_t difference = 0;
		for (int end = MWS_MIN(x + 8, count); x < end; x++)
			difference |= (a[x] | alpha) ^ b[x];
		bits[bit / 8] |= (difference != 0) << bit % 8;
	}
}

static void copy(uint32_t *to, const uint32_t *from, uint32_t alpha, int count)
{
	for (int x = 0; x < count; x++)
		to[x] = from[x] | alpha;
}

static int count_edges(const uint32_t *row, int count)
{
	int edges = 0;
	for (int x = 1; x < count; x++)
		edges += row[x] != row[x - 1];
	return edges;
}

static struct mws_column_runs measure_column(const struct mws_image *strip, int x)
{
	const uint32_t *column = strip->pixels + x;
	size_t stride = strip->stride;
	int height = strip->height, top = 1, bottom = 1;
	while (top < height && column[top * stride] == column[0])
		top++;
	while (bottom < height &&
	       column[(height - 1 - bottom) * stride] == column[(height - 1) * stride])
		bottom++;
	bool repeats = x > 0;
	for (int y = 0; repeats && y < height; y++)
		repeats = column[y * stride] == (column - 1)[y * stride];
	return (struct mws_column_runs){ top, bottom, repeats, 0 };
}

static void measure_columns(const struct mws_image *strip, int x, struct mws_column_runs *runs)
{
	for (; x < strip->width; x++)
		runs[x] = measure_column(strip, x);
}

/* Byte by byte, with no carry from one to the next. */
static uint32_t add_bytes(uint32_t a, uint32_t b)
{
	return ((a & ~HIGH_BITS) + (b & ~HIGH_BITS)) ^ ((a ^ b) & HIGH_BITS);
}

static uint32_t subtract_bytes(uint32_t a, uint32_t b)
{
	return ((a | HIGH_BITS) - (b & ~HIGH_BITS)) ^ ((a ^ ~b) & HIGH_BITS);
}

static void predict(const uint32_t *row, const uint32_t *above, int x, int count, uint8_t *planes,
		    size_t plane_size)
{
	uint32_t left = x ? subtract_bytes(row[x - 1], above[x - 1]) : 0;
	for (; x < count; x++) {
		uint32_t step = subtract_bytes(row[x], above[x]);
		uint32_t residual = subtract_bytes(step, left);
		uint8_t green = residual >> 8;
		planes[x] = residual - green;
		planes[x + plane_size] = green;
		planes[x + 2 * plane_size] = (residual >> 16) - green;
		planes[x + 3 * plane_size] = residual >> 24;
		left = step;
	}
}

static void reconstruct(uint32_t *row, const uint32_t *above, int x, int count,
			const uint8_t *planes, size_t plane_size)
{
	uint32_t step = x ? subtract_bytes(row[x - 1], above[x - 1]) : 0;
	for (; x < count; x++) {
		uint32_t green = planes[x + plane_size], alpha = planes[x + 3 * plane_size];
		uint32_t blue = (planes[x] + green) & 0xff;
		uint32_t red = (planes[x + 2 * plane_size] + green) & 0xff;
		step = add_bytes(step, alpha << 24 | red << 16 | green << 8 | blue);
		row[x] = add_bytes(step, above[x]);
	}
}

const struct mws_kernels mws_kernels_plain = {
	compare, copy, copy, count_edges, measure_columns, predict, reconstruct,
};

const struct mws_kernels *mws_kernels(void)
{
	static _Atomic(const struct mws_kernels *) chosen;
	if (!chosen) {
		const struct mws_kernels *avx2 = mws_kernels_avx2();
		chosen = avx2 && !mws_debug_enabled("plain") ? avx2 : &mws_kernels_plain;
	}
	return chosen;
}
