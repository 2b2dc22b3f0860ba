/* The encoder and the terminal's pictures together, without video. */
#include "tests/unit/codec/paint.h"
#include "tests/unit/encoder/loop.h"
#include "tests/unit/test.h"

#define SLOW_LINK 250000
#define FAST_LINK 125000000

static void do_anything(struct loop *loop, uint64_t *seed)
{
	int index = random_between(seed, 0, 3), choice = random_between(seed, 0, 19);
	int width = random_between(seed, 1, 420), height = random_between(seed, 1, 300);
	struct loop_window *window = &loop->windows[index];
	if (!window->coded) {
		loop_open(loop, index, random_between(seed, 0, 1), width, height, choice % 2);
	} else if (choice == 0) {
		loop_close(window);
		return;
	} else if (choice == 1) {
		loop_resize(window, width, height);
	} else if (choice == 2) {
		window->shape.opaque ^= 1;
	}
	loop_commit(window, paint_anything(&window->image, seed));
}

static void test_any_run_of_changes_comes_to_rest_exact(void **state)
{
	for (uint64_t run = 0; run < 9; run++) {
		uint64_t seed = run;
		struct loop *loop = loop_create(run % 3, run % 2 ? SLOW_LINK : FAST_LINK, run);
		for (int i = 1; i <= 150; i++) {
			do_anything(loop, &seed);
			for (int steps = random_between(&seed, 0, 4); steps; steps--)
				loop_step(loop, false);
			if (i % 75 == 0)
				loop_settle(loop);
		}
		loop_destroy(loop);
	}
}

static struct loop_window *open_text(struct loop *loop, int index, int width, int height)
{
	struct loop_window *window = loop_open(loop, index, index, width, height, true);
	paint_text(&window->image, 0, 0);
	loop_commit(window, mws_image_box(&window->image));
	loop_settle(loop);
	return window;
}

static void test_a_large_window_scrolls_cheaply_and_exactly(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_LOSSLESS, FAST_LINK, 1);
	struct loop_window *window = open_text(loop, 0, 2051, 1203);
	struct mws_image pane =
		mws_image_crop(&window->image, (struct mws_box){ 35, 21, 2040, 1190 });
	uint64_t seed = 1;
	for (int step = 1; step <= 6; step++) {
		uint64_t before = loop->sent_bytes;
		paint_text(&pane, 35, 21 + 17 * step);
		/* Single pixels, which a sample of the rows would miss. */
		for (int i = 0; i < 20; i++)
			*mws_image_at(&window->image, random_between(&seed, 0, i % 2 ? 30 : 2050),
				      random_between(&seed, 0, 1202)) ^= 1;
		loop_commit(window, mws_image_box(&window->image));
		loop_settle(loop);
		assert_in_range(loop->sent_bytes - before, 1, 20000);
	}
	loop_destroy(loop);
}

static struct mws_box type(struct loop_window *window, int glyph)
{
	struct mws_box box = { 8, 17, 16, 34 };
	struct mws_image cell = mws_image_crop(&window->image, box);
	paint_text(&cell, 8 * glyph, 0);
	return box;
}

static void test_a_typed_character_goes_at_once_in_few_bytes(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_text(loop, 0, 640, 400);
	uint64_t before = loop->sent_bytes;
	type(window, 5);
	loop_commit(window, mws_image_box(&window->image));
	assert_in_range(loop->sent_bytes - before, 1, 64);
	assert_false(encoder_window_is_busy(window->coded));
	loop_destroy(loop);
}

static void test_a_small_change_overtakes_a_large_one(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_LOSSLESS, SLOW_LINK, 1);
	struct loop_window *window = open_text(loop, 0, 640, 400);
	struct mws_box box = { 64, 0, 640, 400 };
	struct mws_image film = mws_image_crop(&window->image, box);
	paint_film(&film, 0);
	loop_commit(window, box);
	loop_step(loop, true);
	assert_true(encoder_window_is_busy(window->coded));

	paint_film(&film, 1);
	struct mws_box typed = type(window, 5);
	uint64_t before = loop->sent_bytes;
	loop_commit(window, mws_image_box(&window->image));
	uint64_t after = loop->sent_bytes;
	assert_in_range(after - before, 1, 8192);
	while (loop->drained_bytes < after)
		loop_step(loop, true);
	struct mws_image expected = mws_image_crop(&window->image, typed);
	struct mws_image shown = mws_image_crop(&window->shown, typed);
	assert_true(images_match(&expected, 0, &shown));
	loop_settle(loop);
	loop_destroy(loop);
}

