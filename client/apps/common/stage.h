/*
 * Vulkan itself on a libmws window: a device, a surface from VK_MWS_surface, and its swapchain.
 * One picture is in flight at a time. Any failure ends the program.
 */
#pragma once

#include "demo.h"
#include <mws_vulkan.h>

#define CHECK(call) stage_check(call, #call)
void stage_check(VkResult result, const char *call);

#define STAGE_MAX_IMAGES 16

struct stage {
	VkDevice device;
	VkCommandBuffer commands;
	VkExtent2D extent;

	VkInstance instance;
	VkPhysicalDevice physical;
	VkQueue queue;
	VkCommandPool pool;
	VkSurfaceKHR surface;
	VkSurfaceFormatKHR format;
	VkRenderPass pass;
	VkSemaphore acquired;
	VkSwapchainKHR swapchain;
	bool outdated;
	uint32_t image_count, image;
	struct {
		VkImageView view;
		VkFramebuffer framebuffer;
		VkSemaphore drawn;
	} images[STAGE_MAX_IMAGES];
};

void stage_init(struct stage *stage, const struct demo *demo);
void stage_finish(struct stage *stage);

/* Starts recording stage->commands, within a render pass. False if the window has just changed. */
bool stage_begin(struct stage *stage, const struct demo *demo, VkClearColorValue background);
/* Runs them, and presents. False if that picture was not shown. */
bool stage_present(struct stage *stage);
