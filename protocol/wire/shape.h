#pragma once

#include "protocol/wire/message.h"

/* Whether two shapes have the same input margins and opaque box. */
static inline bool mws_shape_regions_equal(const struct mws_msg_draw_shape *a,
					   const struct mws_msg_draw_shape *b)
{
	return a->input_left == b->input_left && a->input_top == b->input_top &&
		a->input_right == b->input_right && a->input_bottom == b->input_bottom &&
		a->opaque_x == b->opaque_x && a->opaque_y == b->opaque_y &&
		a->opaque_width == b->opaque_width && a->opaque_height == b->opaque_height;
}
