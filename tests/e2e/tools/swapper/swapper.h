/* mws-swapper: makes a Vulkan surface and swapchain step by step, and says what each call gave. */
#pragma once

#define VK_USE_PLATFORM_XCB_KHR
#include "tests/e2e/tools/tool.h"
#include <vulkan/vulkan.h>

extern VkInstance instance;
extern VkDevice device;
extern VkSurfaceKHR surface;

/* Makes the instance and the device, with VK_MWS_surface if it is offered. */
void vulkan_init(void);
void vulkan_finish(void);
void windows_finish(void);
int64_t windows_poll(int64_t now_us);

extern const struct tool_command vulkan_commands[], window_commands[];
