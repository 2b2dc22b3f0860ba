/* What a program draws with, on a stage: a pipeline, and memory that it can write. */
#pragma once

#include "stage.h"

struct effect {
	VkPipelineLayout layout;
	VkPipeline pipeline;
};

struct effect_recipe {
	const uint32_t *vertex_shader, *fragment_shader;
	size_t vertex_shader_size, fragment_shader_size;
	uint32_t push_size; /* for the vertex shader */
	VkDescriptorSetLayout set; /* may be null */
	/* Points that add their light, each from a vec4 in a buffer; or else triangles from none.
	 */
	bool points;
};

struct effect effect_create(const struct stage *stage, const struct effect_recipe *recipe);
void effect_bind(const struct effect *effect, const struct stage *stage, const void *push,
		 uint32_t size);
void effect_destroy(const struct effect *effect, const struct stage *stage);

/* Allocates memory that is coherent, and maps it. */
void *stage_allocate(const struct stage *stage, VkMemoryRequirements needs, VkDeviceMemory *memory);
