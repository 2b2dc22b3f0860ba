#include "props.h"

static VkPipelineShaderStageCreateInfo load(const struct stage *stage, VkShaderStageFlagBits kind,
					    const uint32_t *code, size_t size)
{
	VkPipelineShaderStageCreateInfo shader = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
		.stage = kind,
		.pName = "main"
	};
	VkShaderModuleCreateInfo module = { VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
					    size, code };
	CHECK(vkCreateShaderModule(stage->device, &module, NULL, &shader.module));
	return shader;
}

struct effect effect_create(const struct stage *stage, const struct effect_recipe *recipe)
{
	struct effect effect;
	VkPipelineLayoutCreateInfo layout = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
		.setLayoutCount = recipe->set != VK_NULL_HANDLE,
		.pSetLayouts = &recipe->set,
		.pushConstantRangeCount = 1,
		.pPushConstantRanges =
			&(VkPushConstantRange){ VK_SHADER_STAGE_VERTEX_BIT, 0, recipe->push_size },
	};
	CHECK(vkCreatePipelineLayout(stage->device, &layout, NULL, &effect.layout));
	const VkPipelineShaderStageCreateInfo shaders[] = {
		load(stage, VK_SHADER_STAGE_VERTEX_BIT, recipe->vertex_shader,
		     recipe->vertex_shader_size),
		load(stage, VK_SHADER_STAGE_FRAGMENT_BIT, recipe->fragment_shader,
		     recipe->fragment_shader_size),
	};
	const VkVertexInputBindingDescription buffer = { .stride = 4 * sizeof(float) };
	const VkVertexInputAttributeDescription point = { .format = VK_FORMAT_R32G32B32A32_SFLOAT };
	const VkPipelineColorBlendAttachmentState light = {
		.blendEnable = recipe->points,
		.srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
		.dstColorBlendFactor = VK_BLEND_FACTOR_ONE,
		.dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
		.colorWriteMask = 0xf,
	};
	const VkDynamicState resizable[] = { VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR };
#define STATE(Type, NAME, ...) \
	&(VkPipeline##Type##StateCreateInfo) \
	{ \
		.sType = VK_STRUCTURE_TYPE_PIPELINE_##NAME##_STATE_CREATE_INFO, __VA_ARGS__ \
	}
	VkGraphicsPipelineCreateInfo info = {
		.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
		.stageCount = LENGTH(shaders),
		.pStages = shaders,
		.pVertexInputState = STATE(VertexInput, VERTEX_INPUT,
					   .vertexBindingDescriptionCount = recipe->points,
					   .pVertexBindingDescriptions = &buffer,
					   .vertexAttributeDescriptionCount = recipe->points,
					   .pVertexAttributeDescriptions = &point),
		.pInputAssemblyState =
			STATE(InputAssembly, INPUT_ASSEMBLY,
			      .topology = recipe->points ? VK_PRIMITIVE_TOPOLOGY_POINT_LIST
							 : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP),
		.pViewportState = STATE(Viewport, VIEWPORT, .viewportCount = 1, .scissorCount = 1),
		.pRasterizationState = STATE(Rasterization, RASTERIZATION,
					     .cullMode = VK_CULL_MODE_BACK_BIT, .lineWidth = 1),
		.pMultisampleState = STATE(Multisample, MULTISAMPLE,
					   .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT),
		.pColorBlendState = STATE(ColorBlend, COLOR_BLEND, .attachmentCount = 1,
					  .pAttachments = &light),
		.pDynamicState = STATE(Dynamic, DYNAMIC, .dynamicStateCount = LENGTH(resizable),
				       .pDynamicStates = resizable),
		.layout = effect.layout,
		.renderPass = stage->pass,
	};
	CHECK(vkCreateGraphicsPipelines(stage->device, VK_NULL_HANDLE, 1, &info, NULL,
					&effect.pipeline));
	vkDestroyShaderModule(stage->device, shaders[0].module, NULL);
	vkDestroyShaderModule(stage->device, shaders[1].module, NULL);
	return effect;
}

void effect_bind(const struct effect *effect, const struct stage *stage, const void *push,
		 uint32_t size)
{
	vkCmdBindPipeline(stage->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, effect->pipeline);
	vkCmdPushConstants(stage->commands, effect->layout, VK_SHADER_STAGE_VERTEX_BIT, 0, size,
			   push);
}

void effect_destroy(const struct effect *effect, const struct stage *stage)
{
	vkDeviceWaitIdle(stage->device);
	vkDestroyPipeline(stage->device, effect->pipeline, NULL);
	vkDestroyPipelineLayout(stage->device, effect->layout, NULL);
}

void *stage_allocate(const struct stage *stage, VkMemoryRequirements needs, VkDeviceMemory *memory)
{
	const VkMemoryPropertyFlags mappable =
		VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
	VkPhysicalDeviceMemoryProperties offer;
	vkGetPhysicalDeviceMemoryProperties(stage->physical, &offer);
	/* Vulkan promises such a type for every buffer and linear image. */
	uint32_t type = 0;
	while (!(needs.memoryTypeBits & 1U << type) ||
	       (offer.memoryTypes[type].propertyFlags & mappable) != mappable)
		type++;
	VkMemoryAllocateInfo info = { VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size,
				      type };
	CHECK(vkAllocateMemory(stage->device, &info, NULL, memory));
	void *data;
	CHECK(vkMapMemory(stage->device, *memory, 0, VK_WHOLE_SIZE, 0, &data));
	return data;
}
