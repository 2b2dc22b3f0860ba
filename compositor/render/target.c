#include "compositor/render/target.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define DRAWABLE VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL
#define READABLE VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL

static size_t get_offset(const struct target *target, size_t x, size_t y)
{
	return (y * target->size.width + x) * sizeof(uint32_t);
}

static size_t get_byte_count(const struct target *target)
{
	return get_offset(target, 0, target->size.height);
}

static void create_shared(struct target *target)
{
	int fd = memfd_create("mws-render", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	size_t size = get_byte_count(target);
	void *shared = fd >= 0 && ftruncate(fd, (off_t)size) == 0 &&
			fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0
		? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
		: MAP_FAILED;
	gpu_check(shared == MAP_FAILED ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS,
		  "sharing a picture");
	target->shared = shared;
	target->unsent_fd = fd;
}

static void resize(struct target *target, const struct gpu *gpu, VkExtent2D size)
{
	target_finish(target, gpu);
	target->size = size;
	target->color = gpu_image_create(gpu, size, GPU_COLOR_FORMAT,
					 VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT |
						 VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
						 VK_IMAGE_USAGE_TRANSFER_DST_BIT);
	target->depth = gpu_image_create(gpu, size, gpu->depth_format,
					 VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
	const VkImageView views[] = { target->color.view, target->depth.view };
	VkFramebufferCreateInfo framebuffer = { .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
						.renderPass = gpu->pass,
						.attachmentCount = 2,
						.pAttachments = views,
						.width = size.width,
						.height = size.height,
						.layers = 1 };
	GPU_CHECK(vkCreateFramebuffer(gpu->device, &framebuffer, NULL, &target->framebuffer));
	target->readback =
		gpu_buffer_create(gpu, get_byte_count(target), VK_BUFFER_USAGE_TRANSFER_DST_BIT);
	create_shared(target);
	gpu_clear(gpu, target->color.image, DRAWABLE);
}

bool target_begin(struct target *target, const struct gpu *gpu, VkExtent2D size)
{
	bool is_new = size.width != target->size.width || size.height != target->size.height;
	if (is_new)
		resize(target, gpu, size);
	VkRenderPassBeginInfo pass = { .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
				       .renderPass = gpu->pass,
				       .framebuffer = target->framebuffer,
				       .renderArea.extent = size };
	vkCmdBeginRenderPass(gpu->commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
	VkViewport all = { 0, 0, (float)size.width, (float)size.height, 0, 1 };
	vkCmdSetViewport(gpu->commands, 0, 1, &all);
	return is_new;
}

void target_end(const struct target *target, const struct gpu *gpu, pixman_box32_t damage)
{
	vkCmdEndRenderPass(gpu->commands);
	if (damage.x1 == damage.x2)
		return;
	VkBufferImageCopy copy = {
		.bufferOffset = get_offset(target, damage.x1, damage.y1),
		.bufferRowLength = target->size.width,
		.imageSubresource = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 },
		.imageOffset = { damage.x1, damage.y1, 0 },
		.imageExtent = { damage.x2 - damage.x1, damage.y2 - damage.y1, 1 },
	};
	gpu_barrier(gpu, target->color.image, DRAWABLE, READABLE);
	vkCmdCopyImageToBuffer(gpu->commands, target->color.image, READABLE,
			       target->readback.buffer, 1, &copy);
	gpu_barrier(gpu, target->color.image, READABLE, DRAWABLE);
}

void target_share(const struct target *target, pixman_box32_t damage)
{
	for (int y = damage.y1; y < damage.y2; y++) {
		size_t offset = get_offset(target, damage.x1, y);
		memcpy(target->shared + offset, target->readback.data + offset,
		       (damage.x2 - damage.x1) * sizeof(uint32_t));
	}
}

void target_finish(struct target *target, const struct gpu *gpu)
{
	if (!target->shared)
		return;
	munmap(target->shared, get_byte_count(target));
	gpu_buffer_destroy(gpu, &target->readback);
	vkDestroyFramebuffer(gpu->device, target->framebuffer, NULL);
	gpu_image_destroy(gpu, &target->depth);
	gpu_image_destroy(gpu, &target->color);
}
