/* The terminal's pictures, facing a server that breaks the rules. */
#include "client/lib/picture_frames.h"
#include "client/lib/pictures.h"
#include "protocol/codec/draw.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

#define STREAM MWS_STREAM_WINDOW_FIRST

static const uint8_t zeros[MWS_MAX_MESSAGE_SIZE];
static struct mws_pictures *pictures;
static struct mws_msg answer;

static void handle_send(void *data, const struct mws_msg *msg)
{
	answer = *msg;
}

static void handle_updated(void *data, uint32_t window_id, const pixman_region32_t *damage)
{
	assert_non_null(mws_pictures_find(pictures, window_id));
}

static int set_up(void **state)
{
	static const struct mws_pictures_listener listener = { handle_send, handle_updated };
	pictures = mws_pictures_create(&listener, NULL);
	return 0;
}

static int tear_down(void **state)
{
	mws_pictures_destroy(pictures);
	return 0;
}

static struct mws_msg shape(uint32_t window_id, int width, int height)
{
	return (struct mws_msg){
		.type = MWS_DRAW_SHAPE,
		.stream = STREAM,
		.draw_shape = { .window_id = window_id, .width = width, .height = height },
	};
}

/* One zero is a batch that paints nothing. */
static struct mws_msg draw(uint32_t window_id, enum MwsDrawPart part, size_t size)
{
	return (struct mws_msg){ .type = MWS_DRAW,
				 .stream = STREAM,
				 .draw = { window_id, part, { zeros, size } } };
}

static struct mws_msg video(uint32_t video_id, int x, int width, int height)
{
	return (struct mws_msg){ .type = MWS_VIDEO_OPEN,
				 .stream = STREAM,
				 .video_open = { 1, video_id, x, 0, width, height } };
}

static struct mws_msg fragment(uint32_t number, uint32_t frame_size, int index, size_t size)
{
	return (struct mws_msg){
		.type = MWS_AV1_FRAME,
		.av1_frame = { 1, number, frame_size, index, number == 0, { zeros, size } },
	};
}

static void allow(struct mws_msg msg)
{
	struct mws_fault fault = { 0 };
	if (!mws_pictures_handle(pictures, &msg, &fault))
		fail_msg("%s", fault.error.text);
}

static void refuse(struct mws_msg msg, uint32_t code, const char *reason)
{
	struct mws_fault fault = { 0 };
	assert_false(mws_pictures_handle(pictures, &msg, &fault));
	assert_true(fault.fatal);
	assert_int_equal(fault.code, code);
	assert_non_null(strstr(fault.error.text, reason));
}

static void test_a_new_size_is_not_shown_until_it_is_whole(void **state)
{
	for (int width = 10; width <= 20; width += 10) {
		allow(shape(1, width, 10));
		allow(draw(1, MWS_DRAW_HOLD, 1));
		allow(draw(1, MWS_DRAW_ASIDE, 1));
		assert_null(mws_pictures_find(pictures, 1));
		allow(draw(1, MWS_DRAW_LAST, 1));
		assert_int_equal(mws_picture_get_shape(mws_pictures_find(pictures, 1))->width,
				 width);
	}
	allow((struct mws_msg){ .type = MWS_DRAW_END, .stream = STREAM, .draw_end = { 1 } });
	assert_null(mws_pictures_find(pictures, 1));
}

static void test_drawing_needs_a_picture_on_its_own_stream(void **state)
{
	refuse(draw(1, MWS_DRAW_LAST, 1), MWS_ERROR_PROTOCOL, "no picture");
	allow(shape(1, 10, 10));
	struct mws_msg elsewhere = draw(1, MWS_DRAW_LAST, 1);
	elsewhere.stream++;
	refuse(elsewhere, MWS_ERROR_PROTOCOL, "no picture");
}

