#include "compositor/encoder/video.h"

#include "compositor/encoder/policy.h"
#include "protocol/util/worker.h"
#include <malloc.h>
#include <math.h>
#include <stdlib.h>

/* Typing and exact updates get the processor first. */
#define WORKER_NICENESS 5
/* Of the link's rate. The rest is for framing, retransmission and frames that come out large. */
#define LINK_SHARE 0.8
#define MAX_INTERVAL_US (66 * MWS_MS)
#define MIN_FRAME_SIZE 256
/* At the default quality: more buys little that an eye can see, and makes frames older. */
#define USUAL_BITS_PER_PIXEL 0.25
#define QUALITY_STEP 1.5
/* A small video has more detail in each pixel, and its bits cost next to nothing. */
#define BONUS_PIXELS 32768
#define MAX_UNACKNOWLEDGED 32
#define MAX_FAILURES 3
#define MAX_BACKOFF_US (500 * MWS_MS)

enum av1_state {
	AV1_UNLOADED,
	AV1_LOADING,
	AV1_READY,
	AV1_UNUSABLE,
};

struct video_pool {
	struct outlet *outlet;
	void (*wake)(void *data);
	void *data;
	struct mws_worker *worker;
	struct wl_event_source *source;

	enum av1_state state;
	struct mws_job load;
	bool loaded;
	struct mws_error load_error;
	int failures; /* to decode, in a row */
	double min_bits_per_pixel, max_bits_per_pixel;

	struct video *videos[MWS_MAX_VIDEOS]; /* by id, modulo their number */
	uint32_t last_id;
	int64_t pixels;
	int64_t delay_us; /* an average, over all videos */
};

struct video {
	struct video_pool *pool;
	uint32_t id;
	uint16_t stream;
	int64_t pixels;
	bool coding, closed;
	int64_t submitted_us, coding_us, interval_us; /* the last two are averages */

	/* Frames are numbered from 0. Those from first_due on await acknowledgement. */
	uint32_t sent_count, first_due;
	int64_t left_us[MAX_UNACKNOWLEDGED]; /* when each should have left the link */
	int64_t begun_us[MAX_UNACKNOWLEDGED]; /* when its coding began */
	bool broken; /* the terminal needs a key frame */
	int64_t backoff_us;

	/* The worker's while coding. */
	struct mws_job job;
	struct mws_av1_encoder *av1;
	size_t target_size;
	bool key, coded;
	struct mws_av1_frame frame;
	struct mws_error error;
};

static void give_up(struct video_pool *pool, const char *reason)
{
	if (pool->state != AV1_UNUSABLE)
		mws_log(MWS_LOG_INFO, "sending exact pictures only, as AV1 failed: %s", reason);
	pool->state = AV1_UNUSABLE;
}

static void run_load(void *data)
{
	struct video_pool *pool = data;
	pool->loaded = mws_av1_load(&pool->load_error);
}

static void handle_load_done(void *data)
{
	struct video_pool *pool = data;
	if (pool->loaded)
		pool->state = AV1_READY;
	else
		give_up(pool, pool->load_error.text);
}

static int handle_worker_readable(int fd, uint32_t mask, void *data)
{
	struct video_pool *pool = data;
	mws_worker_dispatch(pool->worker);
	pool->wake(pool->data);
	return 0;
}

struct video_pool *video_pool_create(struct wl_event_loop *loop, struct outlet *outlet,
				     void (*wake)(void *data), void *data)
{
	struct video_pool *pool = malloc(sizeof(*pool));
	if (!pool)
		return NULL;
	*pool = (struct video_pool){
		.outlet = outlet,
		.wake = wake,
		.data = data,
		.worker = mws_worker_create(WORKER_NICENESS),
		.load = { .run = run_load, .done = handle_load_done, .data = pool },
	};
	video_pool_set_quality(pool, MWS_DEFAULT_QUALITY);
	if (pool->worker)
		pool->source =
			wl_event_loop_add_fd(loop, mws_worker_get_fd(pool->worker),
					     WL_EVENT_READABLE, handle_worker_readable, pool);
	if (!pool->source) {
		video_pool_destroy(pool);
		return NULL;
	}
	return pool;
}

void video_pool_destroy(struct video_pool *pool)
{
	if (!pool)
		return;
	if (pool->source)
		wl_event_source_remove(pool->source);
	mws_worker_destroy(pool->worker);
	free(pool);
}

