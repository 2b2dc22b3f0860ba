#include "compositor/encoder/track.h"

#include "protocol/codec/kernels.h"
#include "protocol/codec/motion.h"
#include "protocol/wire/shape.h"
#include <string.h>

/* Coded within a few hundred microseconds. */
#define SMALL_PIXELS (1 << 16)
/* Beyond this many boxes, damage is kept as its bounds. */
#define MAX_DAMAGE_BOXES 64
/*
 * A sweep has this long to finish its picture before a newer one is mixed in. If video can take
 * over, it pays to see the next pictures soon; if not, whole pictures are worth a longer wait.
 */
#define PATIENCE_US (50 * MWS_MS)
#define EXACT_PATIENCE_US (500 * MWS_MS)
#define TYPING_US (3 * MWS_SECOND)

void track_init(struct track *track, struct canvas_shared *shared, struct video_pool *pool,
		enum MwsEncoding encoding, uint32_t window_id, uint16_t stream)
{
	*track = (struct track){ .pool = pool, .policy = { .encoding = encoding } };
	canvas_init(&track->canvas, shared, window_id, stream);
	pixman_region32_init(&track->damage);
}

void track_finish(struct track *track)
{
	video_close(track->video);
	canvas_finish(&track->canvas);
	mws_mask_finish(&track->changed);
	mws_mask_finish(&track->scratch);
	activity_finish(&track->activity);
	pixman_region32_fini(&track->damage);
}

static pixman_box32_t to_pixman(struct mws_box box)
{
	return (pixman_box32_t){ box.x1, box.y1, box.x2, box.y2 };
}

static void add_box(pixman_region32_t *region, struct mws_box box)
{
	if (!mws_box_is_empty(box))
		pixman_region32_union_rect(region, region, box.x1, box.y1, box.x2 - box.x1,
					   box.y2 - box.y1);
}

static void subtract_box(pixman_region32_t *region, struct mws_box box)
{
	pixman_region32_t other;
	pixman_region32_init(&other);
	add_box(&other, box);
	pixman_region32_subtract(region, region, &other);
	pixman_region32_fini(&other);
}

static int64_t region_area(const pixman_region32_t *region)
{
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
	int64_t area = 0;
	for (int i = 0; i < count; i++)
		area += (int64_t)(boxes[i].x2 - boxes[i].x1) * (boxes[i].y2 - boxes[i].y1);
	return area;
}

static bool can_use_video(const struct track *track)
{
	return track->pool && video_pool_is_usable(track->pool);
}

static bool has_exact_work(const struct track *track)
{
	const pixman_box32_t *box = pixman_region32_extents(&track->damage);
	return track->shape_changed ||
		(pixman_region32_not_empty(&track->damage) &&
		 !mws_box_contains(track->canvas.shadow.hole,
				   (struct mws_box){ box->x1, box->y1, box->x2, box->y2 }));
}

static bool has_video_work(const struct track *track)
{
	pixman_box32_t hole = to_pixman(track->canvas.shadow.hole);
	return track->video && !track->needs_reset &&
		pixman_region32_contains_rectangle(&track->damage, &hole) != PIXMAN_REGION_OUT;
}

static bool may_take(const struct track *track, int64_t now_us)
{
	if (!track->canvas.sweeping || track->shape_changed)
		return budget_has_room(&track->canvas.shared->outlet->budget);
	return now_us - track->bulk_us >= (can_use_video(track) ? PATIENCE_US : EXACT_PATIENCE_US);
}

static void update_busy(struct track *track, int64_t now_us)
{
	if (track->busy)
		track->waited_us += now_us - track->busy_since_us;
	track->busy_since_us = now_us;
	track->busy = has_exact_work(track) || has_video_work(track) || track->video_blocked ||
		(track->canvas.sweeping && !may_take(track, now_us));
}

