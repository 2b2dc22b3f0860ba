#include "client/lib/picture_video.h"

#include "client/lib/picture_frames.h"
#include "protocol/codec/av1.h"
#include "protocol/util/worker.h"
#include <malloc.h>
#include <stdlib.h>

/* Input and exact updates get the processor first. */
#define WORKER_NICENESS 2

/* What the worker has of an open video. */
struct decoding {
	struct mws_videos *videos;
	struct video *video;
	struct mws_job job;
	struct mws_av1_decoder *av1;
	struct mws_video_frame *frame; /* set while it is being decoded */
	bool decoded;
	struct mws_error error;
};

/* Its frames can overtake the message that opens it, and trail the one that closes it. */
struct video {
	uint32_t id;
	bool closed;
	struct mws_video_frames frames;

	/* While open */
	struct decoding *decoding;
	uint32_t window_id;
	struct mws_box box;
	struct mws_image target;
};

struct mws_videos {
	const struct mws_videos_listener *listener;
	void *data;
	struct mws_pictures_stats *stats;
	struct mws_worker *worker;
	struct video slots[MWS_MAX_VIDEOS]; /* by id, modulo their number */
	int64_t pixels;
};

struct mws_videos *mws_videos_create(const struct mws_videos_listener *listener, void *data,
				     struct mws_pictures_stats *stats)
{
	struct mws_videos *videos = calloc(1, sizeof(*videos));
	if (!videos || !(videos->worker = mws_worker_create(WORKER_NICENESS))) {
		free(videos);
		return NULL;
	}
	videos->listener = listener;
	videos->data = data;
	videos->stats = stats;
	return videos;
}

static void release(struct decoding *decoding)
{
	mws_av1_decoder_destroy(decoding->av1);
	free(decoding->frame);
	free(decoding);
	/* Or the decoder's pictures would stay with a window at rest. */
	malloc_trim(0);
}

static void close_video(struct mws_videos *videos, struct video *video)
{
	struct decoding *decoding = video->decoding;
	if (decoding) {
		videos->pixels -= mws_box_area(video->box);
		/* Waiting for the worker keeps a server from piling up decoders behind it. */
		if (decoding->frame)
			mws_worker_reclaim(videos->worker, &decoding->job);
		release(decoding);
	}
	mws_video_frames_finish(&video->frames);
	*video = (struct video){ .id = video->id, .closed = true };
}

void mws_videos_destroy(struct mws_videos *videos)
{
	if (!videos)
		return;
	for (int i = 0; i < MWS_MAX_VIDEOS; i++)
		close_video(videos, &videos->slots[i]);
	mws_worker_destroy(videos->worker);
	free(videos);
}

/* Null if that video is over. A higher id in its slot means that it is. */
static struct video *find_video(struct mws_videos *videos, uint32_t id)
{
	struct video *video = &videos->slots[id % MWS_MAX_VIDEOS];
	if (id > video->id) {
		close_video(videos, video);
		*video = (struct video){ .id = id };
	}
	return id == video->id && !video->closed ? video : NULL;
}

static void decode_next(struct mws_videos *videos, struct video *video)
{
	struct decoding *decoding = video->decoding;
	uint64_t expected = video->frames.next;
	if (!decoding || decoding->frame ||
	    !(decoding->frame = mws_video_frames_take(&video->frames)))
		return;
	videos->stats->video_frames_lost += decoding->frame->number - expected;
	mws_worker_submit(videos->worker, &decoding->job);
}

static void run_decode(void *data)
{
	struct decoding *decoding = data;
	struct mws_bytes bytes = { decoding->frame->data, decoding->frame->size };
	decoding->decoded = mws_av1_decode(decoding->av1, bytes, &decoding->error);
}

static void handle_decode_done(void *data)
{
	struct decoding *decoding = data;
	struct mws_videos *videos = decoding->videos;
	struct video *video = decoding->video;
	bool decoded = decoding->decoded;
	struct mws_msg ack = { .type = MWS_AV1_ACK,
			       .av1_ack = { video->id, decoding->frame->number, !decoded } };
	free(decoding->frame);
	decoding->frame = NULL;
	if (decoded) {
		mws_av1_decoder_paint(decoding->av1, &video->target);
		videos->stats->video_frames++;
	} else {
		mws_log(MWS_LOG_DEBUG, "cannot decode a video frame: %s", decoding->error.text);
		video->frames.in_step = false;
		videos->stats->video_frames_lost++;
	}
	decode_next(videos, video);
	videos->listener->send(videos->data, &ack);
	if (decoded)
		videos->listener->painted(videos->data, video->window_id, video->box);
}

bool mws_videos_open(struct mws_videos *videos, const struct mws_msg_video_open *open,
		     const struct mws_image *canvas, struct mws_fault *fault)
{
	struct mws_box box = { open->x, open->y, open->x + open->width, open->y + open->height };
	if (!mws_box_contains(mws_image_box(canvas), box))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "a video lies outside its window");
	struct video *video = find_video(videos, open->video_id);
	if (!video)
		return true;
	if (video->decoding)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "video %u is open already", video->id);
	/* Twice the server's limit, since a close on another stream may still be on its way. */
	if (videos->pixels + mws_box_area(box) > (int64_t)2 * MWS_MAX_VIDEO_PIXELS)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "the videos exceed %d pixels together",
				 MWS_MAX_VIDEO_PIXELS);

	struct decoding *decoding = calloc(1, sizeof(*decoding));
	if (!decoding || !(decoding->av1 = mws_av1_decoder_create(open->width, open->height))) {
		free(decoding);
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "out of memory for a video");
	}
	decoding->videos = videos;
	decoding->video = video;
	decoding->job =
		(struct mws_job){ .run = run_decode, .done = handle_decode_done, .data = decoding };
	video->decoding = decoding;
	video->window_id = open->window_id;
	video->box = box;
	video->target = mws_image_crop(canvas, box);
	videos->pixels += mws_box_area(box);
	decode_next(videos, video);
	return true;
}

void mws_videos_close(struct mws_videos *videos, uint32_t video_id)
{
	struct video *video = find_video(videos, video_id);
	if (video)
		close_video(videos, video);
}

void mws_videos_close_window(struct mws_videos *videos, uint32_t window_id)
{
	for (int i = 0; i < MWS_MAX_VIDEOS; i++)
		if (videos->slots[i].window_id == window_id)
			close_video(videos, &videos->slots[i]);
}

bool mws_videos_add_fragment(struct mws_videos *videos, const struct mws_msg_av1_frame *fragment,
			     struct mws_fault *fault)
{
	videos->stats->video_bytes += fragment->data.size;
	struct video *video = find_video(videos, fragment->video_id);
	if (!video)
		return true;
	if (!mws_video_frames_add(&video->frames, fragment))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "fragment %u does not fit frame %u of video %u",
				 fragment->fragment, fragment->number, video->id);
	decode_next(videos, video);
	return true;
}

bool mws_videos_has_window(const struct mws_videos *videos, uint32_t window_id)
{
	for (int i = 0; i < MWS_MAX_VIDEOS; i++)
		if (videos->slots[i].window_id == window_id)
			return true;
	return false;
}

int mws_videos_get_fd(const struct mws_videos *videos)
{
	return mws_worker_get_fd(videos->worker);
}

void mws_videos_dispatch(struct mws_videos *videos)
{
	mws_worker_dispatch(videos->worker);
}
