#include "protocol/transport/sctp.h"

#include "protocol/transport/packet.h"
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include <arpa/inet.h>
#include <errno.h>
#include <mws_protocol.h>
#include <stdalign.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <usrsctp.h>

enum {
	/* Not in usrsctp.h. Setting it puts the congestion window back to its initial size. */
	OPTION_PLUGGABLE_CC = 0x1202,
	/* Nor is this, which fills in a struct buffer_use. */
	OPTION_GET_SNDBUF_USE = 0x1101,
	/* usrsctp discards chunks that are 4096 or more past the first that it misses. */
	MAX_UNACKNOWLEDGED = 4000,
	/* It charges the peer's window so much for each chunk, beyond the chunk's data. */
	CHUNK_OVERHEAD = 256 + MWS_DATA_HEADER_SIZE,
	MAX_UNSENT = 64 << 10,
	BUFFER_SIZE = 8 << 20,
	/* The first congestion window, in packets */
	USUAL_WINDOW = 4,
	BOUNDLESS_WINDOW = 64 * MAX_UNACKNOWLEDGED,

	HANDSHAKE_RTO_MS = 200,
	RELAXED_RTO_MS = 500,
	MAX_RTO_MS = 1000,
	COOKIE_LIFE_MS = 10000,
	SACK_DELAY_MS = 4,
	SACK_PACKETS = 64,
	/* usrsctp cannot say when its next timer is due, so it is asked while any may be running.
	 */
	HANDSHAKE_TICK_US = 20 * MWS_MS,
	RELAXED_TICK_US = 250 * MWS_MS,
};

struct buffer_use {
	sctp_assoc_t id;
	uint32_t sending, receiving;
};

struct mws_sctp {
	LIST_ENTRY(mws_sctp) link;
	struct socket *socket;
	void *address; /* usrsctp's name for the peer; never followed */
	mws_sctp_output *output;
	void *data;
	enum mws_sctp_state state;
	bool adopted, relaxed, controls_congestion, shutting_down;
	bool window_may_have_shrunk;
	bool skipping; /* the rest of a message that was cut short */
	int64_t sack_due_us;
	alignas(union sctp_notification) uint8_t buffer[MWS_SCTP_MAX_READ_SIZE];
};

static struct {
	bool started, ticking;
	int64_t now_us, ticked_ms;
	LIST_HEAD(, mws_sctp) all;
} stack;

static int handle_output(void *address, void *buffer, size_t size, uint8_t tos, uint8_t set_df)
{
	struct mws_bytes packet = { buffer, size };
	struct mws_sctp *sctp;
	LIST_FOREACH(sctp, &stack.all, link) {
		if (sctp->address != address)
			continue;
		if (mws_packet_has_chunk(packet, MWS_CHUNK_SACK))
			sctp->sack_due_us = MWS_NEVER;
		sctp->window_may_have_shrunk |= stack.ticking;
		if (sctp->output)
			sctp->output(sctp->data, packet, stack.ticking);
		break;
	}
	return 0;
}

static void start_stack(void)
{
	usrsctp_init_nothreads(0, handle_output, NULL);
	usrsctp_enable_crc32c_offload();
	usrsctp_sysctl_set_sctp_sendspace(BUFFER_SIZE);
	usrsctp_sysctl_set_sctp_recvspace(BUFFER_SIZE);
	usrsctp_sysctl_set_sctp_max_chunks_on_queue(4 * MAX_UNACKNOWLEDGED);
	usrsctp_sysctl_set_sctp_nr_outgoing_streams_default(MWS_STREAM_COUNT);
	usrsctp_sysctl_set_sctp_nr_incoming_streams_default(MWS_STREAM_COUNT);
	usrsctp_sysctl_set_sctp_delayed_sack_time_default(SACK_DELAY_MS);
	usrsctp_sysctl_set_sctp_sack_freq_default(SACK_PACKETS);

	/* Congestion control is ours, so SCTP's own must never be what holds data back. */
	usrsctp_sysctl_set_sctp_initial_cwnd(BOUNDLESS_WINDOW);
	usrsctp_sysctl_set_sctp_max_burst_default(0);
	usrsctp_sysctl_set_sctp_fr_max_burst_default(0);

	/* So is the decision to give up. */
	usrsctp_sysctl_set_sctp_rto_initial_default(HANDSHAKE_RTO_MS);
	usrsctp_sysctl_set_sctp_rto_min_default(HANDSHAKE_RTO_MS);
	usrsctp_sysctl_set_sctp_rto_max_default(MAX_RTO_MS);
	usrsctp_sysctl_set_sctp_init_rto_max_default(MAX_RTO_MS);
	usrsctp_sysctl_set_sctp_init_rtx_max_default(UINT16_MAX);
	usrsctp_sysctl_set_sctp_assoc_rtx_max_default(UINT16_MAX);
	usrsctp_sysctl_set_sctp_path_rtx_max_default(UINT16_MAX);
	usrsctp_sysctl_set_sctp_max_retran_chunk(0);

	/* Each extension that is off has chunks whose parser strangers cannot reach. */
	usrsctp_sysctl_set_sctp_auto_asconf(0);
	usrsctp_sysctl_set_sctp_asconf_enable(0);
	usrsctp_sysctl_set_sctp_auth_enable(0);
	usrsctp_sysctl_set_sctp_reconfig_enable(0);
	usrsctp_sysctl_set_sctp_ecn_enable(0);
	usrsctp_sysctl_set_sctp_valid_cookie_life_default(COOKIE_LIFE_MS);

	stack.started = true;
	stack.now_us = mws_now_us();
	stack.ticked_ms = stack.now_us / MWS_MS;
}

