/* The kernel's SCTP. Its packets are out of our reach, so only messages are sealed. */
#include "protocol/transport/carrier_impl.h"
#include "protocol/transport/packet.h"
#include "protocol/transport/valve.h"
#include <errno.h>
#include <linux/sock_diag.h>
#include <netinet/sctp.h>
#include <openssl/crypto.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	/* So that a flood cannot keep the owner from its other work. */
	MAX_READS_PER_DISPATCH = 256,
	/* Only the kernel's counters show a HEARTBEAT. They are read so often, at most and least.
	 */
	MIN_COUNT_US = 100 * MWS_MS,
	MAX_COUNT_US = MWS_SECOND,
	/* The kernel adds up to one and a half timeouts to the time between HEARTBEATs. */
	HEARTBEAT_SLACK_US = 1500 * MWS_MS,
};

struct carrier {
	struct mws_carrier base;
	int fd;
	struct mws_valve *valve;
	enum mws_sctp_state state;
	bool greeted;
	bool refused; /* a message; reading will tell why */
	bool skipping; /* the rest of a message that was cut short */
	int reads_left;
	uint32_t held, capacity; /* of the send buffer, in the kernel's own measure */
	int64_t counted_us;
	struct mws_assoc_stats stats;
	size_t filled;
	alignas(union sctp_notification) uint8_t buffer[MWS_SCTP_MAX_READ_SIZE];
};

static void destroy(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	close(carrier->fd);
	mws_valve_destroy(carrier->valve);
	free(carrier);
}

static bool set_secrets(struct mws_carrier *base, struct mws_secret *sending,
			struct mws_secret *receiving)
{
	OPENSSL_cleanse(sending, sizeof(*sending));
	OPENSSL_cleanse(receiving, sizeof(*receiving));
	return true;
}

static void limit_rate(struct mws_carrier *base, uint64_t bytes_per_s)
{
	mws_valve_limit_rate(((struct carrier *)base)->valve, bytes_per_s);
}

static int get_fd(const struct mws_carrier *base)
{
	return ((const struct carrier *)base)->fd;
}

static int64_t get_deadline_us(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	int64_t valve_us = mws_valve_get_deadline_us(carrier->valve);
	return carrier->refused ? 0 : MWS_MIN(valve_us, carrier->counted_us + MAX_COUNT_US);
}

static int64_t get_unanswered_since_us(const struct mws_carrier *base)
{
	int64_t since_us = mws_valve_get_unanswered_since_us(((const struct carrier *)base)->valve);
	int64_t heartbeat_us = base->heard_us + HEARTBEAT_SLACK_US +
		(base->is_client ? MWS_CLIENT_KEEP_ALIVE_US : MWS_KEEP_ALIVE_US);
	return base->now_us > heartbeat_us ? MWS_MIN(since_us, heartbeat_us) : since_us;
}

static void measure_buffer(struct carrier *carrier)
{
	uint32_t memory[SK_MEMINFO_VARS] = { 0 };
	getsockopt(carrier->fd, SOL_SOCKET, SO_MEMINFO, memory, &(socklen_t){ sizeof(memory) });
	carrier->held = memory[SK_MEMINFO_WMEM_QUEUED];
	carrier->capacity = memory[SK_MEMINFO_SNDBUF];
}

static void advance(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	if (carrier->held || !carrier->capacity)
		measure_buffer(carrier);
	mws_valve_settle(carrier->valve, carrier->held, base->now_us);
}

static void count_packets(struct carrier *carrier)
{
	struct sctp_assoc_stats counts = { 0 };
	carrier->counted_us = carrier->base.now_us;
	if (getsockopt(carrier->fd, IPPROTO_SCTP, SCTP_GET_ASSOC_STATS, &counts,
		       &(socklen_t){ sizeof(counts) }) < 0)
		return;
	if (counts.sas_ipackets > carrier->stats.received_packets)
		carrier->base.heard_us = carrier->base.now_us;
	carrier->stats.received_packets = counts.sas_ipackets;
	carrier->stats.sent_packets = counts.sas_opackets;
	/* The kernel does not count what the peer had to send again. */
	carrier->stats.lost_packets = counts.sas_rtxchunks;
}

static void dispatch(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	carrier->reads_left = MAX_READS_PER_DISPATCH;
	if (base->now_us >= carrier->counted_us + MIN_COUNT_US)
		count_packets(carrier);
	advance(base);
	mws_carrier_check_timeouts(base);
}

static void handle_change(struct carrier *carrier, const struct sctp_assoc_change *change)
{
	if (change->sac_state == SCTP_SHUTDOWN_COMP) {
		carrier->state = MWS_SCTP_CLOSED;
	} else if (change->sac_state == SCTP_COMM_UP &&
		   change->sac_outbound_streams >= MWS_STREAM_COUNT &&
		   change->sac_inbound_streams >= MWS_STREAM_COUNT) {
		carrier->state = MWS_SCTP_OPEN;
		carrier->base.heard = true;
		count_packets(carrier);
	} else if (change->sac_state !=
		   SCTP_CANT_STR_ASSOC) { /* for that, the next read says why */
		carrier->state = MWS_SCTP_ABORTED;
	}
}

static void handle_notification(struct carrier *carrier, const uint8_t *data, size_t size)
{
	union sctp_notification notification = { 0 };
	memcpy(&notification, data, MWS_MIN(size, sizeof(notification)));
	/* SCTP_SENDER_DRY_EVENT has done its work by waking the owner. */
	if (notification.sn_header.sn_type == SCTP_SHUTDOWN_EVENT)
		carrier->state = MWS_SCTP_CLOSED;
	else if (notification.sn_header.sn_type == SCTP_ASSOC_CHANGE)
		handle_change(carrier, &notification.sn_assoc_change);
}

