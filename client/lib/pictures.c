#include "client/lib/pictures.h"

#include "client/lib/picture_video.h"
#include "protocol/codec/draw.h"
#include "protocol/codec/kernels.h"
#include <stdlib.h>

/* Twice the server's limit, since ends on other streams may still be on their way. */
#define MAX_PICTURES (2 * MWS_MAX_WINDOWS)

struct mws_picture {
	struct mws_picture *next;
	uint16_t stream;
	struct mws_msg_draw_shape shape, next_shape;
	bool reshaped; /* next_shape waits for a batch */
	struct mws_image canvas;
	pixman_region32_t held; /* painted, but not yet shown */
	bool fit, complete;
	bool had_video; /* since the last complete update */
};

/* What the pictures on a stream share, for as long as there are any. */
struct stream {
	struct mws_draw_decoder *decoder;
	int picture_count;
	struct mws_writer batch; /* its fragments so far */
	uint32_t batch_window_id;
};

struct mws_pictures {
	const struct mws_pictures_listener *listener;
	void *data;
	struct mws_picture *first;
	int count;
	int64_t pixels;
	struct stream streams[MWS_STREAM_COUNT - MWS_STREAM_WINDOW_FIRST];
	struct mws_videos *videos;
	struct mws_pictures_stats stats;
};

static struct mws_picture *find_picture(const struct mws_pictures *pictures, uint32_t window_id)
{
	struct mws_picture *picture = pictures->first;
	while (picture && picture->next_shape.window_id != window_id)
		picture = picture->next;
	return picture;
}

static struct stream *get_stream(struct mws_pictures *pictures, uint16_t stream)
{
	return &pictures->streams[stream - MWS_STREAM_WINDOW_FIRST];
}

static void handle_video_send(void *data, const struct mws_msg *msg)
{
	struct mws_pictures *pictures = data;
	pictures->listener->send(pictures->data, msg);
}

static void handle_video_painted(void *data, uint32_t window_id, struct mws_box box)
{
	struct mws_pictures *pictures = data;
	pixman_region32_t damage;
	pixman_region32_init_rect(&damage, box.x1, box.y1, box.x2 - box.x1, box.y2 - box.y1);
	if (find_picture(pictures, window_id)->fit)
		pictures->listener->updated(pictures->data, window_id, &damage);
	pixman_region32_fini(&damage);
}

struct mws_pictures *mws_pictures_create(const struct mws_pictures_listener *listener, void *data)
{
	static const struct mws_videos_listener videos_listener = { handle_video_send,
								    handle_video_painted };
	struct mws_pictures *pictures = calloc(1, sizeof(*pictures));
	if (!pictures)
		return NULL;
	pictures->listener = listener;
	pictures->data = data;
	if (!(pictures->videos = mws_videos_create(&videos_listener, pictures, &pictures->stats))) {
		free(pictures);
		return NULL;
	}
	return pictures;
}

static void destroy_picture(struct mws_pictures *pictures, struct mws_picture *picture)
{
	mws_videos_close_window(pictures->videos, picture->next_shape.window_id);
	struct mws_picture **link = &pictures->first;
	while (*link != picture)
		link = &(*link)->next;
	*link = picture->next;
	pictures->count--;
	pictures->pixels -= mws_box_area(mws_image_box(&picture->canvas));

	struct stream *stream = get_stream(pictures, picture->stream);
	if (--stream->picture_count == 0) {
		mws_draw_decoder_destroy(stream->decoder);
		free(stream->batch.data);
		*stream = (struct stream){ 0 };
	}
	mws_image_finish(&picture->canvas);
	pixman_region32_fini(&picture->held);
	free(picture);
}

void mws_pictures_destroy(struct mws_pictures *pictures)
{
	if (!pictures)
		return;
	while (pictures->first)
		destroy_picture(pictures, pictures->first);
	mws_videos_destroy(pictures->videos);
	free(pictures);
}

static bool out_of_memory(struct mws_fault *fault)
{
	return mws_fatal(fault, MWS_ERROR_RESOURCE, "out of memory for a window's picture");
}

static bool begin_picture(struct mws_pictures *pictures, const struct mws_msg *msg,
			  struct mws_fault *fault)
{
	if (pictures->count == MAX_PICTURES)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "there are more than %d windows",
				 MWS_MAX_WINDOWS);
	struct stream *stream = get_stream(pictures, msg->stream);
	struct mws_picture *picture = calloc(1, sizeof(*picture));
	if (!picture || (!stream->decoder && !(stream->decoder = mws_draw_decoder_create()))) {
		free(picture);
		return out_of_memory(fault);
	}
	picture->next = pictures->first;
	picture->stream = msg->stream;
	picture->next_shape = msg->draw_shape;
	pixman_region32_init(&picture->held);
	pictures->first = picture;
	pictures->count++;
	stream->picture_count++;
	return true;
}

