/* VK_LAYER_MWS_wsi: what the loader calls, and which of Vulkan's functions come through us. */
#include "protocol/util/log.h"
#include "wsi-layer/swapchain.h"
#include <string.h>
#include <vulkan/vk_layer.h>

#define LOADER_INTERFACE_VERSION 2

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL find_for_device(VkDevice handle, const char *name);

/* The conditional has the compiler check each function's type. */
#define OURS(name, function) { #name, (PFN_vkVoidFunction)(true ? (function) : (PFN_##name)NULL) }

struct function {
	const char *name;
	PFN_vkVoidFunction address;
};

static const struct function instance_functions[] = {
	OURS(vkCreateDevice, device_create),
	OURS(vkCreateWaylandSurfaceKHR, surface_create_wayland),
	OURS(vkCreateXcbSurfaceKHR, surface_create_xcb),
	OURS(vkCreateXlibSurfaceKHR, surface_create_xlib),
	OURS(vkDestroyInstance, instance_destroy),
	OURS(vkDestroySurfaceKHR, surface_destroy),
	OURS(vkGetPhysicalDeviceSurfaceCapabilities2KHR, surface_get_capabilities2),
	OURS(vkGetPhysicalDeviceSurfaceCapabilitiesKHR, surface_get_capabilities),
	{ 0 },
};

static const struct function device_functions[] = {
	OURS(vkAcquireNextImage2KHR, swapchain_acquire2),
	OURS(vkAcquireNextImageKHR, swapchain_acquire),
	OURS(vkCreateSwapchainKHR, swapchain_create),
	OURS(vkDestroyDevice, device_destroy),
	OURS(vkDestroySwapchainKHR, swapchain_destroy),
	OURS(vkGetDeviceProcAddr, find_for_device),
	OURS(vkQueuePresentKHR, swapchain_present),
	{ 0 },
};

/* Ours stands in only for a function that exists. */
static PFN_vkVoidFunction choose(const struct function *ours, const char *name,
				 PFN_vkVoidFunction below)
{
	for (; below && ours->name; ours++)
		if (strcmp(ours->name, name) == 0)
			return ours->address;
	return below;
}

static PFN_vkVoidFunction find_for_device(VkDevice handle, const char *name)
{
	const struct device *device = device_get(handle);
	if (strcmp(name, "vkCreateMWSSurfaceMWS") == 0)
		return device->has_mws_surface ? (PFN_vkVoidFunction)surface_create_native : NULL;
	return choose(device_functions, name, device->GetDeviceProcAddr(handle, name));
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL find_for_instance(VkInstance handle,
								  const char *name)
{
	if (strcmp(name, "vkCreateInstance") == 0)
		return (PFN_vkVoidFunction)instance_create;
	if (strcmp(name, "vkGetInstanceProcAddr") == 0)
		return (PFN_vkVoidFunction)find_for_instance;
	const struct instance *instance = handle ? instance_get(handle) : NULL;
	if (!instance)
		return strcmp(name, "vkCreateDevice") == 0 ? (PFN_vkVoidFunction)device_create
							   : NULL;
	PFN_vkVoidFunction below = instance->GetInstanceProcAddr(handle, name);
	return choose(device_functions, name, choose(instance_functions, name, below));
}

__attribute__((constructor)) static void start(void)
{
	mws_log_init("mws-wsi", MWS_LOG_INFO);
}

__attribute__((visibility("default"))) VkResult
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
	if (pVersionStruct->loaderLayerInterfaceVersion < LOADER_INTERFACE_VERSION)
		return VK_ERROR_INITIALIZATION_FAILED;
	pVersionStruct->loaderLayerInterfaceVersion = LOADER_INTERFACE_VERSION;
	pVersionStruct->pfnGetInstanceProcAddr = find_for_instance;
	pVersionStruct->pfnGetDeviceProcAddr = find_for_device;
	pVersionStruct->pfnGetPhysicalDeviceProcAddr = NULL;
	return VK_SUCCESS;
}
