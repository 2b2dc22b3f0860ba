/* The part of VK_MWS_surface that is in libmws: a layer cannot add an instance function. */
#include <dlfcn.h>
#include <mws_vulkan.h>

/* Whoever has a device has the loader, so libmws need not link it. */
static PFN_vkCreateMWSSurfaceMWS find_in_layer(VkDevice device)
{
	void *loader = dlopen("libvulkan.so.1", RTLD_LAZY | RTLD_NOLOAD);
	if (!loader)
		return NULL;
	PFN_vkGetDeviceProcAddr find = dlsym(loader, "vkGetDeviceProcAddr");
	PFN_vkVoidFunction found = find ? find(device, "vkCreateMWSSurfaceMWS") : NULL;
	dlclose(loader);
	return (PFN_vkCreateMWSSurfaceMWS)found;
}

__attribute__((visibility("default"))) VkResult
mwsCreateMWSSurfaceMWS(VkInstance instance, const VkMWSSurfaceCreateInfoMWS *pCreateInfo,
		       const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface)
{
	if (!instance || !pCreateInfo || !pCreateInfo->device)
		return VK_ERROR_INITIALIZATION_FAILED;
	PFN_vkCreateMWSSurfaceMWS create = find_in_layer(pCreateInfo->device);
	return create ? create(pCreateInfo->device, pCreateInfo, pAllocator, pSurface)
		      : VK_ERROR_EXTENSION_NOT_PRESENT;
}
