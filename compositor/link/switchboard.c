#include "compositor/link/switchboard.h"

#include "protocol/transport/stray.h"
#include "protocol/util/clock.h"
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
	MAX_MOVE_BURST = 16,
	MOVE_INTERVAL_US = 250 * MWS_MS,
};

void switchboard_add(struct switchboard *board, int fd, uint32_t tag, const union mws_address *peer)
{
	board->lines[board->count++] =
		(struct switchboard_line){ .fd = fd, .tag = tag, .peer = *peer };
}

void switchboard_finish(struct switchboard *board)
{
	while (board->count)
		close(board->lines[--board->count].fd);
}

void switchboard_forward(void *data, const struct mws_datagram *datagram)
{
	struct switchboard *board = data;
	uint32_t tag = mws_packet_get_tag((struct mws_bytes){ datagram->data, datagram->size });
	/* Two links may have drawn the same tag; only the right one can open the packet. */
	for (size_t i = 0; tag && i < board->count; i++) {
		if (board->lines[i].tag != tag)
			continue;
		board->lines[i].stray_ends = datagram->ends;
		mws_stray_send(board->lines[i].fd, datagram, -1);
	}
}

static void move(struct switchboard_line *line)
{
	const struct mws_route_ends *ends = &line->stray_ends;
	char from[INET6_ADDRSTRLEN], to[INET6_ADDRSTRLEN];
	mws_address_format(&line->peer, from);
	mws_address_format(&ends->peer, to);
	struct mws_udp *udp = mws_udp_branch(ends);
	if (!udp) {
		mws_log(MWS_LOG_INFO, "cannot follow %s to %s: %s", from, to, strerror(errno));
		return;
	}
	mws_stray_send(line->fd, &(struct mws_datagram){ .ends = *ends }, mws_udp_get_fd(udp));
	mws_udp_destroy(udp);
	mws_log(MWS_LOG_INFO, "%s port %u has moved to %s port %u", from,
		mws_address_port(&line->peer), to, mws_address_port(&ends->peer));
	line->peer = ends->peer;
	memset(&line->stray_ends, 0, sizeof(line->stray_ends));
}

/* A link gets only ends that a packet with its tag came by, so it cannot pick a victim's. */
static void answer(struct switchboard_line *line)
{
	struct mws_stray space;
	struct mws_datagram request;
	if (mws_stray_receive(line->fd, &space, &request, NULL) &&
	    line->stray_ends.peer.any.sa_family &&
	    mws_route_ends_equal(&request.ends, &line->stray_ends) &&
	    mws_rate_allows(&line->moves_paid_until_us, MOVE_INTERVAL_US, MAX_MOVE_BURST,
			    mws_now_us()))
		move(line);
}

void switchboard_prepare(const struct switchboard *board, struct pollfd *fds)
{
	for (size_t i = 0; i < board->count; i++)
		fds[i] = (struct pollfd){ .fd = board->lines[i].fd, .events = POLLIN | POLLRDHUP };
}

void switchboard_dispatch(struct switchboard *board, const struct pollfd *fds)
{
	for (size_t i = board->count; i-- > 0;) {
		if (fds[i].revents & ~POLLIN) {
			close(board->lines[i].fd);
			board->lines[i] = board->lines[--board->count];
		} else if (fds[i].revents) {
			answer(&board->lines[i]);
		}
	}
}
