/* An encoder and a terminal's pictures, joined by a link that reorders streams and loses video. */
#pragma once

#include "client/lib/pictures.h"
#include "compositor/encoder/encoder.h"

#define LOOP_WINDOWS 10

struct loop_window {
	struct encoder_window *coded;
	struct mws_msg_draw_shape shape;
	struct mws_image image; /* the program's */
	struct mws_image shown; /* what the terminal's updates have added up to */
	int updates;
};

struct loop {
	uint64_t seed;
	struct wl_event_loop *events;
	struct wl_event_source *pictures_source;
	struct encoder *encoder;
	struct mws_pictures *pictures;
	struct loop_window windows[LOOP_WINDOWS];
	uint32_t last_window_id;

	/* The link */
	uint64_t bytes_per_s;
	bool stalled; /* nothing leaves it */
	bool deaf; /* the terminal's answers are lost */
	bool garbled; /* every video frame arrives as zeros */
	int lost_frame; /* the number of a video frame that never arrives whole, or -1 */
	struct wl_list down, up;
	uint64_t sent_bytes, drained_bytes;
	int key_frames;
};

struct loop *loop_create(enum MwsEncoding encoding, uint64_t bytes_per_s, uint64_t seed);
void loop_destroy(struct loop *loop);

struct loop_window *loop_open(struct loop *loop, int index, int stream, int width, int height,
			      bool opaque);
void loop_close(struct loop_window *window);
void loop_resize(struct loop_window *window, int width, int height);
void loop_commit(struct loop_window *window, struct mws_box damage);

/* Delivers some of what is on its way. With wait, and nothing on its way, waits for an event. */
void loop_step(struct loop *loop, bool wait);
/* Steps until the terminal shows exactly what every program does. */
void loop_settle(struct loop *loop);
bool loop_is_exact(const struct loop *loop, const struct loop_window *window);