static void test_a_new_shape_arrives_without_damage(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, FAST_LINK, 1);
	struct loop_window *window = open_text(loop, 0, 100, 50);
	int updates = window->updates;
	window->shape.state_serial = 7;
	loop_commit(window, (struct mws_box){ 0 });
	loop_settle(loop);
	assert_int_equal(window->updates, updates + 1);
	const struct mws_picture *picture =
		mws_pictures_find(loop->pictures, window->shape.window_id);
	assert_int_equal(mws_picture_get_shape(picture)->state_serial, 7);
	loop_destroy(loop);
}

static void test_windows_take_turns(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_LOSSLESS, SLOW_LINK, 1);
	struct loop_window *large = loop_open(loop, 0, 0, 800, 600, true);
	struct loop_window *lesser = loop_open(loop, 1, 1, 300, 240, true);
	paint_photo(&large->image, 0, 0);
	paint_photo(&lesser->image, 0, 0);
	loop_commit(large, mws_image_box(&large->image));
	loop_commit(lesser, mws_image_box(&lesser->image));
	while (!loop_is_exact(loop, lesser))
		loop_step(loop, true);
	uint64_t first = loop->sent_bytes;
	loop_settle(loop);
	assert_true(first < loop->sent_bytes / 2);
	loop_destroy(loop);
}

/* Returns the bytes sent while a program commits without pause. */
static uint64_t flood(struct loop *loop, struct loop_window *window, int side)
{
	uint64_t seed = 1, before = loop->sent_bytes;
	for (int i = 0; i < 100; i++) {
		struct mws_box box = { 0, 0, side, side };
		struct mws_image part = mws_image_crop(&window->image, box);
		paint_noise(&part, &seed);
		window->shape.state_serial++;
		loop_commit(window, box);
		loop_step(loop, false);
	}
	return loop->sent_bytes - before;
}

static void test_a_stalled_link_is_given_next_to_nothing(void **state)
{
	for (int side = 10; side <= 300; side += 290) {
		struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
		struct loop_window *window = open_text(loop, 0, 300, 300);
		loop->stalled = true;
		assert_in_range(flood(loop, window, side), 1, 20000);
		assert_true(encoder_window_is_busy(window->coded));
		loop->stalled = false;
		loop_settle(loop);
		loop_destroy(loop);
	}
}

static void test_a_terminal_that_never_acknowledges_gets_a_bounded_amount(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_LOSSLESS, FAST_LINK, 1);
	struct loop_window *window = open_text(loop, 0, 300, 300);
	loop->deaf = true;
	assert_in_range(flood(loop, window, 200), 1, 1000000);
	assert_int_equal(flood(loop, window, 200), 0);
	loop_destroy(loop);
}

static void test_acknowledging_what_was_never_sent_is_fatal(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, FAST_LINK, 1);
	const struct mws_msg lies[] = {
		{ .type = MWS_DRAW_ACK, .draw_ack = { 1 } },
		{ .type = MWS_AV1_ACK, .av1_ack = { 1, 0, 0 } },
	};
	for (size_t i = 0; i < MWS_LENGTH(lies); i++) {
		struct mws_fault fault = { 0 };
		assert_false(encoder_handle(loop->encoder, &lies[i], &fault));
		assert_true(fault.fatal);
	}
	loop_destroy(loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_any_run_of_changes_comes_to_rest_exact),
		cmocka_unit_test(test_a_typed_character_goes_at_once_in_few_bytes),
		cmocka_unit_test(test_a_small_change_overtakes_a_large_one),
		cmocka_unit_test(test_a_large_window_scrolls_cheaply_and_exactly),
		cmocka_unit_test(test_a_new_shape_arrives_without_damage),
		cmocka_unit_test(test_windows_take_turns),
		cmocka_unit_test(test_a_stalled_link_is_given_next_to_nothing),
		cmocka_unit_test(test_a_terminal_that_never_acknowledges_gets_a_bounded_amount),
		cmocka_unit_test(test_acknowledging_what_was_never_sent_is_fatal),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
