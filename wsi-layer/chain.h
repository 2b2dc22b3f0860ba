/* Our place in the loader's chains: what lies below us, for each instance and device. */
#pragma once

#define VK_NO_PROTOTYPES
#define VK_USE_PLATFORM_WAYLAND_KHR
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR
#include <mws_vulkan.h>
#include <stdbool.h>
#include <vulkan/vulkan.h>

#define INSTANCE_FUNCTIONS(X) \
	X(CreateWaylandSurfaceKHR) \
	X(CreateXcbSurfaceKHR) \
	X(CreateXlibSurfaceKHR) \
	X(DestroyInstance) \
	X(DestroySurfaceKHR) \
	X(GetPhysicalDeviceSurfaceCapabilities2KHR) \
	X(GetPhysicalDeviceSurfaceCapabilitiesKHR) \
	X(GetPhysicalDeviceSurfaceFormatsKHR) \
	X(GetPhysicalDeviceSurfacePresentModesKHR) \
	X(GetPhysicalDeviceSurfaceSupportKHR) \
	X(GetPhysicalDeviceWaylandPresentationSupportKHR)

#define DEVICE_FUNCTIONS(X) \
	X(AcquireNextImage2KHR) \
	X(AcquireNextImageKHR) \
	X(CreateSwapchainKHR) \
	X(DestroyDevice) \
	X(DestroySwapchainKHR) \
	X(QueuePresentKHR)

#define DECLARE_FUNCTION(name) PFN_vk##name name;

/* A function is null if its extension is not enabled. */
struct instance {
	VkInstance handle;
	PFN_vkGetInstanceProcAddr GetInstanceProcAddr;
	INSTANCE_FUNCTIONS(DECLARE_FUNCTION)
};

struct device {
	struct instance *instance;
	VkPhysicalDevice physical;
	uint32_t queue_families; /* a bit for each in use */
	bool has_mws_surface;
	PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
	DEVICE_FUNCTIONS(DECLARE_FUNCTION)
};

/* handle is an instance, or one of its physical devices. */
struct instance *instance_get(const void *handle);
/* handle is a device, or one of its queues. */
struct device *device_get(const void *handle);

VKAPI_ATTR VkResult VKAPI_CALL instance_create(const VkInstanceCreateInfo *info,
					       const VkAllocationCallbacks *allocator,
					       VkInstance *handle);
VKAPI_ATTR void VKAPI_CALL instance_destroy(VkInstance handle,
					    const VkAllocationCallbacks *allocator);
VKAPI_ATTR VkResult VKAPI_CALL device_create(VkPhysicalDevice physical,
					     const VkDeviceCreateInfo *info,
					     const VkAllocationCallbacks *allocator,
					     VkDevice *handle);
VKAPI_ATTR void VKAPI_CALL device_destroy(VkDevice handle, const VkAllocationCallbacks *allocator);

/* The first structure of that type in a pNext chain, or null. */
void *find_structure(const void *chain, VkStructureType type);
