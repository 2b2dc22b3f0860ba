#include "wsi-layer/swapchain.h"

#include "protocol/util/log.h"
#include "wsi-layer/bypass.h"
#include "wsi-layer/table.h"
#include "wsi-layer/x11.h"
#include <stdatomic.h>
#include <stdlib.h>

struct swapchain {
	VkSwapchainKHR handle;
	struct surface *surface;
	enum route route;
	VkExtent2D extent;
	uint32_t revocations; /* the binding's, at the start */
	bool could_bypass; /* but for its window */
	bool retired;
	VkResult verdict; /* ours, as of its last present */
};

static struct table swapchains = TABLE_INIT;
/* A program that drew several in turn would wait a refresh for each, so only a lone one is held. */
static atomic_int live_count;

static struct swapchain *swapchain_get(const struct device *device, VkSwapchainKHR handle)
{
	return table_get(&swapchains, device, (uint64_t)handle);
}

static void retire(struct swapchain *swapchain)
{
	if (!swapchain || swapchain->retired)
		return;
	swapchain->retired = true;
	live_count--;
}

/* The program's old swapchain may be on the other route, where it stays until its turn. */
static VkResult create_on(enum route route, struct swapchain *swapchain, VkDevice owner,
			  VkSwapchainCreateInfoKHR info, const VkAllocationCallbacks *allocator)
{
	struct swapchain **last = &swapchain->surface->swapchains[route];
	info.oldSwapchain = *last && (*last)->retired ? (*last)->handle : VK_NULL_HANDLE;
	if (info.oldSwapchain)
		*last = NULL;
	swapchain->route = route;
	return device_get(owner)->CreateSwapchainKHR(owner, &info, allocator, &swapchain->handle);
}

static VkResult create_for_x11(struct swapchain *swapchain, VkDevice owner,
			       const VkSwapchainCreateInfoKHR *info,
			       const VkAllocationCallbacks *allocator)
{
	struct surface *surface = swapchain->surface;
	const struct swapchain *own = surface->swapchains[ROUTE_OWN];
	const struct swapchain *twin = surface->swapchains[ROUTE_BYPASS];
	if ((own && !own->retired) || (twin && !twin->retired))
		return VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
	struct x11_place place = x11_locate(surface->connection, surface->window);
	binding_bind_x11(surface->binding, place.toplevel);
	VkSwapchainCreateInfoKHR adapted = *info;
	const char *obstacle = bypass_adapt(device_get(owner), surface, &adapted);
	swapchain->could_bypass = !obstacle && place.obstacle;
	if (!obstacle)
		obstacle = place.obstacle;
	if (!obstacle && create_on(ROUTE_BYPASS, swapchain, owner, adapted, allocator) < 0)
		obstacle = "the driver refused";
	if (obstacle) {
		mws_log(MWS_LOG_DEBUG, "window %#x goes through Xwayland: %s", surface->window,
			obstacle);
		return create_on(ROUTE_OWN, swapchain, owner, *info, allocator);
	}
	mws_log(MWS_LOG_DEBUG, "window %#x bypasses Xwayland, at %ux%u", surface->window,
		info->imageExtent.width, info->imageExtent.height);
	x11_paint_black(surface->connection, surface->window, place.extent);
	return VK_SUCCESS;
}

static VkResult start(struct swapchain *swapchain, VkDevice owner,
		      const VkSwapchainCreateInfoKHR *info, const VkAllocationCallbacks *allocator)
{
	const struct surface *surface = swapchain->surface;
	struct binding_state state = { 0 };
	if (surface->binding)
		state = binding_poll(surface->binding);
	swapchain->revocations = state.revocations;
	if (surface->kind == SURFACE_X11)
		return create_for_x11(swapchain, owner, info, allocator);
	return state.lost ? VK_ERROR_SURFACE_LOST_KHR
			  : create_on(ROUTE_OWN, swapchain, owner, *info, allocator);
}

VkResult swapchain_create(VkDevice owner, const VkSwapchainCreateInfoKHR *info,
			  const VkAllocationCallbacks *allocator, VkSwapchainKHR *handle)
{
	const struct device *device = device_get(owner);
	struct surface *surface = surface_get(device->instance, info->surface);
	if (!surface)
		return device->CreateSwapchainKHR(owner, info, allocator, handle);
	retire(swapchain_get(device, info->oldSwapchain));
	struct swapchain *swapchain = malloc(sizeof(*swapchain));
	if (!swapchain)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	*swapchain = (struct swapchain){ .surface = surface, .extent = info->imageExtent };
	VkResult result = start(swapchain, owner, info, allocator);
	if (result == VK_SUCCESS &&
	    !table_add(&swapchains, device, (uint64_t)swapchain->handle, swapchain)) {
		device->DestroySwapchainKHR(owner, swapchain->handle, allocator);
		result = VK_ERROR_OUT_OF_HOST_MEMORY;
	}
	if (result != VK_SUCCESS) {
		free(swapchain);
		return result;
	}
	surface->swapchains[swapchain->route] = swapchain;
	surface->holds++;
	live_count++;
	*handle = swapchain->handle;
	return VK_SUCCESS;
}

