/* A copy of a window's picture with marks on it: frames, labels and other people's pointers. */
#pragma once

#include "protocol/codec/image.h"
#include <mws_protocol.h>
#include <pixman.h>

enum mark_kind {
	MARK_BAR,
	MARK_LABEL,
	MARK_POINTER,
};

/* Each fills its box, which is in pixels. */
struct mark {
	enum mark_kind kind;
	pixman_box32_t box;
	uint32_t colour; /* 0xRRGGBB */
	pixman_image_t *label; /* borrowed */
	uint32_t serial; /* tells one label from the next */
};

/* The shape of a pointer's box, in logical units. Its tip is at the top left. */
#define POINTER_WIDTH 14
#define POINTER_HEIGHT 20

struct marks {
	struct mark list[4 + MWS_MAX_GUESTS + MWS_MAX_SEATS];
	size_t count;
};

/* It starts zeroed. */
struct overlay {
	pixman_image_t *image;
	struct marks marks;
};

/*
 * Makes it picture with marks on top. damage says where picture has changed since the last call,
 * and grows to where the overlay has. After a failure, for want of memory, it is as it was.
 */
bool overlay_update(struct overlay *overlay, pixman_image_t *picture, const struct marks *marks,
		    pixman_region32_t *damage);
struct mws_image overlay_get_image(const struct overlay *overlay);
void overlay_finish(struct overlay *overlay);
