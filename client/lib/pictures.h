/*
 * The terminal's copy of every window's pixels: the other end of the session's encoder.
 *
 * Pictures begin and end on their own streams, so one may arrive before its window or outlast it.
 * All calls and callbacks are on one thread.
 */
#pragma once

#include "protocol/codec/image.h"
#include "protocol/wire/message.h"
#include <pixman.h>

struct mws_pictures;
struct mws_picture;

struct mws_pictures_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	/* The picture is fit to show. After a change of size, damage is all of it. */
	void (*updated)(void *data, uint32_t window_id, const pixman_region32_t *damage);
};

struct mws_pictures_stats {
	uint64_t exact_updates, exact_bytes;
	uint64_t video_frames, video_bytes, video_frames_lost;
};

struct mws_pictures *mws_pictures_create(const struct mws_pictures_listener *listener, void *data);
void mws_pictures_destroy(struct mws_pictures *pictures);

/* Takes the server's messages about pictures; refuses any other. */
bool mws_pictures_handle(struct mws_pictures *pictures, const struct mws_msg *msg,
			 struct mws_fault *fault);

/* Call dispatch when the descriptor is readable: decoded video is waiting. */
int mws_pictures_get_fd(const struct mws_pictures *pictures);
void mws_pictures_dispatch(struct mws_pictures *pictures);

struct mws_pictures_stats mws_pictures_get_stats(const struct mws_pictures *pictures);

/*
 * Null while the window has nothing fit to show: before its first update, or midway through one
 * that changes its size. Valid until the next handle or dispatch.
 */
const struct mws_picture *mws_pictures_find(const struct mws_pictures *pictures,
					    uint32_t window_id);
const struct mws_msg_draw_shape *mws_picture_get_shape(const struct mws_picture *picture);
/* Whether no part of it is video, or still on its way. */
bool mws_picture_is_exact(const struct mws_picture *picture);
/* Copies region to the same place in target, which has the shape's size. Opaque gets alpha 255. */
void mws_picture_read(const struct mws_picture *picture, const struct mws_image *target,
		      const pixman_region32_t *region);
