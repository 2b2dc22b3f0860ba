/* Video on a GPU's encoder, and every way back to software. */
#include "protocol/codec/av1.h"
#include "protocol/codec/av1_hardware.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/encoder/fake_gpu.h"
#include "tests/unit/encoder/loop.h"
#include "tests/unit/test.h"
#include <sys/wait.h>
#include <unistd.h>

#define WIDTH 259
#define HEIGHT 131
#define RECOGNISABLE_DB 30

static void load(void)
{
	struct mws_error error;
	if (!mws_av1_load(&error))
		fail_msg("%s", error.text);
}

struct film {
	struct mws_av1_encoder *encoder;
	struct mws_av1_decoder *decoder;
	int number;
};

static struct film film_create(void)
{
	return (struct film){ mws_av1_encoder_create(WIDTH, HEIGHT),
			      mws_av1_decoder_create(WIDTH, HEIGHT), 0 };
}

static void film_finish(struct film *film)
{
	mws_av1_encoder_destroy(film->encoder);
	mws_av1_decoder_destroy(film->decoder);
}

/* Checks each frame at the far end, and returns how many were key frames. */
static int play(struct film *film, int count, size_t target_size)
{
	struct mws_image image = image_create(WIDTH, HEIGHT), shown = image_create(WIDTH, HEIGHT);
	int keys = 0;
	for (; count > 0; count--) {
		struct mws_av1_frame frame;
		struct mws_error error;
		paint_film(&image, film->number++);
		mws_av1_encoder_set_image(film->encoder, &image);
		if (!mws_av1_encode(film->encoder, target_size, false, &frame, &error) ||
		    !mws_av1_decode(film->decoder, frame.bytes, &error))
			fail_msg("%s", error.text);
		mws_av1_decoder_paint(film->decoder, &shown);
		assert_true(image_psnr_db(&image, &shown) > RECOGNISABLE_DB);
		keys += frame.key;
	}
	mws_image_finish(&image);
	mws_image_finish(&shown);
	return keys;
}

static void expect_hardware(bool expected)
{
	load();
	assert_int_equal(mws_av1_hardware_works(), expected);
	int before = fake_gpu.frames;
	struct film film = film_create();
	assert_int_equal(play(&film, 4, 4000), 1);
	film_finish(&film);
	assert_int_equal(fake_gpu.frames - before, expected ? 4 : 0);
	assert_int_equal(fake_gpu.sessions, 0);
}

static void test_vaapi(void **state)
{
	fake_gpu_install("av1_vaapi", 1);
	expect_hardware(true);
}

static void test_nvenc(void **state)
{
	fake_gpu_install("av1_nvenc", 1);
	expect_hardware(true);
}

static void test_the_real_apis_find_nothing_on_what_is_no_gpu(void **state)
{
	int64_t software_pixels_per_s = mws_av1_guess_pixels_per_s();
	mws_av1_use_gpu("/dev/null");
	assert_true(mws_av1_guess_pixels_per_s() > software_pixels_per_s);
	expect_hardware(false);
	assert_int_equal(mws_av1_guess_pixels_per_s(), software_pixels_per_s);
}

static void test_wrong_colours_fail_the_trial(void **state)
{
	fake_gpu_install("av1_vaapi", 1);
	fake_gpu.narrows_range = true;
	expect_hardware(false);
}

static void test_only_a_lasting_change_of_rate_costs_a_key_frame(void **state)
{
	fake_gpu_install("av1_vaapi", 1);
	load();
	struct film film = film_create();
	assert_int_equal(play(&film, 3, 8000), 1);
	assert_int_equal(play(&film, 2, 5000) + play(&film, 6, 9000), 0);
	assert_int_equal(play(&film, 12, 5000), 1);
	assert_int_equal(play(&film, 1, 2000), 1);
	film_finish(&film);
}

static void test_a_failure_in_mid_video_loses_no_frame(void **state)
{
	fake_gpu_install("av1_vaapi", 8);
	load();
	struct film films[3];
	for (size_t i = 0; i < MWS_LENGTH(films); i++) {
		films[i] = film_create();
		play(&films[i], 2, 4000);
	}
	fake_gpu.broken = true;
	for (size_t i = 0; i < MWS_LENGTH(films); i++) {
		assert_true(mws_av1_hardware_works());
		assert_int_equal(play(&films[i], 3, 4000), 1);
		film_finish(&films[i]);
	}
	expect_hardware(false);
}

static bool shows_a_late_frame(const struct loop_window *window, int number)
{
	struct mws_image frame = image_create(WIDTH, HEIGHT);
	bool found = false;
	for (int age = 1; age <= 4 && !found; age++) {
		paint_film(&frame, 5 * (number - age));
		found = image_psnr_db(&frame, &window->shown) > RECOGNISABLE_DB;
	}
	mws_image_finish(&frame);
	return found;
}

/* Each draws whenever it is let, until all are well into their films and the GPU has run out. */
static void animate_ten_windows(void)
{
	load();
	struct loop *loop = loop_create(MWS_ENCODING_AV1, 125000000, 1);
	int numbers[10] = { 0 };
	for (int i = 0; i < 10; i++)
		loop_open(loop, i, i, WIDTH, HEIGHT, true);
	for (unsigned seen = 0; seen != (1 << 10) - 1 || !fake_gpu.refusals;) {
		bool drew = false;
		for (int i = 0; i < 10; i++) {
			struct loop_window *window = &loop->windows[i];
			if (encoder_window_is_busy(window->coded))
				continue;
			if (numbers[i] >= 12 && window->updates >= 8 &&
			    shows_a_late_frame(window, numbers[i]))
				seen |= 1 << i;
			assert_true(numbers[i] < 1000);
			paint_film(&window->image, 5 * numbers[i]++);
			loop_commit(window, mws_image_box(&window->image));
			drew = true;
		}
		loop_step(loop, !drew);
		while (!wl_list_empty(&loop->down) || !wl_list_empty(&loop->up))
			loop_step(loop, false);
	}
	loop_settle(loop);
	loop_destroy(loop);
}

static void test_ten_windows_share_two_hardware_encoders(void **state)
{
	fake_gpu_install("av1_vaapi", 2);
	animate_ten_windows();
	assert_true(fake_gpu.frames > 10);
	assert_true(mws_av1_hardware_works());
}

static void test_ten_windows_update_with_two_encoders_of_any_kind(void **state)
{
	fake_gpu_install("av1_vaapi", 2);
	fake_gpu.software_shares_cap = true;
	animate_ten_windows();
}

/* A process probes once, so each test has its own. */
int main(void)
{
	const struct CMUnitTest tests[][1] = {
		{ cmocka_unit_test(test_vaapi) },
		{ cmocka_unit_test(test_nvenc) },
		{ cmocka_unit_test(test_the_real_apis_find_nothing_on_what_is_no_gpu) },
		{ cmocka_unit_test(test_wrong_colours_fail_the_trial) },
		{ cmocka_unit_test(test_only_a_lasting_change_of_rate_costs_a_key_frame) },
		{ cmocka_unit_test(test_a_failure_in_mid_video_loses_no_frame) },
		{ cmocka_unit_test(test_ten_windows_share_two_hardware_encoders) },
		{ cmocka_unit_test(test_ten_windows_update_with_two_encoders_of_any_kind) },
	};
	int failures = 0;
	for (size_t i = 0; i < MWS_LENGTH(tests); i++) {
		pid_t pid = fork();
		if (pid == 0)
			return cmocka_run_group_tests(tests[i], NULL, NULL);
		int status = 1;
		waitpid(pid, &status, 0);
		failures += status != 0;
	}
	return failures;
}
