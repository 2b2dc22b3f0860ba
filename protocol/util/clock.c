#include "protocol/util/clock.h"

#include <stddef.h>
#include <time.h>

int64_t mws_now_us(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * MWS_SECOND + now.tv_nsec / 1000;
}

int mws_poll_until(struct pollfd *fds, nfds_t count, int64_t deadline_us)
{
	if (deadline_us == MWS_NEVER)
		return ppoll(fds, count, NULL, NULL);
	int64_t now_us = mws_now_us();
	int64_t wait_us = deadline_us > now_us ? deadline_us - now_us : 0;
	struct timespec timeout = { wait_us / MWS_SECOND, wait_us % MWS_SECOND * 1000 };
	return ppoll(fds, count, &timeout, NULL);
}
