/* Whether a swapchain that was meant for an X11 surface can be had on its Wayland twin. */
#pragma once

#include "wsi-layer/surface.h"

/* Turns info into one for the twin. Returns what forbids that, or null. */
const char *bypass_adapt(const struct device *device, const struct surface *surface,
			 VkSwapchainCreateInfoKHR *info);
