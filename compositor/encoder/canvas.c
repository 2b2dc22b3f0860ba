#include "compositor/encoder/canvas.h"

#include "protocol/util/clock.h"

#define MAX_OVERDRAFT 2048
/* A sweep shows whole if it is quick, and as it comes if it is not. A new size is given longer. */
#define SHOW_INTERVAL_US (100 * MWS_MS)
#define SHOW_RESIZED_US (500 * MWS_MS)

static struct canvas_stream *get_stream(const struct canvas *canvas)
{
	return &canvas->shared->streams[canvas->stream - MWS_STREAM_WINDOW_FIRST];
}

static void run_encode(void *data)
{
	struct canvas *canvas = data;
	struct canvas_stream *stream = get_stream(canvas);
	canvas->coded =
		!stream->failed && mws_draw_encode(stream->coder, &canvas->request, &canvas->batch);
}

static enum MwsDrawPart choose_part(struct canvas *canvas, bool of_sweep)
{
	if (mws_mask_is_empty(&canvas->shadow.unsent)) {
		canvas->sweeping = false;
		return MWS_DRAW_LAST;
	}
	if (!of_sweep)
		return MWS_DRAW_ASIDE;
	int64_t now_us = mws_now_us();
	if (now_us < canvas->show_us)
		return MWS_DRAW_HOLD;
	canvas->show_us = now_us + SHOW_INTERVAL_US;
	return MWS_DRAW_SHOW;
}

static void send_batch(struct canvas *canvas, bool of_sweep)
{
	const struct mws_draw_batch *batch = &canvas->batch;
	if (!canvas->coded) {
		if (!get_stream(canvas)->failed)
			mws_log(MWS_LOG_ERROR, "out of memory: window %u is no longer drawn",
				canvas->window_id);
		get_stream(canvas)->failed = true;
		canvas->sweeping = false;
		return;
	}
	/* An average over about the last quarter of a million pixels. */
	double weight = batch->photo_pixels + (1 << 18);
	canvas->photo_bytes_per_pixel +=
		(batch->photo_size - canvas->photo_bytes_per_pixel * batch->photo_pixels) / weight;
	size_t size = outlet_send_batch(canvas->shared->outlet, canvas->stream, canvas->window_id,
					batch, choose_part(canvas, of_sweep));
	if (canvas->request.mask != &canvas->shadow.unsent)
		canvas->overdraft += size;
}

static void handle_slice_done(void *data)
{
	struct canvas *canvas = data;
	canvas->shared->slicing = NULL;
	send_batch(canvas, true);
}

void canvas_init(struct canvas *canvas, struct canvas_shared *shared, uint32_t window_id,
		 uint16_t stream)
{
	*canvas = (struct canvas){
		.shared = shared,
		.window_id = window_id,
		.stream = stream,
		.photo_bytes_per_pixel = 1,
		.job = { .run = run_encode, .done = handle_slice_done, .data = canvas },
		.request.shadow = &canvas->shadow,
	};
}

void canvas_finish(struct canvas *canvas)
{
	canvas_claim(canvas);
	mws_shadow_finish(&canvas->shadow);
	if (!canvas->begun)
		return;
	struct mws_msg msg = { .type = MWS_DRAW_END,
			       .stream = canvas->stream,
			       .draw_end.window_id = canvas->window_id };
	outlet_send(canvas->shared->outlet, &msg);
	struct canvas_stream *stream = get_stream(canvas);
	if (--stream->picture_count == 0) {
		mws_draw_encoder_destroy(stream->coder);
		*stream = (struct canvas_stream){ 0 };
	}
}

void canvas_claim(struct canvas *canvas)
{
	struct canvas_shared *shared = canvas->shared;
	struct canvas *slicing = shared->slicing;
	if (!slicing || slicing->stream != canvas->stream)
		return;
	shared->slicing = NULL;
	if (mws_worker_reclaim(shared->worker, &slicing->job))
		send_batch(slicing, true);
}

bool canvas_may_send(struct canvas *canvas)
{
	if (budget_has_room(&canvas->shared->outlet->budget))
		canvas->overdraft = 0;
	return canvas->overdraft < MAX_OVERDRAFT;
}

static bool begin(struct canvas *canvas)
{
	struct canvas_stream *stream = get_stream(canvas);
	if (!stream->coder && !(stream->coder = mws_draw_encoder_create()))
		return false;
	stream->picture_count++;
	canvas->begun = true;
	return true;
}

bool canvas_set_shape(struct canvas *canvas, const struct mws_msg_draw_shape *shape)
{
	struct mws_shadow *shadow = &canvas->shadow;
	bool resized = shape->width != shadow->image.width || shape->height != shadow->image.height;
	if (resized && !mws_shadow_resize(shadow, shape->width, shape->height))
		return false;
	if (!canvas->begun && !begin(canvas))
		return false;
	shadow->alpha = shape->opaque ? MWS_ALPHA : 0;
	canvas->request.scale = (shape->height + shape->logical_height - 1) / shape->logical_height;
	struct mws_msg msg = { .type = MWS_DRAW_SHAPE,
			       .stream = canvas->stream,
			       .draw_shape = *shape };
	msg.draw_shape.window_id = canvas->window_id;
	canvas->overdraft += outlet_send(canvas->shared->outlet, &msg);
	if (resized) {
		canvas->sweeping = true;
		canvas->show_us = mws_now_us() + SHOW_RESIZED_US;
	}
	return true;
}

static void prepare(struct canvas *canvas, struct mws_mask *mask, const atomic_bool *stop)
{
	canvas->request.mask = mask;
	canvas->request.target_size = budget_slice_size(&canvas->shared->outlet->budget);
	canvas->request.stop = stop;
}

void canvas_send(struct canvas *canvas, struct mws_mask *changed)
{
	mws_mask_remove(&canvas->shadow.unsent, changed);
	prepare(canvas, changed, NULL);
	run_encode(canvas);
	bool unfinished = !mws_mask_is_empty(changed);
	if (unfinished) {
		mws_mask_add(&canvas->shadow.unsent, changed);
		canvas_start_sweep(canvas);
	}
	mws_mask_clear(changed);
	send_batch(canvas, unfinished);
}

void canvas_start_sweep(struct canvas *canvas)
{
	if (!canvas->sweeping)
		canvas->show_us = mws_now_us() + SHOW_INTERVAL_US;
	canvas->sweeping = true;
}

bool canvas_submit_slice(struct canvas *canvas)
{
	struct canvas_shared *shared = canvas->shared;
	if (!canvas->sweeping || shared->slicing || !budget_has_room(&shared->outlet->budget))
		return false;
	prepare(canvas, &canvas->shadow.unsent, &canvas->job.hurry);
	shared->slicing = canvas;
	mws_worker_submit(shared->worker, &canvas->job);
	return true;
}