#define SET_OPTION(sctp, name, ...) \
	(usrsctp_setsockopt((sctp)->socket, IPPROTO_SCTP, name, &(__VA_ARGS__), \
			    sizeof(__VA_ARGS__)) == 0)

static bool configure(struct mws_sctp *sctp)
{
	struct linger abort_on_close = { .l_onoff = 1 };
	struct sctp_paddrparams path = { .spp_address.ss_family = AF_CONN,
					 .spp_flags = SPP_HB_DISABLE | SPP_PMTUD_DISABLE,
					 .spp_pathmtu = MWS_PACKET_MAX_CHUNKS_SIZE };
	struct sctp_event changes = { .se_type = SCTP_ASSOC_CHANGE, .se_on = 1 };
	struct sctp_event shutdown = { .se_type = SCTP_SHUTDOWN_EVENT, .se_on = 1 };
	return usrsctp_set_non_blocking(sctp->socket, 1) == 0 &&
		usrsctp_setsockopt(sctp->socket, SOL_SOCKET, SO_LINGER, &abort_on_close,
				   sizeof(abort_on_close)) == 0 &&
		SET_OPTION(sctp, SCTP_NODELAY, (int){ 1 }) &&
		SET_OPTION(sctp, SCTP_RECVRCVINFO, (int){ 1 }) &&
		SET_OPTION(sctp, SCTP_PARTIAL_DELIVERY_POINT, (uint32_t){ sizeof(sctp->buffer) }) &&
		SET_OPTION(sctp, SCTP_PEER_ADDR_PARAMS, path) &&
		SET_OPTION(sctp, SCTP_EVENT, changes) && SET_OPTION(sctp, SCTP_EVENT, shutdown);
}

/* Owns socket, which may be null. */
static struct mws_sctp *wrap(struct socket *socket, mws_sctp_output *output, void *data)
{
	struct mws_sctp *sctp = socket ? calloc(1, sizeof(*sctp)) : NULL;
	if (!sctp) {
		if (socket)
			usrsctp_close(socket);
		return NULL;
	}
	sctp->socket = socket;
	sctp->sack_due_us = MWS_NEVER;
	mws_sctp_set_output(sctp, output, data);
	LIST_INSERT_HEAD(&stack.all, sctp, link);
	if (configure(sctp))
		return sctp;
	mws_sctp_destroy(sctp);
	return NULL;
}

static struct mws_sctp *create(mws_sctp_output *output, void *data)
{
	if (!stack.started)
		start_stack();
	mws_sctp_tick(mws_now_us());
	return wrap(usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL), output,
		    data);
}

struct mws_sctp *mws_sctp_connect(mws_sctp_output *output, void *data)
{
	struct mws_sctp *sctp = create(output, data);
	if (!sctp)
		return NULL;
	sctp->address = sctp;
	mws_sctp_adopt(sctp);
	struct sockaddr_conn local = { .sconn_family = AF_CONN, .sconn_addr = sctp->address };
	struct sockaddr_conn peer = local;
	/* Whatever the UDP port is: a NAT may change that, and cannot change this. */
	peer.sconn_port = htons(MWS_DEFAULT_PORT);
	if (usrsctp_bind(sctp->socket, (struct sockaddr *)&local, sizeof(local)) == 0 &&
	    (usrsctp_connect(sctp->socket, (struct sockaddr *)&peer, sizeof(peer)) == 0 ||
	     errno == EINPROGRESS))
		return sctp;
	mws_sctp_destroy(sctp);
	return NULL;
}

