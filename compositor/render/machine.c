#include "compositor/render/machine.h"

#include <string.h>

/* One list's progress. */
struct run {
	struct machine *machine;
	struct gpu_buffer staging; /* the pixels of all its MWS_OP_WRITE_TEXTUREs */
	size_t staged;
	VkRect2D scissor;
	pixman_box32_t damage;
	bool indexed, depth_cleared, presented;
};

static bool next_op(struct mws_reader *reader, struct mws_op *op)
{
	struct mws_error none;
	return reader->rest.size && mws_op_unpack(op, reader, &none);
}

static size_t count_texture_bytes(struct mws_bytes list)
{
	size_t size = 0;
	struct mws_op op;
	for (struct mws_reader reader = { .rest = list }; next_op(&reader, &op);)
		size += op.code == MWS_OP_WRITE_TEXTURE ? op.data.size : 0;
	return size;
}

static void damage_scissor(struct run *run)
{
	VkOffset2D at = run->scissor.offset;
	pixman_box32_t box = { at.x, at.y, at.x + (int)run->scissor.extent.width,
			       at.y + (int)run->scissor.extent.height };
	const pixman_box32_t *old = &run->damage;
	if (old->x1 != old->x2)
		box = (pixman_box32_t){ MWS_MIN(box.x1, old->x1), MWS_MIN(box.y1, old->y1),
					MWS_MAX(box.x2, old->x2), MWS_MAX(box.y2, old->y2) };
	run->damage = box;
}

static void set_scissor(struct run *run, const struct mws_op *op)
{
	run->scissor = (VkRect2D){ { op->x, op->y }, { op->width, op->height } };
	vkCmdSetScissor(run->machine->gpu.commands, 0, 1, &run->scissor);
}

static void begin(struct run *run, const struct mws_op *op)
{
	static const uint8_t zeros[MWS_MAX_PUSH_SIZE];
	const struct gpu *gpu = &run->machine->gpu;
	bool is_new =
		target_begin(&run->machine->target, gpu, (VkExtent2D){ op->width, op->height });
	set_scissor(run, op);
	if (is_new)
		damage_scissor(run);
	vkCmdPushConstants(gpu->commands, gpu->layout, GPU_STAGES, 0, sizeof(zeros), zeros);
}

static void clear(struct run *run, uint32_t color)
{
	VkClearAttachment what = { .aspectMask = VK_IMAGE_ASPECT_COLOR_BIT };
	for (int i = 0; i < 3; i++)
		what.clearValue.color.float32[i] = (float)(color >> (16 - 8 * i) & 0xff) / 255;
	what.clearValue.color.float32[3] = 1;
	vkCmdClearAttachments(run->machine->gpu.commands, 1, &what, 1,
			      &(VkClearRect){ run->scissor, 0, 1 });
	damage_scissor(run);
}

static void bind(struct run *run, const struct mws_op *op)
{
	const struct gpu *gpu = &run->machine->gpu;
	const struct object *objects = run->machine->objects;
	/* Only now, so that flat pictures never pay for it. */
	if (objects[op->id].uses_depth && !run->depth_cleared) {
		VkClearAttachment far = { .aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT,
					  .clearValue.depthStencil.depth = 1 };
		VkClearRect all = { .rect.extent = run->machine->target.size, .layerCount = 1 };
		vkCmdClearAttachments(gpu->commands, 1, &far, 1, &all);
		run->depth_cleared = true;
	}
	vkCmdBindPipeline(gpu->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, objects[op->id].pipeline);
	if (op->buffer)
		vkCmdBindVertexBuffers(gpu->commands, 0, 1, &objects[op->buffer].buffer.buffer,
				       &(VkDeviceSize){ 0 });
	if (op->indices)
		vkCmdBindIndexBuffer(gpu->commands, objects[op->indices].buffer.buffer, 0,
				     VK_INDEX_TYPE_UINT32);
	if (op->texture)
		vkCmdBindDescriptorSets(gpu->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, gpu->layout,
					0, 1, &objects[op->texture].set, 0, NULL);
	run->indexed = op->indices;
}

static void draw(struct run *run, const struct mws_op *op)
{
	VkCommandBuffer commands = run->machine->gpu.commands;
	if (run->indexed)
		vkCmdDrawIndexed(commands, op->count, op->instances, op->first, 0,
				 op->first_instance);
	else
		vkCmdDraw(commands, op->count, op->instances, op->first, op->first_instance);
	damage_scissor(run);
}

static void record(struct run *run, const struct mws_op *op)
{
	const struct gpu *gpu = &run->machine->gpu;
	struct object *object = &run->machine->objects[op->id];
	switch (op->code) {
	case MWS_OP_WRITE_BUFFER:
		/* The device is idle between lists, and writes come before any drawing. */
		memcpy(object->buffer.data + op->offset, op->data.data, op->data.size);
		break;
	case MWS_OP_WRITE_TEXTURE:
		memcpy(run->staging.data + run->staged, op->data.data, op->data.size);
		object_write_texture(object, gpu, op, run->staging.buffer, run->staged);
		run->staged += op->data.size;
		break;
	case MWS_OP_BEGIN:
		begin(run, op);
		break;
	case MWS_OP_CLEAR:
		clear(run, op->color);
		break;
	case MWS_OP_SCISSOR:
		set_scissor(run, op);
		break;
	case MWS_OP_BIND:
		bind(run, op);
		break;
	case MWS_OP_PUSH:
		vkCmdPushConstants(gpu->commands, gpu->layout, GPU_STAGES, 0, op->data.size,
				   op->data.data);
		break;
	case MWS_OP_DRAW:
		draw(run, op);
		break;
	case MWS_OP_PRESENT:
		target_end(&run->machine->target, gpu, run->damage);
		run->presented = true;
		break;
	default:
		object_init(object, gpu, op);
	}
}

bool machine_run(struct machine *machine, struct mws_bytes list, pixman_box32_t *damage)
{
	const struct gpu *gpu = &machine->gpu;
	struct run run = { .machine = machine };
	run.staging = gpu_buffer_create(gpu, MWS_MAX(count_texture_bytes(list), 1),
					VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
	gpu_begin(gpu);
	struct mws_op op;
	for (struct mws_reader reader = { .rest = list }; next_op(&reader, &op);)
		record(&run, &op);
	gpu_run(gpu);
	gpu_buffer_destroy(gpu, &run.staging);
	target_share(&machine->target, run.damage);
	*damage = run.damage;
	return run.presented;
}

void machine_finish(struct machine *machine)
{
	if (machine->gpu.device) {
		for (size_t id = 0; id < MWS_LENGTH(machine->objects); id++)
			object_finish(&machine->objects[id], &machine->gpu);
		target_finish(&machine->target, &machine->gpu);
	}
	gpu_finish(&machine->gpu);
}
