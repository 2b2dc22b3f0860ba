/*
 * The exact side of a window: gets its shadow to the terminal. A small change goes at once; a large
 * one is swept out in slices, which a worker codes one at a time.
 */
#pragma once

#include "compositor/encoder/outlet.h"
#include "protocol/util/worker.h"

/* What the windows on a stream share, for as long as the terminal has a picture there. */
struct canvas_stream {
	struct mws_draw_encoder *coder;
	int picture_count;
	bool failed;
};

/* What all the canvases of an attachment share. Zeros, but for the first two, will do to start. */
struct canvas_shared {
	struct outlet *outlet;
	struct mws_worker *worker;
	struct canvas *slicing; /* the one that the worker has */
	struct canvas_stream streams[MWS_STREAM_COUNT - MWS_STREAM_WINDOW_FIRST];
};

struct canvas {
	struct canvas_shared *shared;
	uint32_t window_id;
	uint16_t stream;
	bool begun;
	struct mws_shadow shadow; /* see canvas_claim */
	double photo_bytes_per_pixel;

	bool sweeping;
	int64_t show_us; /* when the terminal should show what it has of the sweep */
	int64_t overdraft; /* bytes sent since the link last had room */

	struct mws_job job;
	struct mws_draw_request request;
	struct mws_draw_batch batch;
	bool coded;
};

void canvas_init(struct canvas *canvas, struct canvas_shared *shared, uint32_t window_id,
		 uint16_t stream);
void canvas_finish(struct canvas *canvas);

/*
 * Gets the shadow and the stream's coder back from the worker, within a fraction of a millisecond.
 * Without this, only the shadow's pixels and hole may be read, and nothing changed.
 */
void canvas_claim(struct canvas *canvas);
/* Whether a small update may go now: a little may, even when the link has no room. */
bool canvas_may_send(struct canvas *canvas);

/* These three need a claim. A new size needs a shadow without a hole. */
bool canvas_set_shape(struct canvas *canvas, const struct mws_msg_draw_shape *shape);
/* Sends a slice's worth of changed here and now, and leaves the rest to a sweep. Empties changed.
 */
void canvas_send(struct canvas *canvas, struct mws_mask *changed);
/* Call when something has become unsent. */
void canvas_start_sweep(struct canvas *canvas);

/* Hands the worker the next slice, if there is one and room for it. */
bool canvas_submit_slice(struct canvas *canvas);
