#include "protocol/util/clock.h"

#include "protocol/util/macros.h"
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

bool mws_rate_allows(int64_t *paid_until_us, int64_t interval_us, int burst, int64_t now_us)
{
	int64_t until_us = MWS_MAX(*paid_until_us, now_us) + interval_us;
	if (until_us > now_us + burst * interval_us)
		return false;
	*paid_until_us = until_us;
	return true;
}
