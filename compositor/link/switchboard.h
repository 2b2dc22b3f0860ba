/* The listener's part in roaming: it passes stray packets to their links, and makes new sockets. */
#pragma once

#include "protocol/transport/udp.h"
#include <poll.h>

#define SWITCHBOARD_MAX_LINES 4096

/* It starts as all zeros. */
struct switchboard {
	size_t count;
	struct switchboard_line {
		int fd;
		uint32_t tag;
		union mws_address peer;
		struct mws_route_ends stray_ends; /* the latest; all zeros once granted */
		int64_t moves_paid_until_us;
	} lines[SWITCHBOARD_MAX_LINES];
};

/*
 * There must be room. Owns fd, the listener's end of the line that stray.h describes. A line with
 * tag 0, which no association has, gets nothing and only counts its link.
 */
void switchboard_add(struct switchboard *board, int fd, uint32_t tag,
		     const union mws_address *peer);
void switchboard_finish(struct switchboard *board);

/* An mws_stray_handler, whose data is the switchboard. */
void switchboard_forward(void *data, const struct mws_datagram *datagram);

/* fds has one for each line. No line may be added between the two calls. */
void switchboard_prepare(const struct switchboard *board, struct pollfd *fds);
void switchboard_dispatch(struct switchboard *board, const struct pollfd *fds);
