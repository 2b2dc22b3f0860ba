#include "compositor/session/orphans.h"

#include "compositor/session/hook.h"
#include <dirent.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/pidfd.h>
#include <unistd.h>

struct orphans {
	struct wl_event_loop *loop;
	pid_t leader;
	struct wl_event_source *watched; /* one of them; the rest can wait their turn */
	void (*gone)(void *data);
	void *data;
};

/* A pidfd, or -1 unless the process is one of them, and no zombie. */
static int open_member(pid_t leader, pid_t pid)
{
	int fd = pid > 0 && getsid(pid) == leader ? pidfd_open(pid, 0) : -1;
	if (fd < 0 || poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0) == 0)
		return fd;
	close(fd);
	return -1;
}

static int handle_exit(int fd, uint32_t mask, void *data);

static bool watch_another(struct orphans *orphans)
{
	source_clear(&orphans->watched);
	DIR *processes = opendir("/proc");
	if (!processes)
		return false;
	int fd = -1;
	for (const struct dirent *entry; fd < 0 && (entry = readdir(processes));)
		fd = open_member(orphans->leader, strtol(entry->d_name, NULL, 10));
	closedir(processes);
	if (fd < 0)
		return false;
	orphans->watched =
		wl_event_loop_add_fd(orphans->loop, fd, WL_EVENT_READABLE, handle_exit, orphans);
	close(fd);
	return orphans->watched;
}

static int handle_exit(int fd, uint32_t mask, void *data)
{
	struct orphans *orphans = data;
	if (!watch_another(orphans))
		orphans->gone(orphans->data);
	return 0;
}

struct orphans *orphans_create(struct wl_event_loop *loop, pid_t leader, void (*gone)(void *data),
			       void *data)
{
	struct orphans *orphans = malloc(sizeof(*orphans));
	if (!orphans)
		return NULL;
	*orphans = (struct orphans){ .loop = loop, .leader = leader, .gone = gone, .data = data };
	if (watch_another(orphans))
		return orphans;
	free(orphans);
	return NULL;
}

void orphans_destroy(struct orphans *orphans)
{
	if (orphans)
		source_clear(&orphans->watched);
	free(orphans);
}
