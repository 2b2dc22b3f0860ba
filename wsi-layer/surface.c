#include "wsi-layer/surface.h"

#include "protocol/util/log.h"
#include "wsi-layer/table.h"
#include <X11/Xlib-xcb.h>
#include <mws_protocol.h>
#include <stdlib.h>

static struct table surfaces = TABLE_INIT;

struct surface *surface_get(const struct instance *instance, VkSurfaceKHR handle)
{
	return table_get(&surfaces, instance, (uint64_t)handle);
}

/* All but the handle that the program holds. */
static void discard(const struct instance *instance, struct surface *surface)
{
	if (!surface)
		return;
	if (surface->handles[ROUTE_BYPASS])
		instance->DestroySurfaceKHR(instance->handle, surface->handles[ROUTE_BYPASS], NULL);
	throttle_finish(&surface->throttle);
	binding_destroy(surface->binding);
	free(surface);
}

void surface_release(const struct instance *instance, struct surface *surface)
{
	if (surface && surface->holds-- == 0)
		discard(instance, surface);
}

static bool follow(const struct instance *instance, struct surface *surface, VkSurfaceKHR handle)
{
	surface->handles[ROUTE_OWN] = handle;
	return table_add(&surfaces, instance, (uint64_t)handle, surface);
}

/* Null if the session cannot be reached. */
static struct surface *create_bound(enum surface_kind kind)
{
	struct surface *surface = calloc(1, sizeof(*surface));
	if (!surface)
		return NULL;
	surface->kind = kind;
	struct binding *binding = surface->binding = binding_create();
	if (binding && throttle_init(&surface->throttle, binding->display, binding->surface, false))
		return surface;
	throttle_finish(&surface->throttle);
	binding_destroy(binding);
	free(surface);
	return NULL;
}

static VkResult give_to_driver(const struct instance *instance, const struct binding *binding,
			       const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
	if (!instance->CreateWaylandSurfaceKHR)
		return VK_ERROR_EXTENSION_NOT_PRESENT;
	VkWaylandSurfaceCreateInfoKHR info = {
		.sType = VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
		.display = binding->display,
		.surface = binding->surface,
	};
	return instance->CreateWaylandSurfaceKHR(instance->handle, &info, allocator, handle);
}

static VkResult bind_native(struct surface *surface, const VkMWSSurfaceCreateInfoMWS *info)
{
	surface->initial_extent = info->initial_extent;
	binding_bind_native(surface->binding, info);
	struct binding_state state = binding_poll(surface->binding);
	if (state.refusal == MWS_ERROR_SESSION)
		return VK_ERROR_INITIALIZATION_FAILED;
	if (state.refusal)
		return VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
	return state.lost ? VK_ERROR_SURFACE_LOST_KHR : VK_SUCCESS;
}

VkResult surface_create_native(VkDevice device, const VkMWSSurfaceCreateInfoMWS *info,
			       const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
	if (info->sType != VK_STRUCTURE_TYPE_MWS_SURFACE_CREATE_INFO_MWS)
		return VK_ERROR_INITIALIZATION_FAILED;
	const struct instance *instance = device_get(device)->instance;
	struct surface *surface = create_bound(SURFACE_NATIVE);
	VkResult result = surface ? bind_native(surface, info) : VK_ERROR_SURFACE_LOST_KHR;
	if (result == VK_SUCCESS)
		result = give_to_driver(instance, surface->binding, allocator, handle);
	if (result == VK_SUCCESS && !follow(instance, surface, *handle)) {
		instance->DestroySurfaceKHR(instance->handle, *handle, allocator);
		result = VK_ERROR_OUT_OF_HOST_MEMORY;
	}
	if (result != VK_SUCCESS)
		discard(instance, surface);
	return result;
}

VkResult surface_create_wayland(VkInstance owner, const VkWaylandSurfaceCreateInfoKHR *info,
				const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
	const struct instance *instance = instance_get(owner);
	VkResult result = instance->CreateWaylandSurfaceKHR(owner, info, allocator, handle);
	if (result != VK_SUCCESS || !display_is_session(info->display))
		return result;
	struct surface *surface = calloc(1, sizeof(*surface));
	if (surface &&
	    !(throttle_init(&surface->throttle, info->display, info->surface, true) &&
	      follow(instance, surface, *handle)))
		discard(instance, surface);
	return VK_SUCCESS;
}

