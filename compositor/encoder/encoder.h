/*
 * Turns the windows of one attachment into drawing commands and AV1, as fast as the link and the
 * terminal take them. Every call, and every callback, is on the compositor's thread.
 */
#pragma once

#include "protocol/codec/image.h"
#include "protocol/wire/message.h"
#include <pixman.h>
#include <wayland-server-core.h>

struct encoder;
struct encoder_window;

/* None of these may call back into the encoder. */
struct encoder_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* All that was ever sent to the link, ours or not: what MWS_BUDGET is set against. */
	uint64_t (*sent_bytes)(void *data);
	/* The window with this window_data has stopped being busy. */
	void (*room)(void *data, void *window_data);
};

/* Uses AV1 only if capabilities, the terminal's, allow it. */
struct encoder *encoder_create(struct wl_event_loop *loop, enum MwsEncoding encoding,
			       uint32_t capabilities, const struct encoder_listener *listener,
			       void *data);
/* Destroy its windows first. */
void encoder_destroy(struct encoder *encoder);

/* Takes MWS_BUDGET and the terminal's messages about pictures; refuses any other. */
bool encoder_handle(struct encoder *encoder, const struct mws_msg *msg, struct mws_fault *fault);

/* From the coding of a video frame until the terminal has it; 0 while no video runs. */
int64_t encoder_get_video_delay_us(const struct encoder *encoder);

/* Windows on one stream share their coders' state, which ends with the last of them. */
struct encoder_window *encoder_window_create(struct encoder *encoder, uint32_t window_id,
					     uint16_t stream, void *window_data);
void encoder_window_destroy(struct encoder_window *window);

/*
 * The window now looks like image, which has the shape's size and differs from the last one only
 * within damage; after a change of size, anywhere. An opaque shape's alpha bytes mean nothing.
 *
 * The pixels stay the caller's. They stay valid and unchanged until it is about to call this again
 * or destroy the window, so the encoder may read them later, but only on this thread.
 * A new shape reaches the terminal even if no pixel changed.
 */
void encoder_window_update(struct encoder_window *window, const struct mws_msg_draw_shape *shape,
			   const struct mws_image *image, const pixman_region32_t *damage);

/* Whether another frame would only wait: the cue to withhold the program's frame callback. */
bool encoder_window_is_busy(const struct encoder_window *window);