/* The picture that a message on its stream names. */
static struct mws_picture *get_picture(struct mws_pictures *pictures, const struct mws_msg *msg,
				       uint32_t window_id, struct mws_fault *fault)
{
	struct mws_picture *picture = find_picture(pictures, window_id);
	fault->window_id = window_id;
	if (picture && picture->stream == msg->stream)
		return picture;
	mws_fatal(fault, MWS_ERROR_PROTOCOL, "window %u has no picture on stream %u", window_id,
		  msg->stream);
	return NULL;
}

static bool handle_shape(struct mws_pictures *pictures, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	const struct mws_msg_draw_shape *shape = &msg->draw_shape;
	if (!find_picture(pictures, shape->window_id) && !begin_picture(pictures, msg, fault))
		return false;
	struct mws_picture *picture = get_picture(pictures, msg, shape->window_id, fault);
	if (!picture)
		return false;
	picture->next_shape = *shape;
	picture->reshaped = true;
	return true;
}

static bool resize(struct mws_pictures *pictures, struct mws_picture *picture,
		   struct mws_fault *fault)
{
	int width = picture->next_shape.width, height = picture->next_shape.height;
	int64_t pixels = (int64_t)width * height;
	int64_t total = pictures->pixels + pixels - mws_box_area(mws_image_box(&picture->canvas));
	if (pixels > MWS_MAX_WINDOW_PIXELS || total > MWS_MAX_SESSION_PIXELS)
		return mws_fatal(
			fault, MWS_ERROR_RESOURCE,
			"a window of %dx%d is over the limit of %d pixels, or of %d for all", width,
			height, MWS_MAX_WINDOW_PIXELS, MWS_MAX_SESSION_PIXELS);
	mws_videos_close_window(pictures->videos, picture->next_shape.window_id);
	if (!mws_image_resize(&picture->canvas, width, height))
		return out_of_memory(fault);
	pictures->pixels = total;
	picture->fit = false;
	return true;
}

static bool apply_shape(struct mws_pictures *pictures, struct mws_picture *picture,
			struct mws_fault *fault)
{
	const struct mws_msg_draw_shape *shape = &picture->next_shape;
	bool resized =
		shape->width != picture->canvas.width || shape->height != picture->canvas.height;
	if (resized && !resize(pictures, picture, fault))
		return false;
	if (resized || shape->opaque != picture->shape.opaque)
		pixman_region32_reset(&picture->held,
				      &(pixman_box32_t){ 0, 0, shape->width, shape->height });
	picture->shape = *shape;
	picture->reshaped = false;
	return true;
}

static bool run_batch(struct mws_pictures *pictures, struct mws_picture *picture,
		      struct mws_bytes batch, enum MwsDrawPart part, struct mws_fault *fault)
{
	if (picture->reshaped && !apply_shape(pictures, picture, fault))
		return false;
	uint32_t window_id = picture->shape.window_id;
	pixman_region32_t aside;
	pixman_region32_init(&aside);
	pixman_region32_t *damage =
		part == MWS_DRAW_ASIDE && picture->fit ? &aside : &picture->held;
	struct mws_error error;
	bool decoded = mws_draw_decode(get_stream(pictures, picture->stream)->decoder, batch,
				       &picture->canvas, damage, &error);
	picture->complete = part == MWS_DRAW_LAST;
	if (decoded && (damage == &aside || part == MWS_DRAW_SHOW || part == MWS_DRAW_LAST)) {
		picture->fit = true;
		if (picture->complete)
			picture->had_video = mws_videos_has_window(pictures->videos, window_id);
		pictures->stats.exact_updates++;
		pictures->listener->updated(pictures->data, window_id, damage);
		pixman_region32_clear(damage);
	}
	pixman_region32_fini(&aside);
	return decoded ||
		mws_fatal(fault, MWS_ERROR_PROTOCOL, "bad drawing for window %u: %s", window_id,
			  error.text);
}

static bool add_fragment(struct stream *stream, const struct mws_msg_draw *draw,
			 struct mws_fault *fault)
{
	struct mws_writer *batch = &stream->batch;
	if (!batch->data && !(batch->data = malloc(batch->capacity = MWS_DRAW_MAX_SIZE)))
		return out_of_memory(fault);
	if (batch->size && draw->window_id != stream->batch_window_id)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "one batch of drawing names two windows");
	stream->batch_window_id = draw->window_id;
	mws_write_bytes(batch, draw->data);
	return !batch->failed ||
		mws_fatal(fault, MWS_ERROR_PROTOCOL, "a batch of drawing exceeds %d bytes",
			  MWS_DRAW_MAX_SIZE);
}

