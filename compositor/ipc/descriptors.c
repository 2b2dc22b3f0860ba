#include "compositor/ipc/descriptors.h"

#include "protocol/util/macros.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#define VARIABLE "MWS_USUAL_OPEN_FILES"

void descriptors_raise_limit(void)
{
	struct rlimit limit;
	if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return;
	char usual[24];
	snprintf(usual, sizeof(usual), "%llu", (unsigned long long)limit.rlim_cur);
	setenv(VARIABLE, usual, 1);
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

void descriptors_restore_limit(void)
{
	const char *usual = getenv(VARIABLE);
	struct rlimit limit;
	if (!usual || getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return;
	limit.rlim_cur = MWS_MIN(strtoull(usual, NULL, 10), limit.rlim_max);
	setrlimit(RLIMIT_NOFILE, &limit);
	unsetenv(VARIABLE);
}

static int spare = -1;

void descriptors_keep_spare(void)
{
	if (spare < 0)
		spare = open("/", O_PATH | O_CLOEXEC);
}

int descriptors_accept(int socket)
{
	int fd = accept4(socket, NULL, NULL, SOCK_CLOEXEC);
	if (fd >= 0 || (errno != EMFILE && errno != ENFILE) || spare < 0)
		return fd;
	close(spare);
	spare = -1;
	if ((fd = accept4(socket, NULL, NULL, SOCK_CLOEXEC)) >= 0)
		close(fd);
	descriptors_keep_spare();
	return -1;
}
