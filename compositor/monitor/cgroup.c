#include "compositor/monitor/cgroup.h"

#include "protocol/util/lines.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOUNT "/sys/fs/cgroup"

struct limit {
	const char *file;
	long long value; /* 0 for none */
};

static bool write_number(const struct mws_path *folder, const char *file, long long value)
{
	char path[PATH_MAX + 32];
	snprintf(path, sizeof(path), "%s/%s", folder->text, file);
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	bool written = dprintf(fd, "%lld\n", value) > 0;
	close(fd);
	return written;
}

/* Our own group, from lines of "id:controller:path". Version 2 has no controller there. */
static bool find_own(const char *controller, struct mws_path *own)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, "/proc/self/cgroup", true, &(struct mws_error){ "" }))
		return false;
	bool found = false;
	for (char *line; !found && (line = mws_lines_next(&lines));) {
		strsep(&line, ":");
		const char *name = strsep(&line, ":");
		found = line && strcmp(name, controller) == 0;
		if (found)
			snprintf(own->text, sizeof(own->text), MOUNT "/%s%s", controller, line);
	}
	mws_lines_close(&lines);
	return found;
}

static bool make_group(struct mws_path *folder, const char *parent, const struct limit *limits,
		       size_t count)
{
	snprintf(folder->text, sizeof(folder->text), "%.4000s/mws-%d", parent, getpid());
	if (mkdir(folder->text, 0755) < 0 && errno != EEXIST)
		return false;
	bool good = true;
	for (size_t i = 0; good && i < count; i++)
		good = !limits[i].value || write_number(folder, limits[i].file, limits[i].value);
	if (!good)
		rmdir(folder->text);
	return good;
}

/* In version 2 a group with processes lends no controller to its children, so this climbs. */
static bool add_group(struct cgroup *cgroup, const char *controller, const struct limit *limits,
		      size_t count)
{
	struct mws_path parent;
	if (!find_own(controller, &parent))
		return false;
	for (; strlen(parent.text) > strlen(MOUNT); *strrchr(parent.text, '/') = '\0') {
		if (make_group(&cgroup->folders[cgroup->count], parent.text, limits, count)) {
			cgroup->count++;
			return true;
		}
	}
	return false;
}

void cgroup_init(struct cgroup *cgroup, int memory_mib, int tasks)
{
	cgroup->count = 0;
	if (!memory_mib && !tasks)
		return;
	long long bytes = (long long)memory_mib << 20;
	struct limit limits[] = { { "memory.max", bytes }, { "pids.max", tasks } };
	bool memory_set, tasks_set;
	if (access(MOUNT "/cgroup.controllers", F_OK) == 0) {
		memory_set = tasks_set = add_group(cgroup, "", limits, MWS_LENGTH(limits));
	} else {
		limits[0].file = "memory.limit_in_bytes";
		memory_set = !memory_mib || add_group(cgroup, "memory", &limits[0], 1);
		tasks_set = !tasks || add_group(cgroup, "pids", &limits[1], 1);
	}
	if (!memory_set || !tasks_set)
		mws_log(MWS_LOG_ERROR,
			"cannot make a cgroup: SessionMemoryMiB or SessionTasks is not enforced");
}

void cgroup_finish(struct cgroup *cgroup)
{
	while (cgroup->count) {
		const struct mws_path *folder = &cgroup->folders[--cgroup->count];
		write_number(folder, "cgroup.kill", 1);
		if (rmdir(folder->text) < 0)
			mws_log(MWS_LOG_ERROR, "cannot remove %s: %s", folder->text,
				strerror(errno));
	}
}

bool cgroup_join(const struct cgroup *cgroup, struct mws_error *error)
{
	for (int i = 0; i < cgroup->count; i++)
		if (!write_number(&cgroup->folders[i], "cgroup.procs", getpid()))
			return mws_fail(error, "cannot join %s: %s", cgroup->folders[i].text,
					strerror(errno));
	return true;
}
