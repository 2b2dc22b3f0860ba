#include "client/mwsc/display/placement.h"

#include "protocol/util/macros.h"

/* The bits of an adjustment along x. Those along y are the next higher. */
enum {
	SLIDE = 1 << 0,
	FLIP = 1 << 2,
	RESIZE = 1 << 4,
};

struct span {
	int start, length;
};

/* The rules along one axis. anchor and gravity are -1, 0 or 1. */
struct rules {
	struct span around;
	int length, anchor, gravity, offset;
	unsigned adjustment;
};

static struct span hang(const struct rules *rules, int way)
{
	int point = rules->around.start + rules->around.length * (way * rules->anchor + 1) / 2;
	int before = rules->length * (1 - way * rules->gravity) / 2;
	return (struct span){ point + way * rules->offset - before, rules->length };
}

static int end_of(struct span span)
{
	return span.start + span.length;
}

static bool fits(struct span span, struct span room)
{
	return span.start >= room.start && end_of(span) <= end_of(room);
}

static struct span solve(const struct rules *rules, struct span room)
{
	struct span span = hang(rules, 1);
	if (!fits(span, room) && rules->adjustment & FLIP && fits(hang(rules, -1), room))
		return hang(rules, -1);
	if (rules->adjustment & SLIDE)
		span.start = MWS_MAX(MWS_MIN(span.start, end_of(room) - span.length), room.start);
	int start = MWS_MAX(span.start, room.start), end = MWS_MIN(end_of(span), end_of(room));
	return rules->adjustment & RESIZE && end > start ? (struct span){ start, end - start }
							 : span;
}

struct box placement_solve(const struct mws_msg_popup_place *place, struct box screen)
{
	/* None; top, bottom, left, right; then the corners of the left, and of the right. */
	static const int way_x[] = { 0, 0, 0, -1, 1, -1, -1, 1, 1 };
	static const int way_y[] = { 0, -1, 1, 0, 0, -1, 1, -1, 1 };
	struct span x = solve(&(struct rules){ { place->anchor_x, place->anchor_width },
					       place->width,
					       way_x[place->anchor],
					       way_x[place->gravity],
					       place->offset_x,
					       place->adjustment },
			      (struct span){ screen.x, screen.width });
	struct span y = solve(&(struct rules){ { place->anchor_y, place->anchor_height },
					       place->height,
					       way_y[place->anchor],
					       way_y[place->gravity],
					       place->offset_y,
					       place->adjustment >> 1 },
			      (struct span){ screen.y, screen.height });
	return (struct box){ x.start, y.start, x.length, y.length };
}
