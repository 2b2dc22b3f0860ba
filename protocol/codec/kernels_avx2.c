/* Each loop takes whole vectors, and leaves the rest of a row to its plain twin. */
#include "protocol/codec/kernels.h"

#ifdef __x86_64__

#include "protocol/util/macros.h"
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static __m256i load(const void *from)
{
	return _mm256_loadu_si256(from);
}

AVX2 static void store(void *to, __m256i value)
{
	_mm256_storeu_si256(to, value);
}

AVX2 static void compare(const uint32_t *a, const uint32_t *b, uint32_t alpha, int count,
			 uint8_t *bits, int first_bit)
{
	__m256i alphas = _mm256_set1_epi32(alpha);
	unsigned bit = first_bit, byte = 0;
	int x = 0;
	for (; x + 8 <= count; x += 8, bit++) {
		__m256i difference =
			_mm256_xor_si256(_mm256_or_si256(load(a + x), alphas), load(b + x));
		byte |= (unsigned)!_mm256_testz_si256(difference, difference) << bit % 8;
		if (bit % 8 == 7) {
			bits[bit / 8] |= byte;
			byte = 0;
		}
	}
	if (byte)
		bits[bit / 8] |= byte;
	mws_kernels_plain.compare(a + x, b + x, alpha, count - x, bits, bit);
}

AVX2 static void copy(uint32_t *to, const uint32_t *from, uint32_t alpha, int count)
{
	__m256i alphas = _mm256_set1_epi32(alpha);
	int x = 0;
	for (; x + 8 <= count; x += 8)
		store(to + x, _mm256_or_si256(load(from + x), alphas));
	mws_kernels_plain.copy(to + x, from + x, alpha, count - x);
}

AVX2 static void stream(uint32_t *to, const uint32_t *from, uint32_t alpha, int count)
{
	__m256i alphas = _mm256_set1_epi32(alpha);
	int unaligned = -(uintptr_t)to % sizeof(alphas) / sizeof(*to);
	int x = MWS_MIN(unaligned, count);
	mws_kernels_plain.copy(to, from, alpha, x);
	for (; x + 8 <= count; x += 8)
		_mm256_stream_si256((__m256i *)(to + x), _mm256_or_si256(load(from + x), alphas));
	mws_kernels_plain.copy(to + x, from + x, alpha, count - x);
	_mm_sfence();
}

AVX2 static int count_edges(const uint32_t *row, int count)
{
	int x = 0, equal = 0;
	for (; x + 9 <= count; x += 8) {
		__m256i same = _mm256_cmpeq_epi32(load(row + x), load(row + x + 1));
		equal += __builtin_popcount(_mm256_movemask_ps(_mm256_castsi256_ps(same)));
	}
	return x - equal + mws_kernels_plain.count_edges(row + x, count - x);
}

AVX2 static __m256i measure_eight(const uint32_t *columns, size_t stride, int height)
{
	const uint32_t *last_row = columns + (height - 1) * stride;
	__m256i first = load(columns), last = load(last_row);
	__m256i in_top = _mm256_set1_epi32(-1), in_bottom = in_top, repeats = in_top;
	__m256i top = _mm256_setzero_si256(), bottom = top;
	for (int y = 0; y < height; y++) {
		__m256i down = load(columns + y * stride), up = load(last_row - y * stride);
		__m256i left = load(columns + y * stride - 1);
		in_top = _mm256_and_si256(in_top, _mm256_cmpeq_epi32(down, first));
		in_bottom = _mm256_and_si256(in_bottom, _mm256_cmpeq_epi32(up, last));
		repeats = _mm256_and_si256(repeats, _mm256_cmpeq_epi32(down, left));
		top = _mm256_sub_epi32(top, in_top);
		bottom = _mm256_sub_epi32(bottom, in_bottom);
	}
	return _mm256_or_si256(_mm256_or_si256(top, _mm256_slli_epi32(bottom, 8)),
			       _mm256_and_si256(repeats, _mm256_set1_epi32(1 << 16)));
}

