#include "stage.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_CHOICES = 64
};

void stage_check(VkResult result, const char *call)
{
	if (result < 0)
		errx(EXIT_FAILURE, "%.*s failed with VkResult %d", (int)strcspn(call, "("), call,
		     result);
}

static bool try_device(struct stage *stage, VkPhysicalDevice physical)
{
	VkQueueFamilyProperties families[MAX_CHOICES];
	uint32_t count = MAX_CHOICES, family = 0;
	vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
	while (family < count && !(families[family].queueFlags & VK_QUEUE_GRAPHICS_BIT))
		family++;
	VkPhysicalDeviceFeatures offered;
	vkGetPhysicalDeviceFeatures(physical, &offered);
	static const char *const extensions[] = { VK_KHR_SWAPCHAIN_EXTENSION_NAME,
						  VK_MWS_SURFACE_EXTENSION_NAME };
	VkDeviceQueueCreateInfo queue = { .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
					  .queueFamilyIndex = family,
					  .queueCount = 1,
					  .pQueuePriorities = &(float){ 1 } };
	VkDeviceCreateInfo device = {
		.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
		.queueCreateInfoCount = 1,
		.pQueueCreateInfos = &queue,
		.enabledExtensionCount = LENGTH(extensions),
		.ppEnabledExtensionNames = extensions,
		.pEnabledFeatures =
			&(VkPhysicalDeviceFeatures){ .largePoints = offered.largePoints },
	};
	if (family == count ||
	    vkCreateDevice(physical, &device, NULL, &stage->device) != VK_SUCCESS)
		return false;
	stage->physical = physical;
	vkGetDeviceQueue(stage->device, family, 0, &stage->queue);
	VkCommandPoolCreateInfo pool = { .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
					 .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
					 .queueFamilyIndex = family };
	CHECK(vkCreateCommandPool(stage->device, &pool, NULL, &stage->pool));
	VkCommandBufferAllocateInfo commands = {
		.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
		.commandPool = stage->pool,
		.commandBufferCount = 1
	};
	CHECK(vkAllocateCommandBuffers(stage->device, &commands, &stage->commands));
	return true;
}

static void create_device(struct stage *stage)
{
	VkInstanceCreateInfo instance = {
		.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
		.pApplicationInfo =
			&(VkApplicationInfo){ .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
					      .apiVersion = VK_API_VERSION_1_1 },
		.enabledExtensionCount = 1,
		.ppEnabledExtensionNames = (const char *const[]){ VK_KHR_SURFACE_EXTENSION_NAME },
	};
	if (vkCreateInstance(&instance, NULL, &stage->instance) != VK_SUCCESS)
		errx(EXIT_FAILURE, "Vulkan cannot start; install a driver, such as Mesa's");
	VkPhysicalDevice devices[MAX_CHOICES];
	uint32_t count = MAX_CHOICES;
	CHECK(vkEnumeratePhysicalDevices(stage->instance, &count, devices));
	for (uint32_t i = 0; i < count; i++)
		if (try_device(stage, devices[i]))
			return;
	errx(EXIT_FAILURE,
	     "no Vulkan device offers " VK_MWS_SURFACE_EXTENSION_NAME
	     "; is Mercurius's layer installed, and not turned off?");
}

static void create_surface(struct stage *stage, const struct demo *demo)
{
	int width, height;
	mws_window_get_size(demo->window, &width, &height);
	VkMWSSurfaceCreateInfoMWS surface = {
		.sType = VK_STRUCTURE_TYPE_MWS_SURFACE_CREATE_INFO_MWS,
		.device = stage->device,
		.session_id = mws_get_session_id(demo->connection),
		.sctp_stream_id = mws_window_get_stream(demo->window),
		.window_id = mws_window_get_id(demo->window),
		.initial_extent = { width, height },
	};
	CHECK(mwsCreateMWSSurfaceMWS(stage->instance, &surface, NULL, &stage->surface));

	VkSurfaceFormatKHR formats[MAX_CHOICES];
	uint32_t count = MAX_CHOICES;
	CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(stage->physical, stage->surface, &count,
						   formats));
	stage->format = formats[0];
	for (uint32_t i = 0; i < count; i++)
		if (formats[i].format == VK_FORMAT_B8G8R8A8_UNORM)
			stage->format = formats[i];
}

static void create_pass(struct stage *stage)
{
	VkAttachmentReference color = { 0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL };
	VkRenderPassCreateInfo pass = {
		.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
		.attachmentCount = 1,
		.pAttachments = &(
			VkAttachmentDescription){ .format = stage->format.format,
						  .samples = VK_SAMPLE_COUNT_1_BIT,
						  .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
						  .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
						  .finalLayout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR },
		.subpassCount = 1,
		.pSubpasses = &(VkSubpassDescription){ .colorAttachmentCount = 1,
						       .pColorAttachments = &color },
	};
	CHECK(vkCreateRenderPass(stage->device, &pass, NULL, &stage->pass));
}

static VkSemaphore create_semaphore(const struct stage *stage)
{
	VkSemaphore semaphore;
	VkSemaphoreCreateInfo info = { .sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO };
	CHECK(vkCreateSemaphore(stage->device, &info, NULL, &semaphore));
	return semaphore;
}

void stage_init(struct stage *stage, const struct demo *demo)
{
	*stage = (struct stage){ .outdated = true };
	create_device(stage);
	create_surface(stage, demo);
	create_pass(stage);
	stage->acquired = create_semaphore(stage);
}