/* Whatever fails here leaves the program as it would be without us. */
static void follow_x11(const struct instance *instance, xcb_connection_t *connection,
		       xcb_window_t window, VkSurfaceKHR handle)
{
	struct surface *surface = create_bound(SURFACE_X11);
	/* The session made Xwayland's socket. Another server's window ids would mean others here.
	 */
	pid_t server_pid = socket_get_peer(xcb_get_file_descriptor(connection));
	if (!surface || !server_pid || server_pid != surface->binding->session_pid) {
		mws_log(MWS_LOG_DEBUG, "window %#x is not in a session that answers", window);
		discard(instance, surface);
		return;
	}
	surface->connection = connection;
	surface->window = window;
	VkSurfaceKHR bypass;
	if (give_to_driver(instance, surface->binding, NULL, &bypass) == VK_SUCCESS)
		surface->handles[ROUTE_BYPASS] = bypass;
	if (!surface->handles[ROUTE_BYPASS] || !follow(instance, surface, handle))
		discard(instance, surface);
}

VkResult surface_create_xcb(VkInstance owner, const VkXcbSurfaceCreateInfoKHR *info,
			    const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
	const struct instance *instance = instance_get(owner);
	VkResult result = instance->CreateXcbSurfaceKHR(owner, info, allocator, handle);
	if (result == VK_SUCCESS)
		follow_x11(instance, info->connection, info->window, *handle);
	return result;
}

VkResult surface_create_xlib(VkInstance owner, const VkXlibSurfaceCreateInfoKHR *info,
			     const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
	const struct instance *instance = instance_get(owner);
	VkResult result = instance->CreateXlibSurfaceKHR(owner, info, allocator, handle);
	if (result == VK_SUCCESS)
		follow_x11(instance, XGetXCBConnection(info->dpy), info->window, *handle);
	return result;
}

void surface_destroy(VkInstance owner, VkSurfaceKHR handle, const VkAllocationCallbacks *allocator)
{
	const struct instance *instance = instance_get(owner);
	struct surface *surface = table_remove(&surfaces, instance, (uint64_t)handle);
	instance->DestroySurfaceKHR(owner, handle, allocator);
	surface_release(instance, surface);
}

VkExtent2D surface_get_extent(const struct surface *surface, const struct binding_state *state)
{
	return state->extent.width ? state->extent : surface->initial_extent;
}

static VkResult correct_extent(const struct surface *surface, VkSurfaceCapabilitiesKHR *found)
{
	if (!surface || surface->kind != SURFACE_NATIVE)
		return VK_SUCCESS;
	struct binding_state state = binding_poll(surface->binding);
	found->currentExtent = surface_get_extent(surface, &state);
	found->maxImageExtent.width = MWS_MIN(found->maxImageExtent.width, MWS_MAX_WINDOW_SIDE);
	found->maxImageExtent.height = MWS_MIN(found->maxImageExtent.height, MWS_MAX_WINDOW_SIDE);
	return state.lost ? VK_ERROR_SURFACE_LOST_KHR : VK_SUCCESS;
}

VkResult surface_get_capabilities(VkPhysicalDevice physical, VkSurfaceKHR handle,
				  VkSurfaceCapabilitiesKHR *capabilities)
{
	const struct instance *instance = instance_get(physical);
	VkResult result =
		instance->GetPhysicalDeviceSurfaceCapabilitiesKHR(physical, handle, capabilities);
	return result == VK_SUCCESS ? correct_extent(surface_get(instance, handle), capabilities)
				    : result;
}

/* The two routes allow different changes of mode, so the program is offered none. */
static void forbid_mode_changes(const VkPhysicalDeviceSurfaceInfo2KHR *info,
				VkSurfaceCapabilities2KHR *capabilities)
{
	const VkSurfacePresentModeEXT *mode =
		find_structure(info->pNext, VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT);
	VkSurfacePresentModeCompatibilityEXT *others = find_structure(
		capabilities->pNext, VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT);
	if (!mode || !others || !others->presentModeCount)
		return;
	others->presentModeCount = 1;
	if (others->pPresentModes)
		others->pPresentModes[0] = mode->presentMode;
}

VkResult surface_get_capabilities2(VkPhysicalDevice physical,
				   const VkPhysicalDeviceSurfaceInfo2KHR *info,
				   VkSurfaceCapabilities2KHR *capabilities)
{
	const struct instance *instance = instance_get(physical);
	VkResult result =
		instance->GetPhysicalDeviceSurfaceCapabilities2KHR(physical, info, capabilities);
	if (result != VK_SUCCESS)
		return result;
	const struct surface *surface = surface_get(instance, info->surface);
	if (surface && surface->kind == SURFACE_X11)
		forbid_mode_changes(info, capabilities);
	return correct_extent(surface, &capabilities->surfaceCapabilities);
}
