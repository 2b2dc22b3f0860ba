/* Gives the windows their turns, whenever a worker, the link, the terminal or the clock makes room.
 */
#include "compositor/encoder/encoder.h"

#include "compositor/encoder/track.h"
#include <assert.h>
#include <stdlib.h>

struct encoder {
	struct wl_event_loop *loop;
	enum MwsEncoding encoding;
	struct outlet outlet;
	struct canvas_shared canvases;
	struct video_pool *videos; /* null if AV1 is ruled out */
	struct wl_list active; /* the windows that are not idle, next to be served first */
	struct wl_event_source *worker_source, *timer, *idle;
	int64_t timer_us;
};

struct encoder_window {
	struct encoder *encoder;
	struct wl_list link; /* encoder.active, or empty */
	void *data;
	bool said_busy;
	struct track track;
};

/* A timer that is early does no harm, so it is set only to come sooner. */
static void wake_by(struct encoder *encoder, int64_t deadline_us, int64_t now_us)
{
	if (deadline_us >= encoder->timer_us)
		return;
	encoder->timer_us = deadline_us;
	wl_event_source_timer_update(encoder->timer,
				     MWS_MAX((deadline_us - now_us + MWS_MS - 1) / MWS_MS, 1));
}

static void advance(void *data)
{
	struct encoder *encoder = data;
	int64_t now_us = mws_now_us();
	struct wl_list served;
	wl_list_init(&served);
	struct encoder_window *window, *next;
	wl_list_for_each_safe(window, next, &encoder->active, link) {
		if (track_advance(&window->track)) {
			wl_list_remove(&window->link);
			wl_list_insert(served.prev, &window->link);
		}
	}
	wl_list_insert_list(encoder->active.prev, &served);

	wl_list_for_each_safe(window, next, &encoder->active, link) {
		bool freed = window->said_busy && !window->track.busy;
		window->said_busy = window->track.busy;
		if (freed)
			encoder->outlet.listener->room(encoder->outlet.data, window->data);
		wake_by(encoder, track_get_deadline(&window->track, now_us), now_us);
		if (track_is_idle(&window->track)) {
			wl_list_remove(&window->link);
			wl_list_init(&window->link);
		}
	}
}

static void handle_idle(void *data)
{
	struct encoder *encoder = data;
	encoder->idle = NULL;
	advance(encoder);
}

/* In this same turn of the loop, but after the session has written what it has for the link. */
static void advance_soon(struct encoder *encoder)
{
	if (!encoder->idle)
		encoder->idle = wl_event_loop_add_idle(encoder->loop, handle_idle, encoder);
}

static int handle_timer(void *data)
{
	struct encoder *encoder = data;
	encoder->timer_us = MWS_NEVER;
	advance(encoder);
	return 0;
}

static int handle_worker_readable(int fd, uint32_t mask, void *data)
{
	struct encoder *encoder = data;
	mws_worker_dispatch(encoder->canvases.worker);
	advance(encoder);
	return 0;
}

struct encoder *encoder_create(struct wl_event_loop *loop, enum MwsEncoding encoding,
			       uint32_t capabilities, const struct encoder_listener *listener,
			       void *data)
{
	struct encoder *encoder = malloc(sizeof(*encoder));
	if (!encoder)
		return NULL;
	*encoder = (struct encoder){
		.loop = loop,
		.encoding = capabilities & MWS_CAP_AV1 ? encoding : MWS_ENCODING_LOSSLESS,
		.outlet = { .listener = listener, .data = data },
		.canvases = { .outlet = &encoder->outlet, .worker = mws_worker_create(0) },
		.timer = wl_event_loop_add_timer(loop, handle_timer, encoder),
		.timer_us = MWS_NEVER,
	};
	budget_init(&encoder->outlet.budget);
	wl_list_init(&encoder->active);
	if (encoder->canvases.worker)
		encoder->worker_source =
			wl_event_loop_add_fd(loop, mws_worker_get_fd(encoder->canvases.worker),
					     WL_EVENT_READABLE, handle_worker_readable, encoder);
	if (!encoder->timer || !encoder->worker_source) {
		encoder_destroy(encoder);
		return NULL;
	}
	if (encoder->encoding != MWS_ENCODING_LOSSLESS)
		encoder->videos = video_pool_create(loop, &encoder->outlet, advance, encoder);
	return encoder;
}

void encoder_destroy(struct encoder *encoder)
{
	if (!encoder)
		return;
	struct wl_event_source *sources[] = { encoder->worker_source, encoder->timer,
					      encoder->idle };
	for (size_t i = 0; i < MWS_LENGTH(sources); i++)
		if (sources[i])
			wl_event_source_remove(sources[i]);
	video_pool_destroy(encoder->videos);
	mws_worker_destroy(encoder->canvases.worker);
	free(encoder);
}

bool encoder_handle(struct encoder *encoder, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct outlet *outlet = &encoder->outlet;
	if (msg->type == MWS_BUDGET) {
		budget_update(&outlet->budget, &msg->budget,
			      outlet->listener->sent_bytes(outlet->data), mws_now_us());
	} else if (msg->type == MWS_DRAW_ACK) {
		if (!budget_acknowledge(&outlet->budget, msg->draw_ack.weight))
			return mws_fatal(fault, MWS_ERROR_PROTOCOL,
					 "drawing was acknowledged that was never sent");
	} else if (msg->type == MWS_VIDEO_QUALITY) {
		if (encoder->videos)
			video_pool_set_quality(encoder->videos, msg->video_quality.quality);
	} else if (msg->type == MWS_AV1_ACK && encoder->videos) {
		if (!video_pool_acknowledge(encoder->videos, &msg->av1_ack, fault))
			return false;
	} else {
		return mws_msg_unsupported(msg, fault);
	}
	if (!wl_list_empty(&encoder->active))
		advance_soon(encoder);
	return true;
}

int64_t encoder_get_video_delay_us(const struct encoder *encoder)
{
	return encoder->videos ? video_pool_get_delay_us(encoder->videos) : 0;
}

struct encoder_window *encoder_window_create(struct encoder *encoder, uint32_t window_id,
					     uint16_t stream, void *window_data)
{
	assert(mws_route_allows(MWS_ROUTE_WINDOW, stream));
	struct encoder_window *window = malloc(sizeof(*window));
	if (!window)
		return NULL;
	*window = (struct encoder_window){ .encoder = encoder, .data = window_data };
	wl_list_init(&window->link);
	track_init(&window->track, &encoder->canvases, encoder->videos, encoder->encoding,
		   window_id, stream);
	return window;
}

void encoder_window_destroy(struct encoder_window *window)
{
	if (!window)
		return;
	track_finish(&window->track);
	wl_list_remove(&window->link);
	/* It may have had the worker. */
	advance_soon(window->encoder);
	free(window);
}

void encoder_window_update(struct encoder_window *window, const struct mws_msg_draw_shape *shape,
			   const struct mws_image *image, const pixman_region32_t *damage)
{
	struct encoder *encoder = window->encoder;
	track_update(&window->track, shape, image, damage);
	window->said_busy |= window->track.busy;
	if (wl_list_empty(&window->link))
		wl_list_insert(&encoder->active, &window->link);
	advance_soon(encoder);
}

bool encoder_window_is_busy(const struct encoder_window *window)
{
	return window->said_busy;
}
