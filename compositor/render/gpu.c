#include "compositor/render/gpu.h"

#include <mws_protocol.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	MAX_DEVICES = 16,
	MAX_FAMILIES = 16,
};

void gpu_check(VkResult result, const char *call)
{
	if (result == VK_SUCCESS)
		return;
	mws_log(MWS_LOG_ERROR, "%.*s failed with VkResult %d", (int)strcspn(call, "("), call,
		result);
	_exit(EXIT_FAILURE);
}

static bool find_family(VkPhysicalDevice device, uint32_t *family)
{
	VkQueueFamilyProperties families[MAX_FAMILIES];
	uint32_t count = MAX_FAMILIES;
	vkGetPhysicalDeviceQueueFamilyProperties(device, &count, families);
	for (*family = 0; *family < count; ++*family)
		if (families[*family].queueFlags & VK_QUEUE_GRAPHICS_BIT)
			return true;
	return false;
}

/* The loader's first, which follows the session's choice of GPU; software is the last resort. */
static bool choose_device(struct gpu *gpu, uint32_t *family)
{
	VkPhysicalDevice devices[MAX_DEVICES];
	uint32_t count = MAX_DEVICES;
	if (vkEnumeratePhysicalDevices(gpu->instance, &count, devices) < 0)
		return false;
	for (uint32_t i = 0; i < 2 * count; i++) {
		VkPhysicalDeviceProperties properties;
		gpu->physical = devices[i % count];
		vkGetPhysicalDeviceProperties(gpu->physical, &properties);
		gpu->limits = properties.limits;
		if ((i >= count || properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU) &&
		    properties.apiVersion >= VK_API_VERSION_1_1 &&
		    find_family(gpu->physical, family))
			return true;
	}
	return false;
}

static void create_device(struct gpu *gpu, uint32_t family)
{
	VkDeviceQueueCreateInfo queue = { .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
					  .queueFamilyIndex = family,
					  .queueCount = 1,
					  .pQueuePriorities = &(float){ 0.5F } };
	VkDeviceCreateInfo device = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue,
		/* Every device has it. It backs up the ledger's checks. */
		.pEnabledFeatures = &(VkPhysicalDeviceFeatures){ .robustBufferAccess = VK_TRUE },
	};
	GPU_CHECK(vkCreateDevice(gpu->physical, &device, NULL, &gpu->device));
	vkGetDeviceQueue(gpu->device, family, 0, &gpu->queue);
	VkCommandPoolCreateInfo pool = { .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
					 .queueFamilyIndex = family };
	GPU_CHECK(vkCreateCommandPool(gpu->device, &pool, NULL, &gpu->pool));
	VkCommandBufferAllocateInfo commands = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandPool = gpu->pool,
		.commandBufferCount = 1,
	};
	GPU_CHECK(vkAllocateCommandBuffers(gpu->device, &commands, &gpu->commands));
}

static void create_pass(struct gpu *gpu)
{
	VkFormatProperties deep;
	vkGetPhysicalDeviceFormatProperties(gpu->physical, VK_FORMAT_D32_SFLOAT, &deep);
	gpu->depth_format =
		deep.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT
		? VK_FORMAT_D32_SFLOAT
		: VK_FORMAT_X8_D24_UNORM_PACK32;
	VkAttachmentReference color = { 0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL };
	VkAttachmentReference depth = { 1, VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL };
	const VkAttachmentDescription attachments[] = {
		{ .format = GPU_COLOR_FORMAT,
		  .samples = VK_SAMPLE_COUNT_1_BIT,
		  .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
		  .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
		  .initialLayout = color.layout,
		  .finalLayout = color.layout },
		{ .format = gpu->depth_format,
		  .samples = VK_SAMPLE_COUNT_1_BIT,
		  .loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
		  .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
		  .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
		  .finalLayout = depth.layout },
	};
	VkRenderPassCreateInfo pass = {
		.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
		.attachmentCount = MWS_LENGTH(attachments),
		.pAttachments = attachments,
		.subpassCount = 1,
		.pSubpasses = &(VkSubpassDescription){ .colorAttachmentCount = 1,
						       .pColorAttachments = &color,
						       .pDepthStencilAttachment = &depth },
	};
	GPU_CHECK(vkCreateRenderPass(gpu->device, &pass, NULL, &gpu->pass));
}

