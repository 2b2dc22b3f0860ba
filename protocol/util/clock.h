/* Time is an int64_t of microseconds on the monotonic clock. */
#pragma once

#include <poll.h>
#include <stdbool.h>
#include <stdint.h>

#define MWS_MS INT64_C(1000)
#define MWS_SECOND INT64_C(1000000)
/* The deadline of something that has none. */
#define MWS_NEVER INT64_MAX

int64_t mws_now_us(void);

/* poll(), with a deadline in place of a timeout. */
int mws_poll_until(struct pollfd *fds, nfds_t count, int64_t deadline_us);

/* Admits one event every interval, and a burst of them after a rest. The state starts at 0. */
bool mws_rate_allows(int64_t *paid_until_us, int64_t interval_us, int burst, int64_t now_us);
