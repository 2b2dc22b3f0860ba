/* The exact coder, from comparison to the decoder's canvas. */
#include "protocol/codec/draw.h"
#include "protocol/codec/motion.h"
#include "protocol/codec/photo.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

struct pair {
	struct mws_image image, canvas;
	struct mws_shadow shadow;
	struct mws_draw_encoder *encoder;
	struct mws_draw_decoder *decoder;
	int scale, copies;
	size_t target_size;
};

static void resize(struct pair *pair, int width, int height)
{
	assert_true(mws_image_resize(&pair->image, width, height));
	assert_true(mws_image_resize(&pair->canvas, width, height));
	assert_true(mws_shadow_resize(&pair->shadow, width, height));
}

static void pair_init(struct pair *pair, int width, int height)
{
	*pair = (struct pair){ .encoder = mws_draw_encoder_create(),
			       .decoder = mws_draw_decoder_create(),
			       .scale = 1,
			       .target_size = MWS_DRAW_MAX_SIZE };
	resize(pair, width, height);
}

static void pair_finish(struct pair *pair)
{
	mws_image_finish(&pair->image);
	mws_image_finish(&pair->canvas);
	mws_shadow_finish(&pair->shadow);
	mws_draw_encoder_destroy(pair->encoder);
	mws_draw_decoder_destroy(pair->decoder);
}

static void take(struct pair *pair)
{
	struct mws_mask changed, scratch;
	assert_true(mws_mask_init(&changed, pair->image.width, pair->image.height));
	assert_true(mws_mask_init(&scratch, pair->image.width, pair->image.height));
	mws_shadow_compare(&pair->shadow, &pair->image, mws_image_box(&pair->image), &changed);
	mws_motion_apply(&pair->shadow, &pair->image, &changed, &scratch);
	mws_shadow_take(&pair->shadow, &pair->image, &changed);
	mws_mask_add(&pair->shadow.unsent, &changed);
	pair->copies = pair->shadow.copy_count;
	mws_mask_finish(&changed);
	mws_mask_finish(&scratch);
}

static struct mws_bytes encode(struct pair *pair)
{
	struct mws_draw_request request = { &pair->shadow, &pair->shadow.unsent, pair->scale,
					    pair->target_size, NULL };
	struct mws_draw_batch batch;
	assert_true(mws_draw_encode(pair->encoder, &request, &batch));
	return batch.bytes;
}

static bool decode(struct mws_draw_decoder *decoder, struct mws_bytes batch,
		   const struct mws_image *canvas, struct mws_error *error)
{
	pixman_region32_t damage;
	pixman_region32_init(&damage);
	bool decoded = mws_draw_decode(decoder, batch, canvas, &damage, error);
	pixman_region32_fini(&damage);
	return decoded;
}

static size_t send_batch(struct pair *pair)
{
	struct mws_bytes batch = encode(pair);
	struct mws_error error;
	if (!decode(pair->decoder, batch, &pair->canvas, &error))
		fail_msg("%s", error.text);
	return batch.size;
}

/* Returns the bytes that it took. */
static size_t send_all(struct pair *pair)
{
	take(pair);
	size_t size = 0;
	do
		size += send_batch(pair);
	while (!mws_mask_is_empty(&pair->shadow.unsent));
	assert_true(images_match(&pair->image, pair->shadow.alpha, &pair->canvas));
	return size;
}

static void test_every_update_decodes_to_what_was_encoded(void **state)
{
	static const int widths[] = { 1, 7, 9, 63, 65, 333, 1031 }, heights[] = { 1, 2, 33, 131 };
	for (uint64_t run = 0; run < 56; run++) {
		uint64_t seed = run;
		struct pair pair;
		pair_init(&pair, widths[run % 7], heights[run % 4]);
		pair.shadow.alpha = run < 28 ? 0 : MWS_ALPHA;
		for (int i = 0; i < 30; i++) {
			pair.scale = random_between(&seed, 1, 2);
			pair.target_size = 1 << random_between(&seed, 6, 20);
			if (i % 10 == 9)
				resize(&pair, pair.image.width + random_between(&seed, 0, 20),
				       random_between(&seed, 1, 150));
			paint_anything(&pair.image, &seed);
			/* At times the next picture comes when this one is half sent, or not at
			 * all. */
			int choice = random_between(&seed, 0, 3);
			if (choice < 2)
				take(&pair);
			if (choice == 1)
				send_batch(&pair);
			if (choice >= 2)
				send_all(&pair);
		}
		send_all(&pair);
		pair_finish(&pair);
	}
}