static void create_layout(struct gpu *gpu)
{
	const VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
	VkDescriptorSetLayoutCreateInfo set = {
		.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
		.bindingCount = 1,
		.pBindings = &(VkDescriptorSetLayoutBinding){ 0, type, 1, GPU_STAGES, NULL },
	};
	GPU_CHECK(vkCreateDescriptorSetLayout(gpu->device, &set, NULL, &gpu->set_layout));
	VkDescriptorPoolCreateInfo pool = {
		.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
		.flags = VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
		.maxSets = MWS_MAX_RENDER_OBJECTS,
		.poolSizeCount = 1,
		.pPoolSizes = &(VkDescriptorPoolSize){ type, MWS_MAX_RENDER_OBJECTS },
	};
	GPU_CHECK(vkCreateDescriptorPool(gpu->device, &pool, NULL, &gpu->set_pool));
	VkPipelineLayoutCreateInfo layout = {
		.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
		.setLayoutCount = 1,
		.pSetLayouts = &gpu->set_layout,
		.pushConstantRangeCount = 1,
		.pPushConstantRanges = &(VkPushConstantRange){ GPU_STAGES, 0, MWS_MAX_PUSH_SIZE },
	};
	GPU_CHECK(vkCreatePipelineLayout(gpu->device, &layout, NULL, &gpu->layout));

	for (size_t flags = 0; flags < MWS_LENGTH(gpu->samplers); flags++) {
		VkSamplerCreateInfo sampler = { .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO };
		sampler.magFilter = sampler.minFilter =
			flags & MWS_TEXTURE_NEAREST ? VK_FILTER_NEAREST : VK_FILTER_LINEAR;
		sampler.addressModeU = sampler.addressModeV = flags & MWS_TEXTURE_REPEAT
			? VK_SAMPLER_ADDRESS_MODE_REPEAT
			: VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
		GPU_CHECK(vkCreateSampler(gpu->device, &sampler, NULL, &gpu->samplers[flags]));
	}
}

bool gpu_init(struct gpu *gpu, struct mws_error *error)
{
	*gpu = (struct gpu){ 0 };
	VkInstanceCreateInfo instance = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pApplicationInfo =
			&(VkApplicationInfo){ .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
					      .pApplicationName = "mws-render",
					      .apiVersion = VK_API_VERSION_1_1 },
	};
	uint32_t family;
	if (vkCreateInstance(&instance, NULL, &gpu->instance) != VK_SUCCESS ||
	    !choose_device(gpu, &family))
		return mws_fail(
			error,
			"the workstation has no Vulkan 1.1 device; install a driver, such as "
			"Mesa's, which needs no GPU");
	create_device(gpu, family);
	create_pass(gpu);
	create_layout(gpu);
	return true;
}

void gpu_finish(struct gpu *gpu)
{
	if (gpu->device) {
		for (size_t i = 0; i < MWS_LENGTH(gpu->samplers); i++)
			vkDestroySampler(gpu->device, gpu->samplers[i], NULL);
		vkDestroyPipelineLayout(gpu->device, gpu->layout, NULL);
		vkDestroyDescriptorPool(gpu->device, gpu->set_pool, NULL);
		vkDestroyDescriptorSetLayout(gpu->device, gpu->set_layout, NULL);
		vkDestroyRenderPass(gpu->device, gpu->pass, NULL);
		vkDestroyCommandPool(gpu->device, gpu->pool, NULL);
		vkDestroyDevice(gpu->device, NULL);
	}
	vkDestroyInstance(gpu->instance, NULL);
}

void gpu_begin(const struct gpu *gpu)
{
	VkCommandBufferBeginInfo begin = { .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
					   .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT };
	GPU_CHECK(vkBeginCommandBuffer(gpu->commands, &begin));
}

void gpu_run(const struct gpu *gpu)
{
	VkMemoryBarrier for_host = { .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
				     .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
				     .dstAccessMask = VK_ACCESS_HOST_READ_BIT };
	vkCmdPipelineBarrier(gpu->commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
			     VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &for_host, 0, NULL, 0, NULL);
	GPU_CHECK(vkEndCommandBuffer(gpu->commands));
	VkSubmitInfo submit = { .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
				.commandBufferCount = 1,
				.pCommandBuffers = &gpu->commands };
	GPU_CHECK(vkQueueSubmit(gpu->queue, 1, &submit, VK_NULL_HANDLE));
	GPU_CHECK(vkQueueWaitIdle(gpu->queue));
	GPU_CHECK(vkResetCommandPool(gpu->device, gpu->pool, 0));
}

static const VkImageSubresourceRange whole_color = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };

