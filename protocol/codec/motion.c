/*
 * The old picture is sampled on a sparse grid, and the new one at every position within a few
 * anchors, each the size of one mesh. Whatever the offset, each anchor that moved then meets one
 * grid point, and votes. The winners are checked pixel by pixel, so a wrong vote costs only time.
 */
#include "protocol/codec/motion.h"

#include "protocol/codec/kernels.h"
#include "protocol/util/macros.h"
#include <stdlib.h>
#include <string.h>

#define MESH_WIDTH 16
#define MESH_HEIGHT 8
/* A signature reads this many pixels from each of two rows, half a mesh apart. */
#define SIGNATURE_WIDTH 16
#define ANCHORS_ACROSS 8
#define ANCHOR_BITS 14
#define VOTE_BITS 12
#define MIN_VOTES 3
#define FINALISTS 4
/* A signature that turns up more often than this says nothing about where it came from. */
#define MAX_MATCHES 24
/* Less change than this is cheaper to code than to search. */
#define MIN_CHANGED_PIXELS 8192
#define MIN_GAIN_GROUPS 128

struct anchor {
	uint32_t signature;
	uint16_t x, y;
	uint8_t matches;
};

struct vote {
	int16_t dx, dy;
	int count;
};

struct search {
	struct anchor anchors[1 << ANCHOR_BITS];
	struct vote votes[1 << VOTE_BITS];
	struct mws_box meshes[ANCHORS_ACROSS * ANCHORS_ACROSS];
	int mesh_count;
};

/* Ignores alpha. 0 for pixels too plain to tell apart. */
static uint32_t signature_at(const struct mws_image *image, int x, int y)
{
	const uint32_t *upper = mws_image_at(image, x, y);
	const uint32_t *lower = upper + MESH_HEIGHT / 2 * image->stride;
	static const uint32_t weights[SIGNATURE_WIDTH] = {
		0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1, 0x7feb352d,
		0x846ca68b, 0x2c1b3c6d, 0x297a2d39, 0xed5ad4bb, 0xac4c1b51, 0x31848bab,
		0x21f0aaad, 0x735a2d97, 0xd168aaad, 0xaf723597,
	};
	uint32_t sum = 0, variety = 0;
	for (int i = 0; i < SIGNATURE_WIDTH; i++) {
		sum += ((upper[i] & ~MWS_ALPHA) + (lower[i] << 8) * 3) * weights[i];
		variety |= (upper[i] ^ upper[0]) | (lower[i] ^ lower[0]);
	}
	return variety & ~MWS_ALPHA ? (sum ^ sum >> 15) * weights[0] | 1 : 0;
}

/* The positions in box at which a signature can be read. */
static struct mws_box signature_positions(struct mws_box box)
{
	return (struct mws_box){ box.x1, box.y1, box.x2 - SIGNATURE_WIDTH + 1,
				 box.y2 - MESH_HEIGHT / 2 };
}

static struct anchor *anchor_slot(struct search *search, uint32_t signature)
{
	return &search->anchors[signature >> (32 - ANCHOR_BITS)];
}

static void add_anchor(struct search *search, const struct mws_image *image, struct mws_box mesh)
{
	search->meshes[search->mesh_count++] = mesh;
	for (int y = mesh.y1; y < mesh.y2; y++)
		for (int x = mesh.x1; x < mesh.x2; x++) {
			uint32_t signature = signature_at(image, x, y);
			if (signature)
				*anchor_slot(search, signature) =
					(struct anchor){ signature, x, y, 0 };
		}
}

