/* The pictures of an mws-render, copied out of the memory that it shares and goes on drawing in. */
#pragma once

#include "protocol/wire/channel.h"
#include <pixman.h>

/* Starts as zeros. */
struct readback {
	pixman_image_t *image;
	uint32_t pixels;
	const uint32_t *shared;
};

/* Brings image up to date, or replaces it. False if done does not fit the memory. */
bool readback_take(struct readback *readback, const struct mws_msg_render_done *done,
		   struct mws_channel *helper);
/* Zeroes it. */
void readback_finish(struct readback *readback);
