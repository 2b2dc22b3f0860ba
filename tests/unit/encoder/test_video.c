/* The encoder and the terminal's pictures together, with video. */
#include "protocol/codec/av1.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/encoder/loop.h"
#include "tests/unit/test.h"
#include <math.h>

#define SLOW_LINK 250000
#define FAST_LINK 125000000
/* Between a key frame, at 31 dB or more, and any other frame of the film, at 27 or less. */
#define RECOGNISABLE_DB 29

static const struct mws_box film_box = { 64, 40, 264, 161 };

static uint64_t frames_shown(const struct loop *loop)
{
	return mws_pictures_get_stats(loop->pictures).video_frames;
}

/* If a busy machine holds the test up, the encoder rightly sees a loss or a rest. */
static void expect_key_frames(const struct loop *loop, int count)
{
	assert_in_range(loop->key_frames, count, count + 2);
}

/* A page of text, around the place for a film. */
static struct loop_window *open_page(struct loop *loop, bool opaque)
{
	struct loop_window *window = loop_open(loop, 0, 0, 320, 200, opaque);
	paint_text(&window->image, 0, 0);
	loop_commit(window, mws_image_box(&window->image));
	loop_settle(loop);
	return window;
}

/* As a program does, it draws when it is let. */
static void play_frame(struct loop *loop, struct loop_window *window, int number)
{
	while (encoder_window_is_busy(window->coded))
		loop_step(loop, true);
	struct mws_image film = mws_image_crop(&window->image, film_box);
	paint_film(&film, 5 * number);
	loop_commit(window, mws_image_box(&window->image));
	loop_step(loop, false);
}

/* Returns the number of the next frame. */
static int play_until(struct loop *loop, struct loop_window *window, int number, uint64_t shown)
{
	for (; frames_shown(loop) < shown; number++) {
		assert_true(number < 500);
		play_frame(loop, window, number);
	}
	return number;
}

static bool shows_a_recent_frame(const struct loop_window *window, int number)
{
	struct mws_image shown = mws_image_crop(&window->shown, film_box);
	struct mws_image frame = image_create(shown.width, shown.height);
	double best_db = 0;
	while (best_db <= RECOGNISABLE_DB && number-- > 0) {
		paint_film(&frame, 5 * number);
		best_db = fmax(best_db, image_psnr_db(&frame, &shown));
	}
	mws_image_finish(&frame);
	if (best_db <= RECOGNISABLE_DB)
		print_error("the nearest frame is at %.1f dB\n", best_db);
	return best_db > RECOGNISABLE_DB;
}

static bool is_shown_exactly(const struct loop_window *window, struct mws_box box)
{
	struct mws_image expected = mws_image_crop(&window->image, box);
	struct mws_image shown = mws_image_crop(&window->shown, box);
	return images_match(&expected, 0, &shown);
}

static void test_a_film_that_does_not_fit_is_video_until_it_rests(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	int number = play_until(loop, window, 0, 20);
	assert_true(shows_a_recent_frame(window, number));
	assert_false(mws_picture_is_exact(mws_pictures_find(loop->pictures, 1)));
	assert_true(is_shown_exactly(window, (struct mws_box){ 0, 0, 320, film_box.y1 }));
	assert_true(is_shown_exactly(window, (struct mws_box){ 0, 0, film_box.x1, 200 }));
	expect_key_frames(loop, 1);
	loop_settle(loop);
	loop_destroy(loop);
}

static void test_the_encoding_and_the_link_decide(void **state)
{
	static const struct {
		enum MwsEncoding encoding;
		uint64_t bytes_per_s;
		bool video;
	} cases[] = {
		{ MWS_ENCODING_AUTO, FAST_LINK, false },
		{ MWS_ENCODING_LOSSLESS, SLOW_LINK, false },
		{ MWS_ENCODING_AV1, FAST_LINK, true },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct loop *loop = loop_create(cases[i].encoding, cases[i].bytes_per_s, i);
		struct loop_window *window = open_page(loop, true);
		int number = cases[i].video ? play_until(loop, window, 0, 1) : 0;
		while (number < 30)
			play_frame(loop, window, number++);
		loop_settle(loop);
		assert_int_equal(loop->key_frames > 0, cases[i].video);
		loop_destroy(loop);
	}
}

static void test_a_lost_frame_costs_a_key_frame_and_no_wrong_picture(void **state)
{
	for (int lost = 0; lost <= 6; lost += 6) {
		struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, lost);
		struct loop_window *window = open_page(loop, true);
		loop->lost_frame = lost;
		for (int number = 0, shown = 1; shown < 15; shown++) {
			number = play_until(loop, window, number, shown);
			assert_true(shows_a_recent_frame(window, number));
		}
		expect_key_frames(loop, 2);
		assert_true(mws_pictures_get_stats(loop->pictures).video_frames_lost > 0);
		loop_settle(loop);
		loop_destroy(loop);
	}
}