static int64_t average(int64_t mean, int64_t sample)
{
	return mean + (sample - mean) / 4;
}

bool video_pool_acknowledge(struct video_pool *pool, const struct mws_msg_av1_ack *ack,
			    struct mws_fault *fault)
{
	struct video *video = pool->videos[ack->video_id % MWS_MAX_VIDEOS];
	bool open = video && video->id == ack->video_id;
	if (ack->video_id > pool->last_id || (open && ack->number >= video->sent_count))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "frame %u of video %u was acknowledged, but never sent",
				 ack->number, ack->video_id);
	if (!open || ack->number < video->first_due)
		return true;
	video->first_due = ack->number + 1;
	int64_t delay_us = mws_now_us() - video->begun_us[ack->number % MAX_UNACKNOWLEDGED] -
		pool->outlet->budget.rtt_us / 2;
	pool->delay_us = average(pool->delay_us, MWS_CLAMP(delay_us, 0, MWS_SECOND));
	video->broken |= ack->failed;
	video->backoff_us = 0;
	pool->failures = ack->failed ? pool->failures + 1 : 0;
	if (pool->failures >= MAX_FAILURES)
		give_up(pool, "the terminal cannot decode it");
	return true;
}

int64_t video_pool_get_delay_us(const struct video_pool *pool)
{
	return pool->pixels ? pool->delay_us : 0;
}

/* Above the default, frames keep their size on a slow link, and come less often. */
void video_pool_set_quality(struct video_pool *pool, int quality)
{
	pool->max_bits_per_pixel =
		USUAL_BITS_PER_PIXEL * pow(QUALITY_STEP, quality - MWS_DEFAULT_QUALITY);
	pool->min_bits_per_pixel = quality > MWS_DEFAULT_QUALITY ? pool->max_bits_per_pixel / 3 : 0;
}

bool video_pool_is_usable(const struct video_pool *pool)
{
	return pool->state != AV1_UNUSABLE;
}

static int count_videos(const struct video_pool *pool)
{
	int count = 0;
	for (int i = 0; i < MWS_MAX_VIDEOS; i++)
		count += pool->videos[i] != NULL;
	return count;
}

bool video_pool_can_open(struct video_pool *pool, struct mws_box box)
{
	if (pool->state == AV1_UNLOADED) {
		pool->state = AV1_LOADING;
		mws_worker_submit(pool->worker, &pool->load);
	}
	return pool->state == AV1_READY && count_videos(pool) < MWS_MAX_VIDEOS &&
		pool->pixels + mws_box_area(box) <= MWS_MAX_VIDEO_PIXELS;
}

static void run_release(void *data)
{
	struct video *video = data;
	mws_av1_encoder_destroy(video->av1);
	/* Or the encoder's many megabytes would stay with a window at rest. */
	malloc_trim(0);
}

static void release(struct video *video)
{
	video->job.run = run_release;
	video->job.done = free;
	mws_worker_submit(video->pool->worker, &video->job);
}

static void run_encode(void *data)
{
	struct video *video = data;
	video->coded = mws_av1_encode(video->av1, video->target_size, video->key, &video->frame,
				      &video->error);
	size_t size = video->frame.bytes.size;
	if (video->coded && (size == 0 || size > MWS_MAX_VIDEO_FRAME_SIZE))
		video->coded = mws_fail(&video->error, "a frame came to %zu bytes", size);
}

static void handle_encode_done(void *data)
{
	struct video *video = data;
	struct outlet *outlet = video->pool->outlet;
	video->coding = false;
	if (video->closed) {
		release(video);
	} else if (!video->coded) {
		give_up(video->pool, video->error.text);
	} else {
		if (!video->frame.key)
			video->coding_us =
				average(video->coding_us, mws_now_us() - video->submitted_us);
		outlet_send_frame(outlet, video->id, video->sent_count, &video->frame);
		video->begun_us[video->sent_count % MAX_UNACKNOWLEDGED] = video->submitted_us;
		video->left_us[video->sent_count++ % MAX_UNACKNOWLEDGED] =
			outlet->budget.video_clear_us;
	}
}

