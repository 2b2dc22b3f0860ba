/* The buffers, textures and pipelines that lists define. The ledger has checked each operation. */
#pragma once

#include "compositor/render/gpu.h"
#include "protocol/wire/operation.h"

/* Only the members of its kind are set. */
struct object {
	struct gpu_buffer buffer;
	struct gpu_image image;
	VkDescriptorSet set;
	VkPipeline pipeline;
	bool uses_depth;
};

/* May record commands. */
void object_init(struct object *object, const struct gpu *gpu, const struct mws_op *op);
/* Zeroes it, and accepts one that is zero. */
void object_finish(struct object *object, const struct gpu *gpu);

/* Records an MWS_OP_WRITE_TEXTURE whose pixels are in source, from offset on. */
void object_write_texture(const struct object *object, const struct gpu *gpu,
			  const struct mws_op *op, VkBuffer source, size_t offset);
