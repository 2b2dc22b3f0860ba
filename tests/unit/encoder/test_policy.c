#include "compositor/encoder/policy.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/test.h"

static const struct mws_box film = { 0, 0, 1000, 1000 }, none;

/* At 25 frames a second, exact coding would take this share of the link. */
static struct policy_sample sample_at(double share, struct mws_box video)
{
	return (struct policy_sample){
		.moving = { film, mws_box_area(film), MWS_SECOND / 25 },
		.video = video,
		.inside = !mws_box_is_empty(video),
		.exact_bytes_per_pixel = 1,
		.link_bytes_per_s = 25e6 / share,
	};
}

static void expect(struct policy *policy, struct policy_sample sample, struct mws_box expected)
{
	struct mws_box box = policy_choose(policy, &sample);
	assert_memory_equal(&box, &expected, sizeof(box));
}

static void test_video_starts_when_exact_coding_does_not_fit(void **state)
{
	struct policy policy = { MWS_ENCODING_AUTO, .av1_pixels_per_s = 100000000 };
	expect(&policy, sample_at(0.65, none), none);
	expect(&policy, sample_at(0.75, none), film);
	policy.encoding = MWS_ENCODING_LOSSLESS;
	expect(&policy, sample_at(100, none), none);
	policy.encoding = MWS_ENCODING_AV1;
	expect(&policy, sample_at(0.01, none), film);

	struct policy_sample still = sample_at(100, none);
	still.moving = (struct moving_part){ 0 };
	expect(&policy, still, none);
}

static void test_video_ends_only_when_exact_coding_has_long_fitted_well(void **state)
{
	struct policy policy = { MWS_ENCODING_AUTO, .av1_pixels_per_s = 100000000 };
	for (int i = 0; i < 100; i++)
		expect(&policy, sample_at(i % 10 == 9 ? 0.45 : 0.35, film), film);
	for (int i = 0; i < 14; i++)
		expect(&policy, sample_at(0.35, film), film);
	expect(&policy, sample_at(0.35, film), none);
}

static void test_a_link_faster_than_av1_stays_exact_unless_someone_types(void **state)
{
	struct policy policy = { MWS_ENCODING_AUTO, .av1_pixels_per_s = 10000000 };
	expect(&policy, sample_at(2, none), none);
	expect(&policy, sample_at(3, none), film);
	struct policy_sample typing = sample_at(0.4, none);
	typing.typing = true;
	expect(&policy, typing, film);
}

static void test_video_grows_to_its_neighbours_and_shrinks_to_what_moves(void **state)
{
	struct policy policy = { MWS_ENCODING_AUTO, .av1_pixels_per_s = 100000000 };
	expect(&policy, sample_at(5, none), film);
	struct policy_sample sample = sample_at(5, film);
	struct mws_box grown = { 0, 0, 1000, 1200 }, corner = { 0, 0, 400, 400 };
	sample.inside = false;
	sample.moving.box = (struct mws_box){ 0, 1000, 1000, 1200 };
	expect(&policy, sample, film);
	sample.now_us = MWS_SECOND;
	sample.moving.box.y1 = 1100;
	expect(&policy, sample, film);
	sample.moving.box.y1 = 1000;
	expect(&policy, sample, grown);

	sample = sample_at(5, grown);
	sample.moving.box = corner;
	sample.now_us = 2 * MWS_SECOND;
	expect(&policy, sample, grown);
	sample.now_us = 3 * MWS_SECOND;
	expect(&policy, sample, corner);
}

static void test_a_shadow_and_round_corners_are_left_out(void **state)
{
	struct mws_image image = image_create(100, 60);
	struct mws_image body = mws_image_crop(&image, (struct mws_box){ 10, 5, 90, 55 });
	assert_true(mws_box_is_empty(policy_opaque_part(&image, mws_image_box(&image))));
	paint_photo(&body, 0, 0);
	*mws_image_at(&image, 17, 53) = 0;
	struct mws_box part = policy_opaque_part(&image, mws_image_box(&image));
	assert_memory_equal(&part, (&(struct mws_box){ 16, 5, 88, 53 }), sizeof(part));
	mws_image_finish(&image);
}

static void test_only_photographs_that_keep_changing_move(void **state)
{
	struct mws_image image = image_create(512, 256);
	struct mws_box box = { 256, 10, 448, 200 };
	struct mws_image part = mws_image_crop(&image, box);
	paint_text(&image, 0, 0);
	paint_film(&part, 0);
	struct activity activity = { 0 };
	struct mws_mask changed;
	assert_true(activity_resize(&activity, 512, 256) && mws_mask_init(&changed, 512, 256));
	mws_mask_add_box(&changed, box);
	mws_mask_add_box(&changed, (struct mws_box){ 0, 0, 256, 256 });

	static const int times_ms[] = { 1000, 1040, 2000, 2040, 2080 };
	struct moving_part moving = { 0 };
	for (size_t i = 0; i < sizeof(times_ms) / sizeof(*times_ms); i++) {
		assert_int_equal(moving.pixels, 0);
		moving = activity_note(&activity, &image, &changed, true, times_ms[i] * MWS_MS);
	}
	assert_memory_equal(&moving.box, &box, sizeof(box));
	assert_int_equal(moving.interval_us, 40 * MWS_MS);
	mws_mask_finish(&changed);
	activity_finish(&activity);
	mws_image_finish(&image);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_video_starts_when_exact_coding_does_not_fit),
		cmocka_unit_test(test_video_ends_only_when_exact_coding_has_long_fitted_well),
		cmocka_unit_test(test_a_link_faster_than_av1_stays_exact_unless_someone_types),
		cmocka_unit_test(test_video_grows_to_its_neighbours_and_shrinks_to_what_moves),
		cmocka_unit_test(test_a_shadow_and_round_corners_are_left_out),
		cmocka_unit_test(test_only_photographs_that_keep_changing_move),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