struct video *video_open(struct video_pool *pool, uint16_t stream, uint32_t window_id,
			 struct mws_box box)
{
	struct video *video = video_pool_can_open(pool, box) ? malloc(sizeof(*video)) : NULL;
	if (!video)
		return NULL;
	int width = box.x2 - box.x1, height = box.y2 - box.y1;
	do
		pool->last_id++;
	while (pool->videos[pool->last_id % MWS_MAX_VIDEOS]);
	*video = (struct video){
		.pool = pool,
		.id = pool->last_id,
		.stream = stream,
		.pixels = mws_box_area(box),
		.interval_us = POLICY_MIN_INTERVAL_US,
		.job = { .run = run_encode, .done = handle_encode_done, .data = video },
		.av1 = mws_av1_encoder_create(width, height),
	};
	if (!video->av1) {
		free(video);
		return NULL;
	}
	pool->videos[video->id % MWS_MAX_VIDEOS] = video;
	pool->pixels += video->pixels;
	struct mws_msg msg = { .type = MWS_VIDEO_OPEN,
			       .stream = stream,
			       .video_open = { window_id, video->id, box.x1, box.y1, width,
					       height } };
	outlet_send(pool->outlet, &msg);
	return video;
}

void video_close(struct video *video)
{
	if (!video)
		return;
	struct video_pool *pool = video->pool;
	struct mws_msg msg = { .type = MWS_VIDEO_CLOSE,
			       .stream = video->stream,
			       .video_close.video_id = video->id };
	outlet_send(pool->outlet, &msg);
	pool->videos[video->id % MWS_MAX_VIDEOS] = NULL;
	pool->pixels -= video->pixels;
	video->closed = true;
	if (!video->coding)
		release(video);
}

/* When the oldest frame still due should have left the link. Some frame must be due. */
static int64_t oldest_us(const struct video *video)
{
	return video->left_us[video->first_due % MAX_UNACKNOWLEDGED];
}

/* By then the link has stopped retransmitting it, and only a key frame can help. */
static int64_t lost_us(const struct video *video)
{
	if (video->first_due == video->sent_count)
		return MWS_NEVER;
	return oldest_us(video) + 5 * video->pool->outlet->budget.rtt_us + 250 * MWS_MS +
		video->backoff_us;
}

/* One retransmission does not stop the flow, but a terminal that falls behind does. */
static bool terminal_keeps_up(const struct video *video, int64_t now_us)
{
	uint32_t due = video->sent_count - video->first_due;
	int64_t patience_us = 3 * video->pool->outlet->budget.rtt_us + 3 * video->interval_us;
	return due == 0 || (due < MAX_UNACKNOWLEDGED && now_us < oldest_us(video) + patience_us);
}

bool video_has_room(const struct video *video, int64_t now_us)
{
	return !video->coding &&
		budget_has_video_room(&video->pool->outlet->budget, video->coding_us, now_us) &&
		(video->broken || terminal_keeps_up(video, now_us) || now_us >= lost_us(video));
}

int64_t video_get_deadline(const struct video *video, int64_t now_us)
{
	if (video->coding)
		return MWS_NEVER;
	int64_t clear_us = video->pool->outlet->budget.video_clear_us - video->coding_us;
	if (clear_us > now_us)
		return clear_us;
	return lost_us(video) > now_us ? lost_us(video) : MWS_NEVER;
}

static size_t frame_size(const struct video *video)
{
	const struct video_pool *pool = video->pool;
	double share = LINK_SHARE * video->pixels / pool->pixels;
	int64_t size = share * pool->outlet->budget.bytes_per_s * video->interval_us / MWS_SECOND;
	size = MWS_CLAMP(size, video->pixels * pool->min_bits_per_pixel / 8,
			 (video->pixels + BONUS_PIXELS) * pool->max_bits_per_pixel / 8);
	return MWS_CLAMP(size, MIN_FRAME_SIZE, MWS_MAX_VIDEO_FRAME_SIZE / 8);
}

void video_submit(struct video *video, const struct mws_image *image, int64_t idle_us)
{
	video->submitted_us = mws_now_us();
	bool lost = video->submitted_us >= lost_us(video);
	if (lost)
		video->backoff_us = MWS_MIN(video->backoff_us + 100 * MWS_MS, MAX_BACKOFF_US);
	video->key = lost || video->broken;
	if (video->key)
		video->first_due = video->sent_count;
	video->broken = false;

	/* Waits for the link do not count: larger frames would only make them longer. */
	video->interval_us = average(
		video->interval_us,
		MWS_CLAMP(video->coding_us + idle_us, POLICY_MIN_INTERVAL_US, MAX_INTERVAL_US));
	video->target_size = frame_size(video);
	mws_av1_encoder_set_image(video->av1, image);
	video->coding = true;
	mws_worker_submit(video->pool->worker, &video->job);
}
