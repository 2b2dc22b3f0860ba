/* The picture on the cube's faces, and the descriptor set that offers it to a shader. */
#pragma once

#include "../common/stage.h"

struct texture {
	VkDescriptorSetLayout layout;
	VkDescriptorSet set;

	VkImage image;
	VkDeviceMemory memory;
	VkImageView view;
	VkSampler sampler;
	VkDescriptorPool pool;
};

void texture_init(struct texture *texture, const struct stage *stage);
void texture_finish(const struct texture *texture, const struct stage *stage);
