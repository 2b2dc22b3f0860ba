/* The picture that lists draw, and its way into memory that the session can read. */
#pragma once

#include "compositor/render/gpu.h"
#include <pixman.h>

struct target {
	VkExtent2D size;
	/* Memory that the session has yet to be given; -1 once its sender has taken it. */
	int unsent_fd;

	struct gpu_image color, depth;
	VkFramebuffer framebuffer;
	struct gpu_buffer readback;
	uint8_t *shared;
};

/* Records the start of drawing. Returns true if the size is new, and so the picture black. */
bool target_begin(struct target *target, const struct gpu *gpu, VkExtent2D size);
/* Records the end of drawing, and the reading back of what changed. */
void target_end(const struct target *target, const struct gpu *gpu, pixman_box32_t damage);
/* Once those commands have run. */
void target_share(const struct target *target, pixman_box32_t damage);
void target_finish(struct target *target, const struct gpu *gpu);
