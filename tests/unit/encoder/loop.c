#include "tests/unit/encoder/loop.h"

#include "protocol/util/clock.h"
#include "tests/unit/codec/paint.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

#define STUCK_MS 20000

struct packet {
	struct wl_list link;
	struct mws_frame frame;
	uint8_t bytes[];
};

static size_t enqueue(struct wl_list *queue, const struct mws_msg *msg)
{
	uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_frame frame;
	assert_true(mws_msg_pack(msg, &writer, &frame));
	struct packet *packet = malloc(sizeof(*packet) + writer.size);
	packet->frame = frame;
	packet->frame.bytes.data = memcpy(packet->bytes, space, writer.size);
	wl_list_insert(queue->prev, &packet->link);
	return writer.size;
}

static void handle_encoder_send(void *data, const struct mws_msg *msg)
{
	struct loop *loop = data;
	loop->sent_bytes += enqueue(&loop->down, msg);
	if (msg->type == MWS_AV1_FRAME)
		loop->key_frames += msg->av1_frame.key && msg->av1_frame.fragment == 0;
}

static uint64_t handle_sent_bytes(void *data)
{
	return ((struct loop *)data)->sent_bytes;
}

static void handle_room(void *data, void *window_data)
{
	assert_false(encoder_window_is_busy(((struct loop_window *)window_data)->coded));
}

static void handle_pictures_send(void *data, const struct mws_msg *msg)
{
	enqueue(&((struct loop *)data)->up, msg);
}

static void handle_updated(void *data, uint32_t window_id, const pixman_region32_t *damage)
{
	struct loop *loop = data;
	const struct mws_picture *picture = mws_pictures_find(loop->pictures, window_id);
	assert_non_null(picture);
	const struct mws_msg_draw_shape *shape = mws_picture_get_shape(picture);
	for (struct loop_window *window = loop->windows; window < loop->windows + LOOP_WINDOWS;
	     window++) {
		if (window->shape.window_id != window_id)
			continue;
		if (window->shown.width != shape->width || window->shown.height != shape->height) {
			mws_image_finish(&window->shown);
			window->shown = image_create(shape->width, shape->height);
		}
		mws_picture_read(picture, &window->shown, damage);
		window->updates++;
	}
}

static int handle_pictures_readable(int fd, uint32_t mask, void *data)
{
	mws_pictures_dispatch(data);
	return 0;
}

static void report_budget(struct loop *loop)
{
	struct mws_msg msg = { .type = MWS_BUDGET,
			       .budget = { .drained_bytes = loop->drained_bytes,
					   .bytes_per_s = loop->bytes_per_s,
					   .rtt_us = 1000 } };
	struct mws_fault fault;
	assert_true(encoder_handle(loop->encoder, &msg, &fault));
}

struct loop *loop_create(enum MwsEncoding encoding, uint64_t bytes_per_s, uint64_t seed)
{
	static const struct encoder_listener encoder_listener = { handle_encoder_send,
								  handle_sent_bytes, handle_room };
	static const struct mws_pictures_listener pictures_listener = { handle_pictures_send,
									handle_updated };
	struct loop *loop = malloc(sizeof(*loop));
	*loop = (struct loop){ .seed = seed, .bytes_per_s = bytes_per_s, .lost_frame = -1 };
	wl_list_init(&loop->down);
	wl_list_init(&loop->up);
	loop->events = wl_event_loop_create();
	loop->encoder = encoder_create(loop->events, encoding, MWS_CAP_WINDOWS | MWS_CAP_AV1,
				       &encoder_listener, loop);
	loop->pictures = mws_pictures_create(&pictures_listener, loop);
	loop->pictures_source =
		wl_event_loop_add_fd(loop->events, mws_pictures_get_fd(loop->pictures),
				     WL_EVENT_READABLE, handle_pictures_readable, loop->pictures);
	report_budget(loop);
	return loop;
}

void loop_destroy(struct loop *loop)
{
	for (int i = 0; i < LOOP_WINDOWS; i++)
		loop_close(&loop->windows[i]);
	encoder_destroy(loop->encoder);
	wl_event_source_remove(loop->pictures_source);
	mws_pictures_destroy(loop->pictures);
	wl_event_loop_destroy(loop->events);
	wl_list_insert_list(&loop->down, &loop->up);
	struct packet *packet, *next;
	wl_list_for_each_safe(packet, next, &loop->down, link)
		free(packet);
	free(loop);
}

struct loop_window *loop_open(struct loop *loop, int index, int stream, int width, int height,
			      bool opaque)
{
	struct loop_window *window = &loop->windows[index];
	window->shape.window_id = ++loop->last_window_id;
	window->shape.opaque = opaque;
	window->coded = encoder_window_create(loop->encoder, window->shape.window_id,
					      MWS_STREAM_WINDOW_FIRST + stream, window);
	loop_resize(window, width, height);
	return window;
}