AVX2 static void measure_columns(const struct mws_image *strip, int x, struct mws_column_runs *runs)
{
	if (x == 0) {
		struct mws_image first = { strip->pixels, 1, strip->height, strip->stride };
		mws_kernels_plain.measure_columns(&first, x++, runs);
	}
	for (; x + 8 <= strip->width; x += 8)
		store(runs + x, measure_eight(strip->pixels + x, strip->stride, strip->height));
	mws_kernels_plain.measure_columns(strip, x, runs);
}

/* Each pixel's green, in the places of its blue and its red. */
AVX2 static __m256i spread_green(__m256i pixels)
{
	return _mm256_shuffle_epi8(
		pixels,
		_mm256_broadcastsi128_si256(
			_mm_setr_epi8(1, -1, 1, -1, 5, -1, 5, -1, 9, -1, 9, -1, 13, -1, 13, -1)));
}

/* Within each half, four pixels become four bytes of each plane, or the other way round. */
AVX2 static __m256i transpose_bytes(__m256i bytes)
{
	return _mm256_shuffle_epi8(bytes,
				   _mm256_broadcastsi128_si256(_mm_setr_epi8(
					   0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)));
}

AVX2 static void predict(const uint32_t *row, const uint32_t *above, int x, int count,
			 uint8_t *planes, size_t plane_size)
{
	if (x == 0)
		mws_kernels_plain.predict(row, above, x++, 1, planes, plane_size);
	for (; x + 8 <= count; x += 8) {
		__m256i step = _mm256_sub_epi8(load(row + x), load(above + x));
		__m256i left = _mm256_sub_epi8(load(row + x - 1), load(above + x - 1));
		__m256i residual = _mm256_sub_epi8(step, left);
		residual = transpose_bytes(_mm256_sub_epi8(residual, spread_green(residual)));
		residual = _mm256_permutevar8x32_epi32(residual,
						       _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
		__m128i low = _mm256_castsi256_si128(residual);
		__m128i high = _mm256_extracti128_si256(residual, 1);
		_mm_storeu_si64(planes + x, low);
		_mm_storeu_si64(planes + x + plane_size, _mm_srli_si128(low, 8));
		_mm_storeu_si64(planes + x + 2 * plane_size, high);
		_mm_storeu_si64(planes + x + 3 * plane_size, _mm_srli_si128(high, 8));
	}
	mws_kernels_plain.predict(row, above, x, count, planes, plane_size);
}

AVX2 static __m256i load_residuals(const uint8_t *planes, size_t plane_size)
{
	__m128i low =
		_mm_unpacklo_epi64(_mm_loadu_si64(planes), _mm_loadu_si64(planes + plane_size));
	__m128i high = _mm_unpacklo_epi64(_mm_loadu_si64(planes + 2 * plane_size),
					  _mm_loadu_si64(planes + 3 * plane_size));
	__m256i residual = transpose_bytes(_mm256_permutevar8x32_epi32(
		_mm256_set_m128i(high, low), _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7)));
	return _mm256_add_epi8(residual, spread_green(residual));
}

AVX2 static void reconstruct(uint32_t *row, const uint32_t *above, int x, int count,
			     const uint8_t *planes, size_t plane_size)
{
	__m256i carry = x
		? _mm256_sub_epi8(_mm256_set1_epi32(row[x - 1]), _mm256_set1_epi32(above[x - 1]))
		: _mm256_setzero_si256();
	for (; x + 8 <= count; x += 8) {
		/* A running sum: within each half, then from the low half to the high. */
		__m256i sums = load_residuals(planes + x, plane_size);
		sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 4));
		sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 8));
		__m256i ends = _mm256_shuffle_epi32(sums, 0xff);
		sums = _mm256_add_epi8(sums, _mm256_permute2x128_si256(ends, ends, 0x08));
		store(row + x, _mm256_add_epi8(_mm256_add_epi8(sums, carry), load(above + x)));
		carry = _mm256_add_epi8(carry,
					_mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7)));
	}
	mws_kernels_plain.reconstruct(row, above, x, count, planes, plane_size);
}

const struct mws_kernels *mws_kernels_avx2(void)
{
	static const struct mws_kernels kernels = {
		compare, copy, stream, count_edges, measure_columns, predict, reconstruct,
	};
	return __builtin_cpu_supports("avx2") ? &kernels : NULL;
}

#else

const struct mws_kernels *mws_kernels_avx2(void)
{
	return NULL;
}

#endif
