#include "wsi-layer/chain.h"

#include "wsi-layer/table.h"
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

static struct table instances = TABLE_INIT, devices = TABLE_INIT;

/* The loader starts each object with its dispatch table, which its children share. */
static uint64_t key_of(const void *handle)
{
	return (uintptr_t)*(void *const *)handle;
}

struct instance *instance_get(const void *handle)
{
	return table_get(&instances, NULL, key_of(handle));
}

struct device *device_get(const void *handle)
{
	return table_get(&devices, NULL, key_of(handle));
}

void *find_structure(const void *chain, VkStructureType type)
{
	VkBaseOutStructure *each = (VkBaseOutStructure *)chain;
	while (each && each->sType != type)
		each = each->pNext;
	return each;
}

/* The instance's and the device's structures start alike. */
static void *find_link(const void *chain, VkStructureType type)
{
	VkLayerInstanceCreateInfo *each = find_structure(chain, type);
	while (each && each->function != VK_LAYER_LINK_INFO)
		each = find_structure(each->pNext, type);
	return each;
}

/* Copies names but for one, with room for another. Returns whether that one was there. */
static bool copy_without(const char **copy, const char *const *names, uint32_t *count,
			 const char *unwanted)
{
	uint32_t all = *count;
	*count = 0;
	for (uint32_t i = 0; i < all; i++)
		if (strcmp(names[i], unwanted) != 0)
			copy[(*count)++] = names[i];
	return *count < all;
}

static bool enables(const VkInstanceCreateInfo *info, const char *name)
{
	for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
		if (strcmp(info->ppEnabledExtensionNames[i], name) == 0)
			return true;
	return false;
}

/* Every surface of ours is a Wayland one. The loader hides that from a driver that has none. */
static VkResult create_with_wayland(PFN_vkCreateInstance create, VkInstanceCreateInfo info,
				    const VkAllocationCallbacks *allocator, VkInstance *handle)
{
	if (!enables(&info, VK_KHR_SURFACE_EXTENSION_NAME))
		return create(&info, allocator, handle);
	const char **names = calloc(info.enabledExtensionCount + 1, sizeof(*names));
	if (!names)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	copy_without(names, info.ppEnabledExtensionNames, &info.enabledExtensionCount,
		     VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME);
	names[info.enabledExtensionCount++] = VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME;
	info.ppEnabledExtensionNames = names;
	VkResult result = create(&info, allocator, handle);
	free(names);
	return result;
}

VkResult instance_create(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
			 VkInstance *handle)
{
	VkLayerInstanceCreateInfo *link =
		find_link(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
	if (!link)
		return VK_ERROR_INITIALIZATION_FAILED;
	PFN_vkGetInstanceProcAddr find = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
	link->u.pLayerInfo = link->u.pLayerInfo->pNext;
	VkResult result = create_with_wayland((PFN_vkCreateInstance)find(NULL, "vkCreateInstance"),
					      *info, allocator, handle);
	if (result != VK_SUCCESS)
		return result;

#define FIND(name) .name = (PFN_vk##name)find(*handle, "vk" #name),
	struct instance below = { *handle, find, INSTANCE_FUNCTIONS(FIND) };
	struct instance *instance = malloc(sizeof(*instance));
	if (instance && table_add(&instances, NULL, key_of(*handle), instance)) {
		*instance = below;
		return VK_SUCCESS;
	}
	free(instance);
	below.DestroyInstance(*handle, allocator);
	return VK_ERROR_OUT_OF_HOST_MEMORY;
}

void instance_destroy(VkInstance handle, const VkAllocationCallbacks *allocator)
{
	struct instance *instance = table_remove(&instances, NULL, key_of(handle));
	instance->DestroyInstance(handle, allocator);
	free(instance);
}

static VkResult create_without_ours(struct device *device, PFN_vkCreateDevice create,
				    VkDeviceCreateInfo info, const VkAllocationCallbacks *allocator,
				    VkDevice *handle)
{
	const char **names = calloc(info.enabledExtensionCount + 1, sizeof(*names));
	if (!names)
		return VK_ERROR_OUT_OF_HOST_MEMORY;
	device->has_mws_surface =
		copy_without(names, info.ppEnabledExtensionNames, &info.enabledExtensionCount,
			     VK_MWS_SURFACE_EXTENSION_NAME);
	info.ppEnabledExtensionNames = names;
	VkResult result = create(device->physical, &info, allocator, handle);
	free(names);
	return result;
}

VkResult device_create(VkPhysicalDevice physical, const VkDeviceCreateInfo *info,
		       const VkAllocationCallbacks *allocator, VkDevice *handle)
{
	VkLayerDeviceCreateInfo *link =
		find_link(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
	if (!link)
		return VK_ERROR_INITIALIZATION_FAILED;
	struct instance *instance = instance_get(physical);
	PFN_vkCreateDevice create =
		(PFN_vkCreateDevice)link->u.pLayerInfo->pfnNextGetInstanceProcAddr(
			instance->handle, "vkCreateDevice");
	PFN_vkGetDeviceProcAddr find = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
	link->u.pLayerInfo = link->u.pLayerInfo->pNext;
	struct device below = { instance, physical, .GetDeviceProcAddr = find };
	VkResult result = create_without_ours(&below, create, *info, allocator, handle);
	if (result != VK_SUCCESS)
		return result;

#define FIND_BELOW(name) below.name = (PFN_vk##name)find(*handle, "vk" #name);
	DEVICE_FUNCTIONS(FIND_BELOW)
	for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
		if (info->pQueueCreateInfos[i].queueFamilyIndex <
		    CHAR_BIT * sizeof(below.queue_families))
			below.queue_families |= 1u << info->pQueueCreateInfos[i].queueFamilyIndex;
	struct device *device = malloc(sizeof(*device));
	if (device && table_add(&devices, NULL, key_of(*handle), device)) {
		*device = below;
		return VK_SUCCESS;
	}
	free(device);
	below.DestroyDevice(*handle, allocator);
	return VK_ERROR_OUT_OF_HOST_MEMORY;
}

void device_destroy(VkDevice handle, const VkAllocationCallbacks *allocator)
{
	struct device *device = table_remove(&devices, NULL, key_of(handle));
	device->DestroyDevice(handle, allocator);
	free(device);
}