void loop_close(struct loop_window *window)
{
	encoder_window_destroy(window->coded);
	mws_image_finish(&window->image);
	mws_image_finish(&window->shown);
	*window = (struct loop_window){ 0 };
}

void loop_resize(struct loop_window *window, int width, int height)
{
	struct mws_msg_draw_shape *shape = &window->shape;
	assert_true(mws_image_resize(&window->image, width, height));
	shape->width = shape->logical_width = shape->geometry_width = width;
	shape->height = shape->logical_height = shape->geometry_height = height;
}

void loop_commit(struct loop_window *window, struct mws_box damage)
{
	pixman_region32_t region;
	pixman_region32_init_rect(&region, damage.x1, damage.y1, damage.x2 - damage.x1,
				  damage.y2 - damage.y1);
	encoder_window_update(window->coded, &window->shape, &window->image, &region);
	pixman_region32_fini(&region);
}

// NOLINTBEGIN(clang-analyzer-unix.Malloc): it cannot see into wl_list_remove
/* One of the next few; but on any stream except video's, the oldest. */
static struct packet *pick(struct loop *loop, struct wl_list *queue)
{
	struct wl_list *link = queue->next;
	for (int skip = random_between(&loop->seed, 0, 20); skip && link->next != queue; skip--)
		link = link->next;
	struct packet *packet = wl_container_of(link, packet, link);
	uint16_t stream = packet->frame.stream;
	if (stream != MWS_STREAM_VIDEO)
		wl_list_for_each(packet, queue, link)
			if (packet->frame.stream == stream)
				break;
	wl_list_remove(&packet->link);
	return packet;
}
// NOLINTEND(clang-analyzer-unix.Malloc)

static void deliver(struct loop *loop, struct wl_list *queue)
{
	struct packet *packet = pick(loop, queue);
	bool down = queue == &loop->down;
	struct mws_msg msg;
	struct mws_fault fault;
	bool accepted = mws_msg_receive(packet->frame, down ? MWS_FROM_SERVER : MWS_FROM_CLIENT,
					MWS_PHASE_ACTIVE, &msg, &fault);
	bool lost = down ? accepted && msg.type == MWS_AV1_FRAME && msg.av1_frame.fragment == 0 &&
			(int)msg.av1_frame.number == loop->lost_frame
			 : loop->deaf;
	static const uint8_t zeros[MWS_VIDEO_FRAGMENT_SIZE];
	if (accepted && loop->garbled && msg.type == MWS_AV1_FRAME)
		msg.av1_frame.data.data = zeros;
	if (accepted && !lost)
		accepted = down ? mws_pictures_handle(loop->pictures, &msg, &fault)
				: encoder_handle(loop->encoder, &msg, &fault);
	if (!accepted)
		fail_msg("%s", fault.error.text);
	loop->drained_bytes += down ? packet->frame.bytes.size : 0;
	free(packet);
}

void loop_step(struct loop *loop, bool wait)
{
	uint64_t drained_bytes = loop->drained_bytes;
	wait &= wl_list_empty(&loop->up);
	while (!wl_list_empty(&loop->up))
		deliver(loop, &loop->up);
	for (int count = random_between(&loop->seed, 1, 30);
	     count && !loop->stalled && !wl_list_empty(&loop->down); count--)
		deliver(loop, &loop->down);
	if (loop->drained_bytes != drained_bytes)
		report_budget(loop);

	uint64_t sent_bytes = loop->sent_bytes;
	bool busy[LOOP_WINDOWS];
	for (int i = 0; i < LOOP_WINDOWS; i++)
		busy[i] = loop->windows[i].coded && encoder_window_is_busy(loop->windows[i].coded);
	wl_event_loop_dispatch_idle(loop->events);
	for (int i = 0; i < LOOP_WINDOWS; i++)
		wait &= !busy[i] || encoder_window_is_busy(loop->windows[i].coded);
	wait &= loop->drained_bytes == drained_bytes && loop->sent_bytes == sent_bytes;

	int64_t start_us = mws_now_us();
	wl_event_loop_dispatch(loop->events, wait ? STUCK_MS : 0);
	if (wait && mws_now_us() - start_us >= STUCK_MS * MWS_MS)
		fail_msg("the encoder is stuck");
}

bool loop_is_exact(const struct loop *loop, const struct loop_window *window)
{
	const struct mws_picture *picture =
		mws_pictures_find(loop->pictures, window->shape.window_id);
	return picture && mws_picture_is_exact(picture) &&
		images_match(&window->image, window->shape.opaque ? MWS_ALPHA : 0, &window->shown);
}

void loop_settle(struct loop *loop)
{
	for (int i = 0; i < LOOP_WINDOWS; i++) {
		struct loop_window *window = &loop->windows[i];
		while (window->coded &&
		       (encoder_window_is_busy(window->coded) || !wl_list_empty(&loop->down) ||
			!loop_is_exact(loop, window)))
			loop_step(loop, true);
	}
}
