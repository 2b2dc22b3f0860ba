/* The terminal's video rectangles: decoded on a worker, and painted over their windows' pixels. */
#pragma once

#include "client/lib/pictures.h"

struct mws_videos;

struct mws_videos_listener {
	void (*send)(void *data, const struct mws_msg *msg);
	void (*painted)(void *data, uint32_t window_id, struct mws_box box);
};

/* Keeps the video figures in stats. */
struct mws_videos *mws_videos_create(const struct mws_videos_listener *listener, void *data,
				     struct mws_pictures_stats *stats);
void mws_videos_destroy(struct mws_videos *videos);

/* canvas is the window's, and must stay as it is until its video is closed. */
bool mws_videos_open(struct mws_videos *videos, const struct mws_msg_video_open *open,
		     const struct mws_image *canvas, struct mws_fault *fault);
void mws_videos_close(struct mws_videos *videos, uint32_t video_id);
void mws_videos_close_window(struct mws_videos *videos, uint32_t window_id);
bool mws_videos_add_fragment(struct mws_videos *videos, const struct mws_msg_av1_frame *fragment,
			     struct mws_fault *fault);
bool mws_videos_has_window(const struct mws_videos *videos, uint32_t window_id);

int mws_videos_get_fd(const struct mws_videos *videos);
void mws_videos_dispatch(struct mws_videos *videos);
