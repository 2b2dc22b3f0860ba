#include "compositor/session/gpu/choice.h"

#include "protocol/util/log.h"
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* AMD's integrated GPUs are on a bus of their own, but claim no more of the memory than this. */
#define MAX_INTEGRATED_BYTES (2ull << 30)

static bool has_little_memory(const char *device)
{
	char path[PATH_MAX + 32], text[32];
	snprintf(path, sizeof(path), "%s/mem_info_vram_total", device);
	FILE *file = fopen(path, "re");
	if (!file)
		return false;
	bool little =
		fgets(text, sizeof(text), file) && strtoull(text, NULL, 10) <= MAX_INTEGRATED_BYTES;
	fclose(file);
	return little;
}

/* A PCI device's folder is named like 0000:01:00.0, and bus 00 is the processor's own. */
static void describe(struct gpu_node *node, const char *sys_drm)
{
	char link[2 * PATH_MAX], real[PATH_MAX], device[PATH_MAX];
	if (!realpath(node->path, real))
		return;
	snprintf(link, sizeof(link), "%s%s/device", sys_drm, strrchr(real, '/'));
	const char *name = realpath(link, device) ? strrchr(device, '/') + 1 : "";
	if (strlen(name) != strlen("0000:01:00.0") || name[4] != ':' || name[7] != ':')
		return;
	snprintf(node->pci_tag, sizeof(node->pci_tag), "pci-%.4s_%.2s_%.2s_%c", name, name + 5,
		 name + 8, name[11]);
	node->discrete = strncmp(name + 5, "00", 2) != 0 && !has_little_memory(device);
}

static bool take(struct gpu_node *node, const char *path, size_t length)
{
	*node = (struct gpu_node){ 0 };
	errno = ENAMETOOLONG;
	if (length >= sizeof(node->path))
		return false;
	memcpy(node->path, path, length);
	return access(node->path, R_OK | W_OK) == 0;
}

static size_t list_all(struct gpu_node nodes[MAX_GPUS], const char *dev_dri, const char *sys_drm)
{
	char pattern[PATH_MAX];
	snprintf(pattern, sizeof(pattern), "%s/renderD*", dev_dri);
	glob_t found;
	if (glob(pattern, 0, NULL, &found) != 0)
		return 0;
	size_t count = 0;
	for (size_t i = 0; i < found.gl_pathc && count < MAX_GPUS; i++) {
		if (take(&nodes[count], found.gl_pathv[i], strlen(found.gl_pathv[i])))
			describe(&nodes[count++], sys_drm);
		else
			mws_log(MWS_LOG_INFO, "cannot use %s: %s; is the user in its group?",
				found.gl_pathv[i], strerror(errno));
	}
	globfree(&found);
	return count;
}

/* The names in /dev/dri/by-path have colons of their own, so one counts only before a slash. */
static size_t first_length(const char *list)
{
	const char *end = strstr(list, ":/");
	return end ? (size_t)(end - list) : strlen(list);
}

size_t gpu_list(struct gpu_node nodes[MAX_GPUS], const char *setting, const char *dev_dri,
		const char *sys_drm)
{
	if (!setting || !*setting || strcasecmp(setting, "auto") == 0)
		return list_all(nodes, dev_dri, sys_drm);
	if (strcasecmp(setting, "none") == 0)
		return 0;
	size_t count = 0;
	while (*setting && count < MAX_GPUS) {
		size_t length = first_length(setting);
		if (take(&nodes[count], setting, length)) {
			describe(&nodes[count], sys_drm);
			nodes[count++].discrete = true; /* those that are named are equals */
		} else {
			mws_log(MWS_LOG_ERROR, "cannot use the GPU %.*s: %s", (int)length, setting,
				strerror(errno));
		}
		setting += length + (setting[length] == ':');
	}
	return count;
}

/* Moves one to the front of those from first on. */
static void promote(struct gpu_node *first, struct gpu_node *chosen)
{
	struct gpu_node kept = *chosen;
	memmove(first + 1, first, (chosen - first) * sizeof(*first));
	*first = kept;
}

void gpu_order(struct gpu_node *nodes, size_t count, uint32_t session_id)
{
	size_t best = 0;
	for (size_t i = 0; i < count; i++)
		if (nodes[i].discrete)
			promote(&nodes[best++], &nodes[i]);
	if (count)
		promote(nodes, &nodes[session_id % (best ? best : count)]);
}