struct mws_sctp *mws_sctp_listen(mws_sctp_output *output, void *data)
{
	struct mws_sctp *sctp = create(output, data);
	struct sockaddr_conn local = { .sconn_family = AF_CONN,
				       .sconn_port = htons(MWS_DEFAULT_PORT) };
	if (sctp && usrsctp_bind(sctp->socket, (struct sockaddr *)&local, sizeof(local)) == 0 &&
	    usrsctp_listen(sctp->socket, 1) == 0)
		return sctp;
	mws_sctp_destroy(sctp);
	return NULL;
}

struct mws_sctp *mws_sctp_accept(struct mws_sctp *listener, uintptr_t origin,
				 struct mws_bytes packet)
{
	void *address = (void *)origin; // NOLINT(performance-no-int-to-ptr)
	struct mws_sctp *sctp;
	LIST_FOREACH(sctp, &stack.all, link)
		if (sctp->address == address)
			return NULL;

	listener->address = address;
	usrsctp_conninput(address, packet.data, packet.size, 0);
	listener->address = NULL;

	sctp = wrap(usrsctp_accept(listener->socket, NULL, NULL), NULL, NULL);
	if (sctp)
		sctp->address = address;
	return sctp;
}

void mws_sctp_adopt(struct mws_sctp *sctp)
{
	usrsctp_register_address(sctp->address);
	sctp->adopted = true;
}

void mws_sctp_set_output(struct mws_sctp *sctp, mws_sctp_output *output, void *data)
{
	sctp->output = output;
	sctp->data = data;
}

void mws_sctp_destroy(struct mws_sctp *sctp)
{
	if (!sctp)
		return;
	usrsctp_close(sctp->socket);
	if (sctp->adopted)
		usrsctp_deregister_address(sctp->address);
	LIST_REMOVE(sctp, link);
	free(sctp);
}

void mws_sctp_tick(int64_t now_us)
{
	stack.now_us = now_us;
	int64_t elapsed_ms = now_us / MWS_MS - stack.ticked_ms;
	if (elapsed_ms <= 0)
		return;
	stack.ticked_ms += elapsed_ms;
	stack.ticking = true;
	/* Its tick count wraps, so that a longer step would seem to go back. */
	usrsctp_handle_timers(MWS_MIN(elapsed_ms, INT32_MAX / 2));
	stack.ticking = false;
}

static struct sctp_status get_status(const struct mws_sctp *sctp)
{
	struct sctp_status status = { 0 };
	socklen_t size = sizeof(status);
	usrsctp_getsockopt(sctp->socket, IPPROTO_SCTP, SCTP_STATUS, &status, &size);
	return status;
}

size_t mws_sctp_count_unacknowledged(const struct mws_sctp *sctp)
{
	return get_status(sctp).sstat_unackdata;
}

size_t mws_sctp_count_held_bytes(const struct mws_sctp *sctp)
{
	struct buffer_use use = { 0 };
	socklen_t size = sizeof(use);
	usrsctp_getsockopt(sctp->socket, IPPROTO_SCTP, OPTION_GET_SNDBUF_USE, &use, &size);
	return use.sending;
}

int64_t mws_sctp_get_deadline_us(const struct mws_sctp *sctp)
{
	if (sctp->sack_due_us > stack.now_us && sctp->sack_due_us != MWS_NEVER)
		return sctp->sack_due_us;
	if (sctp->state == MWS_SCTP_CONNECTING || sctp->shutting_down ||
	    mws_sctp_count_unacknowledged(sctp))
		return stack.now_us + (sctp->relaxed ? RELAXED_TICK_US : HANDSHAKE_TICK_US);
	return MWS_NEVER;
}

void mws_sctp_relax_timer(struct mws_sctp *sctp)
{
	struct sctp_rtoinfo rto = { .srto_initial = RELAXED_RTO_MS, .srto_min = RELAXED_RTO_MS };
	sctp->relaxed = SET_OPTION(sctp, SCTP_RTOINFO, rto);
	sctp->controls_congestion = false;
}

static bool reset_window(struct mws_sctp *sctp)
{
	return SET_OPTION(sctp, OPTION_PLUGGABLE_CC, (struct sctp_assoc_value){ 0 });
}

void mws_sctp_control_congestion(struct mws_sctp *sctp)
{
	usrsctp_sysctl_set_sctp_initial_cwnd(USUAL_WINDOW);
	sctp->controls_congestion = reset_window(sctp);
	usrsctp_sysctl_set_sctp_initial_cwnd(BOUNDLESS_WINDOW);
}

void mws_sctp_input(struct mws_sctp *sctp, struct mws_bytes packet)
{
	if (mws_packet_has_chunk(packet, MWS_CHUNK_SACK))
		sctp->window_may_have_shrunk = true;
	if (mws_packet_has_chunk(packet, MWS_CHUNK_DATA) &&
	    (sctp->sack_due_us == MWS_NEVER || sctp->sack_due_us <= stack.now_us))
		sctp->sack_due_us = stack.now_us + (SACK_DELAY_MS + 1) * MWS_MS;
	usrsctp_conninput(sctp->address, packet.data, packet.size, 0);
}

