#include "compositor/encoder/policy.h"

#include "protocol/util/macros.h"

/* The shares of the link at which exact coding gives way to video, and takes over again. */
#define ENTER_SHARE 0.7
#define LEAVE_SHARE 0.4
#define MIN_PIXELS 1024
#define MAX_NEEDLESS_FRAMES 15
/* Each new place costs a key frame. */
#define MOVE_AFTER_US (300 * MWS_MS)
#define SHRINK_AFTER_US (2 * MWS_SECOND)

static bool exceeds(const struct policy *policy, const struct policy_sample *sample, double share)
{
	const struct moving_part *moving = &sample->moving;
	if (policy->encoding == MWS_ENCODING_LOSSLESS || moving->pixels < MIN_PIXELS)
		return false;
	if (policy->encoding == MWS_ENCODING_AV1)
		return true;
	double needed_per_s = (double)moving->pixels * MWS_SECOND /
		MWS_MAX(moving->interval_us, POLICY_MIN_INTERVAL_US);
	double exact_per_s = sample->link_bytes_per_s / sample->exact_bytes_per_pixel;
	/* An echo shares its stream with exact pictures, and waits the longer the fuller that is.
	 */
	if (sample->typing)
		return needed_per_s > share / 2 * exact_per_s;
	/* Where the link is faster than the AV1 encoder, video would be worse in every way. */
	double margin = mws_box_is_empty(sample->video) ? 1 : 1.25;
	return needed_per_s > share * exact_per_s &&
		exact_per_s < margin * policy->av1_pixels_per_s;
}

static struct mws_box place(struct policy *policy, struct mws_box box, int64_t now_us)
{
	*policy = (struct policy){ policy->encoding, policy->av1_pixels_per_s, .placed_us = now_us,
				   .lately_us = now_us };
	return box;
}

static struct mws_box choose_inside(struct policy *policy, const struct policy_sample *sample)
{
	policy->needless_frames =
		exceeds(policy, sample, LEAVE_SHARE) ? 0 : policy->needless_frames + 1;
	if (policy->needless_frames >= MAX_NEEDLESS_FRAMES)
		return (struct mws_box){ 0 };
	policy->lately = mws_box_union(policy->lately, sample->moving.box);
	if (sample->now_us - policy->lately_us < SHRINK_AFTER_US)
		return sample->video;
	if (mws_box_area(policy->lately) < mws_box_area(sample->video) / 2)
		return place(policy, policy->lately, sample->now_us);
	policy->lately = (struct mws_box){ 0 };
	policy->lately_us = sample->now_us;
	return sample->video;
}

static struct mws_box choose_beside(struct policy *policy, const struct policy_sample *sample)
{
	struct mws_box box = sample->moving.box;
	if (sample->now_us - policy->placed_us < MOVE_AFTER_US)
		return sample->video;
	if (mws_box_is_near(box, sample->video, MWS_GROUP) &&
	    exceeds(policy, sample, LEAVE_SHARE / 4))
		return place(policy, mws_box_union(box, sample->video), sample->now_us);
	if (mws_box_area(box) > 2 * mws_box_area(sample->video) &&
	    exceeds(policy, sample, ENTER_SHARE))
		return place(policy, box, sample->now_us);
	return sample->video;
}

struct mws_box policy_choose(struct policy *policy, const struct policy_sample *sample)
{
	if (!mws_box_is_empty(sample->video))
		return sample->inside ? choose_inside(policy, sample)
				      : choose_beside(policy, sample);
	if (exceeds(policy, sample, ENTER_SHARE))
		return place(policy, sample->moving.box, sample->now_us);
	return (struct mws_box){ 0 };
}

static bool is_opaque(const struct mws_image *image, int x1, int x2, int y)
{
	const uint32_t *row = mws_image_at(image, 0, y);
	uint32_t all = MWS_ALPHA;
	for (int x = x1; x < x2; x++)
		all &= row[x];
	return all == MWS_ALPHA;
}

/* The middle row settles the sides, which leaves out a shadow; the rows then leave out corners. */
struct mws_box policy_opaque_part(const struct mws_image *image, struct mws_box box)
{
	if (mws_box_is_empty(box))
		return box;
	int middle = (box.y1 + box.y2) / 2;
	while (box.x1 < box.x2 &&
	       !is_opaque(image, box.x1, MWS_MIN(box.x1 + MWS_GROUP, box.x2), middle))
		box.x1 += MWS_GROUP;
	while (box.x1 < box.x2 &&
	       !is_opaque(image, (box.x2 - 1) / MWS_GROUP * MWS_GROUP, box.x2, middle))
		box.x2 = (box.x2 - 1) / MWS_GROUP * MWS_GROUP;
	struct mws_box part = { box.x1, middle, box.x2, middle };
	while (part.y2 < box.y2 && is_opaque(image, box.x1, box.x2, part.y2))
		part.y2++;
	while (part.y2 > middle && part.y1 > box.y1 &&
	       is_opaque(image, box.x1, box.x2, part.y1 - 1))
		part.y1--;
	return mws_box_is_empty(part) ? (struct mws_box){ 0 } : part;
}