static void place_video(struct track *track, struct mws_box box)
{
	struct canvas *canvas = &track->canvas;
	canvas_claim(canvas);
	video_close(track->video);
	track->video = mws_box_is_empty(box)
		? NULL
		: video_open(track->pool, canvas->stream, canvas->window_id, box);
	mws_shadow_set_hole(&canvas->shadow, track->video ? box : (struct mws_box){ 0 });
	canvas_start_sweep(canvas);
	track->video_blocked = false;
	track->video_unstarted = true;
	if (track->video)
		add_box(&track->damage, box);
}

/* Looks at a change that the shadow has taken, and says where video should be. */
static struct mws_box consider_video(struct track *track, bool inside, int64_t now_us,
				     struct moving_part *moving)
{
	const struct mws_shadow *shadow = &track->canvas.shadow;
	/* Scrolling is cheap, and would only pass text through a video. */
	if (!can_use_video(track) || shadow->copy_count)
		return shadow->hole;
	update_busy(track, now_us);
	*moving = activity_note(&track->activity, &shadow->image, &track->changed,
				track->policy.encoding != MWS_ENCODING_AV1,
				now_us - track->waited_us);
	struct policy_sample sample = {
		.moving = *moving,
		.video = shadow->hole,
		.inside = inside,
		.typing = now_us < track->typing_until_us,
		.exact_bytes_per_pixel = track->canvas.photo_bytes_per_pixel,
		.link_bytes_per_s = track->canvas.shared->outlet->budget.bytes_per_s,
		.now_us = now_us,
	};
	track->policy.av1_pixels_per_s = mws_av1_guess_pixels_per_s();
	struct mws_box box = policy_choose(&track->policy, &sample);
	bool same = memcmp(&box, &shadow->hole, sizeof(box)) == 0;
	if (!shadow->alpha && (inside || !same))
		box = policy_opaque_part(&shadow->image, box);
	return box;
}

/* Returns whether the video is somewhere else now. */
static bool move_video(struct track *track, struct mws_box box)
{
	struct mws_box hole = track->canvas.shadow.hole;
	if (memcmp(&box, &hole, sizeof(box)) == 0 ||
	    (!track->video && (mws_box_is_empty(box) || !video_pool_can_open(track->pool, box))))
		return false;
	place_video(track, box);
	return true;
}

static void compare(struct track *track, const pixman_region32_t *region)
{
	int count;
	const pixman_box32_t *boxes = pixman_region32_rectangles(region, &count);
	for (int i = 0; i < count; i++)
		mws_shadow_compare(
			&track->canvas.shadow, &track->image,
			(struct mws_box){ boxes[i].x1, boxes[i].y1, boxes[i].x2, boxes[i].y2 },
			&track->changed);
}

/* Needs a claim. */
static void take_changes(struct track *track, int64_t now_us)
{
	struct canvas *canvas = &track->canvas;
	struct moving_part moving = { 0 };
	mws_shadow_take(&canvas->shadow, &track->image, &track->changed);
	struct mws_box video = consider_video(track, false, now_us, &moving);
	bool small = mws_mask_count_pixels(&track->changed) <= SMALL_PIXELS;
	if (small && canvas_may_send(canvas)) {
		canvas_send(canvas, &track->changed);
	} else {
		track->bulk = mws_mask_extents(&track->changed, mws_image_box(&track->image));
		track->bulk_us = now_us;
		track->bulk_moves = moving.pixels > SMALL_PIXELS;
		mws_mask_add(&canvas->shadow.unsent, &track->changed);
		mws_mask_clear(&track->changed);
		canvas_start_sweep(canvas);
	}
	move_video(track, video);
}

static bool reset(struct track *track)
{
	int width = track->shape.width, height = track->shape.height;
	if (track->video)
		place_video(track, (struct mws_box){ 0 });
	mws_mask_finish(&track->changed);
	mws_mask_finish(&track->scratch);
	track->bulk_moves = false;
	return mws_mask_init(&track->changed, width, height) &&
		mws_mask_init(&track->scratch, width, height) &&
		activity_resize(&track->activity, width, height);
}