static void handle_error(struct carrier *carrier, int error)
{
	if (error == EAGAIN && carrier->refused)
		mws_carrier_end(&carrier->base, MWS_ASSOC_FAILED, "SCTP refused a message");
	if (error == EAGAIN || error == EINTR)
		return;
	if (!carrier->base.heard)
		mws_carrier_end(&carrier->base, MWS_ASSOC_REFUSED,
				error == ENOPROTOOPT ? "its kernel has no SCTP" : strerror(error));
	carrier->state = MWS_SCTP_ABORTED;
}

/*
 * Takes what was just read, and says whether it completes a message. A kernel that is short of
 * memory hands over even a small one in parts, though with nothing in between.
 */
static bool gather(struct carrier *carrier, size_t size, bool is_last,
		   struct mws_sctp_message *message)
{
	carrier->greeted = true;
	carrier->stats.received_bytes += size + MWS_DATA_HEADER_SIZE;
	if (carrier->skipping) {
		carrier->skipping = !is_last;
		return false;
	}
	carrier->filled += size;
	if (!is_last && carrier->filled < sizeof(carrier->buffer) - sizeof(union sctp_notification))
		return false;
	message->data = carrier->buffer;
	message->size = carrier->filled;
	message->cut_short = carrier->skipping = !is_last;
	carrier->filled = 0;
	return true;
}

static bool receive(struct mws_carrier *base, struct mws_sctp_message *message)
{
	struct carrier *carrier = (struct carrier *)base;
	while ((carrier->state == MWS_SCTP_CONNECTING || carrier->state == MWS_SCTP_OPEN) &&
	       carrier->reads_left-- > 0) {
		struct iovec space = { carrier->buffer + carrier->filled,
				       sizeof(carrier->buffer) - carrier->filled };
		struct sctp_rcvinfo info = { 0 };
		int flags = 0;
		int size = sctp_recvv(carrier->fd, &space, 1, NULL, NULL, &info,
				      &(socklen_t){ sizeof(info) }, &(unsigned){ 0 }, &flags);
		if (size < 0) {
			handle_error(carrier, errno);
			break;
		}
		*message = (struct mws_sctp_message){ .stream = info.rcv_sid,
						      .protocol = ntohl(info.rcv_ppid) };
		if (!size)
			carrier->state = MWS_SCTP_CLOSED;
		else if (flags & MSG_NOTIFICATION)
			handle_notification(carrier, space.iov_base, size);
		else if (gather(carrier, size, flags & MSG_EOR, message))
			return true;
	}
	mws_carrier_check_state(base, carrier->state, carrier->greeted);
	return false;
}

static bool has_room(const struct mws_carrier *base, size_t size, bool urgent)
{
	const struct carrier *carrier = (const struct carrier *)base;
	/* The kernel takes a whole message while any room is left. Some is kept for urgent ones. */
	return carrier->state == MWS_SCTP_OPEN && !carrier->refused &&
		carrier->held < (urgent ? carrier->capacity : carrier->capacity / 4 * 3) &&
		mws_valve_has_room(carrier->valve, urgent);
}

static void send_message(struct mws_carrier *base, const struct mws_sctp_message *message,
			 bool urgent)
{
	struct carrier *carrier = (struct carrier *)base;
	/* The valve takes a late SACK for a long path. */
	struct sctp_sndrcvinfo info = { .sinfo_stream = message->stream,
					.sinfo_ppid = htonl(message->protocol),
					.sinfo_flags = SCTP_SACK_IMMEDIATELY };
	if (message->lifetime_us) {
		info.sinfo_flags |= SCTP_UNORDERED | SCTP_PR_SCTP_TTL;
		info.sinfo_timetolive = message->lifetime_us / MWS_MS;
	}
	/* Not sctp_sendv, which drops its flags. */
	if (sctp_send(carrier->fd, message->data, message->size, &info, MSG_NOSIGNAL) < 0) {
		carrier->refused = true;
		return;
	}
	carrier->stats.sent_bytes += message->size + MWS_DATA_HEADER_SIZE;
	measure_buffer(carrier);
	mws_valve_add(carrier->valve, message->size, urgent, carrier->held);
}

static bool shut_down(struct mws_carrier *base)
{
	struct carrier *carrier = (struct carrier *)base;
	return !carrier->held && shutdown(carrier->fd, SHUT_WR) == 0;
}

static struct mws_assoc_stats get_stats(const struct mws_carrier *base)
{
	const struct carrier *carrier = (const struct carrier *)base;
	struct mws_assoc_stats stats = carrier->stats;
	mws_valve_fill_stats(carrier->valve, &stats);
	return stats;
}

struct mws_carrier *mws_carrier_from_kernel(int fd, bool is_client)
{
	static const struct mws_carrier_impl impl = {
		.destroy = destroy,
		.set_secrets = set_secrets,
		.limit_rate = limit_rate,
		.get_fd = get_fd,
		.get_deadline_us = get_deadline_us,
		.get_unanswered_since_us = get_unanswered_since_us,
		.dispatch = dispatch,
		.receive = receive,
		.advance = advance,
		.has_room = has_room,
		.send = send_message,
		.shut_down = shut_down,
		.get_stats = get_stats,
	};
	if (fd < 0)
		return NULL;
	struct carrier *carrier = calloc(1, sizeof(*carrier));
	if (!carrier || !(carrier->valve = mws_valve_create())) {
		free(carrier);
		close(fd);
		errno = ENOMEM;
		return NULL;
	}
	mws_carrier_init(&carrier->base, &impl, is_client);
	carrier->fd = fd;
	return &carrier->base;
}
