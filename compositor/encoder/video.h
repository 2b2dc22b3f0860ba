/* The video rectangles of one attachment: coded on a worker, paced by the link and the terminal. */
#pragma once

#include "compositor/encoder/outlet.h"

struct video_pool;
struct video;

/* Calls wake when a frame has been sent. */
struct video_pool *video_pool_create(struct wl_event_loop *loop, struct outlet *outlet,
				     void (*wake)(void *data), void *data);
/* Close its videos first. */
void video_pool_destroy(struct video_pool *pool);
bool video_pool_acknowledge(struct video_pool *pool, const struct mws_msg_av1_ack *ack,
			    struct mws_fault *fault);
/* False once AV1 has failed, at either end. Videos that are open should then be closed. */
int64_t video_pool_get_delay_us(const struct video_pool *pool);
void video_pool_set_quality(struct video_pool *pool, int quality);
bool video_pool_is_usable(const struct video_pool *pool);
/* Whether a video of this size could open now. The first call starts to load the encoder. */
bool video_pool_can_open(struct video_pool *pool, struct mws_box box);

/* Null if the pool cannot open it. */
struct video *video_open(struct video_pool *pool, uint16_t stream, uint32_t window_id,
			 struct mws_box box);
void video_close(struct video *video);

bool video_has_room(const struct video *video, int64_t now_us);
/* When room may appear though nothing else happens; MWS_NEVER if it will not. */
int64_t video_get_deadline(const struct video *video, int64_t now_us);
/* Only if it has room. idle_us is how long the program took over this frame. */
void video_submit(struct video *video, const struct mws_image *image, int64_t idle_us);
