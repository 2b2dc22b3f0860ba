/* The Vulkan device, and what every list shares. */
#pragma once

#include "protocol/util/log.h"
#include <vulkan/vulkan_core.h>

#define GPU_COLOR_FORMAT VK_FORMAT_B8G8R8A8_UNORM
#define GPU_STAGES (VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)

/* A device that fails cannot be trusted further: this ends the process, and the session revokes. */
#define GPU_CHECK(call) gpu_check(call, #call)
void gpu_check(VkResult result, const char *call);

struct gpu {
	VkInstance instance;
	VkPhysicalDevice physical;
	VkPhysicalDeviceLimits limits;
	VkDevice device;
	VkQueue queue;
	VkFormat depth_format;
	VkRenderPass pass;
	VkDescriptorSetLayout set_layout;
	VkDescriptorPool set_pool;
	VkPipelineLayout layout;
	VkSampler samplers[4]; /* by MwsTextureFlag */
	VkCommandPool pool;
	VkCommandBuffer commands;
};

/* Mapped, and coherent. */
struct gpu_buffer {
	VkBuffer buffer;
	VkDeviceMemory memory;
	uint8_t *data;
};

struct gpu_image {
	VkImage image;
	VkDeviceMemory memory;
	VkImageView view;
};

/* Fails if the machine has no device that can draw. */
bool gpu_init(struct gpu *gpu, struct mws_error *error);
void gpu_finish(struct gpu *gpu);

/* Starts recording gpu->commands; then runs them, and waits until they have finished. */
void gpu_begin(const struct gpu *gpu);
void gpu_run(const struct gpu *gpu);
/* Records that all before must finish before any that follows, and changes a colour image's layout.
 */
void gpu_barrier(const struct gpu *gpu, VkImage image, VkImageLayout from, VkImageLayout to);
/* Records the zeroing of a new colour image, which ends in this layout. */
void gpu_clear(const struct gpu *gpu, VkImage image, VkImageLayout to);

struct gpu_buffer gpu_buffer_create(const struct gpu *gpu, size_t size, VkBufferUsageFlags usage);
struct gpu_image gpu_image_create(const struct gpu *gpu, VkExtent2D size, VkFormat format,
				  VkImageUsageFlags usage);
/* Both zero it, and accept one that is zero. */
void gpu_buffer_destroy(const struct gpu *gpu, struct gpu_buffer *buffer);
void gpu_image_destroy(const struct gpu *gpu, struct gpu_image *image);
