/* Swapchains are the driver's. We choose their route, pace them, and say when they are stale. */
#pragma once

#include "wsi-layer/surface.h"

VKAPI_ATTR VkResult VKAPI_CALL swapchain_create(VkDevice owner,
						const VkSwapchainCreateInfoKHR *info,
						const VkAllocationCallbacks *allocator,
						VkSwapchainKHR *handle);
VKAPI_ATTR void VKAPI_CALL swapchain_destroy(VkDevice owner, VkSwapchainKHR handle,
					     const VkAllocationCallbacks *allocator);

VKAPI_ATTR VkResult VKAPI_CALL swapchain_acquire(VkDevice owner, VkSwapchainKHR handle,
						 uint64_t timeout, VkSemaphore semaphore,
						 VkFence fence, uint32_t *index);
VKAPI_ATTR VkResult VKAPI_CALL swapchain_acquire2(VkDevice owner,
						  const VkAcquireNextImageInfoKHR *info,
						  uint32_t *index);
VKAPI_ATTR VkResult VKAPI_CALL swapchain_present(VkQueue queue, const VkPresentInfoKHR *info);
