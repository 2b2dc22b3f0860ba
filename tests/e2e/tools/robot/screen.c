#include "desktop-control-client-protocol.h"
#include "tests/e2e/tools/robot/robot.h"
#include <fcntl.h>
#include <inttypes.h>

static struct zwlr_screencopy_manager_v1 *manager;
static struct wl_output *output;
static struct {
	int fd;
	struct wl_buffer *buffer;
	uint32_t width, height;
	struct zwlr_screencopy_frame_v1 *frame;
	int number;
	bool waits_for_damage;
} capture;

static void handle_buffer(void *data, struct zwlr_screencopy_frame_v1 *frame, uint32_t format,
			  uint32_t width, uint32_t height, uint32_t stride)
{
	if (format > WL_SHM_FORMAT_XRGB8888 || stride != width * 4)
		tool_die("cannot capture in format %#x", format);
	if (width != capture.width || height != capture.height) {
		if (capture.buffer)
			wl_buffer_destroy(capture.buffer);
		capture.buffer = tool_share(capture.fd, width, height, format);
		capture.width = width;
		capture.height = height;
	}
	if (capture.waits_for_damage)
		zwlr_screencopy_frame_v1_copy_with_damage(frame, capture.buffer);
	else
		zwlr_screencopy_frame_v1_copy(frame, capture.buffer);
}

static void handle_flags(void *data, struct zwlr_screencopy_frame_v1 *frame, uint32_t flags)
{
	if (flags)
		tool_die("the capture is upside down");
}

static void handle_ready(void *data, struct zwlr_screencopy_frame_v1 *frame, uint32_t seconds_high,
			 uint32_t seconds_low, uint32_t nanoseconds)
{
	tool_say("captured %d %u %u %" PRId64, capture.number, capture.width, capture.height,
		 mws_now_us());
}

static void handle_failed(void *data, struct zwlr_screencopy_frame_v1 *frame)
{
	tool_die("the compositor refused a capture");
}

static void handle_damage(void *data, struct zwlr_screencopy_frame_v1 *frame, uint32_t x,
			  uint32_t y, uint32_t width, uint32_t height)
{
}

static void run_capture(void)
{
	static const struct zwlr_screencopy_frame_v1_listener listener = {
		handle_buffer, handle_flags, handle_ready, handle_failed, handle_damage,
	};
	capture.number = tool_int();
	capture.waits_for_damage = tool_int();
	int cursor = tool_int();
	int x = tool_int(), y = tool_int(), width = tool_int(), height = tool_int();
	if (capture.frame)
		zwlr_screencopy_frame_v1_destroy(capture.frame);
	capture.frame = zwlr_screencopy_manager_v1_capture_output_region(manager, cursor, output, x,
									 y, width, height);
	zwlr_screencopy_frame_v1_add_listener(capture.frame, &listener, NULL);
}

const struct tool_command screen_commands[] = {
	/*
	 * Says "captured NUMBER WIDTH HEIGHT TIME_US" once the file holds the pixels. With WAIT,
	 * that is when the screen has changed since the last such capture. A new one cancels the
	 * old.
	 */
	{ "capture NUMBER WAIT CURSOR X Y WIDTH HEIGHT", run_capture },
	{ 0 },
};

void screen_init(const char *path)
{
	capture.fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	if (capture.fd < 0)
		tool_die("cannot open %s", path);
	manager = tool_bind(&zwlr_screencopy_manager_v1_interface, 2);
	output = tool_bind(&wl_output_interface, 1);
}