/* Needs a claim. After a failure the window waits for its next update. */
static bool apply_shape(struct track *track)
{
	track->shape_changed = false;
	if ((track->needs_reset && !reset(track)) ||
	    !canvas_set_shape(&track->canvas, &track->shape)) {
		mws_log(MWS_LOG_ERROR, "out of memory for a window of %ux%u", track->shape.width,
			track->shape.height);
		pixman_region32_clear(&track->damage);
		return false;
	}
	track->needs_reset = false;
	return true;
}

/*
 * A large window that is scrolling is most likely one copy. Looking for that before comparing
 * saves a pass over more memory than the caches hold.
 */
static void compare_scrolling(struct track *track, pixman_region32_t *region)
{
	struct mws_shadow *shadow = &track->canvas.shadow;
	const pixman_box32_t *all = pixman_region32_extents(region);
	int first = shadow->copy_count;
	mws_shadow_sample(shadow, &track->image,
			  (struct mws_box){ all->x1, all->y1, all->x2, all->y2 }, &track->changed);
	mws_motion_apply(shadow, &track->image, &track->changed, &track->scratch);
	for (int i = first; i < shadow->copy_count; i++) {
		subtract_box(region, shadow->copies[i].box);
		mws_mask_add_box(&track->scratch, shadow->copies[i].box);
	}
	mws_mask_keep(&track->changed, &track->scratch);
	mws_mask_clear(&track->scratch);
	compare(track, region);
}

/* Takes all the damage outside the video. */
static void take_exact(struct track *track, int64_t now_us)
{
	struct mws_shadow *shadow = &track->canvas.shadow;
	bool reshaped = track->shape_changed;
	canvas_claim(&track->canvas);
	if (reshaped && !apply_shape(track))
		return;
	pixman_region32_t region;
	pixman_region32_init(&region);
	pixman_region32_copy(&region, &track->damage);
	subtract_box(&region, shadow->hole);
	pixman_region32_subtract(&track->damage, &track->damage, &region);
	bool guessing =
		track->scrolling && !track->video && region_area(&region) >= MWS_STREAM_PIXELS / 2;
	if (guessing)
		compare_scrolling(track, &region);
	else
		compare(track, &region);
	pixman_region32_fini(&region);
	if (mws_mask_is_empty(&track->changed) && !shadow->copy_count && !reshaped)
		return;
	if (!guessing && (track->policy.encoding != MWS_ENCODING_AV1 || !can_use_video(track)))
		mws_motion_apply(shadow, &track->image, &track->changed, &track->scratch);
	track->scrolling = shadow->copy_count;
	take_changes(track, now_us);
}

/* Sends what is small of one commit's damage, ahead of a large change that it came with or after.
 */
static void take_express(struct track *track, const pixman_region32_t *damage, int64_t now_us)
{
	pixman_region32_t region;
	pixman_region32_init(&region);
	pixman_region32_copy(&region, damage);
	subtract_box(&region, track->canvas.shadow.hole);
	if (region_area(&region) > SMALL_PIXELS && (track->canvas.sweeping || track->bulk_moves))
		subtract_box(&region, track->bulk);
	compare(track, &region);
	if (mws_mask_count_pixels(&track->changed) <= SMALL_PIXELS) {
		pixman_region32_subtract(&track->damage, &track->damage, &region);
		if (!mws_mask_is_empty(&track->changed)) {
			/* While it is busy, only input gets a program its frame callback. */
			if (track->busy)
				track->typing_until_us = now_us + TYPING_US;
			canvas_claim(&track->canvas);
			take_changes(track, now_us);
		}
	}
	mws_mask_clear(&track->changed);
	pixman_region32_fini(&region);
}