/* Anchors the first place in part that has changed and has some detail. */
static void anchor_part(struct search *search, const struct mws_image *image,
			const struct mws_mask *changed, struct mws_box part, struct mws_box limit)
{
	for (int y = part.y1; y < part.y2; y += MESH_HEIGHT - 1)
		for (int x = part.x1; x < part.x2; x += MESH_WIDTH) {
			if (!mws_mask_bit(mws_mask_row(changed, y), x / MWS_GROUP) ||
			    !signature_at(image, x, y))
				continue;
			struct mws_box mesh = { x, y, x + MESH_WIDTH, y + MESH_HEIGHT };
			add_anchor(search, image, mws_box_intersect(mesh, limit));
			return;
		}
}

static void add_anchors(struct search *search, const struct mws_image *image,
			const struct mws_mask *changed, struct mws_box box)
{
	int width = box.x2 - box.x1, height = box.y2 - box.y1;
	for (int row = 0; row < ANCHORS_ACROSS; row++)
		for (int column = 0; column < ANCHORS_ACROSS; column++) {
			struct mws_box part = {
				box.x1 + width * column / ANCHORS_ACROSS,
				box.y1 + height * row / ANCHORS_ACROSS,
				box.x1 + width * (column + 1) / ANCHORS_ACROSS,
				box.y1 + height * (row + 1) / ANCHORS_ACROSS,
			};
			anchor_part(search, image, changed, part, box);
		}
}

/* Offsets that share a slot wear each other down, which leaves the most frequent. */
static void cast_vote(struct search *search, int dx, int dy)
{
	uint32_t key = ((uint32_t)dy << 16 ^ (uint16_t)dx) * 0x9e3779b1;
	struct vote *vote = &search->votes[key >> (32 - VOTE_BITS)];
	if (vote->count == 0)
		*vote = (struct vote){ dx, dy, 0 };
	vote->count += vote->dx == dx && vote->dy == dy ? 1 : -1;
}

static void collect_votes(struct search *search, const struct mws_image *old, struct mws_box box)
{
	for (int y = box.y1; y < box.y2; y += MESH_HEIGHT)
		for (int x = box.x1; x < box.x2; x += MESH_WIDTH) {
			uint32_t signature = signature_at(old, x, y);
			struct anchor *anchor = anchor_slot(search, signature);
			if (!signature || anchor->signature != signature ||
			    anchor->matches == MAX_MATCHES || (x == anchor->x && y == anchor->y))
				continue;
			anchor->matches++;
			cast_vote(search, x - anchor->x, y - anchor->y);
		}
}

static struct vote take_leader(struct search *search)
{
	struct vote *leader = search->votes;
	for (size_t i = 1; i < MWS_LENGTH(search->votes); i++)
		if (search->votes[i].count > leader->count)
			leader = &search->votes[i];
	struct vote vote = *leader;
	leader->count = 0;
	return vote;
}

static bool mesh_moved(const struct mws_shadow *shadow, const struct mws_image *image,
		       struct mws_box mesh, struct vote vote)
{
	if (!mws_box_contains(mws_image_box(image), mws_box_shift(mesh, vote.dx, vote.dy)))
		return false;
	uint8_t differs = 0;
	for (int y = mesh.y1; !differs && y < mesh.y2; y++)
		mws_kernels()->compare(mws_image_at(image, mesh.x1, y),
				       mws_image_at(&shadow->image, mesh.x1 + vote.dx, y + vote.dy),
				       shadow->alpha, mesh.x2 - mesh.x1, &differs, 0);
	return !differs;
}

/*
 * Among repeated rows or columns an offset that is one out can get most votes, so the leaders are
 * counted again, by the anchors that they match whole. The count is 0 if none does.
 */
static struct vote elect(struct search *search, const struct mws_shadow *shadow,
			 const struct mws_image *image, const struct mws_mask *changed,
			 struct mws_box box)
{
	struct vote best = { 0 };
	box = signature_positions(box);
	if (mws_box_is_empty(box))
		return best;
	memset(search, 0, sizeof(*search));
	add_anchors(search, image, changed, box);
	collect_votes(search, &shadow->image, box);
	for (int finalist = 0; finalist < FINALISTS; finalist++) {
		struct vote vote = take_leader(search);
		if (vote.count < MIN_VOTES)
			break;
		vote.count = 0;
		for (int i = 0; i < search->mesh_count; i++)
			vote.count += mesh_moved(shadow, image, search->meshes[i], vote);
		if (vote.count > best.count)
			best = vote;
	}
	return best;
}

