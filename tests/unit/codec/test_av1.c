#include "protocol/codec/av1.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

struct pair {
	struct mws_image image, decoded;
	struct mws_av1_encoder *encoder;
	struct mws_av1_decoder *decoder;
	struct mws_error error;
};

static void pair_init(struct pair *pair, int width, int height)
{
	if (!mws_av1_load(&pair->error))
		fail_msg("%s", pair->error.text);
	pair->image = image_create(width, height);
	pair->decoded = image_create(width, height);
	pair->encoder = mws_av1_encoder_create(width, height);
	pair->decoder = mws_av1_decoder_create(width, height);
}

static void pair_finish(struct pair *pair)
{
	mws_image_finish(&pair->image);
	mws_image_finish(&pair->decoded);
	mws_av1_encoder_destroy(pair->encoder);
	mws_av1_decoder_destroy(pair->decoder);
}

static struct mws_av1_frame encode(struct pair *pair, size_t target_size, bool key)
{
	struct mws_av1_frame frame;
	mws_av1_encoder_set_image(pair->encoder, &pair->image);
	if (!mws_av1_encode(pair->encoder, target_size, key, &frame, &pair->error))
		fail_msg("%s", pair->error.text);
	return frame;
}

static double decode_psnr_db(struct pair *pair, struct mws_av1_frame frame)
{
	if (!mws_av1_decode(pair->decoder, frame.bytes, &pair->error))
		fail_msg("%s", pair->error.text);
	mws_av1_decoder_paint(pair->decoder, &pair->decoded);
	return image_psnr_db(&pair->image, &pair->decoded);
}

static void test_any_size_comes_out_frame_by_frame(void **state)
{
	static const int sizes[][2] = { { 1, 1 }, { 2, 1 }, { 1, 77 }, { 63, 9 }, { 131, 65 } };
	for (size_t i = 0; i < MWS_LENGTH(sizes); i++) {
		struct pair pair;
		pair_init(&pair, sizes[i][0], sizes[i][1]);
		for (int number = 0; number < 5; number++) {
			paint_film(&pair.image, number);
			struct mws_av1_frame frame = encode(&pair, 4000, number == 3);
			assert_int_equal(frame.key, number == 0 || number == 3);
			assert_true(decode_psnr_db(&pair, frame) > 33);
		}
		pair_finish(&pair);
	}
}

/* A wrong matrix or range is out by ten levels or more. */
static void test_colours_survive(void **state)
{
	static const uint32_t colours[] = { 0, 0xffffff, 0xff0000, 0x00ff00, 0x0000ff, 0x808080 };
	struct pair pair;
	pair_init(&pair, 32, 32);
	for (size_t i = 0; i < MWS_LENGTH(colours); i++) {
		mws_image_fill(&pair.image, MWS_ALPHA | colours[i]);
		assert_true(decode_psnr_db(&pair, encode(&pair, 4000, true)) > 40);
	}
	pair_finish(&pair);
}

static void test_the_rate_follows_its_target(void **state)
{
	static const size_t targets[] = { 2000, 1000, 2400, 400 };
	struct pair pair;
	pair_init(&pair, 320, 240);
	int number = 0;
	for (size_t i = 0; i < MWS_LENGTH(targets); i++) {
		size_t size = 0;
		for (int j = 0; j < 20; j++, number++) {
			paint_film(&pair.image, number);
			struct mws_av1_frame frame = encode(&pair, targets[i], false);
			/* Only the steep fall at the end is worth a key frame. */
			assert_int_equal(frame.key, number == 0 || number == 60);
			size += j >= 10 ? frame.bytes.size : 0;
		}
		assert_in_range(size / 10, targets[i] * 6 / 10, targets[i] * 14 / 10);
	}
	pair_finish(&pair);
}

static void test_a_frame_of_another_size_is_refused(void **state)
{
	struct pair pair;
	pair_init(&pair, 64, 48);
	struct mws_av1_frame frame = encode(&pair, 1000, true);
	static const int sizes[][2] = { { 65, 48 }, { 64, 49 }, { 64, 32 }, { 64, 33 }, { 1, 47 } };
	for (size_t i = 0; i < MWS_LENGTH(sizes); i++) {
		struct mws_av1_decoder *decoder = mws_av1_decoder_create(sizes[i][0], sizes[i][1]);
		bool is_padding = i >= 3;
		assert_int_equal(mws_av1_decode(decoder, frame.bytes, &pair.error), is_padding);
		mws_av1_decoder_destroy(decoder);
	}
	pair_finish(&pair);
}

static void test_a_key_frame_mends_any_mutation(void **state)
{
	struct pair pair;
	pair_init(&pair, 70, 50);
	paint_film(&pair.image, 0);
	struct mws_av1_frame frame = encode(&pair, 2000, true);
	uint8_t *bytes = malloc(frame.bytes.size);
	for (uint64_t run = 0; run < 300; run++) {
		uint64_t seed = run;
		struct mws_bytes mutated = { memcpy(bytes, frame.bytes.data, frame.bytes.size),
					     frame.bytes.size - run % 2 * run % frame.bytes.size };
		bytes[random_between(&seed, 0, run % 3 ? 30 : mutated.size - 1)] =
			random_next(&seed);
		if (mws_av1_decode(pair.decoder, mutated, &pair.error))
			mws_av1_decoder_paint(pair.decoder, &pair.decoded);
		assert_true(decode_psnr_db(&pair, frame) > 33);
	}
	free(bytes);
	pair_finish(&pair);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_any_size_comes_out_frame_by_frame),
		cmocka_unit_test(test_colours_survive),
		cmocka_unit_test(test_the_rate_follows_its_target),
		cmocka_unit_test(test_a_frame_of_another_size_is_refused),
		cmocka_unit_test(test_a_key_frame_mends_any_mutation),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