static void create_images(struct stage *stage)
{
	VkImage images[STAGE_MAX_IMAGES];
	stage->image_count = STAGE_MAX_IMAGES;
	CHECK(vkGetSwapchainImagesKHR(stage->device, stage->swapchain, &stage->image_count,
				      images));
	for (uint32_t i = 0; i < stage->image_count; i++) {
		VkImageViewCreateInfo view = { .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
					       .image = images[i],
					       .viewType = VK_IMAGE_VIEW_TYPE_2D,
					       .format = stage->format.format,
					       .subresourceRange = { VK_IMAGE_ASPECT_COLOR_BIT, 0,
								     1, 0, 1 } };
		CHECK(vkCreateImageView(stage->device, &view, NULL, &stage->images[i].view));
		VkFramebufferCreateInfo target = {
			.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
			.renderPass = stage->pass,
			.attachmentCount = 1,
			.pAttachments = &stage->images[i].view,
			.width = stage->extent.width,
			.height = stage->extent.height,
			.layers = 1
		};
		CHECK(vkCreateFramebuffer(stage->device, &target, NULL,
					  &stage->images[i].framebuffer));
		stage->images[i].drawn = create_semaphore(stage);
	}
}

static void destroy_images(struct stage *stage)
{
	vkDeviceWaitIdle(stage->device);
	for (uint32_t i = 0; i < stage->image_count; i++) {
		vkDestroySemaphore(stage->device, stage->images[i].drawn, NULL);
		vkDestroyFramebuffer(stage->device, stage->images[i].framebuffer, NULL);
		vkDestroyImageView(stage->device, stage->images[i].view, NULL);
	}
}

static void create_swapchain(struct stage *stage)
{
	destroy_images(stage);
	VkSurfaceCapabilitiesKHR offer;
	CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(stage->physical, stage->surface, &offer));
	VkSwapchainCreateInfoKHR info = {
		.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
		.surface = stage->surface,
		.minImageCount = offer.minImageCount,
		.imageFormat = stage->format.format,
		.imageColorSpace = stage->format.colorSpace,
		.imageExtent = offer.currentExtent,
		.imageArrayLayers = 1,
		.imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
		.preTransform = offer.currentTransform,
		.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
		.presentMode = VK_PRESENT_MODE_FIFO_KHR,
		.oldSwapchain = stage->swapchain,
	};
	CHECK(vkCreateSwapchainKHR(stage->device, &info, NULL, &stage->swapchain));
	vkDestroySwapchainKHR(stage->device, info.oldSwapchain, NULL);
	stage->extent = info.imageExtent;
	stage->outdated = false;
	create_images(stage);
}

/* False if the swapchain could not be used. */
static bool note_result(struct stage *stage, VkResult result, const char *call)
{
	stage->outdated |= result != VK_SUCCESS;
	if (result != VK_ERROR_OUT_OF_DATE_KHR)
		stage_check(result, call);
	return result >= 0;
}

bool stage_begin(struct stage *stage, const struct demo *demo, VkClearColorValue background)
{
	if (stage->outdated || (int)stage->extent.width != demo->width ||
	    (int)stage->extent.height != demo->height)
		create_swapchain(stage);
	CHECK(vkQueueWaitIdle(stage->queue));
	VkResult result = vkAcquireNextImageKHR(stage->device, stage->swapchain, UINT64_MAX,
						stage->acquired, VK_NULL_HANDLE, &stage->image);
	if (!note_result(stage, result, "vkAcquireNextImageKHR"))
		return false;
	VkCommandBufferBeginInfo begin = { .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO };
	CHECK(vkBeginCommandBuffer(stage->commands, &begin));
	VkRenderPassBeginInfo pass = { .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
				       .renderPass = stage->pass,
				       .framebuffer = stage->images[stage->image].framebuffer,
				       .renderArea.extent = stage->extent,
				       .clearValueCount = 1,
				       .pClearValues = &(VkClearValue){ .color = background } };
	vkCmdBeginRenderPass(stage->commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
	VkViewport all = { 0, 0, (float)stage->extent.width, (float)stage->extent.height, 0, 1 };
	vkCmdSetViewport(stage->commands, 0, 1, &all);
	vkCmdSetScissor(stage->commands, 0, 1, &pass.renderArea);
	return true;
}

bool stage_present(struct stage *stage)
{
	vkCmdEndRenderPass(stage->commands);
	CHECK(vkEndCommandBuffer(stage->commands));
	const VkSemaphore *drawn = &stage->images[stage->image].drawn;
	VkSubmitInfo submit = {
		.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
		.waitSemaphoreCount = 1,
		.pWaitSemaphores = &stage->acquired,
		.pWaitDstStageMask = &(VkPipelineStageFlags){ VK_PIPELINE_STAGE_ALL_COMMANDS_BIT },
		.commandBufferCount = 1,
		.pCommandBuffers = &stage->commands,
		.signalSemaphoreCount = 1,
		.pSignalSemaphores = drawn,
	};
	CHECK(vkQueueSubmit(stage->queue, 1, &submit, VK_NULL_HANDLE));
	VkPresentInfoKHR present = { .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
				     .waitSemaphoreCount = 1,
				     .pWaitSemaphores = drawn,
				     .swapchainCount = 1,
				     .pSwapchains = &stage->swapchain,
				     .pImageIndices = &stage->image };
	return note_result(stage, vkQueuePresentKHR(stage->queue, &present), "vkQueuePresentKHR");
}

void stage_finish(struct stage *stage)
{
	destroy_images(stage);
	vkDestroySwapchainKHR(stage->device, stage->swapchain, NULL);
	vkDestroySemaphore(stage->device, stage->acquired, NULL);
	vkDestroyRenderPass(stage->device, stage->pass, NULL);
	vkDestroyCommandPool(stage->device, stage->pool, NULL);
	vkDestroyDevice(stage->device, NULL);
	vkDestroySurfaceKHR(stage->instance, stage->surface, NULL);
	vkDestroyInstance(stage->instance, NULL);
}
