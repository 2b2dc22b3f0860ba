/* The vector code gives what the plain code gives, at every awkward size. */
#include "protocol/codec/kernels.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

#define MAX_WIDTH 150

static const struct mws_kernels *const plain = &mws_kernels_plain;

static const struct mws_kernels *get_vector(void)
{
	const struct mws_kernels *vector = mws_kernels_avx2();
	if (!vector)
		skip();
	return vector;
}

/* On the heap and no larger than need be, so that the sanitizer sees any overrun. */
static struct mws_image random_image(uint64_t *seed, int width, int height)
{
	struct mws_image image = { calloc((size_t)width * height, sizeof(uint32_t)), width, height,
				   width };
	for (int i = 0; i < 4; i++)
		paint_anything(&image, seed);
	return image;
}

static void test_rows_compare_and_copy_alike(void **state)
{
	const struct mws_kernels *vector = get_vector();
	for (uint64_t run = 0; run < 3000; run++) {
		uint64_t seed = run;
		int width = 1 + run % MAX_WIDTH, first_bit = random_between(&seed, 0, 15);
		uint32_t alpha = run / MAX_WIDTH % 2 ? MWS_ALPHA : 0;
		struct mws_image a = random_image(&seed, width, 1),
				 b = random_image(&seed, width, 1);
		(run / (2 * MAX_WIDTH) % 2 ? vector->stream : vector->copy)(b.pixels, a.pixels,
									    alpha, width);
		assert_true(images_match(&a, alpha, &b));
		for (int i = 0; i < 3; i++)
			b.pixels[random_between(&seed, 0, width - 1)] ^= 1u << run % 32;

		uint8_t expected[8] = { 0 }, actual[8] = { 0 };
		plain->compare(a.pixels, b.pixels, alpha, width, expected, first_bit);
		vector->compare(a.pixels, b.pixels, alpha, width, actual, first_bit);
		assert_memory_equal(expected, actual, sizeof(actual));
		assert_int_equal(plain->count_edges(a.pixels, width),
				 vector->count_edges(a.pixels, width));
		free(a.pixels);
		free(b.pixels);
	}
}

static void test_columns_measure_alike(void **state)
{
	const struct mws_kernels *vector = get_vector();
	for (uint64_t run = 0; run < 600; run++) {
		uint64_t seed = run;
		struct mws_image strip = random_image(&seed, 1 + run % MAX_WIDTH, 1 + run % 64);
		struct mws_column_runs expected[MAX_WIDTH], actual[MAX_WIDTH];
		plain->measure_columns(&strip, 0, expected);
		vector->measure_columns(&strip, 0, actual);
		assert_memory_equal(expected, actual, strip.width * sizeof(*actual));
		free(strip.pixels);
	}
}

static void test_prediction_is_alike_and_reversible(void **state)
{
	const struct mws_kernels *both[] = { plain, get_vector() };
	for (uint64_t run = 0; run < 1500; run++) {
		uint64_t seed = run;
		int width = 1 + run % MAX_WIDTH;
		struct mws_image image = random_image(&seed, width, 2);
		const uint32_t *row = image.pixels + width;
		uint8_t planes[2][MWS_PLANE_COUNT * MAX_WIDTH];
		for (int i = 0; i < 2; i++) {
			uint32_t decoded[MAX_WIDTH];
			both[i]->predict(row, image.pixels, 0, width, planes[i], width);
			both[i]->reconstruct(decoded, image.pixels, 0, width, planes[i], width);
			assert_memory_equal(decoded, row, width * sizeof(*row));
		}
		assert_memory_equal(planes[0], planes[1], MWS_PLANE_COUNT * width);
		free(image.pixels);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_rows_compare_and_copy_alike),
		cmocka_unit_test(test_columns_measure_alike),
		cmocka_unit_test(test_prediction_is_alike_and_reversible),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
