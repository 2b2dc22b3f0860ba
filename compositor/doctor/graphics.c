/* What a session draws and encodes with, tried as a session would. */
#include "compositor/doctor/checks.h"
#include "compositor/session/gpu/choice.h"
#include "protocol/codec/av1_hardware.h"
#include "protocol/codec/av1_trial.h"
#include "protocol/util/process.h"
#include <dlfcn.h>
#include <glob.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <vulkan/vulkan.h>

/* The one that a first session would take. Empty if there is none. */
static struct gpu_node choose_gpu(const struct patient *patient, size_t *count)
{
	struct gpu_node nodes[MAX_GPUS] = { 0 };
	*count = gpu_list(nodes, patient->settings.gpus, "/dev/dri", "/sys/class/drm");
	gpu_order(nodes, *count, 0);
	return *count ? nodes[0] : (struct gpu_node){ 0 };
}

static const char *find_group(const char *path)
{
	struct stat status;
	const struct group *group = stat(path, &status) == 0 ? getgrgid(status.st_gid) : NULL;
	return group && group->gr_gid ? group->gr_name : "render";
}

static struct mws_finding explain_no_gpu(const char *setting)
{
	if (setting && strcmp(setting, "none") == 0)
		return mws_finding(MWS_GRADE_OK, "none, as mwsd.conf asks");
	if (setting && strcmp(setting, "auto") != 0)
		return mws_finding(
			MWS_GRADE_WARNING,
			"cannot open %s; mend GPUs in mwsd.conf, or the node's permissions",
			setting);
	glob_t nodes;
	struct mws_finding finding =
		mws_finding(MWS_GRADE_NOTE,
			    "there is none, so programs draw in software; if the machine has one, "
			    "install its driver and firmware");
	if (glob("/dev/dri/renderD*", 0, NULL, &nodes) == 0)
		finding = mws_finding(MWS_GRADE_WARNING,
				      "you may not open %s; have root run: usermod -aG %s USER",
				      nodes.gl_pathv[0], find_group(nodes.gl_pathv[0]));
	globfree(&nodes);
	return finding;
}

struct mws_finding check_gpu(const struct patient *patient)
{
	size_t count;
	struct gpu_node node = choose_gpu(patient, &count);
	struct stat status;
	if (!count)
		return explain_no_gpu(patient->settings.gpus);
	/* logind lends a node to whoever sits at the console, and to nobody else. */
	if (patient->is_root && stat(node.path, &status) == 0 && !(status.st_mode & S_IWOTH))
		return mws_finding(MWS_GRADE_NOTE,
				   "remote users get %s only through its group; for each, run: "
				   "usermod -aG %s USER",
				   node.path, find_group(node.path));
	return mws_finding(MWS_GRADE_OK, "%s%s", node.path, count > 1 ? ", and others" : "");
}

struct mws_finding check_vulkan(const struct patient *patient)
{
	/* Mesa's layer would look for a display, and complain of finding none. */
	setenv("NODEVICE_SELECT", "1", true);
	VkInstanceCreateInfo info = { .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO };
	VkInstance instance = NULL;
	VkPhysicalDevice devices[MAX_GPUS];
	uint32_t count = MAX_GPUS;
	if (vkCreateInstance(&info, NULL, &instance) < 0 ||
	    vkEnumeratePhysicalDevices(instance, &count, devices) < 0)
		count = 0;
	struct mws_finding finding =
		mws_finding(MWS_GRADE_WARNING,
			    "there is no driver, so mlogo and Vulkan games will not run; install "
			    "mesa-vulkan-drivers, or your GPU maker's");
	for (uint32_t i = 0; i < count; i++) {
		VkPhysicalDeviceProperties device;
		vkGetPhysicalDeviceProperties(devices[i], &device);
		finding = mws_finding(MWS_GRADE_OK, "%s", device.deviceName);
		if (device.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU)
			break;
	}
	if (instance)
		vkDestroyInstance(instance, NULL);
	return finding;
}

struct mws_finding check_layer(const struct patient *patient)
{
	static const char *const manifests[] = { MWS_LAYER_DIR_FROM_HELPERS, "../wsi-layer", NULL };
	static const char *const libraries[] = { ".", "../wsi-layer", NULL };
	char *manifest = process_find_file(manifests, "VkLayer_MWS_wsi.json");
	char *library = process_find_file(libraries, "libVkLayer_MWS_wsi.so");
	struct mws_finding finding = mws_finding(MWS_GRADE_OK, "%s", manifest ? manifest : "");
	if (!manifest || !library)
		finding = mws_finding(MWS_GRADE_WARNING, "%s is missing; reinstall",
				      manifest ? "libVkLayer_MWS_wsi.so" : "VkLayer_MWS_wsi.json");
	else if (!dlopen(library, RTLD_NOW))
		finding = mws_finding(MWS_GRADE_WARNING, "it does not load: %s; reinstall",
				      dlerror());
	free(manifest);
	free(library);
	return finding;
}

struct mws_finding check_encoder(const struct patient *patient)
{
	static struct gpu_node node;
	size_t gpus;
	node = choose_gpu(patient, &gpus);
	if (gpus)
		mws_av1_use_gpu(node.path);
	struct mws_error error = { "out of memory" };
	struct mws_av1_encoder *encoder = mws_av1_load(&error)
		? mws_av1_encoder_create(MWS_AV1_TRIAL_WIDTH, MWS_AV1_TRIAL_HEIGHT)
		: NULL;
	bool works = encoder && mws_av1_trial(encoder, &error);
	mws_av1_encoder_destroy(encoder);
	if (!works)
		return mws_finding(MWS_GRADE_WARNING,
				   "video will go without AV1: %s; install FFmpeg's " MWS_LIBAV_NAME
				   ", built with libaom",
				   error.text);
	if (mws_av1_hardware_works())
		return mws_finding(MWS_GRADE_OK, "AV1 on %s", node.path);
	return gpus ? mws_finding(MWS_GRADE_NOTE,
				  "AV1 in software, since %s did not encode it; if that GPU can, "
				  "install its VA-API driver",
				  node.path)
		    : mws_finding(MWS_GRADE_OK, "AV1 in software");
}