static void test_a_film_that_ends_on_a_lost_frame_comes_to_rest_exact(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	int number = play_until(loop, window, 0, 3);
	loop->deaf = true;
	play_frame(loop, window, number);
	loop_settle(loop);
	loop_destroy(loop);
}

static void test_a_terminal_that_cannot_decode_gets_exact_pictures(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AV1, FAST_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	loop->garbled = true;
	int number = 0;
	while (mws_pictures_get_stats(loop->pictures).video_frames_lost < 3)
		play_frame(loop, window, number++);
	for (int i = 0; i < 10; i++)
		play_frame(loop, window, number++);
	loop_settle(loop);
	assert_int_equal(frames_shown(loop), 0);
	expect_key_frames(loop, 3);
	loop_destroy(loop);
}

static void test_typing_does_not_wait_for_video(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	int number = play_until(loop, window, 0, 3);
	loop->stalled = true;
	struct mws_image film = mws_image_crop(&window->image, film_box);
	for (int i = 0; i < 5; i++) {
		struct mws_box box = { 8 * i, 17, 8 * i + 8, 34 };
		struct mws_image cell = mws_image_crop(&window->image, box);
		paint_text(&cell, 8 * i, 170);
		paint_film(&film, number + i);
		uint64_t before = loop->sent_bytes;
		loop_commit(window, mws_image_box(&window->image));
		assert_in_range(loop->sent_bytes - before, 1, 400);
		assert_true(encoder_window_is_busy(window->coded));
		loop_step(loop, false);
	}
	loop_destroy(loop);
}

static void test_alpha_is_kept_out_of_video(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AV1, FAST_LINK, 1);
	struct loop_window *window = open_page(loop, false);
	struct mws_image film = mws_image_crop(&window->image, film_box);
	uint32_t *corner = mws_image_at(&film, 0, film.height - 1);
	for (int number = 0; frames_shown(loop) < 5; number++) {
		assert_true(number < 500);
		while (encoder_window_is_busy(window->coded))
			loop_step(loop, true);
		paint_film(&film, number);
		*corner = 0x40101010;
		loop_commit(window, film_box);
	}
	assert_int_equal(*mws_image_at(&window->shown, film_box.x1, film_box.y2 - 1), *corner);
	loop_settle(loop);
	loop_destroy(loop);
}

static void test_a_window_may_resize_or_close_during_video(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	int number = play_until(loop, window, 0, 2);
	play_frame(loop, window, number);
	loop_resize(window, 271, 170);
	loop_commit(window, mws_image_box(&window->image));
	number = play_until(loop, window, number, frames_shown(loop) + 8);
	play_frame(loop, window, number);
	loop_close(window);
	open_page(loop, true);
	loop_destroy(loop);
}

static void test_noise_stays_within_the_budget(void **state)
{
	struct loop *loop = loop_create(MWS_ENCODING_AUTO, SLOW_LINK, 1);
	struct loop_window *window = open_page(loop, true);
	uint64_t seed = 1;
	while (frames_shown(loop) < 10) {
		paint_noise(&window->image, &seed);
		loop_commit(window, mws_image_box(&window->image));
		do {
			loop_step(loop, true);
			assert_in_range(loop->sent_bytes - loop->drained_bytes, 0, SLOW_LINK / 4);
		} while (encoder_window_is_busy(window->coded));
	}
	loop_settle(loop);
	loop_destroy(loop);
}

/* Loaded beforehand, so that no test plays on for as long as that takes. */
static int load_av1(void **state)
{
	struct mws_error error;
	return mws_av1_load(&error) ? 0 : -1;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_film_that_does_not_fit_is_video_until_it_rests),
		cmocka_unit_test(test_the_encoding_and_the_link_decide),
		cmocka_unit_test(test_a_lost_frame_costs_a_key_frame_and_no_wrong_picture),
		cmocka_unit_test(test_a_film_that_ends_on_a_lost_frame_comes_to_rest_exact),
		cmocka_unit_test(test_a_terminal_that_cannot_decode_gets_exact_pictures),
		cmocka_unit_test(test_typing_does_not_wait_for_video),
		cmocka_unit_test(test_alpha_is_kept_out_of_video),
		cmocka_unit_test(test_a_window_may_resize_or_close_during_video),
		cmocka_unit_test(test_noise_stays_within_the_budget),
	};
	return cmocka_run_group_tests(tests, load_av1, NULL);
}
