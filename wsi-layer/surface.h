/*
 * The surfaces that lead to our session. The program always holds a true surface of the driver's,
 * so whatever we do not intercept still works.
 */
#pragma once

#include "wsi-layer/binding.h"
#include "wsi-layer/throttle.h"
#include <stdatomic.h>

enum surface_kind {
	SURFACE_WAYLAND, /* the program's own, which we only pace */
	SURFACE_NATIVE,
	SURFACE_X11,
};

enum route {
	ROUTE_OWN, /* through the surface that the program holds */
	ROUTE_BYPASS, /* for an X11 window, through the binding's */
	ROUTE_COUNT,
};

struct surface {
	enum surface_kind kind;
	/* Its swapchains. On X11, a program that destroys them after it gets away with that. */
	atomic_int holds;
	VkSurfaceKHR handles[ROUTE_COUNT];
	/* On each route, the one that the driver has not retired. */
	struct swapchain *swapchains[ROUTE_COUNT];
	struct binding *binding; /* null for SURFACE_WAYLAND */
	struct throttle throttle;

	VkExtent2D initial_extent;
	xcb_connection_t *connection;
	xcb_window_t window;
};

/* Null for one that we leave alone. */
struct surface *surface_get(const struct instance *instance, VkSurfaceKHR handle);
/* Undoes an increase of holds. */
void surface_release(const struct instance *instance, struct surface *surface);
/* A native window's. */
VkExtent2D surface_get_extent(const struct surface *surface, const struct binding_state *state);

VKAPI_ATTR VkResult VKAPI_CALL surface_create_native(VkDevice device,
						     const VkMWSSurfaceCreateInfoMWS *info,
						     const VkAllocationCallbacks *allocator,
						     VkSurfaceKHR *handle);
VKAPI_ATTR VkResult VKAPI_CALL surface_create_wayland(VkInstance owner,
						      const VkWaylandSurfaceCreateInfoKHR *info,
						      const VkAllocationCallbacks *allocator,
						      VkSurfaceKHR *handle);
VKAPI_ATTR VkResult VKAPI_CALL surface_create_xcb(VkInstance owner,
						  const VkXcbSurfaceCreateInfoKHR *info,
						  const VkAllocationCallbacks *allocator,
						  VkSurfaceKHR *handle);
VKAPI_ATTR VkResult VKAPI_CALL surface_create_xlib(VkInstance owner,
						   const VkXlibSurfaceCreateInfoKHR *info,
						   const VkAllocationCallbacks *allocator,
						   VkSurfaceKHR *handle);
VKAPI_ATTR void VKAPI_CALL surface_destroy(VkInstance owner, VkSurfaceKHR handle,
					   const VkAllocationCallbacks *allocator);

VKAPI_ATTR VkResult VKAPI_CALL surface_get_capabilities(VkPhysicalDevice physical,
							VkSurfaceKHR handle,
							VkSurfaceCapabilitiesKHR *capabilities);
VKAPI_ATTR VkResult VKAPI_CALL
surface_get_capabilities2(VkPhysicalDevice physical, const VkPhysicalDeviceSurfaceInfo2KHR *info,
			  VkSurfaceCapabilities2KHR *capabilities);
