#include "wsi-layer/bypass.h"

#include "protocol/util/macros.h"

/* Far more than any driver has. What lay beyond would only count as missing. */
#define MAX_FORMATS 256
#define MAX_MODES 16

/* The program may present from any of its queues that could present to X11. */
static bool has_queues(const struct device *device, const struct surface *surface)
{
	const struct instance *instance = device->instance;
	for (uint32_t left = device->queue_families; left; left &= left - 1) {
		uint32_t family = __builtin_ctz(left);
		VkBool32 x11 = false, wayland = false;
		instance->GetPhysicalDeviceSurfaceSupportKHR(device->physical, family,
							     surface->handles[ROUTE_OWN], &x11);
		/* First, since a driver that knows no Wayland must never see the twin. */
		if (instance->GetPhysicalDeviceWaylandPresentationSupportKHR(
			    device->physical, family, surface->binding->display))
			instance->GetPhysicalDeviceSurfaceSupportKHR(
				device->physical, family, surface->handles[ROUTE_BYPASS], &wayland);
		if (x11 && !wayland)
			return false;
	}
	return true;
}

static bool has_format(const struct device *device, const VkSwapchainCreateInfoKHR *info)
{
	VkSurfaceFormatKHR formats[MAX_FORMATS];
	uint32_t count = MAX_FORMATS;
	if (device->instance->GetPhysicalDeviceSurfaceFormatsKHR(device->physical, info->surface,
								 &count, formats) < 0)
		return false;
	for (uint32_t i = 0; i < count; i++)
		if (formats[i].format == info->imageFormat &&
		    formats[i].colorSpace == info->imageColorSpace)
			return true;
	return false;
}

static bool has_mode(const struct device *device, const VkSwapchainCreateInfoKHR *info)
{
	VkPresentModeKHR modes[MAX_MODES];
	uint32_t count = MAX_MODES;
	if (device->instance->GetPhysicalDeviceSurfacePresentModesKHR(
		    device->physical, info->surface, &count, modes) < 0)
		return false;
	for (uint32_t i = 0; i < count; i++)
		if (modes[i] == info->presentMode)
			return true;
	return false;
}

static bool adapt_mode(const struct device *device, VkSwapchainCreateInfoKHR *info)
{
	if (has_mode(device, info))
		return true;
	/* A program that lists its modes names them again in each present. */
	if (find_structure(info->pNext, VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_MODES_CREATE_INFO_EXT))
		return false;
	/* Nothing tears here, so each has its equal. */
	if (info->presentMode == VK_PRESENT_MODE_IMMEDIATE_KHR)
		info->presentMode = VK_PRESENT_MODE_MAILBOX_KHR;
	else if (info->presentMode == VK_PRESENT_MODE_FIFO_RELAXED_KHR)
		info->presentMode = VK_PRESENT_MODE_FIFO_KHR;
	return has_mode(device, info);
}

const char *bypass_adapt(const struct device *device, const struct surface *surface,
			 VkSwapchainCreateInfoKHR *info)
{
	info->surface = surface->handles[ROUTE_BYPASS];
	VkSurfaceCapabilitiesKHR can;
	if (!has_queues(device, surface) ||
	    device->instance->GetPhysicalDeviceSurfaceCapabilitiesKHR(device->physical,
								      info->surface, &can) < 0)
		return "the driver cannot present to Wayland";
	if (!has_format(device, info))
		return "its format needs X11";
	if (!adapt_mode(device, info))
		return "its present mode needs X11";
	if (info->imageUsage & ~can.supportedUsageFlags ||
	    info->imageArrayLayers > can.maxImageArrayLayers ||
	    (can.maxImageCount && info->minImageCount > can.maxImageCount) ||
	    !(info->preTransform & can.supportedTransforms) ||
	    find_structure(info->pNext,
			   VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_SCALING_CREATE_INFO_EXT))
		return "its kind of swapchain needs X11";
	info->minImageCount = MWS_MAX(info->minImageCount, can.minImageCount);
	info->compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR; /* as its window is */
	return NULL;
}