static bool take_video(struct track *track, int64_t now_us)
{
	struct mws_shadow *shadow = &track->canvas.shadow;
	struct moving_part moving = { 0 };
	mws_shadow_compare(shadow, &track->image, shadow->hole, &track->changed);
	subtract_box(&track->damage, shadow->hole);
	if (!mws_mask_is_empty(&track->changed)) {
		canvas_claim(&track->canvas);
		mws_shadow_take(shadow, &track->image, &track->changed);
		struct mws_box box = consider_video(track, true, now_us, &moving);
		mws_mask_clear(&track->changed);
		if (move_video(track, box) && !track->video)
			return false;
	} else if (!track->video_unstarted) {
		return false;
	}
	struct mws_image frame = mws_image_crop(&shadow->image, shadow->hole);
	video_submit(track->video, &frame, now_us - track->video_free_us);
	track->video_unstarted = false;
	return true;
}

static bool advance_video(struct track *track, int64_t now_us)
{
	if (track->video_blocked || track->video_unstarted)
		track->video_free_us = now_us;
	bool room = video_has_room(track->video, now_us);
	bool submitted = room && has_video_work(track) && take_video(track, now_us);
	track->video_blocked = track->video && (submitted || !room);
	if (track->video &&
	    (!can_use_video(track) ||
	     (!track->video_blocked && now_us >= track->video_free_us + POLICY_REST_US)))
		place_video(track, (struct mws_box){ 0 });
	return submitted;
}

static bool shapes_equal(const struct mws_msg_draw_shape *a, const struct mws_msg_draw_shape *b)
{
	return a->logical_width == b->logical_width && a->logical_height == b->logical_height &&
		a->geometry_x == b->geometry_x && a->geometry_y == b->geometry_y &&
		mws_shape_regions_equal(a, b) && a->geometry_width == b->geometry_width &&
		a->geometry_height == b->geometry_height && a->state_serial == b->state_serial;
}

void track_update(struct track *track, const struct mws_msg_draw_shape *shape,
		  const struct mws_image *image, const pixman_region32_t *damage)
{
	track->needs_reset |= shape->width != track->shape.width ||
		shape->height != track->shape.height || shape->opaque != track->shape.opaque;
	track->shape_changed |= track->needs_reset || !shapes_equal(shape, &track->shape);
	track->shape = *shape;
	track->image = *image;
	pixman_region32_union(&track->damage, &track->damage, damage);
	pixman_box32_t all = to_pixman(mws_image_box(image));
	pixman_box32_t extents = *pixman_region32_extents(&track->damage);
	if (track->needs_reset || pixman_region32_n_rects(&track->damage) > MAX_DAMAGE_BOXES)
		pixman_region32_reset(&track->damage, track->needs_reset ? &all : &extents);

	int64_t now_us = mws_now_us();
	track->bulk_moves &= now_us - track->bulk_us < ACTIVITY_GAP_US;
	if (may_take(track, now_us) && !track->bulk_moves) {
		if (has_exact_work(track))
			take_exact(track, now_us);
	} else if (!track->needs_reset && canvas_may_send(&track->canvas)) {
		take_express(track, damage, now_us);
	}
	update_busy(track, now_us);
}

bool track_advance(struct track *track)
{
	int64_t now_us = mws_now_us();
	canvas_may_send(&track->canvas);
	if (has_exact_work(track) && may_take(track, now_us))
		take_exact(track, now_us);
	bool served = track->video && advance_video(track, now_us);
	served |= canvas_submit_slice(&track->canvas);
	update_busy(track, now_us);
	return served;
}

int64_t track_get_deadline(const struct track *track, int64_t now_us)
{
	if (!track->video)
		return MWS_NEVER;
	return track->video_blocked ? video_get_deadline(track->video, now_us)
				    : track->video_free_us + POLICY_REST_US;
}

bool track_is_idle(const struct track *track)
{
	return !track->busy && !track->video && !track->canvas.sweeping &&
		track->canvas.overdraft == 0;
}
