#include "compositor/render/object.h"

#include "compositor/render/spirv.h"
#include <stdlib.h>
#include <string.h>

#define READABLE VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL
#define WRITABLE VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL

static void init_texture(struct object *object, const struct gpu *gpu, const struct mws_op *op)
{
	object->image = gpu_image_create(
		gpu, (VkExtent2D){ op->width, op->height }, VK_FORMAT_R8G8B8A8_UNORM,
		VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
	gpu_clear(gpu, object->image.image, READABLE);
	VkDescriptorSetAllocateInfo set = { .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
					    .descriptorPool = gpu->set_pool,
					    .descriptorSetCount = 1,
					    .pSetLayouts = &gpu->set_layout };
	GPU_CHECK(vkAllocateDescriptorSets(gpu->device, &set, &object->set));
	VkWriteDescriptorSet write = {
		.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
		.dstSet = object->set,
		.descriptorCount = 1,
		.descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
		.pImageInfo = &(VkDescriptorImageInfo){ gpu->samplers[op->flags],
							object->image.view, READABLE },
	};
	vkUpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
}

void object_write_texture(const struct object *object, const struct gpu *gpu,
			  const struct mws_op *op, VkBuffer source, size_t offset)
{
	VkBufferImageCopy copy = { .bufferOffset = offset,
				   .imageSubresource = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1 },
				   .imageOffset = { op->x, op->y, 0 },
				   .imageExtent = { op->width, op->height, 1 } };
	gpu_barrier(gpu, object->image.image, READABLE, WRITABLE);
	vkCmdCopyBufferToImage(gpu->commands, source, object->image.image, WRITABLE, 1, &copy);
	gpu_barrier(gpu, object->image.image, WRITABLE, READABLE);
}

static VkPipelineShaderStageCreateInfo create_stage(const struct gpu *gpu, struct mws_bytes shader,
						    VkShaderStageFlagBits kind)
{
	uint32_t *words = spirv_copy(shader);
	VkShaderModuleCreateInfo module = { .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
					    .codeSize = shader.size,
					    .pCode = words };
	VkPipelineShaderStageCreateInfo stage = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
		.stage = kind,
		.pName = "main",
	};
	gpu_check(words ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY, "copying a shader");
	GPU_CHECK(vkCreateShaderModule(gpu->device, &module, NULL, &stage.module));
	free(words);
	return stage;
}

static VkPipelineColorBlendAttachmentState describe_blend(enum MwsBlend blend)
{
	VkBlendFactor behind =
		blend == MWS_BLEND_ADD ? VK_BLEND_FACTOR_ONE : VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
	return (VkPipelineColorBlendAttachmentState){
		.blendEnable = blend != MWS_BLEND_NONE,
		.srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
		.dstColorBlendFactor = behind,
		.srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
		.dstAlphaBlendFactor = behind,
		.colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT |
			VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT,
	};
}