/* Narrows box to whole groups whose sources lie in the image. */
static struct mws_box clip_to_source(const struct mws_image *image, struct mws_copy copy)
{
	struct mws_box box = mws_box_intersect(
		copy.box, mws_box_shift(mws_image_box(image), -copy.dx, -copy.dy));
	box.x1 = (box.x1 + MWS_GROUP - 1) / MWS_GROUP * MWS_GROUP;
	if (box.x2 < image->width)
		box.x2 = box.x2 / MWS_GROUP * MWS_GROUP;
	return box;
}

/* The groups that would be wrong at the terminal after the copy. */
static void find_misses(const struct mws_shadow *shadow, const struct mws_image *image,
			struct mws_copy copy, struct mws_mask *misses)
{
	const struct mws_kernels *kernels = mws_kernels();
	struct mws_box box = copy.box;
	mws_mask_use_rows(misses, box.y1, box.y2);
	for (int y = box.y1; y < box.y2; y++) {
		uint8_t *row = mws_mask_row(misses, y);
		kernels->compare(mws_image_at(image, box.x1, y),
				 mws_image_at(&shadow->image, box.x1 + copy.dx, y + copy.dy),
				 shadow->alpha, box.x2 - box.x1, row, box.x1 / MWS_GROUP);
		if (mws_mask_row_is_empty(&shadow->unsent, y + copy.dy))
			continue;
		const uint8_t *unsent = mws_mask_row(&shadow->unsent, y + copy.dy);
		for (int x = box.x1; x < box.x2; x += MWS_GROUP) {
			int last = MWS_MIN(x + MWS_GROUP, box.x2) - 1;
			if (mws_mask_bit(unsent, (x + copy.dx) / MWS_GROUP) ||
			    mws_mask_bit(unsent, (last + copy.dx) / MWS_GROUP))
				row[x / MWS_CELL] |= 1 << x / MWS_GROUP % 8;
		}
	}
}

/* The run of scores with the greatest sum, found as they come. */
struct best_run {
	int sum, start;
	int best_sum, best_start, best_end;
};

static void run_add(struct best_run *run, int position, int score)
{
	if (run->sum <= 0) {
		run->sum = 0;
		run->start = position;
	}
	run->sum += score;
	if (run->sum > run->best_sum)
		*run = (struct best_run){ run->sum, run->start, run->sum, run->start,
					  position + 1 };
}

/*
 * A group scores if the copy puts it right, and loses if the copy spoils it. One that is wrong
 * either way loses a little, which keeps the copy off a neighbouring pane that moves some other
 * way.
 */
static struct best_run best_groups(const struct mws_mask *changed, const struct mws_mask *misses,
				   struct mws_box box)
{
	struct best_run run = { 0 };
	for (int group = box.x1 / MWS_GROUP; group * MWS_GROUP < box.x2; group++) {
		int score = 0;
		for (int y = box.y1; y < box.y2; y += 3)
			score += 3 * mws_mask_bit(mws_mask_row(changed, y), group) -
				4 * mws_mask_bit(mws_mask_row(misses, y), group);
		run_add(&run, group, score);
	}
	return run;
}

/* The bits of a cell that lie within box. */
static uint8_t cell_bits(struct mws_box box, int cell)
{
	int before = MWS_MAX(box.x1 - cell * MWS_CELL, 0) / MWS_GROUP;
	int after = MWS_MAX((cell + 1) * MWS_CELL - box.x2, 0) / MWS_GROUP;
	return (0xff << before) & (0xff >> after);
}

