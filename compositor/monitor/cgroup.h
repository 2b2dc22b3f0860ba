/* The control groups that limit a session's memory and tasks, in either version of cgroups. */
#pragma once

#include "protocol/util/paths.h"

/* One group for each hierarchy in use. */
struct cgroup {
	struct mws_path folders[2];
	int count;
};

/* 0 for no limit; with neither there is no group. Logs a limit that the machine cannot set. */
void cgroup_init(struct cgroup *cgroup, int memory_mib, int tasks);
/* Kills whatever is left inside, where the kernel can, and removes the groups. */
void cgroup_finish(struct cgroup *cgroup);

/* Moves the calling process in. */
bool cgroup_join(const struct cgroup *cgroup, struct mws_error *error);