static void test_scrolling_in_any_direction_is_a_copy(void **state)
{
	static const int offsets[][2] = { { 0, 17 }, { 0, -1 }, { 5, 0 }, { -3, 2 }, { 13, -29 } };
	struct pair pair;
	pair_init(&pair, 643, 401);
	int x = 0, y = 0;
	paint_photo(&pair.image, x, y);
	size_t whole = send_all(&pair);
	for (size_t i = 0; i < MWS_LENGTH(offsets); i++) {
		paint_photo(&pair.image, x += offsets[i][0], y += offsets[i][1]);
		assert_in_range(send_all(&pair), 1, whole / 6);
		assert_int_equal(pair.copies, 1);
	}
	pair_finish(&pair);
}

static void test_two_panes_scroll_in_one_update(void **state)
{
	struct pair pair;
	pair_init(&pair, 640, 400);
	struct mws_image left = mws_image_crop(&pair.image, (struct mws_box){ 0, 0, 320, 400 });
	struct mws_image right = mws_image_crop(&pair.image, (struct mws_box){ 320, 0, 640, 400 });
	for (int i = 0; i < 2; i++) {
		paint_text(&left, 0, 17 * i);
		paint_text(&right, 800, 340 - 34 * i);
		send_all(&pair);
	}
	assert_int_equal(pair.copies, 2);
	pair_finish(&pair);
}

static void test_known_glyphs_cost_little(void **state)
{
	struct pair pair;
	pair_init(&pair, 800, 510);
	paint_text(&pair.image, 0, 0);
	send_all(&pair);
	paint_text(&pair.image, 0, 17000);
	int glyphs = 800 / 8 * 510 / 17;
	assert_in_range(send_all(&pair), 1, 3 * glyphs);
	pair_finish(&pair);
}

static void test_text_of_any_colour_is_no_photograph(void **state)
{
	struct mws_image cell = image_create(64, 11);
	for (int shift = 0; shift < 24; shift += 8) {
		uint64_t seed = 1;
		paint_noise(&cell, &seed);
		for (int i = 0; i < cell.width * cell.height; i++) {
			uint32_t ink = cell.pixels[i] & 0x100 ? cell.pixels[i] & 0xff : 0;
			cell.pixels[i] = MWS_ALPHA | ink << shift;
		}
		assert_false(mws_photo_detect(&cell));
	}
	paint_photo(&cell, 0, 0);
	assert_true(mws_photo_detect(&cell));
	mws_image_finish(&cell);
}

/* Short columns use up the entries, and tall ones the pixels. */
static void test_a_full_dictionary_starts_again(void **state)
{
	uint64_t seed = 1;
	for (int gap = 2; gap <= 24; gap += 22) {
		struct pair pair;
		pair_init(&pair, 1024, 32 * 20);
		for (int page = 0; page < 5; page++) {
			for (int y = 4; y < pair.image.height; y += 32)
				for (int x = 0; x < pair.image.width; x++)
					*mws_image_at(&pair.image, x, y) =
						*mws_image_at(&pair.image, x, y + gap) =
							random_next(&seed);
			send_all(&pair);
		}
		pair_finish(&pair);
	}
}

/* A first batch with these commands, and no photographs. */
static struct mws_bytes wrap(struct mws_bytes commands, uint8_t *space, size_t capacity)
{
	ZSTD_CCtx *compressor = ZSTD_createCCtx();
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_windowLog, 17);
	ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, 1);
	ZSTD_outBuffer output = { space, capacity, 1 };
	ZSTD_inBuffer input = { commands.data, commands.size, 0 };
	space[0] = 0;
	assert_int_equal(ZSTD_compressStream2(compressor, &output, &input, ZSTD_e_flush), 0);
	ZSTD_freeCCtx(compressor);
	return (struct mws_bytes){ space, output.pos };
}

/* On the heap, where the sanitizer sees a stray write. */
static bool decode_first(struct mws_bytes batch, int width, int height, struct mws_error *error)
{
	struct mws_image canvas = { calloc((size_t)width * height, 4), width, height, width };
	struct mws_draw_decoder *decoder = mws_draw_decoder_create();
	bool decoded = decode(decoder, batch, &canvas, error);
	mws_draw_decoder_destroy(decoder);
	free(canvas.pixels);
	return decoded;
}

#define BYTES(...) { (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }) }

static void test_the_manuals_example_paints_what_it_says(void **state)
{
	struct mws_bytes commands = BYTES(2, 0, 0, 3, 4, 9, 2, 1, 0, 0, 0, 255, 255, 0, 0, 255);
	struct pair pair;
	pair_init(&pair, 3, 4);
	for (int i = 0; i < 12; i++)
		pair.image.pixels[i] = i < 6 ? 0xff000000 : 0xffffffff;
	uint8_t space[100];
	struct mws_error error;
	assert_true(
		decode(pair.decoder, wrap(commands, space, sizeof(space)), &pair.canvas, &error));
	assert_true(images_match(&pair.image, 0, &pair.canvas));
	pair_finish(&pair);
}