static struct best_run best_rows(const struct mws_mask *changed, const struct mws_mask *misses,
				 struct mws_box box)
{
	struct best_run run = { 0 };
	for (int y = box.y1; y < box.y2; y++) {
		const uint8_t *before = mws_mask_row(changed, y), *after = mws_mask_row(misses, y);
		int score = 0;
		for (int cell = box.x1 / MWS_CELL; cell * MWS_CELL < box.x2; cell++)
			if (before[cell] != after[cell])
				score += __builtin_popcount(before[cell] & cell_bits(box, cell)) -
					__builtin_popcount(after[cell] & cell_bits(box, cell));
		run_add(&run, y, score);
	}
	return run;
}

/* Narrows box to the part that gains most; to nothing if no part gains enough. */
static struct mws_box best_box(const struct mws_mask *changed, const struct mws_mask *misses,
			       struct mws_box box)
{
	struct best_run groups = best_groups(changed, misses, box);
	if (groups.best_sum == 0)
		return (struct mws_box){ 0 };
	box.x1 = groups.best_start * MWS_GROUP;
	box.x2 = MWS_MIN(groups.best_end * MWS_GROUP, box.x2);
	struct best_run rows = best_rows(changed, misses, box);
	box.y1 = rows.best_start;
	box.y2 = rows.best_end;
	return rows.best_sum >= MIN_GAIN_GROUPS ? box : (struct mws_box){ 0 };
}

static void make_copy(struct mws_shadow *shadow, struct mws_copy copy, struct mws_mask *changed,
		      const struct mws_mask *misses)
{
	struct mws_box box = copy.box;
	mws_image_move(&shadow->image, box, copy.dx, copy.dy);
	shadow->copies[shadow->copy_count++] = copy;
	mws_mask_remove_box(&shadow->unsent, box);
	mws_mask_remove_box(changed, box);
	for (int cell = box.x1 / MWS_CELL; cell * MWS_CELL < box.x2; cell++) {
		uint8_t bits = cell_bits(box, cell);
		for (int y = box.y1; y < box.y2; y++)
			mws_mask_row(changed, y)[cell] |= mws_mask_row(misses, y)[cell] & bits;
	}
}

static bool try_copy(struct mws_shadow *shadow, const struct mws_image *image, struct mws_copy copy,
		     struct mws_mask *changed, struct mws_mask *misses)
{
	copy.box = clip_to_source(image, copy);
	if (mws_box_is_empty(copy.box))
		return false;
	find_misses(shadow, image, copy, misses);
	copy.box = best_box(changed, misses, copy.box);
	bool pays = !mws_box_is_empty(copy.box) && !mws_box_is_near(copy.box, shadow->hole, 0) &&
		!mws_box_is_near(mws_box_shift(copy.box, copy.dx, copy.dy), shadow->hole, 0);
	if (pays)
		make_copy(shadow, copy, changed, misses);
	mws_mask_clear(misses);
	return pays;
}

void mws_motion_apply(struct mws_shadow *shadow, const struct mws_image *image,
		      struct mws_mask *changed, struct mws_mask *scratch)
{
	/* A further search costs as much as the first, so it needs a good share left to gain. */
	int64_t pixels = mws_mask_count_pixels(changed);
	int64_t enough = MWS_MAX(MIN_CHANGED_PIXELS, pixels / 8);
	struct search *search = pixels >= enough ? malloc(sizeof(*search)) : NULL;
	while (search && shadow->copy_count < MWS_MAX_COPIES &&
	       mws_mask_count_pixels(changed) >= enough) {
		struct mws_box box = mws_mask_extents(changed, mws_image_box(image));
		struct vote vote = elect(search, shadow, image, changed, box);
		struct mws_copy copy = { box, vote.dx, vote.dy };
		if (vote.count == 0 || !try_copy(shadow, image, copy, changed, scratch))
			break;
	}
	free(search);
}
