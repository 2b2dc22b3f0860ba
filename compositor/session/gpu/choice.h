/* Which of the machine's GPUs a session uses. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_GPUS 64

struct gpu_node {
	char path[256];
	char pci_tag[32]; /* as DRI_PRIME wants it; empty if it is not on PCI */
	bool discrete;
};

/*
 * The nodes that we may open, of those that setting names: paths between colons, "none", or else
 * "auto" or null for the render nodes in dev_dri. sys_drm is /sys/class/drm. Returns their number.
 */
size_t gpu_list(struct gpu_node nodes[MAX_GPUS], const char *setting, const char *dev_dri,
		const char *sys_drm);
/* In the order to try them: discrete ones first, and those in turn from session to session. */
void gpu_order(struct gpu_node *nodes, size_t count, uint32_t session_id);
