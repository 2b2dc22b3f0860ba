/*
 * For LD_PRELOAD: moves the wall clock by the seconds that the file WALL_CLOCK holds, as an
 * int64_t. The file is mapped at the start, so this goes on working in a sandbox.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))

static const volatile int64_t *shift_s;
static int (*real_clock_gettime)(clockid_t, struct timespec *);

__attribute__((constructor)) static void init(void)
{
	if (shift_s)
		return;
	const char *path = getenv("WALL_CLOCK");
	int fd = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
	void *mapped = mmap(NULL, sizeof(*shift_s), PROT_READ, MAP_SHARED, fd, 0);
	if (mapped == MAP_FAILED)
		abort();
	close(fd);
	shift_s = mapped;
	*(void **)&real_clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved
EXPORT int clock_gettime(clockid_t clock, struct timespec *now)
{
	init(); /* another library's constructor may come first */
	int result = real_clock_gettime(clock, now);
	if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)
		now->tv_sec += *shift_s;
	return result;
}

EXPORT int gettimeofday(struct timeval *now, void *zone)
{
	struct timespec exact;
	clock_gettime(CLOCK_REALTIME, &exact);
	TIMESPEC_TO_TIMEVAL(now, &exact);
	return 0;
}

EXPORT time_t time(time_t *copy)
{
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	if (copy)
		*copy = now.tv_sec;
	return now.tv_sec;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
