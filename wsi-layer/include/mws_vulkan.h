/*
 * VK_MWS_surface: a Vulkan surface for a window that libmws made.
 *
 * Enable VK_KHR_surface on the instance, and VK_KHR_swapchain and VK_MWS_surface on the device.
 * Every device offers the extension inside a session, and none outside.
 */
#ifndef MWS_VULKAN_H
#define MWS_VULKAN_H

#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

#define VK_MWS_SURFACE_EXTENSION_NAME "VK_MWS_surface"
#define VK_MWS_SURFACE_SPEC_VERSION 1

/* Vulkan has another use for this value, so never put the structure in a pNext chain. */
#define VK_STRUCTURE_TYPE_MWS_SURFACE_CREATE_INFO_MWS ((VkStructureType)1000053000)

typedef struct VkMWSSurfaceCreateInfoMWS {
	VkStructureType sType;
	const void *pNext; /* null */
	VkDevice device; /* of the same instance; the surface may outlive it */
	uint32_t session_id;
	uint32_t sctp_stream_id; /* the window's, as in MWS_WINDOW_CREATED */
	uint32_t window_id;
	VkExtent2D initial_extent; /* the surface's, for as long as the window has no size */
} VkMWSSurfaceCreateInfoMWS;

/*
 * The surface's currentExtent follows the window, in the monitor's pixels. A swapchain of another
 * size is suboptimal, and one that the session has revoked is out of date. The surface is lost when
 * the window is destroyed. Destroy it with vkDestroySurfaceKHR.
 *
 * Fails with VK_ERROR_EXTENSION_NOT_PRESENT if the device lacks the extension,
 * VK_ERROR_INITIALIZATION_FAILED if the session refuses the session, window or stream,
 * VK_ERROR_NATIVE_WINDOW_IN_USE_KHR if the window has a surface or has been sent a list, and
 * VK_ERROR_SURFACE_LOST_KHR if the session cannot be reached.
 */
VKAPI_ATTR VkResult VKAPI_CALL mwsCreateMWSSurfaceMWS(VkInstance instance,
						      const VkMWSSurfaceCreateInfoMWS *pCreateInfo,
						      const VkAllocationCallbacks *pAllocator,
						      VkSurfaceKHR *pSurface);

/* The same, as vkGetDeviceProcAddr gives it to a program that does not link libmws. */
typedef VkResult(VKAPI_PTR *PFN_vkCreateMWSSurfaceMWS)(VkDevice device,
						       const VkMWSSurfaceCreateInfoMWS *pCreateInfo,
						       const VkAllocationCallbacks *pAllocator,
						       VkSurfaceKHR *pSurface);

#ifdef __cplusplus
}
#endif

#endif
