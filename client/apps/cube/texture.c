#include "texture.h"

#include "../common/props.h"
#include <cairo.h>

#define SIDE 256
/* cairo's own order of bytes. */
#define FORMAT VK_FORMAT_B8G8R8A8_UNORM

static const VkImageSubresourceRange whole = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };

/* Red is where the shader puts each face's colour, and green where it puts the sign's. */
static void paint(unsigned char *pixels, int stride)
{
	cairo_surface_t *image =
		cairo_image_surface_create_for_data(pixels, CAIRO_FORMAT_RGB24, SIDE, SIDE, stride);
	cairo_t *cr = cairo_create(image);
	cairo_translate(cr, SIDE / 2.0, SIDE / 2.0);
	cairo_scale(cr, SIDE / 2.0, SIDE / 2.0);
	cairo_set_source_rgb(cr, 0.3, 0, 0);
	cairo_paint(cr);
	cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
	cairo_set_line_width(cr, 0.24);
	cairo_set_source_rgb(cr, 1, 0, 0);
	cairo_rectangle(cr, -0.83, -0.83, 1.66, 1.66);
	cairo_fill_preserve(cr);
	cairo_stroke(cr);
	cairo_set_source_rgb(cr, 0.13, 0, 0);
	cairo_arc(cr, 0, 0, 0.74, 0, TAU);
	cairo_fill(cr);

	cairo_set_source_rgb(cr, 0, 1, 0);
	cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
	cairo_set_line_width(cr, 0.08);
	cairo_arc(cr, 0, -0.5, 0.2, 0.12, TAU / 2 - 0.12);
	cairo_new_sub_path(cr);
	cairo_arc(cr, 0, -0.07, 0.23, 0, TAU);
	cairo_move_to(cr, 0, 0.16);
	cairo_line_to(cr, 0, 0.5);
	cairo_move_to(cr, -0.15, 0.34);
	cairo_line_to(cr, 0.15, 0.34);
	cairo_stroke(cr);
	cairo_destroy(cr);
	cairo_surface_destroy(image);
}

static void make_readable(const struct texture *texture, const struct stage *stage)
{
	VkImageMemoryBarrier barrier = { .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
					 .srcAccessMask = VK_ACCESS_HOST_WRITE_BIT,
					 .dstAccessMask = VK_ACCESS_SHADER_READ_BIT,
					 .oldLayout = VK_IMAGE_LAYOUT_PREINITIALIZED,
					 .newLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
					 .image = texture->image,
					 .subresourceRange = whole };
	VkCommandBufferBeginInfo begin = { .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO };
	CHECK(vkBeginCommandBuffer(stage->commands, &begin));
	vkCmdPipelineBarrier(stage->commands, VK_PIPELINE_STAGE_HOST_BIT,
			     VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, 0, 0, NULL, 0, NULL, 1,
			     &barrier);
	CHECK(vkEndCommandBuffer(stage->commands));
	VkSubmitInfo submit = { .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
				.commandBufferCount = 1,
				.pCommandBuffers = &stage->commands };
	CHECK(vkQueueSubmit(stage->queue, 1, &submit, VK_NULL_HANDLE));
}

static void create_image(struct texture *texture, const struct stage *stage)
{
	VkImageCreateInfo image = { .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
				    .imageType = VK_IMAGE_TYPE_2D,
				    .format = FORMAT,
				    .extent = { SIDE, SIDE, 1 },
				    .mipLevels = 1,
				    .arrayLayers = 1,
				    .samples = VK_SAMPLE_COUNT_1_BIT,
				    .tiling = VK_IMAGE_TILING_LINEAR,
				    .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
				    .initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED };
	CHECK(vkCreateImage(stage->device, &image, NULL, &texture->image));
	VkMemoryRequirements needs;
	vkGetImageMemoryRequirements(stage->device, texture->image, &needs);
	unsigned char *bytes = stage_allocate(stage, needs, &texture->memory);
	CHECK(vkBindImageMemory(stage->device, texture->image, texture->memory, 0));
	VkSubresourceLayout rows;
	vkGetImageSubresourceLayout(stage->device, texture->image,
				    &(VkImageSubresource){ .aspectMask = whole.aspectMask }, &rows);
	paint(bytes + rows.offset, (int)rows.rowPitch);
	make_readable(texture, stage);
	VkImageViewCreateInfo view = { .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
				       .image = texture->image,
				       .viewType = VK_IMAGE_VIEW_TYPE_2D,
				       .format = FORMAT,
				       .subresourceRange = whole };
	CHECK(vkCreateImageView(stage->device, &view, NULL, &texture->view));
}

void texture_init(struct texture *texture, const struct stage *stage)
{
	create_image(texture, stage);
	VkSamplerCreateInfo sampler = { .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
					.magFilter = VK_FILTER_LINEAR,
					.minFilter = VK_FILTER_LINEAR };
	CHECK(vkCreateSampler(stage->device, &sampler, NULL, &texture->sampler));
	const VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
	VkDescriptorSetLayoutBinding binding = { 0, type, 1, VK_SHADER_STAGE_FRAGMENT_BIT,
						 &texture->sampler };
	VkDescriptorSetLayoutCreateInfo layout = {
		VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1, &binding
	};
	CHECK(vkCreateDescriptorSetLayout(stage->device, &layout, NULL, &texture->layout));
	VkDescriptorPoolCreateInfo pool = { .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
					    .maxSets = 1,
					    .poolSizeCount = 1,
					    .pPoolSizes = &(VkDescriptorPoolSize){ type, 1 } };
	CHECK(vkCreateDescriptorPool(stage->device, &pool, NULL, &texture->pool));
	VkDescriptorSetAllocateInfo set = { VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
					    texture->pool, 1, &texture->layout };
	CHECK(vkAllocateDescriptorSets(stage->device, &set, &texture->set));
	VkDescriptorImageInfo image = { .imageView = texture->view,
					.imageLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL };
	VkWriteDescriptorSet write = { .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
				       .dstSet = texture->set,
				       .descriptorCount = 1,
				       .descriptorType = type,
				       .pImageInfo = &image };
	vkUpdateDescriptorSets(stage->device, 1, &write, 0, NULL);
}

void texture_finish(const struct texture *texture, const struct stage *stage)
{
	vkDestroyDescriptorPool(stage->device, texture->pool, NULL);
	vkDestroyDescriptorSetLayout(stage->device, texture->layout, NULL);
	vkDestroySampler(stage->device, texture->sampler, NULL);
	vkDestroyImageView(stage->device, texture->view, NULL);
	vkDestroyImage(stage->device, texture->image, NULL);
	vkFreeMemory(stage->device, texture->memory, NULL);
}