static void test_a_batch_is_bounded(void **state)
{
	allow(shape(1, 10, 10));
	allow(shape(2, 10, 10));
	for (size_t size = 0; size < MWS_DRAW_MAX_SIZE; size += sizeof(zeros))
		allow(draw(1, MWS_DRAW_FRAGMENT, sizeof(zeros)));
	refuse(draw(2, MWS_DRAW_LAST, 1), MWS_ERROR_PROTOCOL, "two windows");
	refuse(draw(1, MWS_DRAW_FRAGMENT, 1), MWS_ERROR_PROTOCOL, "exceeds");
}

static void test_pixels_and_windows_are_bounded(void **state)
{
	uint32_t id = 1;
	allow(shape(id, 8193, 8192));
	refuse(draw(id, MWS_DRAW_LAST, 1), MWS_ERROR_RESOURCE, "limit");
	for (; id <= MWS_MAX_SESSION_PIXELS / MWS_MAX_WINDOW_PIXELS; id++) {
		allow(shape(id, 8192, 8192));
		allow(draw(id, MWS_DRAW_LAST, 1));
	}
	for (; id <= 2 * MWS_MAX_WINDOWS; id++)
		allow(shape(id, 1, 1));
	refuse(draw(id - 1, MWS_DRAW_LAST, 1), MWS_ERROR_RESOURCE, "limit");
	refuse(shape(id, 1, 1), MWS_ERROR_RESOURCE, "windows");
}

static void test_videos_are_bounded(void **state)
{
	allow(shape(1, 8192, 8192));
	refuse(video(1, 1, 8192, 1), MWS_ERROR_PROTOCOL, "outside");
	allow(video(1, 0, 8192, 8192));
	refuse(video(1, 0, 1, 1), MWS_ERROR_PROTOCOL, "already");
	refuse(video(2, 0, 1, 1), MWS_ERROR_RESOURCE, "together");
}

static void test_fragments_must_fit_their_frame(void **state)
{
	refuse(fragment(0, 10, 1, 10), MWS_ERROR_PROTOCOL, "does not fit");
	refuse(fragment(0, 10, 0, 11), MWS_ERROR_PROTOCOL, "does not fit");
	allow(fragment(0, 2000, 0, MWS_VIDEO_FRAGMENT_SIZE));
	refuse(fragment(0, 9000, 5, MWS_VIDEO_FRAGMENT_SIZE), MWS_ERROR_PROTOCOL, "does not fit");
}

static void test_a_frame_that_will_not_decode_is_reported(void **state)
{
	allow(fragment(0, 100, 0, 100));
	allow(shape(1, 10, 10));
	allow(video(1, 0, 10, 10));
	struct pollfd readable = { .fd = mws_pictures_get_fd(pictures), .events = POLLIN };
	assert_int_equal(mws_poll_until(&readable, 1, MWS_NEVER), 1);
	mws_pictures_dispatch(pictures);
	assert_int_equal(answer.type, MWS_AV1_ACK);
	assert_true(answer.av1_ack.failed);
}

static void test_frames_that_never_complete_are_bounded(void **state)
{
	struct mws_video_frames frames = { 0 };
	for (uint32_t number = 0; number < 1000; number++) {
		uint32_t size = number < 900 ? 2000 : MWS_MAX_VIDEO_FRAME_SIZE;
		struct mws_msg msg = fragment(number, size, 0, MWS_VIDEO_FRAGMENT_SIZE);
		/* The same fragment twice is not two fragments. */
		assert_true(mws_video_frames_add(&frames, &msg.av1_frame));
		assert_true(mws_video_frames_add(&frames, &msg.av1_frame));
		assert_null(mws_video_frames_take(&frames));
		assert_true(frames.size <= (size_t)2 * MWS_MAX_VIDEO_FRAME_SIZE);
	}
	mws_video_frames_finish(&frames);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_a_new_size_is_not_shown_until_it_is_whole),
		TEST(test_drawing_needs_a_picture_on_its_own_stream),
		TEST(test_a_batch_is_bounded),
		TEST(test_pixels_and_windows_are_bounded),
		TEST(test_videos_are_bounded),
		TEST(test_fragments_must_fit_their_frame),
		TEST(test_a_frame_that_will_not_decode_is_reported),
		TEST(test_frames_that_never_complete_are_bounded),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
