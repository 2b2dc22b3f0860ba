#include "tests/e2e/tools/swapper/swapper.h"
#include <mws_vulkan.h>
#include <stdlib.h>
#include <string.h>

#define MAX_IMAGES 16
#define CHECK(call) check(call, #call)

VkInstance instance;
VkDevice device;
VkSurfaceKHR surface;

static VkPhysicalDevice physical;
static VkQueue queue;
static VkCommandPool pool;
static VkCommandBuffer commands;
static VkFence fence;
/* The old one stays until the next is made, as in a game that has frames in flight. */
static VkSwapchainKHR swapchain, retired;
static VkImage images[MAX_IMAGES];

static void check(VkResult result, const char *call)
{
	if (result < 0)
		tool_die("%s gave %d", call, result);
}

static bool offers_mws_surface(void)
{
	static VkExtensionProperties all[1024];
	uint32_t count = MWS_LENGTH(all);
	CHECK(vkEnumerateDeviceExtensionProperties(physical, NULL, &count, all));
	for (uint32_t i = 0; i < count; i++)
		if (strcmp(all[i].extensionName, VK_MWS_SURFACE_EXTENSION_NAME) == 0)
			return true;
	return false;
}

void vulkan_init(void)
{
	const char *of_instance[] = { "VK_KHR_surface", "VK_KHR_xcb_surface" };
	const char *of_device[] = { "VK_KHR_swapchain", VK_MWS_SURFACE_EXTENSION_NAME };
	CHECK(vkCreateInstance(&(VkInstanceCreateInfo){ VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
							.enabledExtensionCount = 2,
							.ppEnabledExtensionNames = of_instance },
			       NULL, &instance));
	CHECK(vkEnumeratePhysicalDevices(instance, &(uint32_t){ 1 }, &physical));
	VkDeviceQueueCreateInfo one = { VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
					.pQueuePriorities = &(float){ 1 } };
	CHECK(vkCreateDevice(
		physical,
		&(VkDeviceCreateInfo){ VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
				       .queueCreateInfoCount = 1, .pQueueCreateInfos = &one,
				       .enabledExtensionCount = 1 + offers_mws_surface(),
				       .ppEnabledExtensionNames = of_device },
		NULL, &device));
	vkGetDeviceQueue(device, 0, 0, &queue);
	CHECK(vkCreateCommandPool(
		device,
		&(VkCommandPoolCreateInfo){
			VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
			.flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT },
		NULL, &pool));
	CHECK(vkAllocateCommandBuffers(
		device,
		&(VkCommandBufferAllocateInfo){ VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
						.commandPool = pool, .commandBufferCount = 1 },
		&commands));
	CHECK(vkCreateFence(device,
			    &(VkFenceCreateInfo){ .sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO },
			    NULL, &fence));
}

static void drop_surface(void)
{
	vkDestroySwapchainKHR(device, retired, NULL);
	vkDestroySwapchainKHR(device, swapchain, NULL);
	vkDestroySurfaceKHR(instance, surface, NULL);
	swapchain = retired = VK_NULL_HANDLE;
	surface = VK_NULL_HANDLE;
}

void vulkan_finish(void)
{
	drop_surface();
	vkDestroyFence(device, fence, NULL);
	vkDestroyCommandPool(device, pool, NULL);
	vkDestroyDevice(device, NULL);
	vkDestroyInstance(instance, NULL);
}

static void make_swapchain(void)
{
	VkPresentModeKHR mode = tool_int();
	VkSurfaceCapabilitiesKHR can = { 0 };
	VkResult result = vkGetPhysicalDeviceSurfaceCapabilitiesKHR(physical, surface, &can);
	VkSwapchainCreateInfoKHR info = {
		VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
		.surface = surface,
		.minImageCount = can.minImageCount,
		.imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
		.imageExtent = can.currentExtent,
		.imageArrayLayers = 1,
		.imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
		.preTransform = can.currentTransform,
		.compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
		.presentMode = mode,
		.oldSwapchain = swapchain,
	};
	if (result == VK_SUCCESS)
		result = vkCreateSwapchainKHR(device, &info, NULL, &swapchain);
	if (result == VK_SUCCESS) {
		vkDestroySwapchainKHR(device, retired, NULL);
		retired = info.oldSwapchain;
		CHECK(vkGetSwapchainImagesKHR(device, swapchain, &(uint32_t){ MAX_IMAGES },
					      images));
	}
	tool_say("swapchain %d %u %u", result, can.currentExtent.width, can.currentExtent.height);
}

static const VkImageSubresourceRange whole = { VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1 };

static void change_layout(VkImage image, VkImageLayout from, VkImageLayout to)
{
	VkImageMemoryBarrier barrier = { VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
					 .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
					 .dstAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
					 .oldLayout = from,
					 .newLayout = to,
					 .image = image,
					 .subresourceRange = whole };
	vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
			     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &barrier);
}

static void fill(VkImage image, uint32_t rgb)
{
	VkClearColorValue colour = { { (rgb >> 16) / 255.0, (rgb >> 8 & 0xff) / 255.0,
				       (rgb & 0xff) / 255.0, 1 } };
	CHECK(vkBeginCommandBuffer(commands,
				   &(VkCommandBufferBeginInfo){
					   .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO }));
	change_layout(image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
	vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &colour, 1, &whole);
	change_layout(image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
	CHECK(vkEndCommandBuffer(commands));
	CHECK(vkQueueSubmit(queue, 1,
			    &(VkSubmitInfo){ VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
					     .pCommandBuffers = &commands },
			    VK_NULL_HANDLE));
	CHECK(vkQueueWaitIdle(queue));
}

static VkResult draw_frame(uint32_t rgb)
{
	uint32_t index;
	VkResult result =
		vkAcquireNextImageKHR(device, swapchain, UINT64_MAX, VK_NULL_HANDLE, fence, &index);
	if (result < 0)
		return result;
	CHECK(vkWaitForFences(device, 1, &fence, true, UINT64_MAX));
	CHECK(vkResetFences(device, 1, &fence));
	fill(images[index], rgb);
	VkResult its_own;
	result = vkQueuePresentKHR(
		queue,
		&(VkPresentInfoKHR){ VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, .swapchainCount = 1,
				     .pSwapchains = &swapchain, .pImageIndices = &index,
				     .pResults = &its_own });
	if (result != its_own)
		tool_die("the present gave %d, but %d for its swapchain", result, its_own);
	return result;
}

static void draw(void)
{
	uint32_t rgb = tool_int();
	VkResult result = VK_SUCCESS;
	for (int left = tool_int(); left > 0 && result == VK_SUCCESS; left--)
		result = draw_frame(rgb);
	tool_say("drew %d", result);
}

const struct tool_command vulkan_commands[] = {
	{ "swapchain PRESENT_MODE", make_swapchain },
	{ "draw RGB FRAMES", draw },
	{ "drop", drop_surface },
	{ 0 },
};