static void init_pipeline(struct object *object, const struct gpu *gpu, const struct mws_op *op)
{
	static const VkFormat formats[] = { VK_FORMAT_R32_SFLOAT, VK_FORMAT_R32G32_SFLOAT,
					    VK_FORMAT_R32G32B32_SFLOAT,
					    VK_FORMAT_R32G32B32A32_SFLOAT };
	static const VkPrimitiveTopology topologies[] = {
		[MWS_TRIANGLES] = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
		[MWS_TRIANGLE_STRIP] = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
		[MWS_LINES] = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
	};
	static const VkDynamicState dynamic[] = { VK_DYNAMIC_STATE_VIEWPORT,
						  VK_DYNAMIC_STATE_SCISSOR };
	object->uses_depth = op->flags & MWS_PIPELINE_DEPTH;
	VkVertexInputBindingDescription binding = { .inputRate = op->flags & MWS_PIPELINE_INSTANCED
							    ? VK_VERTEX_INPUT_RATE_INSTANCE
							    : VK_VERTEX_INPUT_RATE_VERTEX };
	VkVertexInputAttributeDescription attributes[MWS_MAX_ATTRIBUTES];
	for (uint32_t i = 0; i < op->attributes.size; i++) {
		uint8_t components = op->attributes.data[i];
		attributes[i] = (VkVertexInputAttributeDescription){ i, 0, formats[components - 1],
								     binding.stride };
		binding.stride += components * sizeof(float);
	}
	const VkPipelineShaderStageCreateInfo stages[] = {
		create_stage(gpu, op->vertex_shader, VK_SHADER_STAGE_VERTEX_BIT),
		create_stage(gpu, op->fragment_shader, VK_SHADER_STAGE_FRAGMENT_BIT),
	};
	VkPipelineVertexInputStateCreateInfo input = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
		.vertexBindingDescriptionCount = binding.stride > 0,
		.pVertexBindingDescriptions = &binding,
		.vertexAttributeDescriptionCount = op->attributes.size,
		.pVertexAttributeDescriptions = attributes,
	};
	VkPipelineInputAssemblyStateCreateInfo assembly = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
		.topology = topologies[op->topology],
	};
	VkPipelineViewportStateCreateInfo viewport = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
		.viewportCount = 1,
		.scissorCount = 1,
	};
	VkPipelineRasterizationStateCreateInfo raster = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
		.cullMode =
			op->flags & MWS_PIPELINE_CULL ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_NONE,
		.lineWidth = 1,
	};
	VkPipelineMultisampleStateCreateInfo multisample = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
		.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
	};
	VkPipelineDepthStencilStateCreateInfo depth = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
		.depthTestEnable = object->uses_depth,
		.depthWriteEnable = object->uses_depth,
		.depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
	};
	VkPipelineColorBlendAttachmentState attachment = describe_blend(op->blend);
	VkPipelineColorBlendStateCreateInfo blend = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
		.attachmentCount = 1,
		.pAttachments = &attachment,
	};
	VkPipelineDynamicStateCreateInfo changing = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
		.dynamicStateCount = MWS_LENGTH(dynamic),
		.pDynamicStates = dynamic,
	};
	VkGraphicsPipelineCreateInfo pipeline = {
		.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
		.stageCount = MWS_LENGTH(stages),
		.pStages = stages,
		.pVertexInputState = &input,
		.pInputAssemblyState = &assembly,
		.pViewportState = &viewport,
		.pRasterizationState = &raster,
		.pMultisampleState = &multisample,
		.pDepthStencilState = &depth,
		.pColorBlendState = &blend,
		.pDynamicState = &changing,
		.layout = gpu->layout,
		.renderPass = gpu->pass,
	};
	GPU_CHECK(vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &pipeline, NULL,
					    &object->pipeline));
	for (size_t i = 0; i < MWS_LENGTH(stages); i++)
		vkDestroyShaderModule(gpu->device, stages[i].module, NULL);
}

void object_init(struct object *object, const struct gpu *gpu, const struct mws_op *op)
{
	if (op->code == MWS_OP_BUFFER) {
		object->buffer =
			gpu_buffer_create(gpu, op->size, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
		memset(object->buffer.data, 0, op->size);
	} else if (op->code == MWS_OP_INDICES) {
		object->buffer =
			gpu_buffer_create(gpu, op->data.size, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
		memcpy(object->buffer.data, op->data.data, op->data.size);
	} else if (op->code == MWS_OP_TEXTURE) {
		init_texture(object, gpu, op);
	} else {
		init_pipeline(object, gpu, op);
	}
}

void object_finish(struct object *object, const struct gpu *gpu)
{
	gpu_buffer_destroy(gpu, &object->buffer);
	gpu_image_destroy(gpu, &object->image);
	if (object->set)
		vkFreeDescriptorSets(gpu->device, gpu->set_pool, 1, &object->set);
	vkDestroyPipeline(gpu->device, object->pipeline, NULL);
	*object = (struct object){ 0 };
}