static bool handle_draw(struct mws_pictures *pictures, const struct mws_msg *msg,
			struct mws_fault *fault)
{
	const struct mws_msg_draw *draw = &msg->draw;
	struct mws_picture *picture = get_picture(pictures, msg, draw->window_id, fault);
	if (!picture)
		return false;
	pictures->stats.exact_bytes += draw->data.size;
	struct stream *stream = get_stream(pictures, msg->stream);
	struct mws_bytes batch = draw->data;
	if (draw->part == MWS_DRAW_FRAGMENT)
		return add_fragment(stream, draw, fault);
	if (stream->batch.size) {
		if (!add_fragment(stream, draw, fault))
			return false;
		batch = mws_written(&stream->batch);
		stream->batch.size = 0;
	}
	return run_batch(pictures, picture, batch, draw->part, fault);
}

static bool handle_end(struct mws_pictures *pictures, const struct mws_msg *msg,
		       struct mws_fault *fault)
{
	struct mws_picture *picture = get_picture(pictures, msg, msg->draw_end.window_id, fault);
	if (picture)
		destroy_picture(pictures, picture);
	return picture;
}

static bool handle_video_open(struct mws_pictures *pictures, const struct mws_msg *msg,
			      struct mws_fault *fault)
{
	struct mws_picture *picture = get_picture(pictures, msg, msg->video_open.window_id, fault);
	if (!picture || (picture->reshaped && !apply_shape(pictures, picture, fault)))
		return false;
	picture->had_video = true;
	return mws_videos_open(pictures->videos, &msg->video_open, &picture->canvas, fault);
}

bool mws_pictures_handle(struct mws_pictures *pictures, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	switch (msg->type) {
	case MWS_DRAW_SHAPE:
		return handle_shape(pictures, msg, fault);
	case MWS_DRAW:
		return handle_draw(pictures, msg, fault);
	case MWS_DRAW_END:
		return handle_end(pictures, msg, fault);
	case MWS_DRAW_MARK:
		pictures->listener->send(
			pictures->data,
			&(struct mws_msg){ .type = MWS_DRAW_ACK,
					   .draw_ack = { msg->draw_mark.weight } });
		return true;
	case MWS_VIDEO_OPEN:
		return handle_video_open(pictures, msg, fault);
	case MWS_VIDEO_CLOSE:
		mws_videos_close(pictures->videos, msg->video_close.video_id);
		return true;
	case MWS_AV1_FRAME:
		return mws_videos_add_fragment(pictures->videos, &msg->av1_frame, fault);
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

int mws_pictures_get_fd(const struct mws_pictures *pictures)
{
	return mws_videos_get_fd(pictures->videos);
}

void mws_pictures_dispatch(struct mws_pictures *pictures)
{
	mws_videos_dispatch(pictures->videos);
}

struct mws_pictures_stats mws_pictures_get_stats(const struct mws_pictures *pictures)
{
	return pictures->stats;
}

const struct mws_picture *mws_pictures_find(const struct mws_pictures *pictures, uint32_t window_id)
{
	const struct mws_picture *picture = find_picture(pictures, window_id);
	return picture && picture->fit ? picture : NULL;
}

const struct mws_msg_draw_shape *mws_picture_get_shape(const struct mws_picture *picture)
{
	return &picture->shape;
}

bool mws_picture_is_exact(const struct mws_picture *picture)
{
	return picture->complete && !picture->had_video;
}

void mws_picture_read(const struct mws_picture *picture, const struct mws_image *target,
		      const pixman_region32_t *region)
{
	const struct mws_kernels *kernels = mws_kernels();
	const struct mws_image *canvas = &picture->canvas;
	struct mws_box limit = mws_box_intersect(mws_image_box(canvas), mws_image_box(target));
	uint32_t alpha = picture->shape.opaque ? MWS_ALPHA : 0;
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
	for (int i = 0; i < count; i++) {
		struct mws_box box = mws_box_intersect(
			(struct mws_box){ boxes[i].x1, boxes[i].y1, boxes[i].x2, boxes[i].y2 },
			limit);
		bool large = mws_box_area(box) >= MWS_STREAM_PIXELS;
		for (int y = box.y1; box.x1 < box.x2 && y < box.y2; y++)
			(large ? kernels->stream : kernels->copy)(mws_image_at(target, box.x1, y),
								  mws_image_at(canvas, box.x1, y),
								  alpha, box.x2 - box.x1);
	}
}