void gpu_barrier(const struct gpu *gpu, VkImage image, VkImageLayout from, VkImageLayout to)
{
	VkImageMemoryBarrier barrier = {
		.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
		.srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
		.dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
		.oldLayout = from,
		.newLayout = to,
		.srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
		.dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
		.image = image,
		.subresourceRange = whole_color,
	};
	vkCmdPipelineBarrier(gpu->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
			     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

void gpu_clear(const struct gpu *gpu, VkImage image, VkImageLayout to)
{
	const VkImageLayout writable = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
	gpu_barrier(gpu, image, VK_IMAGE_LAYOUT_UNDEFINED, writable);
	vkCmdClearColorImage(gpu->commands, image, writable, &(VkClearColorValue){ 0 }, 1,
			     &whole_color);
	gpu_barrier(gpu, image, writable, to);
}

static VkDeviceMemory allocate(const struct gpu *gpu, VkMemoryRequirements needs,
			       VkMemoryPropertyFlags required, VkMemoryPropertyFlags preferred)
{
	VkPhysicalDeviceMemoryProperties offer;
	vkGetPhysicalDeviceMemoryProperties(gpu->physical, &offer);
	VkMemoryAllocateInfo info = { .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
				      .allocationSize = needs.size };
	VkDeviceMemory memory = VK_NULL_HANDLE;
	VkResult allocation = VK_ERROR_OUT_OF_DEVICE_MEMORY;
	for (uint32_t i = 0; allocation != VK_SUCCESS && i < 2 * offer.memoryTypeCount; i++) {
		VkMemoryPropertyFlags wanted =
			required | (i < offer.memoryTypeCount ? preferred : 0);
		uint32_t type = info.memoryTypeIndex = i % offer.memoryTypeCount;
		if (needs.memoryTypeBits & 1U << type &&
		    (offer.memoryTypes[type].propertyFlags & wanted) == wanted)
			allocation = vkAllocateMemory(gpu->device, &info, NULL, &memory);
	}
	GPU_CHECK(allocation);
	return memory;
}

struct gpu_buffer gpu_buffer_create(const struct gpu *gpu, size_t size, VkBufferUsageFlags usage)
{
	struct gpu_buffer buffer;
	VkBufferCreateInfo info = { .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
				    .size = size,
				    .usage = usage };
	GPU_CHECK(vkCreateBuffer(gpu->device, &info, NULL, &buffer.buffer));
	VkMemoryRequirements needs;
	vkGetBufferMemoryRequirements(gpu->device, buffer.buffer, &needs);
	/* Reading memory that is not cached is many times slower. */
	bool is_read = usage & VK_BUFFER_USAGE_TRANSFER_DST_BIT;
	buffer.memory =
		allocate(gpu, needs,
			 VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
			 is_read ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : 0);
	GPU_CHECK(vkBindBufferMemory(gpu->device, buffer.buffer, buffer.memory, 0));
	void *data;
	GPU_CHECK(vkMapMemory(gpu->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &data));
	buffer.data = data;
	return buffer;
}

void gpu_buffer_destroy(const struct gpu *gpu, struct gpu_buffer *buffer)
{
	vkDestroyBuffer(gpu->device, buffer->buffer, NULL);
	vkFreeMemory(gpu->device, buffer->memory, NULL);
	*buffer = (struct gpu_buffer){ 0 };
}

struct gpu_image gpu_image_create(const struct gpu *gpu, VkExtent2D size, VkFormat format,
				  VkImageUsageFlags usage)
{
	struct gpu_image image;
	VkImageCreateInfo info = { .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
				   .imageType = VK_IMAGE_TYPE_2D,
				   .format = format,
				   .extent = { size.width, size.height, 1 },
				   .mipLevels = 1,
				   .arrayLayers = 1,
				   .samples = VK_SAMPLE_COUNT_1_BIT,
				   .usage = usage };
	GPU_CHECK(vkCreateImage(gpu->device, &info, NULL, &image.image));
	VkMemoryRequirements needs;
	vkGetImageMemoryRequirements(gpu->device, image.image, &needs);
	image.memory = allocate(gpu, needs, 0, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
	GPU_CHECK(vkBindImageMemory(gpu->device, image.image, image.memory, 0));
	VkImageViewCreateInfo view = { .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
				       .image = image.image,
				       .viewType = VK_IMAGE_VIEW_TYPE_2D,
				       .format = format,
				       .subresourceRange = whole_color };
	if (format == gpu->depth_format)
		view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
	GPU_CHECK(vkCreateImageView(gpu->device, &view, NULL, &image.view));
	return image;
}

void gpu_image_destroy(const struct gpu *gpu, struct gpu_image *image)
{
	vkDestroyImageView(gpu->device, image->view, NULL);
	vkDestroyImage(gpu->device, image->image, NULL);
	vkFreeMemory(gpu->device, image->memory, NULL);
	*image = (struct gpu_image){ 0 };
}