void swapchain_destroy(VkDevice owner, VkSwapchainKHR handle,
		       const VkAllocationCallbacks *allocator)
{
	const struct device *device = device_get(owner);
	struct swapchain *swapchain = table_remove(&swapchains, device, (uint64_t)handle);
	device->DestroySwapchainKHR(owner, handle, allocator);
	if (!swapchain)
		return;
	retire(swapchain);
	if (swapchain->surface->swapchains[swapchain->route] == swapchain)
		swapchain->surface->swapchains[swapchain->route] = NULL;
	surface_release(device->instance, swapchain->surface);
	free(swapchain);
}

static VkResult judge_extent(const struct swapchain *swapchain, VkExtent2D wanted)
{
	return wanted.width == swapchain->extent.width && wanted.height == swapchain->extent.height
		? VK_SUCCESS
		: VK_SUBOPTIMAL_KHR;
}

static VkResult judge_x11(const struct swapchain *swapchain, bool stale)
{
	const struct surface *surface = swapchain->surface;
	struct x11_place place = x11_locate(surface->connection, surface->window);
	binding_bind_x11(surface->binding, place.toplevel);
	if (swapchain->route == ROUTE_OWN)
		return swapchain->could_bypass && !place.obstacle ? VK_SUBOPTIMAL_KHR : VK_SUCCESS;
	return stale || place.obstacle ? VK_ERROR_OUT_OF_DATE_KHR
				       : judge_extent(swapchain, place.extent);
}

static VkResult judge(const struct swapchain *swapchain)
{
	const struct surface *surface = swapchain->surface;
	if (!surface->binding)
		return VK_SUCCESS;
	struct binding_state state = binding_poll(surface->binding);
	bool revoked = state.revocations != swapchain->revocations;
	if (surface->kind == SURFACE_X11)
		return judge_x11(swapchain, revoked || state.lost);
	if (state.lost)
		return VK_ERROR_SURFACE_LOST_KHR;
	return revoked ? VK_ERROR_OUT_OF_DATE_KHR
		       : judge_extent(swapchain, surface_get_extent(surface, &state));
}

static int gravity(VkResult result)
{
	switch (result) {
	case VK_SUCCESS:
		return 0;
	case VK_SUBOPTIMAL_KHR:
		return 1;
	case VK_ERROR_OUT_OF_DATE_KHR:
		return 3;
	case VK_ERROR_SURFACE_LOST_KHR:
		return 4;
	default:
		return result > 0 ? 2 : 5;
	}
}

static VkResult worse(VkResult a, VkResult b)
{
	return gravity(b) > gravity(a) ? b : a;
}

static VkResult judge_acquire(const struct device *device, VkSwapchainKHR handle)
{
	const struct swapchain *swapchain = swapchain_get(device, handle);
	if (!swapchain)
		return VK_SUCCESS;
	/* X11 would cost round trips, for little that is new since the present. */
	return swapchain->surface->kind == SURFACE_X11 ? swapchain->verdict : judge(swapchain);
}

VkResult swapchain_acquire(VkDevice owner, VkSwapchainKHR handle, uint64_t timeout,
			   VkSemaphore semaphore, VkFence fence, uint32_t *index)
{
	const struct device *device = device_get(owner);
	VkResult verdict = judge_acquire(device, handle);
	if (verdict < 0)
		return verdict;
	return worse(device->AcquireNextImageKHR(owner, handle, timeout, semaphore, fence, index),
		     verdict);
}

VkResult swapchain_acquire2(VkDevice owner, const VkAcquireNextImageInfoKHR *info, uint32_t *index)
{
	const struct device *device = device_get(owner);
	VkResult verdict = judge_acquire(device, info->swapchain);
	return verdict < 0 ? verdict
			   : worse(device->AcquireNextImage2KHR(owner, info, index), verdict);
}

VkResult swapchain_present(VkQueue queue, const VkPresentInfoKHR *info)
{
	const struct device *device = device_get(queue);
	struct swapchain *first = swapchain_get(device, info->pSwapchains[0]);
	struct throttle *throttle =
		first && !first->retired && live_count == 1 ? &first->surface->throttle : NULL;
	if (throttle)
		throttle_before_commit(throttle);
	/* Even to a stale swapchain, since the program's semaphores must be waited on. */
	VkResult result = device->QueuePresentKHR(queue, info);

	for (uint32_t i = 0; i < info->swapchainCount; i++) {
		struct swapchain *swapchain = swapchain_get(device, info->pSwapchains[i]);
		if (!swapchain || swapchain->retired)
			continue;
		/* This also carries the throttle's request. */
		if (swapchain->surface->kind == SURFACE_X11 && swapchain->route == ROUTE_OWN)
			binding_commit_nothing(swapchain->surface->binding);
		if (throttle && swapchain == first && result >= 0)
			throttle_after_commit(throttle);
		if (swapchain->verdict >= 0)
			swapchain->verdict = judge(swapchain);
		if (info->pResults)
			info->pResults[i] = worse(info->pResults[i], swapchain->verdict);
		result = worse(result, swapchain->verdict);
	}
	return result;
}