static void expect_refusal(struct mws_bytes commands, const char *reason)
{
	uint8_t space[1024];
	struct mws_error error;
	assert_false(decode_first(wrap(commands, space, sizeof(space)), 10, 100, &error));
	assert_non_null(strstr(error.text, reason));
}

static void test_bad_commands_are_refused(void **state)
{
	const struct {
		struct mws_bytes commands;
		const char *reason;
	} cases[] = {
		{ BYTES(MWS_COMMAND_FILL, 1, 0, 10, 1, 0, 0, 0, 0), "outside" },
		{ BYTES(MWS_COMMAND_FILL, 0, 0, 0, 1, 0, 0, 0, 0), "empty" },
		{ BYTES(MWS_COMMAND_FILL, 255, 255, 255, 255, 15, 0, 2, 1, 0, 0, 0, 0), "outside" },
		{ BYTES(MWS_COMMAND_FILL, 0, 0, 1, 1, 0), "malformed" },
		{ BYTES(MWS_COMMAND_COPY, 0, 0, 5, 5, 6, 0), "malformed" },
		{ BYTES(MWS_COMMAND_COLUMNS, 0, 0, 1, 1, 0, 0, 0), "malformed" },
		{ BYTES(MWS_COMMAND_COLUMNS, 0, 0, 1, 1, 1 | 4, 1, 0, 9, 9, 9, 9), "malformed" },
		{ BYTES(MWS_COMMAND_COLUMNS, 0, 0, 1, 65, 1, 1, 0, 9, 9, 9, 9), "malformed" },
		{ BYTES(MWS_COMMAND_PHOTO, 0, 0, 2, 2), "malformed" },
		{ BYTES(99, 0, 0, 1, 1), "malformed" },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++)
		expect_refusal(cases[i].commands, cases[i].reason);

	static uint8_t many[MWS_DRAW_MAX_SIZE + 100];
	static const uint8_t fill[] = { MWS_COMMAND_FILL, 0, 0, 10, 100, 0, 0, 0, 0 };
	for (size_t i = 0; i < sizeof(many); i++)
		many[i] = fill[i % sizeof(fill)];
	expect_refusal((struct mws_bytes){ many, 17 * sizeof(fill) }, "paints the window over");
	expect_refusal((struct mws_bytes){ many, sizeof(many) }, "exceed");
}

static size_t unwrap(struct mws_bytes batch, uint8_t *commands, size_t capacity)
{
	struct mws_reader reader = { .rest = batch };
	mws_read_bytes(&reader, mws_read_varint(&reader));
	ZSTD_DCtx *decompressor = ZSTD_createDCtx();
	ZSTD_inBuffer input = { reader.rest.data, reader.rest.size, 0 };
	ZSTD_outBuffer output = { commands, capacity, 0 };
	assert_false(ZSTD_isError(ZSTD_decompressStream(decompressor, &output, &input)));
	ZSTD_freeDCtx(decompressor);
	return output.pos;
}

/* Half the mutations go beneath zstd, which would otherwise stop most of them. */
static void test_mutated_batches_do_no_harm(void **state)
{
	static uint8_t bytes[1 << 16], space[1 << 16];
	int refused = 0;
	for (uint64_t seed = 0; seed < 20; seed++) {
		uint64_t random = seed;
		struct pair pair;
		pair_init(&pair, 131, 45);
		paint_text(&pair.image, 0, 0);
		if (seed % 2)
			paint_anything(&pair.image, &random);
		take(&pair);
		struct mws_bytes batch = encode(&pair);
		for (int i = 0; i < 40; i++) {
			memcpy(bytes, batch.data, batch.size);
			struct mws_bytes mutated = {
				bytes, seed % 2 ? batch.size : unwrap(batch, bytes, sizeof(bytes))
			};
			for (int j = 0; j <= i % 3; j++)
				bytes[random_between(&random, 0, mutated.size - 1) >> i % 4 * 2] =
					random_next(&random);
			if (i % 8 == 0)
				mutated.size = random_between(&random, 1, mutated.size);
			struct mws_error error;
			refused += !decode_first(seed % 2 ? mutated
							  : wrap(mutated, space, sizeof(space)),
						 131, 45, &error);
		}
		pair_finish(&pair);
	}
	assert_in_range(refused, 100, 799);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_update_decodes_to_what_was_encoded),
		cmocka_unit_test(test_scrolling_in_any_direction_is_a_copy),
		cmocka_unit_test(test_two_panes_scroll_in_one_update),
		cmocka_unit_test(test_known_glyphs_cost_little),
		cmocka_unit_test(test_text_of_any_colour_is_no_photograph),
		cmocka_unit_test(test_a_full_dictionary_starts_again),
		cmocka_unit_test(test_the_manuals_example_paints_what_it_says),
		cmocka_unit_test(test_bad_commands_are_refused),
		cmocka_unit_test(test_mutated_batches_do_no_harm),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