static void handle_notification(struct mws_sctp *sctp, const union sctp_notification *notification)
{
	const struct sctp_assoc_change *change = &notification->sn_assoc_change;
	if (notification->sn_header.sn_type == SCTP_SHUTDOWN_EVENT ||
	    change->sac_state == SCTP_SHUTDOWN_COMP)
		sctp->state = MWS_SCTP_CLOSED;
	else if (change->sac_state == SCTP_COMM_UP &&
		 MWS_MIN(change->sac_outbound_streams, change->sac_inbound_streams) >=
			 MWS_STREAM_COUNT)
		sctp->state = MWS_SCTP_OPEN;
	else
		sctp->state = MWS_SCTP_ABORTED;
}

bool mws_sctp_receive(struct mws_sctp *sctp, struct mws_sctp_message *message)
{
	while (sctp->state == MWS_SCTP_CONNECTING || sctp->state == MWS_SCTP_OPEN) {
		struct sctp_rcvinfo info = { 0 };
		socklen_t info_size = sizeof(info);
		unsigned info_type = 0;
		int flags = 0;
		ssize_t size = usrsctp_recvv(sctp->socket, sctp->buffer, sizeof(sctp->buffer), NULL,
					     NULL, &info, &info_size, &info_type, &flags);
		if (size < 0 && errno == EAGAIN)
			break;
		if (size <= 0) {
			sctp->state = MWS_SCTP_ABORTED;
		} else if (flags & MSG_NOTIFICATION) {
			handle_notification(sctp, (const void *)sctp->buffer);
		} else {
			bool skipped = sctp->skipping;
			sctp->skipping = !(flags & MSG_EOR);
			*message = (struct mws_sctp_message){ .stream = info.rcv_sid,
							      .protocol = ntohl(info.rcv_ppid),
							      .data = sctp->buffer,
							      .size = size,
							      .cut_short = sctp->skipping };
			if (!skipped)
				return true;
		}
	}
	return false;
}

enum mws_sctp_state mws_sctp_get_state(const struct mws_sctp *sctp)
{
	return sctp->state;
}

bool mws_sctp_has_room(const struct mws_sctp *sctp, size_t size)
{
	struct sctp_status status = get_status(sctp);
	size_t chunks = size / (MWS_PACKET_MAX_CHUNKS_SIZE - MWS_DATA_HEADER_SIZE) + 1;
	if (status.sstat_state != SCTP_ESTABLISHED)
		return false;
	/* With nothing in flight, only sending shows whether the peer's window has opened. */
	if (!status.sstat_unackdata)
		return true;
	/* While chunks wait to be sent again, new ones pile up behind them. */
	size_t most_sent = (size_t)status.sstat_unackdata * MWS_PACKET_MAX_CHUNKS_SIZE;
	return status.sstat_unackdata + chunks <= MAX_UNACKNOWLEDGED &&
		size + chunks * CHUNK_OVERHEAD < status.sstat_rwnd &&
		mws_sctp_count_held_bytes(sctp) <= most_sent + MAX_UNSENT;
}

bool mws_sctp_send(struct mws_sctp *sctp, const struct mws_sctp_message *message)
{
	if (sctp->window_may_have_shrunk && !sctp->controls_congestion && reset_window(sctp))
		sctp->window_may_have_shrunk = false;
	struct sctp_sendv_spa info = {
		.sendv_flags = SCTP_SEND_SNDINFO_VALID,
		.sendv_sndinfo = { .snd_sid = message->stream,
				   .snd_ppid = htonl(message->protocol) },
	};
	if (message->lifetime_us) {
		info.sendv_flags |= SCTP_SEND_PRINFO_VALID;
		info.sendv_sndinfo.snd_flags = SCTP_UNORDERED;
		info.sendv_prinfo =
			(struct sctp_prinfo){ SCTP_PR_SCTP_TTL, message->lifetime_us / MWS_MS };
	}
	if (sctp->controls_congestion)
		info.sendv_sndinfo.snd_flags |= SCTP_SACK_IMMEDIATELY;
	return usrsctp_sendv(sctp->socket, message->data, message->size, NULL, 0, &info,
			     sizeof(info), SCTP_SENDV_SPA, 0) == (ssize_t)message->size;
}

void mws_sctp_shut_down(struct mws_sctp *sctp)
{
	sctp->shutting_down = true;
	usrsctp_shutdown(sctp->socket, SHUT_WR);
}
